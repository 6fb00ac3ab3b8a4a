"""What if: one or two settings over a range of values, as a chart."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import streamlit as st

import podway
from podway import Assignment, Economics, Scenario
from podway._drawing import sweep_chart
from podway._model import PRICE_LABELS, is_prt
from podway._writing import csv_bytes
from podway_app._components.charts import show_chart
from podway_app._components.searches import SearchSlot
from podway_app._components.settings import notation_of
from podway_app._components.text import plain
from podway_app._components.typed import typed_state
from podway_app._components.widgets import remembered
from podway_app._state.names import file_stem
from podway_app._state.page_state import PageState
from podway_app._state.searches.request import Kind
from podway_app._state.session import session

_SETTINGS = {
    "demand_scale": "Demand (times today's)",
    "riders_per_vehicle": "Riders a vehicle",
    "line_speed_kph": "Line speed (km/h)",
    "length_m": "Vehicle length (m)",
    "reaction_s": "Reaction time (s)",
    "braking_ms2": "Emergency braking (m/s²)",
    "budget": "Budget",
    **{name: f"Price: {label}" for name, label in PRICE_LABELS.items()},
}
_FIGURES = {
    "fleet": "Moving vehicles",
    "mean_trip_minutes": "Mean trip (minutes)",
    "carried_share": "Share of trips that fit",
    "congested_km": "Congested km",
    "capital": "Capital",
    "cost_per_trip": "Cost a trip",
    "total_travel_time": "Total travel time",
}
_SECONDS_A_ROW = 10  # longer gives better layouts in a sweep of budgets, and a longer wait
_NOTHING = ""
# Times today's value.
_USUAL_FROM = 0.6
_USUAL_TO = 1.3
_SEARCH = SearchSlot[pd.DataFrame](Kind.SWEEP)


@dataclass
class SweepRange:
    """A setting to vary, and over how many values."""

    setting: str
    steps: int


@dataclass
class Span:
    """The ends of a setting's range. Until the user sets one, it follows today's value."""

    start: float | None = None
    end: float | None = None


@dataclass
class SweepState(PageState):
    first: SweepRange = field(default_factory=lambda: SweepRange("demand_scale", steps=8))
    second: SweepRange = field(default_factory=lambda: SweepRange(_NOTHING, steps=3))
    spans: dict[str, Span] = field(default_factory=dict)  # by setting
    figure: str | None = None


def show(result: Assignment) -> None:
    own = session()
    state = own.state(SweepState)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        vary = _axis(result, "Vary", state.first, list(_SETTINGS))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        others = [name for name in _SETTINGS if name not in vary]
        vary |= _axis(result, "And also", state.second, [_NOTHING, *others])
        if st.button("Run", type="primary"):
            _SEARCH.start(vary=vary, time_limit=_SECONDS_A_ROW)
    if outcome := _SEARCH.outcome():
        _chart(outcome.result)


def _axis(result: Assignment, label: str, axis: SweepRange, choices: list[str]) -> dict[str, list[float]]:
    """Show the controls of one axis. Returns the values of its setting, if one is chosen."""
    name = remembered(
        st.selectbox,
        label,
        axis,
        "setting",
        options=choices,
        format_func=lambda name: _SETTINGS.get(name, "Nothing"),
        width=320,
    )
    if name == _NOTHING:
        return {}
    today = _today(result, name)
    span = session().state(SweepState).spans.setdefault(name, Span())
    notation = notation_of(result.scenario, name)
    start = typed_state("From", notation, span, "start", _rounded(_USUAL_FROM * today), key=f"From-{name}", width=170)
    end = typed_state("To", notation, span, "end", _rounded(_USUAL_TO * today), key=f"To-{name}", width=170)
    remembered(st.number_input, "Steps", axis, "steps", key=f"steps-{label}", min_value=2, max_value=30, width=140)
    return {name: [_rounded(value) for value in np.linspace(start, end, axis.steps)]}


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _chart(table: pd.DataFrame) -> None:
    own = session()
    if "error" in table:
        st.warning(plain(f"{table.error.count()} rows failed. The first: {table.error.dropna().iloc[0]}"))
    if (table.status == "over_capacity").any():
        st.caption("Hollow points are over capacity: their figures are for the share of the trips that fits.")
    if figures := [name for name in _FIGURES if name in table]:
        figure = remembered(
            st.segmented_control,
            "Show",
            own.state(SweepState),
            "figure",
            options=figures,
            format_func=_FIGURES.get,
            required=True,
        )
        varied = {name: _SETTINGS[name] for name in table.columns[: table.columns.get_loc("status")]}
        show_chart(sweep_chart(table, varied, figure, _FIGURES[figure]), "sweep", height=400)
    st.download_button(
        "Download as CSV", lambda: csv_bytes(table), f"{file_stem(own.scenario)}-sweep.csv", on_click="ignore"
    )


def _today(result: Assignment, name: str) -> float:
    scenario: Scenario = result.scenario
    values = {
        **dict(scenario.vehicle),
        **dict(scenario.economics or Economics()),
        "demand_scale": 1.0,
        "riders_per_vehicle": scenario.demand.riders_per_vehicle,
        "line_speed_kph": scenario.network.links.speed_kph.median(),
        "budget": podway.costs(result).capital if is_prt(scenario) else scenario.network.links.build_cost.sum(),
    }
    return float(values[name])
