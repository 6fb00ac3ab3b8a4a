"""Sizing: the cheapest tracks that make the demand fit."""

from functools import partial

import streamlit as st

import podway
from podway import Sizing
from podway._analysis import Indicator, money
from podway._drawing import tracks_view
from podway._sizing import SIZING_METHODS
from podway_app import _widgets
from podway_app._map import show_map
from podway_app._navigation import adopt_button, go_to
from podway_app._progress import job_result
from podway_app._session import session
from podway_app._text import plain
from podway_app._widgets import remembered

TITLE = "Size the tracks"


def offer() -> None:
    """Show a button that turns to this task and starts it."""
    if st.button("Find the cheapest tracks that make it fit", type="primary"):
        session().entries["Task"] = TITLE
        _start()
        go_to("design")


def _start() -> None:
    own = session()
    share, seconds = own.entries.get("usable", 100) / 100, own.entries.get("size-seconds", 20)
    method = own.entries.get("Sizing method", "auto")
    own.start("size", partial(podway.size, own.scenario, usable_share=share, time_limit=seconds, method=method))


def show() -> None:
    scenario = session().scenario
    currency = scenario.economics.currency if scenario.economics else ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "Of what a track passes at line speed. Vendors plan for 70% at most, to leave gaps for merging."
        remembered(
            st.number_input,
            "Usable share (%)",
            100,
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
            20,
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
                "auto",
                options=["auto", *SIZING_METHODS],
                help="three-phase counts only empty vehicles.",
            )
        st.button("Size", type="primary", on_click=_start)
    result, fresh = job_result("size", lambda amount: money(amount, currency))
    left, right = st.columns([5, 3])
    with right:
        if result is None:
            st.caption(
                "Podway adds whole tracks to the built links, at least cost, until all vehicles keep line speed."
            )
        else:
            _details(result, fresh, currency)
    with left:
        view = (
            tracks_view(scenario, [])
            if result is None
            else tracks_view(result.scenario, result.links.link_id[result.links.added > 0])
        )
        show_map(view, "tracks-map", reserve_px=230)


def _details(result: Sizing, fresh: bool, currency: str) -> None:
    added = result.links[result.links.added > 0]
    _widgets.notes(result.notes)
    if added.empty:
        st.success("The demand fits on the tracks that are there.")
        return
    adopt_button("Use these tracks", result.scenario, enabled=fresh)
    _widgets.metrics(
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
