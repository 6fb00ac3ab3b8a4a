"""An appraisal's charts as SVG, for the report."""

from html import escape

import numpy as np

from podway._appraisal import Appraisal
from podway._base import money_unit
from podway._drawing.view import BLUE, ORANGE, PLUM

_WIDTH = 490
_TOP = 28
_BOTTOM = 235
_ROW = 19


def years_svg(result: Appraisal) -> str:
    """Return each year's benefits and costs as bars, and the net present value so far as a line."""
    years = result.years
    amounts = np.array([years.benefits, -years.costs, years.net_present_value])
    size, unit = money_unit(np.abs(amounts).max(), result.currency)
    ticks = _ticks(amounts.min() / size, amounts.max() / size)
    left = 60
    step = (_WIDTH - 70) / len(years)
    across = left + step * (np.arange(len(years)) + 0.5)
    heights = np.interp(amounts / size, ticks[[0, -1]], [_BOTTOM, _TOP])
    zero = np.interp(0, ticks[[0, -1]], [_BOTTOM, _TOP])
    parts = []
    for tick, y in zip(ticks, np.linspace(_BOTTOM, _TOP, len(ticks)), strict=True):
        parts.append(f'<path d="M{left} {y:.1f}H{_WIDTH - 10}" stroke="#ddd"/>')
        parts.append(_text(left - 6, y + 4, f"{tick:,g}", "end"))
    for ends, colour in ((heights[0], BLUE), (heights[1], ORANGE)):
        bars = "".join(f"M{x:.1f} {zero:.1f}V{y:.1f}" for x, y in zip(across, ends, strict=True))
        parts.append(f'<path d="{bars}" stroke="{colour}" stroke-width="{0.75 * step:.1f}"/>')
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, heights[2], strict=True))
    parts.append(f'<polyline points="{points}" fill="none" stroke="{PLUM}" stroke-width="2"/>')
    parts += [_text(across[year], _BOTTOM + 16, str(year)) for year in range(0, len(years), 5 + 5 * (len(years) // 60))]
    parts.append(_text(270, _BOTTOM + 34, "Years from the start of building"))
    parts.append(f'<text transform="translate(12 130) rotate(-90)">{escape(unit)}</text>')
    parts += _legend({"Benefits": BLUE, "Costs": ORANGE, "Net present value so far": PLUM}, left)
    return _svg(parts, _BOTTOM + 40)


def sensitivity_svg(result: Appraisal) -> str:
    """Return, for each assumption, bars from the net present value to what it is with a lower and a higher one."""
    table = result.sensitivity
    amounts = np.array([result.net_present_value, *table.npv_low, *table.npv_high])
    size, unit = money_unit(np.abs(amounts).max(), result.currency)
    ticks = _ticks(amounts.min() / size, amounts.max() / size)
    left = 215
    bottom = _TOP + _ROW * len(table)

    def across(amount: float) -> float:
        return float(np.interp(amount / size, ticks[[0, -1]], [left, _WIDTH - 20]))

    parts = []
    for tick in ticks:
        parts.append(f'<path d="M{across(tick * size):.1f} {_TOP}V{bottom}" stroke="{"#ddd" if tick else "#222"}"/>')
        parts.append(_text(across(tick * size), bottom + 16, f"{tick:,g}"))
    for at, row in enumerate(table.itertuples()):
        y = _TOP + _ROW * (at + 0.5)
        parts.append(_text(left - 6, y + 4, f"{row.assumption}, {row.range}", "end"))
        for amount, colour in ((row.npv_low, ORANGE), (row.npv_high, BLUE)):
            bar = f"M{across(result.net_present_value):.1f} {y}H{across(amount):.1f}"
            parts.append(f'<path d="{bar}" stroke="{colour}" stroke-width="12"/>')
    parts.append(_text(345, bottom + 34, f"Net present value ({unit})"))
    return _svg([*parts, *_legend({"If lower": ORANGE, "If higher": BLUE}, left)], bottom + 40)


def _ticks(least: float, most: float) -> np.ndarray:
    """Return round values that span zero and these two."""
    least, most = min(least, 0.0), max(most, 0.0)
    rough = (most - least or 1.0) / 5
    step = min(each for each in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if each >= rough)
    first = int(np.floor(least / step))
    return np.arange(first, max(int(np.ceil(most / step)), first + 1) + 1) * step


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _legend(colours: dict[str, str], left: float) -> list[str]:
    return [
        f'<path d="M{left + 90 * at} 10h12" stroke="{colour}" stroke-width="8"/>'
        + _text(left + 90 * at + 16, 14, name, "start")
        for at, (name, colour) in enumerate(colours.items())
    ]


def _svg(parts: list[str], height: float) -> str:
    return (
        f'<svg viewBox="0 0 {_WIDTH} {height}" font-size="11" fill="#555" text-anchor="middle">{"".join(parts)}</svg>'
    )
