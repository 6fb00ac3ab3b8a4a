"""The page that starts a study: from a city and an investment to the verdict, at one press."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from podway import ServiceError
from podway._drawing import network_view
from podway_app._components.faults import attempt, messages
from podway_app._components.map import show_map
from podway_app._components.text import plain
from podway_app._components.typed import investment_and_effort
from podway_app._components.widgets import remembered
from podway_app._pages.city import area, study
from podway_app._pages.city.following import Following
from podway_app._pages.city.outlook import download_text, duration_text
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
    remembered(
        st.segmented_control,
        "Start a study of",
        state,
        "source",
        options=SOURCES,
        required=True,
        help="Podway estimates who would ride, designs the best network for the money, simulates the waits, and says "
        "whether it pays and beats a bus. Your other scenarios are kept.",
    )
    form, picture = st.columns([2, 3], gap="medium")
    if state.source == OPEN:
        _of_the_open_scenario(state, form, picture)
    else:
        _of_a_new_city(state, form, picture)


def _of_the_open_scenario(state: CityState, form: DeltaGenerator, picture: DeltaGenerator) -> None:
    own = session()
    with form:
        st.caption(plain(f"Stations and guideway are chosen among those of '{own.scenario.name}', for its demand."))
        _start(state, Request(Kind.STUDY, own.scenario.name, {}, own.key, own.scenario), "Nothing is downloaded.")
        with st.expander("Advanced"):
            _ask_partial(state)
    with picture:
        view = network_view(own.scenario)
        view.add_stations()
        show_map(view, "area-map", reserve_px=area.RESERVE_PX)


def _of_a_new_city(state: CityState, form: DeltaGenerator, picture: DeltaGenerator) -> None:
    with form:
        streets = ask_streets(state.source)
        start = st.container()
        with st.expander("Streets, stations and vehicle"):
            drawn = area.drawn_area(streets)
            streets = replace(streets, area=None if drawn is None else drawn.bounds)
            guideway = ask_guideway(streets)
            if state.source not in (SAMPLE, FILES):
                meaning = "Download them again. Otherwise an earlier download is used, and dated in the notes."
                streets = replace(streets, refresh=st.checkbox("Refresh the streets", help=meaning))
                _ask_partial(state)
    with picture:
        area.open_map(streets)
        area.show(streets)
    with start:
        if streets.is_given:
            downloads = download_text(streets, area.study_area(streets), guideway.roads)
            _start(state, city_request(streets, guideway), downloads)
        else:
            _start(state, None, "")


def _ask_partial(state: CityState) -> None:
    meaning = "Go on without a map layer that could not be downloaded. The finding may then be far off."
    remembered(st.checkbox, "Study an incomplete map", state, "allow_partial", help=meaning)


def _start(state: CityState, city: Request | None, downloads: str) -> None:
    with st.container(horizontal=True):
        meaning = "In the country's currency. Without a limit, you get the size that is found to be best."
        investment_and_effort(state, None, meaning, "study")
    st.markdown(f"{downloads} {duration_text(state.effort)}")
    with st.container(horizontal=True):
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
    _fault(state)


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
