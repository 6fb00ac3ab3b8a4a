"""The edit page: change stations and links by clicking the map."""

import streamlit as st

from podway import add_station, draw_link, move_station
from podway._analysis import cut_off_stations, indicators
from podway._base import listing
from podway._drawing import YELLOW, View, network_view
from podway_app import _widgets
from podway_app._faults import messages
from podway_app._map import Click, show_map
from podway_app._pages import edit_panels, edit_tables
from podway_app._progress import current_flows
from podway_app._session import session
from podway_app._text import plain

_SELECT, _ADD, _DRAW = "Select", "Add station", "Draw link"
_HINTS = {
    _SELECT: "Click a station or a link to change it.",
    _ADD: "Click where the station should stand. It goes on the nearest link.",
    _DRAW: "Click the two ends of the new link, on the network or off it.",
}


def show() -> None:
    own = session()
    scenario, entries = own.scenario, own.entries
    with st.container(horizontal=True, vertical_alignment="center"):
        tool = _widgets.remembered(
            st.segmented_control, "Tool", _SELECT, options=list(_HINTS), required=True, label_visibility="collapsed"
        )
        if tool != _DRAW:
            entries.pop("anchor", None)
        hint = (
            "Click its new place."
            if "moving" in entries
            else "Click the other end."
            if "anchor" in entries
            else _HINTS[tool]
        )
        st.caption(hint, width="stretch")
    cut_off = cut_off_stations(scenario)
    view = network_view(scenario)
    kind, key = entries.get("selected", (None, None))
    view.add_stations(marked=cut_off.station_id, chosen=key if kind == "station" else None)
    view.highlight([key] if kind == "link" else [])
    _mark_anchor(view)
    view.data["picking"] = tool != _SELECT or "moving" in entries
    left, right = st.columns([8, 3])
    with left:
        show_map(view, "edit-map", _clicked, reserve_px=180)
    with right:
        messages()
        with st.container():
            if len(cut_off):
                st.error(plain(f"Cut off from the other stations: {listing(cut_off.name)}."))
        with st.container():
            edit_panels.show(kind, key)
        result = current_flows(0.5)
        if result is not None:
            _widgets.metrics(
                each for each in indicators(result) if each.label in ("Fleet", "Total travel time", "Mean trip")
            )
            _widgets.notes(result.notes if result.status == "over_capacity" else [])
            st.caption("Synthetic demand" * scenario.demand.synthetic)
    edit_tables.show()


def _mark_anchor(view: View) -> None:
    if anchor := session().entries.get("anchor"):
        view.data["points"].append({"id": None, "at": anchor[::-1], "radius": 5, "colour": YELLOW})


def _clicked(click: Click) -> None:
    own, place = session(), (click.x, click.y)
    entries, tool = own.entries, own.entries.get("Tool", _SELECT)
    if (moving := entries.pop("moving", None)) is not None:
        own.change(move_station(own.scenario, moving, place))
    elif tool == _ADD and click.kind != "station":
        own.change(add_station(own.scenario, place))
        entries["selected"] = "station", own.scenario.stations.station_id.iloc[-1]
    elif tool == _DRAW and "anchor" not in entries:
        entries["anchor"] = place
    elif tool == _DRAW:
        own.change(draw_link(own.scenario, entries.pop("anchor"), place))
        entries["selected"] = "link", own.scenario.network.links.link_id.iloc[-1]
    else:
        entries["selected"] = click.kind, click.id
