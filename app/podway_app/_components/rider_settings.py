"""The sidebar's settings for riders: the fare, how people travel today, and what experts may want to change."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from podway import Economics, JourneyModel, Journeys, Scenario
from podway._model import MODES, PERIODS, shares_source, todays_shares
from podway_app._components.faults import attempt
from podway_app._components.text import plain
from podway_app._components.typed import typed_setting
from podway_app._components.widgets import badge, setting
from podway_app._state.notations import Amount, Percent
from podway_app._state.session import session

MODE_NAMES = {"walk": "Walking", "cycle": "Cycling", "car": "Car", "transit": "Transit"}


def rider_settings() -> None:
    scenario = session().scenario
    with st.sidebar:
        if not _all_ride(scenario):
            meaning = "Transit's ticket is good on PRT too, so a journey that uses both pays once."
            setting(
                st.toggle,
                "Joint ticket with transit",
                scenario.choice.joint_ticket,
                _edit("joint_ticket"),
                help=meaning,
            )
            fare_setting(scenario)
            with st.container():  # so that a further caption does not close the section below
                _shares(scenario)
        with st.expander("More assumptions"):
            _more(scenario)


def fare_setting(scenario: Scenario) -> None:
    """Show the fare that a ride on PRT costs."""
    if _all_ride(scenario):
        return
    if scenario.choice.joint_ticket:
        _money(scenario, "Transit's fare", "transit_fare", "For one journey, on PRT, on today's transit or on both.")
    else:
        _money(scenario, "Fare", "fare", "For one ride. It counts by the value of time, among the prices for designs.")


def _all_ride(scenario: Scenario) -> bool:
    return isinstance(scenario.journeys, Journeys) and scenario.journeys.all_ride


def _edit(field: str) -> Callable[[Scenario, Any], Scenario]:
    return lambda scenario, value: scenario.replace(choice=scenario.choice.replace(**{field: value}))


def _edit_journeys(model: JourneyModel, field: str) -> Callable[[Scenario, Any], Scenario]:
    return lambda scenario, value: scenario.replace(journeys=model.replace(**{field: value}))


def _number(label: str, value: float, edit: Callable[[Scenario, Any], Scenario], step: float, meaning: str) -> None:
    setting(st.number_input, label, value, edit, step=step, format="%g", help=meaning)


def _money(scenario: Scenario, label: str, field: str, meaning: str) -> None:
    currency = (scenario.economics or Economics()).currency
    value = getattr(scenario.choice, field)
    typed_setting(f"{label} ({plain(currency)})", Amount(currency), value, _edit(field), key=field, help=meaning)


def _shares(scenario: Scenario) -> None:
    """Show today's shares as they were entered, so that changing one leaves the others alone."""
    entered = {mode: getattr(scenario.choice, f"{mode}_share") for mode in MODES}
    percent = 1 if sum(entered.values()) > 10 else 100  # the library takes fractions and percentages alike

    def edit(mode: str) -> Callable[[Scenario, float], Scenario]:
        return lambda old, value: _edit(f"{mode}_share")(old, value / percent)

    st.caption("**Today's journeys (%)**", help="The whole city's shares, as its travel survey gives them.")
    for pair in (MODES[:2], MODES[2:]):
        for column, mode in zip(st.columns(2), pair, strict=True):
            with column:
                value = percent * entered[mode]
                typed_setting(MODE_NAMES[mode], Percent(), value, edit(mode), key=mode)
    source = shares_source(scenario.choice)
    st.caption(f"{badge(source.label)} {plain(source.text)}")
    if abs((total := percent * sum(entered.values())) - 100) > 0.5:
        used = ", ".join(f"{100 * share:.0f}" for share in todays_shares(scenario.choice))
        st.caption(f"They add up to {total:.0f}, and so count as {used}.")


def _more(scenario: Scenario) -> None:
    choice = scenario.choice
    if not _all_ride(scenario):
        meaning = (
            "By how many minutes of riding PRT is liked better than transit. 0 is the default, and 5 the high case."
        )
        _number("Bonus for PRT (minutes)", choice.bonus_minutes, _edit("bonus_minutes"), 1.0, meaning)
        meaning = "At both stations of a ride together. It counts as walking."
        _number("Stairs and lifts (s)", choice.stairs_s, _edit("stairs_s"), 15.0, meaning)
        if not choice.joint_ticket:
            _money(scenario, "Transit's fare", "transit_fare", "For one ride on today's transit.")
    meaning = "To or from a station, along streets and paths."
    _number("Longest walk (m)", choice.walk_reach_m, _edit("walk_reach_m"), 100.0, meaning)
    if isinstance(model := scenario.journeys, JourneyModel):
        meaning = "The more people live around the study area, the more journeys cross its edge."
        density = _edit_journeys(model, "surrounding_density")
        _number("Residents a km² around the area", model.surrounding_density, density, 500.0, meaning)
        setting(
            st.selectbox,
            "Design hour",
            model.period,
            _edit_journeys(model, "period"),
            options=PERIODS,
            format_func=str.capitalize,
            help="The hour that the fleet and the tracks must serve. To only look at another, use the Flows page.",
        )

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
