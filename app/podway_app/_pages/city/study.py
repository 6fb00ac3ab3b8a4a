"""Following a study: its progress, the network on the map as it improves, and opening it once it has ended."""

import streamlit as st

from podway import Assignment, Scenario
from podway._analysis import headline
from podway._drawing import View, flow_view
from podway._study import is_compiled
from podway_app._components import widgets
from podway_app._components.links import go_to
from podway_app._components.map import show_map
from podway_app._components.searches import search_status
from podway_app._pages.city.following import Following, open_study
from podway_app._state.searches.search import StudySearch
from podway_app._state.session import session

COMPILING_HINT = (
    "The solvers are still being compiled, which is done only once. Until then, a study takes a minute or two longer."
)


def under_way() -> bool:
    """Show the study that this tab follows, or else the first in the queue, and open it once it has ended.

    Returns whether one is shown.
    """
    own = session()
    state = own.state(Following)
    study = state.study
    if study is not None and not study.running and study.error is None:
        state.study = None
        if study.has_started and not study.seen:
            go_to(open_study(study))
    if state.study is None and not state.starts_another:
        studies = (each for each in own.searches.searches if isinstance(each, StudySearch) and each.running)
        state.study = next(studies, None)
    study = state.study
    if study is None or not study.running:
        return False
    city = study.request.scenario
    best = study.best
    if not search_status(study, has_news=lambda: study.request.scenario is not city or study.best is not best):
        study.seen = False  # it has ended just now, and is yet to be opened
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("It goes on if you leave this page or close the tab, and saves itself.", width="stretch")
        st.button("Start another study", on_click=state.start_another, help="It waits until this one has ended.")
    if city is not None:
        _so_far(city, best)
    return True


def _so_far(city: Scenario, best: Assignment | None) -> None:
    with st.container():
        if best is None:
            widgets.title(city, "" if is_compiled() else COMPILING_HINT)
        else:
            widgets.metrics(headline(best))
            widgets.title(city, "The best network so far.")
    view = View(city) if best is None else flow_view(best)
    if best is None:
        view.add_stations()
    show_map(view, "study-map", reserve_px=330)
