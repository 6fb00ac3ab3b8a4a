"""The controls for the selected station or links."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

import podway
from podway import Scenario
from podway._drawing import link_title
from podway._model import trips_are_riders
from podway_app._components.faults import attempt
from podway_app._components.text import plain
from podway_app._components.widgets import bound
from podway_app._pages.edit.log import make_edit
from podway_app._pages.edit.state import EditState, MapSelection
from podway_app._state.session import session

_PLANS = {
    "free": "Free to choose",
    "candidate": "Candidate",
    "locked": "Locked: exists already",
    "forbidden": "Forbidden",
}


def show(selection: MapSelection) -> None:
    """Show the controls, unless what was selected has gone since."""
    scenario = session().scenario
    stations = scenario.stations[scenario.stations.station_id == selection.station_id]
    links = scenario.network.links[scenario.network.links.link_id.isin(selection.link_ids)]
    if len(stations):
        _station(stations.iloc[0])
    elif len(links):
        _links(links)


def _start_moving(station_id: str) -> None:
    session().state(EditState).moving_station = station_id


def _action(label: str, text: str, edit: Callable[[Scenario], Scenario], **options: Any) -> None:
    """Show a button that makes an edit, which `text` describes afterwards."""
    st.button(label, on_click=attempt, args=(lambda: make_edit(session(), text, edit(session().scenario)),), **options)


def _station(station: pd.Series) -> None:
    scenario = session().scenario
    key = station.station_id

    def change(text: str, **values: Any) -> None:
        make_edit(session(), text, podway.change_station(session().scenario, key, **values))

    def field(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
        text = f"Changed the {name} of the station {station['name']}"
        bound(
            widget,
            label,
            station[name],
            lambda value: change(text, **{name: value}),
            key=f"station-{name}-{key}",
            **options,
        )

    st.markdown(f"**Station {plain(key)}**")
    field(st.text_input, "Name", "name", max_chars=200)
    if not trips_are_riders(scenario):
        with st.container(horizontal=True):
            for name in ("residents", "jobs"):
                meaning = "A weight for generated demand."
                field(st.number_input, name.title(), name, step=100.0, format="%.0f", help=meaning)
    elif scenario.places is not None:
        st.caption(f"The nearest on foot for {station.residents:,.0f} residents and {station.jobs:,.0f} jobs.")
    bound(
        st.toggle,
        "Locked",
        key in scenario.locked_stations,
        lambda locked: change(f"{'Locked' if locked else 'Unlocked'} the station {station['name']}", locked=locked),
        key=f"station-locked-{key}",
        help="It stays where it is when stations are sited anew.",
    )
    with st.container(horizontal=True):
        st.button("Move", on_click=_start_moving, args=(key,), help="Then click its new place. You can also drag it.")
        fate = (
            "Its riders walk to another, or travel as before."
            if trips_are_riders(scenario)
            else "Its trips go with it."
        )
        _action(
            "Remove", f"Removed the station {station['name']}", lambda old: podway.remove_station(old, key), help=fate
        )
    trips = scenario.demand.trips
    if trips_are_riders(scenario):
        board, alight = (
            scenario.demand.scale * trips.trips[trips[end] == key].sum() for end in ("origin", "destination")
        )
        st.caption(f"{board:,.0f} board and {alight:,.0f} alight an hour.")
    elif not ((trips.origin == key) | (trips.destination == key)).any():
        st.caption("It has no trips yet. Add some in the table of trips below the map.")


def _named(links: pd.DataFrame) -> str:
    if len(links) > 1:
        return f"{len(links):,} links"
    link_id, name = links[["link_id", "name"]].iloc[0]
    return link_title(link_id, name) if name else f"link {link_id}"


def _links(links: pd.DataFrame) -> None:
    ids = links.link_id.tolist()
    what = _named(links)

    def change(label: str, text: str, which: pd.Series, edit: Callable[..., Scenario], **values: Any) -> None:
        """Show a button for those of the links that it would change, if there are any."""
        if which.any():
            _action(label, text.format(_named(links[which])), lambda old: edit(old, links.link_id[which], **values))

    def field(widget: Callable[..., Any], label: str, name: str, text: Callable[[Any], str], **options: Any) -> None:
        values = links[name].unique().tolist()
        if len(values) > 1:
            options |= {"placeholder": "Various", "index" if widget is st.selectbox else "value": None}

        def enter(value: Any) -> None:
            make_edit(session(), text(value), podway.change_link(session().scenario, ids, **{name: value}))

        key = f"link-{name}-{hash(tuple(ids))}-{len(values) > 1}"
        bound(widget, label, values[0] if len(values) == 1 else None, enter, key=key, **options)

    if len(links) == 1:
        st.markdown(f"**{plain(link_title(ids[0], links.name.iloc[0]))}**, {links.length_m.sum():,.0f} m")
    else:
        st.markdown(f"**{what}**, {links.length_m.sum() / 1000:,.1f} km, {links.built.sum():,} of them built")
    with st.container(horizontal=True, gap="xsmall"):
        change("Build", "Built {}", ~links.built, podway.change_link, built=True)
        change("Close", "Closed {}", links.built, podway.change_link, built=False)
        change("Make one-way", "Made {} one-way", links.two_way, podway.change_link, two_way=False)
        change("Make two-way", "Made {} two-way", ~links.two_way, podway.change_link, two_way=True)
        change("Reverse", "Reversed {}", ~links.two_way, podway.reverse_link)
    with st.container(horizontal=True):
        speed = {"step": 5.0, "format": "%.0f"}
        field(st.number_input, "Speed (km/h)", "speed_kph", lambda kph: f"Set {what} to {kph:g} km/h", **speed)
        tracks = {"step": 1, "help": "In each direction."}
        field(st.number_input, "Tracks", "tracks", lambda count: f"Set the tracks of {what} to {count}", **tracks)
    plans = {"options": list(_PLANS), "format_func": _PLANS.get}
    field(st.selectbox, "In designs", "plan", lambda plan: f"Marked {what} as {plan}", **plans)
