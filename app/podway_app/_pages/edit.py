"""The edit page: change stations and links by clicking the map."""

import streamlit as st

import podway
from podway._analysis import cut_off_stations, indicators
from podway._base import listing
from podway._drawing import YELLOW, View, network_view
from podway_app import _widgets
from podway_app._faults import messages
from podway_app._map import Click, Target, show_map
from podway_app._pages import edit_panels, edit_tables
from podway_app._pages.edit_state import EditState, Selection, Tool
from podway_app._progress import current_flows
from podway_app._session import session
from podway_app._text import plain

_HINTS = {
    Tool.SELECT: "Click a station or a link to change it.",
    Tool.ADD_STATION: "Click where the station should stand. It goes on the nearest link.",
    Tool.DRAW_LINK: "Click the two ends of the new link, on the network or off it.",
}


def show() -> None:
    own = session()
    scenario, state = own.scenario, own.state(EditState)
    with st.container(horizontal=True, vertical_alignment="center"):
        _widgets.switch("Tool", state, "tool", Tool)
        if state.tool is not Tool.DRAW_LINK:
            state.anchor = None
        st.caption(_hint(state), width="stretch")
    cut_off = cut_off_stations(scenario)
    view = network_view(scenario)
    view.add_stations(marked=cut_off.station_id, chosen=state.selection.station_id)
    view.highlight([] if state.selection.link_id is None else [state.selection.link_id])
    if state.anchor is not None:
        _mark_anchor(view, state.anchor)
    view.data["picking"] = state.tool is not Tool.SELECT or state.moving_station is not None
    left, right = st.columns([8, 3])
    with left:
        show_map(view, "edit-map", _clicked, reserve_px=180)
    with right:
        messages()
        with st.container():
            if len(cut_off):
                st.error(plain(f"Cut off from the other stations: {listing(cut_off.name)}."))
        with st.container():
            edit_panels.show(state.selection)
        with st.container():
            if riders := _widgets.riders_figures(scenario):
                _widgets.metrics(riders, _widgets.riders_figures(own.previous))
        result = current_flows(0.5)
        if result is not None:
            _widgets.metrics(
                each for each in indicators(result) if each.label in ("Fleet", "Total travel time", "Mean trip")
            )
            _widgets.notes(result.notes if result.status == "over_capacity" else [])
            st.markdown(_widgets.demand_badge(scenario))
    edit_tables.show()


def _hint(state: EditState) -> str:
    if state.moving_station is not None:
        return "Click its new place."
    if state.anchor is not None:
        return "Click the other end."
    return _HINTS[state.tool]


def _mark_anchor(view: View, anchor: tuple[float, float]) -> None:
    x, y = anchor
    view.data["points"].append({"id": None, "at": (y, x), "radius": 5, "colour": YELLOW})


def _clicked(click: Click) -> None:
    """Do what the tool does. A move or a new link that is refused is given up, not tried again at the next click."""
    own, place = session(), (click.x, click.y)
    state = own.state(EditState)
    if state.moving_station is not None:
        station_id, state.moving_station = state.moving_station, None
        own.change(podway.move_station(own.scenario, station_id, place))
    elif state.tool is Tool.ADD_STATION and click.target is not Target.STATION:
        own.change(podway.add_station(own.scenario, place))
        state.selection = Selection(station_id=own.scenario.stations.station_id.iloc[-1])
    elif state.tool is Tool.DRAW_LINK:
        _draw_to(place, state)
    elif click.target is Target.STATION:
        state.selection = Selection(station_id=click.id)
    elif click.target is Target.LINK:
        state.selection = Selection(link_id=click.id)
    else:
        state.selection = Selection()


def _draw_to(place: tuple[float, float], state: EditState) -> None:
    if state.anchor is None:
        state.anchor = place
        return
    own = session()
    start, state.anchor = state.anchor, None
    own.change(podway.draw_link(own.scenario, start, place))
    state.selection = Selection(link_id=own.scenario.network.links.link_id.iloc[-1])
