"""The demand page: where people are, where they travel, and who would ride."""

from dataclasses import dataclass
from enum import StrEnum

import streamlit as st

from podway import Riders, Scenario
from podway._drawing import View, demand_layers, demand_view, places_view
from podway._model import is_prt
from podway_app._components import widgets
from podway_app._components.faults import errors_shown, messages
from podway_app._components.map import show_map
from podway_app._components.rider_settings import rider_settings
from podway_app._components.text import plain
from podway_app._pages.demand import data, riders, siting, travel_times
from podway_app._state.page_state import PageState
from podway_app._state.session import session


class DemandTask(StrEnum):
    RIDERS = "Who rides"
    TRAVEL_TIMES = "Travel times"
    SITING = "Stations"
    DATA = "Bring in data"


@dataclass
class DemandState(PageState):
    task: DemandTask = DemandTask.RIDERS
    layer: str = "Riders"


def show() -> None:
    own = session()
    scenario = own.scenario
    state = own.state(DemandState)
    if not scenario.network.geographic or not is_prt(scenario):
        messages()
        kind = "lies on a plain plane" if is_prt(scenario) else "is of roads"
        st.info(f"Riders are found for PRT in a real place, and this network {kind}, so its trips stay as they are.")
        return
    present = proposed = times = None
    left, right = st.columns([8, 5], gap="medium")
    with right:
        if scenario.journeys is not None:
            rider_settings()
            widgets.switch("Task", state, "task", DemandTask)
        messages()
        with st.container(), errors_shown():
            present = None if scenario.journeys is None else own.riders(scenario)
        with st.container(), errors_shown():
            if present is not None and state.task is DemandTask.TRAVEL_TIMES:
                times = travel_times.show(present)
            else:
                proposed = _panel(state, present)
    with left:
        if times is None:
            _overview(scenario, present, proposed, state)
        else:
            _travel_times_map(scenario, times)
    if (shown := proposed or present) is not None:
        riders.station_table(shown)


def _panel(state: DemandState, present: Riders | None) -> Riders | None:
    """Show a task's controls, and return the riders of whatever it proposes."""
    if session().scenario.journeys is None:
        data.offer_street_estimate()
        return data.show()
    if state.task is DemandTask.DATA:
        return data.show()
    if state.task is DemandTask.SITING:
        return siting.show()
    if present is not None and state.layer == "Counts" and state.layer in demand_layers(present):
        riders.show_counts(present)
    elif present is not None:
        riders.show(present)
    return None


def _travel_times_map(scenario: Scenario, view: View) -> None:
    widgets.title(scenario)
    show_map(view, "travel-times-map", travel_times.clicked, reserve_px=135)


def _overview(scenario: Scenario, present: Riders | None, proposed: Riders | None, state: DemandState) -> None:
    """Show the headline figures and the map: of what is proposed, if anything is."""
    shown = proposed or present
    with st.container():
        if shown is not None:
            # Other stations win or lose riders. Other data only measure them anew.
            before = riders.figures(present) if proposed and present and state.task is DemandTask.SITING else []
            widgets.metrics(riders.figures(shown), before)
    with st.container(horizontal=True, vertical_alignment="center"):
        if shown is None:
            widgets.title(scenario)
        else:
            heading = ":violet-badge[Preview]" if proposed else f"**{plain(scenario.name)}**"
            st.markdown(f"{heading} {widgets.demand_badge(shown.scenario)}", width="stretch")
            widgets.switch("Show", state, "layer", demand_layers(shown))
    view = places_view(scenario) if shown is None else demand_view(shown, st.session_state["Show"])
    show_map(view, "demand-map", reserve_px=240 if proposed and state.task is DemandTask.SITING else 220)
