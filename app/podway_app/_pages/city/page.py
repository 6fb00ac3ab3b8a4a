"""The page that starts a study: from a city and an investment to the verdict, at one press."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from podway import ServiceError
from podway._study import is_compiled
from podway_app._components.faults import attempt, messages
from podway_app._components.text import plain
from podway_app._components.typed import investment_and_effort
from podway_app._components.widgets import remembered
from podway_app._pages.city import study
from podway_app._pages.city.following import Following
from podway_app._pages.city.source import FILES, OPEN, SAMPLE, SOURCES, ask_guideway, ask_streets, city_request
from podway_app._state.notations import read_limit
from podway_app._state.page_state import PageState
from podway_app._state.searches.request import Kind, Request
from podway_app._state.searches.search import StudySearch
from podway_app._state.session import session


@dataclass
class CityState(PageState):
    source: str = SOURCES[0]
    investment: str = ""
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
        _start(state, _source(state.source))
        if state.source not in (SAMPLE, FILES):
            meaning = "Go on without a map layer that could not be downloaded. The finding may then be far off."
            remembered(st.checkbox, "Study an incomplete map", state, "allow_partial", help=meaning)
        if not is_compiled():
            st.caption(study.COMPILING_HINT)
        _fault(state)


def _source(source: str) -> Request | None:
    """Show the source's settings, and return the request for its city once it is given."""
    if source == OPEN:
        own = session()
        st.caption(plain(f"Stations and guideway are chosen among those of '{own.scenario.name}', for its demand."))
        return Request(Kind.STUDY, own.scenario.name, {}, own.key, own.scenario)
    streets = ask_streets(source)
    with st.expander("Streets, stations and vehicle"):
        guideway = ask_guideway(streets)
    return city_request(streets, guideway) if streets.is_given else None


def _start(state: CityState, city: Request | None) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "In the country's currency. Without a limit, you get the size that is found to be best."
        investment_and_effort(state, None, meaning, "study")
        run = city and partial(_run, state, city)
        st.button("Run the study", type="primary", disabled=city is None, on_click=attempt, args=(run,))
        if state.source != OPEN:
            st.button(
                "Only load the city",
                disabled=city is None,
                on_click=_submit,
                args=(city,),
                help="Go step by step, for instance to bring in the city's own data first.",
            )


def _run(state: CityState, city: Request) -> None:
    read_limit(state.investment, None)  # its currency is checked once the city's is known
    asked = {"investment": state.investment, "effort": state.effort, "allow_partial": state.allow_partial}
    _submit(replace(city, options=city.options | asked))


def _submit(request: Request) -> None:
    search = session().searches.submit(request)
    assert isinstance(search, StudySearch)
    session().state(Following).follow(search)


def _fault(state: CityState) -> None:
    failed = session().state(Following).study
    if failed is None or failed.error is None:
        return
    failed.seen = True
    st.error(plain(failed.error.replace(" (--sample, --extract)", "")))
    if isinstance(failed.fault, ServiceError):
        with st.container(horizontal=True):
            for label, source in (("Use a sample", SAMPLE), ("Upload street files", FILES)):
                st.button(label, on_click=_instead, args=(state, source))


def _instead(state: CityState, source: str) -> None:
    state.source = source
    session().state(Following).study = None
