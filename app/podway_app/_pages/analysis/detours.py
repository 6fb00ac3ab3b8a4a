"""Detours: how they are spread over riders, and what a limit on them costs."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from podway import Assignment, Progress, Scenario
from podway._analysis import detour_curve
from podway._drawing import detour_limit_chart, detour_spread_chart
from podway._model import SMOOTH_COSTS, fingerprint
from podway._writing import csv_bytes
from podway_app._components.charts import show_chart
from podway_app._components.progress import JobSlot
from podway_app._state.names import file_stem
from podway_app._state.session import session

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
        show_chart(detour_spread_chart(spread), "detour-spread", height=420)
        st.caption(_how_timed(result.scenario))
    with right:
        if curve is None:
            st.info("A limit on detours needs fixed demand.")
            return
        st.markdown("What it takes to promise that no rider's detour passes a limit.")
        fits = curve.carried_share >= _SAME_SHARE * result.carried_share
        show_chart(detour_limit_chart(curve, fits, result), "detour-limits", height=420)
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
