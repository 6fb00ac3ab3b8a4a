"""Sizing: the cheapest tracks that make the demand fit."""

from dataclasses import dataclass

import streamlit as st

from podway import Sizing
from podway._analysis import Indicator
from podway._base import money
from podway._design import SIZING_METHODS
from podway._drawing import tracks_view
from podway_app._components import widgets
from podway_app._components.links import adopt_button, go_to
from podway_app._components.map import show_map
from podway_app._components.searches import SearchSlot
from podway_app._components.text import plain
from podway_app._components.widgets import remembered
from podway_app._pages.design.task import DesignState, NetworkTask
from podway_app._state.page_state import PageState
from podway_app._state.searches.request import Kind
from podway_app._state.session import session

_SEARCH = SearchSlot[Sizing](Kind.TRACKS)


@dataclass
class TracksState(PageState):
    usable_percent: int = 100
    seconds: int = 20
    method: str = "auto"


def offer() -> None:
    """Show a button that turns to this task and starts it."""
    if st.button("Find the cheapest tracks that make it fit", type="primary"):
        session().state(DesignState).task = NetworkTask.TRACKS
        _start()
        go_to("design")


def _start() -> None:
    state = session().state(TracksState)
    _SEARCH.start(usable_share=state.usable_percent / 100, time_limit=state.seconds, method=state.method)


def show() -> None:
    scenario = session().scenario
    state = session().state(TracksState)
    currency = scenario.economics.currency if scenario.economics else ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "Of what a track passes at line speed. Vendors plan for 70% at most, to leave gaps for merging."
        remembered(
            st.number_input,
            "Usable share (%)",
            state,
            "usable_percent",
            key="usable",
            min_value=5,
            max_value=100,
            step=5,
            help=meaning,
            width=180,
        )
        remembered(
            st.number_input,
            "At most (seconds)",
            state,
            "seconds",
            key="size-seconds",
            min_value=1,
            max_value=3600,
            step=10,
            width=160,
        )
        with st.popover("Advanced"):
            remembered(
                st.selectbox,
                "Sizing method",
                state,
                "method",
                options=["auto", *SIZING_METHODS],
                help="three-phase counts only empty vehicles.",
            )
        st.button("Size", type="primary", on_click=_start)
    outcome = _SEARCH.outcome(lambda amount: money(amount, currency))
    left, right = st.columns([5, 3])
    with right:
        if outcome is None:
            st.caption(
                "Podway adds whole tracks to the built links, at least cost, until all vehicles keep line speed."
            )
        else:
            _details(outcome.result, outcome.fresh, currency)
    with left:
        if outcome is None:
            view = tracks_view(scenario, [])
        else:
            links = outcome.result.links
            view = tracks_view(outcome.result.scenario, links.link_id[links.added > 0])
        show_map(view, "tracks-map", reserve_px=230)


def _details(result: Sizing, fresh: bool, currency: str) -> None:
    added = result.links[result.links.added > 0]
    widgets.notes(result.notes)
    if added.empty:
        st.success("The demand fits on the tracks that are there.")
        return
    adopt_button("Use these tracks", result.scenario, "more tracks", enabled=fresh)
    widgets.metrics(
        [
            Indicator("Added cost", result.objective, currency, None, "Of the new tracks."),
            Indicator("Tracks added", added.added.sum(), "", 0, "On a two-way link, one counts for both directions."),
        ]
    )
    costs = [money(cost, currency) for cost in added.cost]
    st.dataframe(
        {"Link": added.link_id, "Street": added.name, "Tracks": added.tracks, "New": added.added, "Cost": costs},
        hide_index=True,
        row_height=28,
    )
    st.caption(plain(f"Proven: no tracks that fit cost less than {money(result.lower_bound, currency)}."))
