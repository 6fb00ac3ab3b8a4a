"""The edit page: change stations and links on the map."""

import streamlit as st

from podway._analysis import cut_off_stations
from podway._base import listing
from podway._drawing import YELLOW, View, network_view
from podway_app._components import widgets
from podway_app._components.faults import messages
from podway_app._components.map import show_map
from podway_app._components.text import plain
from podway_app._pages.edit import effects, panels, route, tables, tools
from podway_app._pages.edit.state import EditState, MapSelection, Tool
from podway_app._state.session import session

_HINTS = {
    Tool.SELECT: "Drag a station, or click a station or link. For several links, hold Shift and click, or drag a box.",
    Tool.ADD_STATION: "Click where the station should stand. It goes on the nearest link.",
    Tool.DRAW_ROUTE: "Click points along the streets. Enter builds the route, Backspace drops a point, Escape all.",
    Tool.DRAW_LINK: "For guideway off the streets: click the two ends of a straight link.",
}


def show() -> None:
    own = session()
    scenario = own.scenario
    state = own.state(EditState)
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.bound(
            st.segmented_control,
            "Tool",
            state.tool,
            _take_up,
            options=list(Tool),
            required=True,
            label_visibility="collapsed",
        )
        st.caption(_hint(state), width="stretch")
    cut_off = cut_off_stations(scenario)
    view = network_view(scenario)
    view.add_stations(marked=cut_off.station_id, chosen=state.selection.station_id)
    view.highlight(state.selection.link_ids)
    route_km = route.preview(view, state)
    _add_tool(view, state)
    left, right = st.columns([8, 3])
    with left:
        show_map(view, "edit-map", tools.clicked, on_gesture=tools.gestured, reserve_px=205)
    with right:
        messages()
        with st.container():
            if len(cut_off):
                st.error(plain(f"Cut off from the other stations: {listing(cut_off.name)}."))
        with st.container():
            if state.tool is Tool.DRAW_ROUTE:
                route.controls(state, route_km)
            else:
                panels.show(state.selection)
        effects.show()
    tables.show()


def _take_up(tool: Tool) -> None:
    state = session().state(EditState)
    state.tool = tool
    state.discard_drafts()
    if tool is Tool.DRAW_ROUTE:
        state.selection = MapSelection()


def _hint(state: EditState) -> str:
    if state.moving_station is not None:
        return "Click its new place."
    if state.anchor is not None:
        return "Click the other end."
    return _HINTS[state.tool]


def _add_tool(view: View, state: EditState) -> None:
    """Tell the map what a drag and a click mean."""
    view.data["picking"] = state.tool is not Tool.SELECT or state.moving_station is not None
    view.data["editing"] = {
        "revision": state.revision,
        "stations": state.tool in (Tool.SELECT, Tool.ADD_STATION),
        "box": "shift" if state.tool is Tool.SELECT else None,
        "waypoints": [(y, x) for x, y in state.waypoints] if state.tool is Tool.DRAW_ROUTE else None,
    }
    if state.anchor is not None:
        x, y = state.anchor
        view.data["points"].append({"id": None, "at": (y, x), "radius": 5, "colour": YELLOW})
