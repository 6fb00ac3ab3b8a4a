"""The workspace's searches on every page: those under way, those that have ended, and those that were interrupted."""

from functools import partial

import streamlit as st

from podway import Progress
from podway_app._components.faults import attempt
from podway_app._components.links import go_to
from podway_app._components.searches import ShownSearches, progress_of
from podway_app._components.text import plain
from podway_app._pages.analysis.state import SWEEP_VIEW, AnalysisState
from podway_app._pages.city.following import Following, open_study
from podway_app._pages.design.task import DesignState, NetworkTask
from podway_app._state.searches.queue import Interrupted
from podway_app._state.searches.request import Kind
from podway_app._state.searches.search import Search, StudySearch
from podway_app._state.session import session

_POLL_S = 1.0
_PAGES = {
    Kind.LAYOUT: "design",
    Kind.TRACKS: "design",
    Kind.CANDIDATES: "candidates",
    Kind.FLEET: "service",
    Kind.SWEEP: "analysis",
}


def other_searches() -> None:
    """List the searches that the open page has not shown, unless their end has been seen."""
    own = session()
    shown = own.state(ShownSearches).ids
    names = own.names()
    others = [each for each in own.searches.searches if each.id not in shown and not each.seen]
    shown.clear()
    under_way = [each for each in others if each.running]
    for search in others:
        if search not in under_way and _can_be_opened(search, names):
            _ended(search)

    @st.fragment(run_every=_POLL_S)
    def poll() -> None:
        if not all(each.running for each in under_way):
            st.rerun()
        for search in under_way:
            _under_way(search)

    if under_way:
        poll()


def _can_be_opened(search: Search, names: dict[str, str]) -> bool:
    if isinstance(search, StudySearch):
        return bool(search.error or search.save_fault) or (search.proposal_key or search.request.key) in names
    return search.request.key in names


def _brief_bar(step: Progress | None) -> tuple[float, str]:
    return 0.0, "Starting." if step is None else f"{step.stage}, {step.seconds:.0f} s"


def _under_way(search: Search) -> None:
    with st.container(border=True, gap="xsmall", key=f"search-{search.id}"):
        st.markdown(f"**{plain(search.request.title)}**")
        done, text = progress_of(search, _brief_bar)
        st.progress(done, plain("Stopping…" if search.cancelled else text))
        with st.container(horizontal=True, gap="xsmall"):
            if st.button("Watch", key=f"watch-{search.id}"):
                _turn_to(search)
            cancel = partial(session().searches.cancel, search)
            st.button("Cancel", key=f"cancel-{search.id}", on_click=cancel, disabled=search.cancelled)


def _ended(search: Search) -> None:
    save_fault = search.save_fault if isinstance(search, StudySearch) else ""
    with st.container(border=True, gap="xsmall", key=f"search-{search.id}"):
        if search.error:
            st.error(plain(f"{search.request.title} has no result. {search.error}"))
        elif save_fault:
            st.error(plain(f"{search.request.title} has ended, but is not saved. {save_fault}"))
        else:
            is_saved = isinstance(search, StudySearch)
            st.markdown(plain(f"{search.request.title} has ended{', and is saved' if is_saved else ''}."))
        with st.container(horizontal=True, gap="xsmall"):
            if not search.error and st.button("Open", key=f"open-{search.id}", type="primary"):
                _turn_to(search)
            if search.error or not save_fault:
                st.button("Dismiss", key=f"dismiss-{search.id}", on_click=setattr, args=(search, "seen", True))


def _turn_to(search: Search) -> None:
    """Turn to the scenario and the page that show a search."""
    own = session()
    if isinstance(search, StudySearch):
        if search.running or search.error:
            own.state(Following).follow(search)
            go_to("city")
        go_to(open_study(search))
    assert search.request.key is not None
    slot = search.request.kind.slot
    if search.request.key != own.key:
        own.open(search.request.key)
    if slot is Kind.SWEEP:
        own.state(AnalysisState).view = SWEEP_VIEW
    elif slot in (Kind.LAYOUT, Kind.TRACKS):
        own.state(DesignState).task = NetworkTask.TRACKS if slot is Kind.TRACKS else NetworkTask.LAYOUT
    go_to(_PAGES[slot])


def interrupted_searches() -> None:
    """Say what was under way when the server was stopped, and offer to run it again."""
    queue = session().searches
    for each in queue.interrupted():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(plain(f"{each.title} was interrupted when Podway was stopped. Your scenarios are as they were."))
            again = partial(_run_again, each)
            st.button("Run it again", key=f"again-{each.path.stem}", type="primary", on_click=attempt, args=(again,))
            st.button("Forget it", key=f"forget-{each.path.stem}", on_click=queue.forget, args=(each,))


def _run_again(interrupted: Interrupted) -> None:
    search = session().searches.run_again(interrupted)
    if isinstance(search, StudySearch):
        session().state(Following).follow(search)
