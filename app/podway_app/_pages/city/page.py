"""The page that starts a study: from a city and an investment to the verdict, at one press."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from podway import Scenario, ServiceError
from podway_app._components.faults import messages
from podway_app._components.progress import NEW_STUDY
from podway_app._components.text import plain
from podway_app._components.widgets import investment_and_effort, remembered
from podway_app._pages.city import study
from podway_app._pages.city.source import FILES, OPEN, SAMPLE, SOURCES, ask_guideway, ask_streets, load_city
from podway_app._pages.city.study import Load, Work
from podway_app._state.page_state import PageState
from podway_app._state.session import session


@dataclass
class CityState(PageState):
    source: str = SOURCES[0]
    investment_millions: float | None = None
    effort: str = "normal"
    allow_partial: bool = False


def show() -> None:
    messages()
    if study.under_way():
        return
    state = session().state(CityState)
    with st.container(width=900):
        st.subheader("Start a study", anchor=False)
        st.caption(
            "Podway reads the city's streets and buildings, estimates who would ride, designs the best network for the "
            "money, simulates the waits, and says whether it pays and beats a bus. Your other scenarios are kept."
        )
        remembered(st.segmented_control, "City", state, "source", options=SOURCES, required=True)
        load = _source(state.source)
        _start(state, load)
        if state.source not in (SAMPLE, FILES):
            meaning = "Go on without a map layer that could not be downloaded. The finding may then be far off."
            remembered(st.checkbox, "Study an incomplete map", state, "allow_partial", help=meaning)
        _fault(state)


def _source(source: str) -> Load | None:
    """Show the source's settings, and return what loads it once it is given."""
    if source == OPEN:
        scenario = session().scenario
        st.caption(plain(f"Stations and guideway are chosen among those of '{scenario.name}', for its demand."))
        return partial(_as_it_is, scenario)
    streets = ask_streets(source)
    with st.expander("Streets, stations and vehicle"):
        guideway = ask_guideway(streets)
    return partial(load_city, streets, guideway) if streets.is_given else None


def _as_it_is(scenario: Scenario, _report_progress: object) -> Scenario:
    return scenario


def _start(state: CityState, load: Load | None) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "In the country's currency. Without a limit, you get the size that is found to be best."
        investment_and_effort(state, "million", meaning, "study")
        investment = None if state.investment_millions is None else 1e6 * state.investment_millions
        whole = load and Work(
            load,
            is_new=state.source != OPEN,
            investment=investment,
            effort=state.effort,
            allow_partial=state.allow_partial,
        )
        st.button("Run the study", type="primary", disabled=load is None, on_click=study.start, args=(whole,))
        if state.source != OPEN:
            st.button(
                "Only load the city",
                disabled=load is None,
                on_click=study.start,
                args=(load and Work(load, is_new=True),),
                help="Go step by step, for instance to bring in the city's own data first.",
            )


def _fault(state: CityState) -> None:
    job = NEW_STUDY.job
    if job is None or job.error is None:
        return
    st.error(plain(job.error.replace(" (--sample, --extract)", "")))
    if isinstance(job.fault, ServiceError):
        with st.container(horizontal=True):
            for label, source in (("Use a sample", SAMPLE), ("Upload street files", FILES)):
                st.button(label, on_click=_instead, args=(state, source))


def _instead(state: CityState, source: str) -> None:
    state.source = source
    NEW_STUDY.clear()
