"""Detours: how they are spread over riders, and what a limit on them costs."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from podway import Assignment, Progress, Scenario
from podway._analysis import detour_curve
from podway._drawing import BLUE, GREY
from podway._model import SMOOTH_COSTS, fingerprint, is_prt
from podway._writing import csv_bytes
from podway_app import _charts
from podway_app._components.progress import JobSlot
from podway_app._state.session import session
from podway_app._text import file_stem

_JOB = JobSlot[tuple[pd.DataFrame, pd.DataFrame | None]]()
_SAME_SHARE = 0.9999  # a limit that carries this much of what fits without one carries the same trips


def show(result: Assignment) -> None:
    scenario = session().scenario
    _JOB.keep_current(partial(_work_out, result), fingerprint(result.scenario))
    outcome = _JOB.outcome()
    if outcome is None:
        return
    spread, curve = outcome.result
    left, right = st.columns(2)
    with left:
        st.markdown(
            f"**{spread.share.iloc[1:].sum():.1%}** of the trips take a detour. "
            f"The longest route takes **{result.longest_detour:.2f}** times its pair's best."
        )
        _charts.show_chart(_spread_chart(spread), "detour-spread")
        st.caption(_how_timed(result.scenario))
    with right:
        if curve is None:
            st.info("A limit on detours needs fixed demand.")
            return
        st.markdown("What it takes to promise that no rider's detour passes a limit.")
        fits = curve.carried_share >= _SAME_SHARE * result.carried_share
        _charts.show_chart(_limit_chart(curve, fits, result), "detour-limits")
        if not fits.all():
            shares = (f"{row.carried_share:.1%} at {row.max_detour:g}" for row in curve[~fits].itertuples())
            st.caption(f"Tighter limits are not drawn, as fewer trips fit: {', '.join(shares)}.")
        file = f"{file_stem(scenario)}-detour-limits.csv"
        st.download_button("Download as CSV", lambda: csv_bytes(curve), file, "text/csv", on_click="ignore")


def _how_timed(scenario: Scenario) -> str:
    if scenario.cost not in SMOOTH_COSTS:
        return "Routes are timed without other traffic. Empty vehicles are left out."
    if scenario.objective == "user":
        return "Drivers who choose for themselves take no detours: any shown here are left by the solver's gap."
    return "Routes are timed at the equilibrium, where drivers choose for themselves."


def _work_out(
    result: Assignment, *, progress: Callable[[Progress], None], stop: Callable[[], bool]
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    if result.scenario.demand.elasticity:
        return result.detours, None
    return result.detours, detour_curve(result.scenario, progress=progress, stop=stop)


def _spread_chart(spread: pd.DataFrame) -> go.Figure:
    ends = [f"{100 * (end - 1):.0f}" for end in spread.up_to.iloc[:-1]]
    labels = ["none", *(f"{ends[at - 1]} to {ends[at]}" for at in range(1, len(ends))), f"over {ends[-1]}"]
    figure = _charts.blank("Detour (% over the best route's time)", "Trips (%)")
    figure.add_bar(x=labels, y=100 * spread.share, marker_color=BLUE, texttemplate="%{y:.1f}", hoverinfo="skip")
    return figure.update_layout(height=420)


def _limit_chart(curve: pd.DataFrame, fits: pd.Series, result: Assignment) -> go.Figure:
    column = "total_travel_time"
    title = "Total travel time"
    if is_prt(result.scenario):
        column = "fleet"
        title = "Moving vehicles"
    unlimited = getattr(result, column)
    figure = _charts.blank("Limit (times the best route's time)", title)
    figure.add_scatter(x=curve.max_detour, y=curve[column].where(fits), mode="lines+markers", line_color=BLUE)
    figure.add_hline(
        unlimited, line={"dash": "dot", "color": GREY}, annotation_text="no limit", annotation_position="bottom left"
    )
    # The axis spans some percent at least, so that differences within the solver's gap look as flat as they are.
    values = [unlimited, *curve[column][fits]]
    figure.update_yaxes(range=[0.99 * min(values), 1.01 * max(values)])
    return figure.update_layout(height=420, xaxis_range=[0.98, curve.max_detour.max() + 0.02])
