"""Plotly charts."""

from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from podway import Growth, Layout, Scenario, Simulation
from podway._analysis import cost_curve
from podway._drawing import BLUE, GREY, ORANGE, PLUM, SKY, YELLOW

_LINE_COLOURS = (BLUE, ORANGE, PLUM, SKY, YELLOW, GREY)
# With more stations than these, a matrix's figures and then its names would overlap.
_MOST_WITH_FIGURES = 30
_MOST_WITH_NAMES = 40


def show_chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config={"displayModeBar": False})


def blank(x_title: str, y_title: str) -> go.Figure:
    """Return an empty chart in the app's style."""
    figure = go.Figure()
    figure.update_layout(
        xaxis_title=x_title,
        yaxis_title=y_title,
        height=320,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        legend={"orientation": "h", "y": 1.15},
    )
    return figure


def convergence_chart(convergence: pd.DataFrame, y_title: str) -> go.Figure:
    """Return the best answer and its bound, iteration by iteration."""
    steps = convergence.replace([np.inf, -np.inf], np.nan)
    if len(steps):  # an earlier stage may have solved another problem
        other = steps.iteration[steps.stage != steps.stage.iloc[-1]]
        steps = steps[steps.iteration > (other.max() if len(other) else 0)]
    figure = blank("Iteration", y_title)
    for column, name, colour in (("objective", "Best found", BLUE), ("lower_bound", "Proven bound", ORANGE)):
        figure.add_scatter(x=steps.iteration, y=steps[column], name=name, mode="lines+markers", line_color=colour)
    return figure


def cost_curve_chart(scenario: Scenario) -> go.Figure:
    """Return travel time against flow on a typical link."""
    curve = cost_curve(scenario)
    figure = blank("Vehicles an hour", curve.title)
    figure.add_scatter(x=curve.flow, y=curve.seconds, mode="lines", line_color=BLUE, name="Travel time")
    for flow, label in ((curve.free_flow_limit, "line speed up to"), (curve.capacity, "capacity")):
        if not flow:
            continue
        figure.add_vline(flow, line={"dash": "dot", "color": GREY, "width": 1})
        height = 1.0 if label == "capacity" else 0.6
        figure.add_annotation(
            x=flow, y=height, yref="paper", text=f"{label} {flow:,.0f}", showarrow=False, xanchor="right"
        )
    return figure.update_yaxes(rangemode="tozero")


def frontier_chart(layouts: list[Layout], picked: int) -> go.Figure:
    """Return mean trip time against capital, with one layout marked."""
    figure = blank(f"Capital (million {escape(layouts[0].costs.currency, quote=False)})", "Mean trip (minutes)")
    figure.add_scatter(
        x=[each.costs.capital / 1e6 for each in layouts],
        y=[each.flows.mean_trip_minutes for each in layouts],
        mode="lines+markers",
        line_color=GREY,
        marker={"size": 14, "color": [ORANGE if at == picked else BLUE for at in range(len(layouts))]},
        unselected_marker_opacity=1,
        hovertemplate="%{x:,.1f} million, %{y:.2f} min<extra></extra>",
    )
    return figure.update_layout(height=260, dragmode=False)


def budget_chart(layouts: list[Layout], picked: int) -> go.Figure:
    """Return riders, and below them net benefit, against the budget, with one layout marked."""
    currency = escape(layouts[0].costs.currency, quote=False)
    figure = blank(f"Budget (million {currency})", "Net benefit<br>(million a year)")
    for axis, values, shown in (
        ("y", [(each.net_benefit or 0.0) / 1e6 for each in layouts], "%{y:,.2f} million a year"),
        ("y2", [each.riders_per_hour for each in layouts], "%{y:,.0f} riders an hour"),
    ):
        figure.add_scatter(
            x=[(each.budget or each.costs.capital) / 1e6 for each in layouts],
            y=values,
            yaxis=axis,
            mode="lines+markers",
            line_color=GREY,
            marker={"size": 12, "color": [ORANGE if at == picked else BLUE for at in range(len(layouts))]},
            unselected_marker_opacity=1,
            hovertemplate=f"For %{{x:,.1f}} million: {shown}<extra></extra>",
        )
    return figure.update_layout(
        height=280,
        margin_t=5,
        dragmode=False,
        showlegend=False,
        yaxis={"domain": [0, 0.46], "rangemode": "tozero"},
        yaxis2={"domain": [0.54, 1], "rangemode": "tozero", "title": "Riders<br>an hour"},
    )


