"""Draws the engine's charts with Plotly."""

from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from podway._drawing import Axis, Bars, Chart, HeatMap, Points

_CONFIG = {"displayModeBar": False}
_LAYOUT = {"margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "barmode": "overlay", "legend_orientation": "h"}
# With more rows than these, a heat map's figures and then its names would overlap.
_MOST_WITH_FIGURES = 30
_MOST_WITH_NAMES = 40


def show_chart(chart: Chart | list[Chart], key: str, *, height: int = 320, clickable: bool = False) -> None:
    """Show a chart, or several above each other on one x axis. A click on a point is kept under `key`."""
    charts = chart if isinstance(chart, list) else [chart]
    figure = go.Figure().set_subplots(len(charts), shared_xaxes=True, vertical_spacing=0.08)
    for row, each in enumerate(charts, 1):
        for series in each.series:
            trace = (
                _bars(series) if isinstance(series, Bars) else _points(series, 13 if clickable or series.large else 7)
            )
            trace.update(name=_markup(series.name), showlegend=bool(series.name))
            if series.tips:
                trace.update(hovertext=[_markup(tip) for tip in series.tips], hoverinfo="text")
            elif not series.name:
                trace.update(hoverinfo="x+y")
            figure.add_trace(trace, row, 1)
        figure.update_yaxes(_axis(each.y), row=row)
        if each.y.categories and each.y.span is None:
            figure.update_yaxes(autorange="reversed", row=row)
        _thresholds(figure, each, row)
    figure.update_xaxes(_axis(charts[-1].x), row=len(charts))
    figure.update_layout(
        **_LAYOUT, height=height, legend_y=1.02, legend_yanchor="bottom", legend_title=_markup(charts[0].legend_title)
    )
    if clickable:
        figure.update_layout(dragmode=False, margin_t=5)
        st.plotly_chart(figure, key=key, config=_CONFIG, on_select="rerun", selection_mode="points")
    else:
        st.plotly_chart(figure, key=key, config=_CONFIG)


def show_heat_map(table: HeatMap, key: str) -> None:
    names = [_markup(name) for name in table.names]
    heat = go.Heatmap(
        z=table.values,
        text=[[f"{start} to {end}" for end in names] for start in names],
        hovertemplate="%{text}: %{z:.1f}<extra></extra>",
        texttemplate="%{z:.1f}" if len(names) <= _MOST_WITH_FIGURES else None,
        colorscale="Blues",
        colorbar_title=table.unit,
    )
    axis = _axis(Axis("", categories=table.names)) | {"showticklabels": len(names) <= _MOST_WITH_NAMES}
    figure = go.Figure(heat).update_layout(**_LAYOUT, height=600, xaxis=axis, yaxis=axis | {"autorange": "reversed"})
    st.plotly_chart(figure, key=key, config=_CONFIG)


def _markup(text: str) -> str:
    """Return plain text as Plotly's subset of HTML."""
    return escape(text, quote=False).replace("\n", "<br>")


def _axis(axis: Axis) -> dict[str, Any]:
    options: dict[str, Any] = {"title": _markup(axis.title), "range": axis.span, "hoverformat": ",.5~r"}
    if axis.from_zero:
        options["rangemode"] = "tozero"
    if axis.categories:
        options["tickvals"] = list(range(len(axis.categories)))
        options["ticktext"] = [_markup(name) for name in axis.categories]
    return options


def _thresholds(figure: go.Figure, chart: Chart, row: int) -> None:
    for at, (value, label, colour) in enumerate(chart.x.thresholds):
        note = {"text": _markup(label), "yshift": -16 * at}  # stepped down, as close ones would overlap
        line = {"dash": "dot", "color": colour, "width": 1}
        figure.add_vline(value, row, 1, line=line, annotation=note, annotation_position="top left")
    for value, label, colour in chart.y.thresholds:
        figure.add_hline(
            value, row, 1, line={"dash": "dot", "color": colour, "width": 1}, annotation_text=_markup(label)
        )


def _points(points: Points, size_px: int) -> go.Scatter:
    return go.Scatter(
        x=points.x,
        y=points.y,
        mode="lines" if points.symbols is None else "lines+markers" if points.joined else "markers",
        line_color=points.colour,
        marker={"size": size_px, "symbol": points.symbols, "color": points.fills or points.colour},
        unselected_marker_opacity=1,
        error_y=None if points.errors is None else {"array": points.errors, "thickness": 1},
        cliponaxis=False,
    )


def _bars(bars: Bars) -> go.Bar:
    positions = np.asarray(bars.positions)
    lengths = np.subtract(bars.values, bars.base)
    return go.Bar(
        x=lengths if bars.horizontal else positions,
        y=positions if bars.horizontal else lengths,
        base=bars.base,
        orientation="h" if bars.horizontal else "v",
        marker_color=bars.fills or bars.colour,
        text=[_markup(label) for label in bars.labels],
    )
