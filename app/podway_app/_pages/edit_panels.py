"""The controls for the selected station or link."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

import podway
from podway import Scenario
from podway._drawing import link_title
from podway_app._faults import attempt
from podway_app._pages.edit_state import EditState, Selection
from podway_app._session import session
from podway_app._text import plain
from podway_app._widgets import setting

_PLANS = {
    "free": "Free to choose",
    "candidate": "Candidate",
    "locked": "Locked: exists already",
    "forbidden": "Forbidden",
}


def show(selection: Selection) -> None:
    """Show the controls, unless what was selected has gone since."""
    scenario = session().scenario
    stations = scenario.stations[scenario.stations.station_id == selection.station_id]
    links = scenario.network.links[scenario.network.links.link_id == selection.link_id]
    if len(stations):
        _station(stations.iloc[0])
    elif len(links):
        _link(links.iloc[0])


def _start_moving(station_id: str) -> None:
    session().state(EditState).moving_station = station_id


def _action(label: str, edit: Callable[[Scenario], Scenario], **options: Any) -> None:
    st.button(label, on_click=attempt, args=(lambda: session().change(edit(session().scenario)),), **options)


def _station(station: pd.Series) -> None:
    scenario, key = session().scenario, station.station_id

    def field(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
        setting(
            widget,
            label,
            station[name],
            lambda old, value: podway.change_station(old, key, **{name: value}),
            key=f"station-{name}-{key}",
            **options,
        )

    st.markdown(f"**Station {plain(key)}**")
    field(st.text_input, "Name", "name", max_chars=200)
    if not scenario.demand.basis:
        with st.container(horizontal=True):
            for name in ("residents", "jobs"):
                meaning = "A weight for generated demand."
                field(st.number_input, name.title(), name, step=100.0, format="%.0f", help=meaning)
    elif scenario.places is not None:
        st.caption(f"The nearest on foot for {station.residents:,.0f} residents and {station.jobs:,.0f} jobs.")
    setting(
        st.toggle,
        "Locked",
        key in scenario.locked_stations,
        lambda old, locked: podway.change_station(old, key, locked=locked),
        key=f"station-locked-{key}",
        help="It stays where it is when stations are sited anew.",
    )
    with st.container(horizontal=True):
        st.button("Move", on_click=_start_moving, args=(key,), help="Then click its new place.")
        fate = "Its riders walk to another, or travel as before." if scenario.demand.basis else "Its trips go with it."
        _action("Remove", lambda old: podway.remove_station(old, key), help=fate)
    trips = scenario.demand.trips
    if scenario.demand.basis:
        board, alight = (
            scenario.demand.scale * trips.trips[trips[end] == key].sum() for end in ("origin", "destination")
        )
        st.caption(f"{board:,.0f} board and {alight:,.0f} alight an hour.")
    elif not ((trips.origin == key) | (trips.destination == key)).any():
        st.caption("It has no trips yet. Add some in the table of trips below the map.")


def _link(link: pd.Series) -> None:
    key = link.link_id

    def change(**values: Any) -> Callable[[Scenario], Scenario]:
        return lambda old: podway.change_link(old, key, **values)

    def field(widget: Callable[..., Any], label: str, name: str, value: Any, **options: Any) -> None:
        setting(
            widget,
            label,
            value,
            lambda old, entered: podway.change_link(old, key, **{name: entered}),
            key=f"link-{name}-{key}",
            **options,
        )

    st.markdown(f"**{plain(link_title(key, link['name']))}**, {link.length_m:,.0f} m")
    with st.container(horizontal=True, gap="xsmall"):
        _action("Close" if link.built else "Build", change(built=not link.built), key="link-built")
        _action("Make one-way" if link.two_way else "Make two-way", change(two_way=not link.two_way), key="link-ways")
        _action("Reverse", lambda old: podway.reverse_link(old, key), disabled=bool(link.two_way))
    with st.container(horizontal=True):
        field(st.number_input, "Speed (km/h)", "speed_kph", float(link.speed_kph), step=5.0, format="%.0f")
        field(st.number_input, "Tracks", "tracks", int(link.tracks), step=1, help="In each direction.")
    field(st.selectbox, "In designs", "plan", link.plan, options=list(_PLANS), format_func=_PLANS.get)