def siting_chart(stations: pd.DataFrame) -> go.Figure:
    """Return the riders that each further station adds, with the locked ones in grey."""
    figure = blank("Station, in the order of siting", "Riders added an hour")
    figure.add_bar(
        x=np.arange(1, len(stations) + 1),
        y=stations.added,
        marker_color=np.where(stations.locked, GREY, BLUE),
        hovertext=[
            f"{escape(row.name, quote=False)}<br>{row.added:+,.0f}, to {row.riders:,.0f} in all"
            for row in stations.itertuples()
        ],
        hoverinfo="text",
    )
    return figure.update_layout(height=240, dragmode=False, margin_t=10)


def matrix_chart(table: pd.DataFrame, names: list[str], unit: str) -> go.Figure:
    """Return a station-to-station table as a heat map."""
    places = list(range(len(names)))
    labels = [escape(name, quote=False) for name in names]
    heat = go.Heatmap(
        z=table.to_numpy(),
        text=[[f"{start} to {end}" for end in labels] for start in labels],
        hovertemplate="%{text}: %{z:.1f}<extra></extra>",
        texttemplate="%{z:.1f}" if len(names) <= _MOST_WITH_FIGURES else None,
        colorscale="Blues",
        colorbar_title=unit,
    )
    axis = {"tickvals": places, "ticktext": labels, "showticklabels": len(names) <= _MOST_WITH_NAMES}
    return blank("", "").add_trace(heat).update_layout(height=600, xaxis=axis, yaxis={**axis, "autorange": "reversed"})


def growth_chart(growth: Growth, column: str, title: str) -> go.Figure:
    """Return one figure against the level of demand, with today's level and the limit marked."""
    figure = blank("Demand (% of today's)", title)
    figure.add_scatter(x=100 * growth.table.level, y=growth.table[column], mode="lines+markers", line_color=BLUE)
    for level, label, colour in ((1.0, "today", GREY), (growth.limit, "capacity", ORANGE)):
        if level < np.inf:
            figure.add_vline(
                100 * level, line={"dash": "dot", "color": colour}, annotation_text=label, annotation_position="top"
            )
    return figure.update_layout(height=420).update_yaxes(rangemode="tozero")


def sweep_chart(table: pd.DataFrame, varied: dict[str, str], column: str, title: str) -> go.Figure:
    """Return a figure against the first varied setting, with a line for each value of the second."""
    across, *others = varied
    if others:
        lines = list(table.groupby(others[0]))
        legend_title = varied[others[0]]
    else:
        lines = [(0, table)]
        legend_title = ""
    figure = blank(varied[across], title)
    for at, (value, rows) in enumerate(lines):
        figure.add_scatter(
            x=rows[across],
            y=rows[column],
            name=f"{value:g}",
            mode="lines+markers",
            line_color=_LINE_COLOURS[at % len(_LINE_COLOURS)],
            marker={"size": 9, "symbol": np.where(rows.status == "over_capacity", "circle-open", "circle")},
        )
    return figure.update_layout(height=400, legend_title=legend_title)


def fleet_chart(result: Simulation) -> go.Figure:
    """Return the waits with each fleet that was tried, against the target and the static floor."""
    curve = result.curve
    service = result.flows.scenario.service
    figure = blank("Vehicles in service", "Wait (s)")
    for column, name, colour in (
        ("target_share_wait", f"{100 * service.target_share:g}% within", ORANGE),
        ("mean_wait", "Mean", BLUE),
    ):
        figure.add_scatter(
            x=curve.vehicles,
            y=curve[f"{column}_s"],
            error_y={"array": curve[f"{column}_error_s"], "thickness": 1},
            name=name,
            mode="lines+markers",
            line_color=colour,
        )
    unstable = curve.vehicles[~curve.stable]
    cross = {"symbol": "x", "color": PLUM, "size": 9}
    figure.add_scatter(
        x=unstable, y=0 * unstable, name="Queues keep growing", mode="markers", marker=cross, cliponaxis=False
    )
    dotted = {"dash": "dot", "color": GREY, "width": 1}
    figure.add_hline(service.target_wait_s, line=dotted, annotation_text="target")
    figure.add_vline(result.static_fleet, line=dotted, annotation_text="static floor")
    figure.add_vline(result.vehicles, line=dotted, annotation_text=f"{result.vehicles:,}")
    return figure.update_yaxes(rangemode="tozero")


def waits_chart(result: Simulation) -> go.Figure:
    """Return the waits over the simulated time."""
    periods = result.over_time
    figure = blank("Minute in which a party appears", "Wait (s)")
    figure.add_scatter(
        x=periods.minute, y=periods.p90_wait_s, name="90% within", mode="lines+markers", line_color=ORANGE
    )
    figure.add_scatter(
        x=periods.minute,
        y=periods.mean_wait_s,
        error_y={"array": periods.mean_wait_error_s, "thickness": 1},
        name="Mean",
        mode="lines+markers",
        line_color=BLUE,
    )
    return figure.update_yaxes(rangemode="tozero")
