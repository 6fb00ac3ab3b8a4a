"""Siting stations for the most riders."""

from dataclasses import dataclass

import streamlit as st

import podway
from podway import Riders, Siting
from podway._drawing import siting_chart
from podway._model import fingerprint
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.faults import attempt
from podway_app._components.widgets import remembered
from podway_app._state.page_state import Level, PageState
from podway_app._state.session import session


@dataclass
class SitingState(PageState):
    count: int | None = None
    found: Siting | None = None
    found_for: str = ""  # the scenario's fingerprint

    def leave_scenario(self) -> None:
        self.count = self.found = None


def show() -> Riders | None:
    """Show the controls, and return the riders of the stations that are proposed."""
    own = session()
    scenario = own.scenario
    state = own.state(SitingState)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        present = min(max(len(scenario.stations), 2), 2000)
        count = remembered(
            st.number_input, "Stations in all", state, "count", default=present, min_value=2, max_value=2000, step=1
        )
        started = st.button("Site stations")
    if started:
        fixed = scenario.replace(demand=scenario.demand.replace(elasticity=0))
        with st.spinner("Siting…"):
            state.found = podway.site(fixed, count)
            state.found_for = fingerprint(scenario)
    if state.found_for != fingerprint(scenario):
        state.found = None
    if state.found is None:
        locked = len(scenario.locked_stations)
        kept = f"It keeps the {locked:,} that you locked." if locked else "To keep one, lock it on the Network page."
        st.caption(f"Podway places stations anew along the built guideway, for the most riders. {kept}")
        return None
    st.button("Use these stations", type="primary", on_click=attempt, args=(lambda: _adopt(state),))
    widgets.notes(state.found.riders.notes)
    st.markdown("**What each further station adds**")
    show_chart(siting_chart(state.found.stations), "siting", height=240)
    st.caption("A ride needs two stations, so the first adds none. A good choice, but not proven the best.")
    return state.found.riders


def _adopt(state: SitingState) -> None:
    own = session()
    if state.found is not None:
        own.change(state.found.scenario.replace(name=own.scenario.name))
        own.tell(Level.SUCCESS, "Done. Undo takes it back.")
        state.found = None
