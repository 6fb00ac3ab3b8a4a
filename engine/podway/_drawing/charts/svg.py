"""A chart as SVG, for the report."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike

from podway._base import Floats
from podway._drawing.charts.chart import Axis, Bars, Chart, Points

_WIDTH = 490
_RIGHT = 470
_TOP = 28
_BOTTOM = 235
_ROW = 17  # the height of a category on the y axis
_LETTER = 6.0  # the usual width of one, to leave room for text


class _Scale(NamedTuple):
    """An axis on the page: its values at both ends, their coordinates, and the labels of its ticks."""

    span: tuple[float, float]
    ends: tuple[float, float]
    ticks: dict[float, str]

    def at(self, values: ArrayLike) -> Floats:
        return np.round(np.interp(np.asarray(values, float), self.span, self.ends), 1)


def chart_svg(chart: Chart) -> str:
    """Return the chart as an element to put inline."""
    left = 12 + _LETTER * max(map(len, chart.y.categories)) if chart.y.categories else 60
    extents = [_extent(series) for series in chart.series]
    x = _scale(chart.x, np.concatenate([across for across, _ in extents]), (left, _RIGHT))
    bottom = _TOP + _ROW * (len(chart.y.categories) + 1) if chart.y.categories else _BOTTOM
    ends = (_TOP, bottom) if chart.y.categories else (bottom, _TOP)
    y = _scale(chart.y, np.concatenate([up for _, up in extents]), ends)
    svg = Element("svg", {"viewBox": f"0 0 {_WIDTH} {bottom + 40}", "font-size": "11", "fill": "#555"})
    for value, label in y.ticks.items():
        _path(svg, f"M{left} {y.at(value)}H{_RIGHT}", "#e4e4e4")
        _text(svg, left - 6, y.at(value) + 4, label, "end")
    for value, label in x.ticks.items():
        _text(svg, x.at(value), bottom + 16, label)
    _text(svg, (left + _RIGHT) / 2, bottom + 34, chart.x.title)
    _text(svg, -(_TOP + bottom) / 2, 12, chart.y.title).set("transform", "rotate(-90)")
    for series in chart.series:
        if isinstance(series, Bars):
            _bars(svg, series, x, y)
        else:
            _points(svg, series, x, y)
    for row, (value, label, colour) in enumerate(chart.x.thresholds):
        _path(svg, f"M{x.at(value)} {_TOP - 8}V{bottom}", colour).set("stroke-dasharray", "2 3")
        _text(svg, x.at(value) - 3, _TOP - 2 + 14 * row, label, "end")
    for value, label, colour in chart.y.thresholds:
        _path(svg, f"M{left} {y.at(value)}H{_RIGHT}", colour).set("stroke-dasharray", "2 3")
        _text(svg, _RIGHT, y.at(value) - 3, label, "end")
    _legend(svg, chart, left)
    return tostring(svg, encoding="unicode")


def _extent(series: Points | Bars) -> tuple[Floats, Floats]:
    """Return the values that the x axis and the y axis must cover."""
    if isinstance(series, Points):
        y = np.asarray(series.y, float)
        errors = 0.0 if series.errors is None else np.asarray(series.errors, float)
        return np.asarray(series.x, float), np.concatenate([y, y + errors])
    positions = np.asarray(series.positions, float)
    sides = np.concatenate([positions - 0.5, positions + 0.5])
    values = np.append(series.values, series.base)
    return (values, sides) if series.horizontal else (sides, values)


def _scale(axis: Axis, values: Floats, ends: tuple[float, float]) -> _Scale:
    if axis.categories:
        return _Scale((-0.5, len(axis.categories) - 0.5), ends, dict(enumerate(axis.categories)))
    covered = [*values[np.isfinite(values)], *(each.value for each in axis.thresholds)]
    if axis.from_zero or not covered:
        covered.append(0.0)
    least, most = axis.span or (min(covered), max(covered))
    if least == most:
        most += 1
    rough = (most - least) / 6
    step = min(each for each in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if each >= rough)
    ticks = step * np.arange(int(np.ceil(least / step)), int(np.floor(most / step + 1e-9)) + 1)
    return _Scale((least, most), ends, {tick: f"{tick:,.10g}" for tick in ticks})


def _bars(svg: Element, bars: Bars, x: _Scale, y: _Scale) -> None:
    across, along = (y, x) if bars.horizontal else (x, y)
    width = 0.7 * abs(np.diff(across.ends)[0] / np.diff(across.span)[0])
    base = along.at(bars.base)
    for index, (position, end) in enumerate(zip(across.at(bars.positions), along.at(bars.values), strict=True)):
        steps = f"M{base} {position}H{end}" if bars.horizontal else f"M{position} {base}V{end}"
        _path(svg, steps, bars.fills[index] if bars.fills else bars.colour, width)
        if bars.labels and bars.horizontal:
            _text(svg, end + 3, position + 4, bars.labels[index], "start")
        elif bars.labels:
            _text(svg, position, end - 3, bars.labels[index])


def _points(svg: Element, points: Points, x: _Scale, y: _Scale) -> None:
    across = x.at(points.x)
    up = y.at(points.y)
    known = np.isfinite(across + up)
    if points.joined:
        moves = np.where(np.append(False, known)[:-1], "L", "M")
        steps = (f"{moves[index]}{across[index]} {up[index]}" for index in np.flatnonzero(known))
        _path(svg, "".join(dict.fromkeys(steps)), points.colour, 2)
    if points.errors is not None:
        low = y.at(np.subtract(points.y, points.errors))
        high = y.at(np.add(points.y, points.errors))
        for index in np.flatnonzero(np.isfinite(low)):
            _path(svg, f"M{across[index]} {low[index]}V{high[index]}", points.colour)
    if points.symbols is not None:
        symbols = np.broadcast_to(points.symbols, known.shape)
        fills = np.broadcast_to(points.fills or points.colour, known.shape)
        radius = 5 if points.large else 2.5
        arc = f"a{radius} {radius} 0 1 0"
        circle = f"m-{radius} 0{arc} {2 * radius:g} 0{arc}-{2 * radius:g} 0"
        for index in np.flatnonzero(known):
            outline = "m-3-3l6 6m0-6l-6 6" if symbols[index] == "x" else circle
            mark = _path(svg, f"M{across[index]} {up[index]}{outline}", str(fills[index]))
            mark.set("fill", str(fills[index]) if symbols[index] == "circle" else "none")


def _legend(svg: Element, chart: Chart, left: float) -> None:
    if chart.legend_title:
        _text(svg, left, 11, chart.legend_title, "start")
        left += 12 + _LETTER * len(chart.legend_title)
    for series in chart.series:
        if series.name:
            _path(svg, f"M{left:.1f} 7h12", series.colour, 8)
            _text(svg, left + 16, 11, series.name, "start")
            left += 32 + _LETTER * len(series.name)


def _path(svg: Element, steps: str, colour: str, width: float = 1) -> Element:
    return SubElement(svg, "path", {"d": steps, "stroke": colour, "stroke-width": f"{width:.3g}", "fill": "none"})


def _text(svg: Element, x: float | Floats, y: float | Floats, text: str, anchor: str = "middle") -> Element:
    element = SubElement(svg, "text", {"x": f"{x:.1f}", "y": f"{y:.1f}", "text-anchor": anchor})
    element.text = text
    return element
