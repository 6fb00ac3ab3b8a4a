"""The sidebar's settings for riders: the period, the fare, and how people travel today."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from podway import Economics, JourneyModel, Journeys, Scenario
from podway._model import MODES, PERIODS, todays_shares
from podway_app._components.faults import attempt
from podway_app._components.text import plain
from podway_app._components.widgets import setting
from podway_app._state.session import session

MODE_NAMES = {"walk": "Walking", "cycle": "Cycling", "car": "Car", "transit": "Transit"}


def rider_settings() -> None:
    scenario = session().scenario
    with st.sidebar:
        if isinstance(model := scenario.journeys, JourneyModel):
            setting(
                st.selectbox,
                "Hour of the day",
                model.period,
                lambda old, period: old.replace(journeys=model.replace(period=period)),
                options=PERIODS,
                format_func=str.capitalize,
            )
        if not _all_ride(scenario):
            fare_setting(scenario)
            _shares(scenario)
        with st.expander("More assumptions"):
            _more(scenario)


def fare_setting(scenario: Scenario) -> None:
    if not _all_ride(scenario):
        _money(scenario, "Fare", "fare", "For one ride. It counts by the value of time, among the prices for designs.")


def _all_ride(scenario: Scenario) -> bool:
    return isinstance(scenario.journeys, Journeys) and scenario.journeys.all_ride


def _edit(field: str) -> Callable[[Scenario, Any], Scenario]:
    return lambda scenario, value: scenario.replace(choice=scenario.choice.replace(**{field: value}))


def _money(scenario: Scenario, label: str, field: str, meaning: str) -> None:
    label = f"{label} ({plain((scenario.economics or Economics()).currency)})"
    value = getattr(scenario.choice, field)
    setting(st.number_input, label, value, _edit(field), min_value=0.0, step=0.5, key=field, help=meaning)


def _shares(scenario: Scenario) -> None:
    """Show today's shares as they were entered, so that changing one leaves the others alone."""
    entered = {mode: getattr(scenario.choice, f"{mode}_share") for mode in MODES}
    percent = 1 if sum(entered.values()) > 10 else 100  # the library takes fractions and percentages alike

    def edit(mode: str) -> Callable[[Scenario, float], Scenario]:
        return lambda old, value: _edit(f"{mode}_share")(old, value / percent)

    st.caption("**Today's journeys (%)**", help="The shares of the modes within the area. Enter the city's own.")
    for pair in (MODES[:2], MODES[2:]):
        for column, mode in zip(st.columns(2), pair, strict=True):
            with column:
                value = percent * entered[mode]
                setting(st.number_input, MODE_NAMES[mode], value, edit(mode), step=1.0, format="%.4g", key=mode)
    if abs((total := percent * sum(entered.values())) - 100) > 0.5:
        used = ", ".join(f"{100 * share:.0f}" for share in todays_shares(scenario.choice))
        st.caption(f"They add up to {total:.0f}, and so count as {used}.")


def _more(scenario: Scenario) -> None:
    choice = scenario.choice
    meaning = "To or from a station, along streets and paths."
    reach = _edit("walk_reach_m")
    setting(st.number_input, "Longest walk (m)", choice.walk_reach_m, reach, step=100.0, format="%.0f", help=meaning)
    if not _all_ride(scenario):
        setting(
            st.number_input,
            "Bonus for PRT (minutes)",
            choice.bonus_minutes,
            _edit("bonus_minutes"),
            step=1.0,
            format="%.1f",
            help="By how many minutes of riding PRT is liked better than transit, other things being equal.",
        )
        _money(scenario, "Transit's fare", "transit_fare", "For one ride on today's transit.")

    def fix_total() -> None:  # emptying this field is an entry too, which `setting` would pass over
        own = session()
        own.change(_edit("riders_per_hour")(own.scenario, st.session_state["fixed-riders"]))

    st.session_state["fixed-riders"] = choice.riders_per_hour
    st.number_input(
        "Fix the riders an hour",
        value=None,
        step=100.0,
        format="%.0f",
        placeholder="Not fixed",
        key="fixed-riders",
        on_change=attempt,
        args=(fix_total,),
        help="If you know the total. The model then only says where they travel.",
    )
