"""Drawing a route: its preview, its controls, and building it."""

import streamlit as st

import podway
from podway import PodwayError
from podway._drawing import ORANGE, View
from podway._model import find_route
from podway_app._components import widgets
from podway_app._components.faults import attempt
from podway_app._components.map import Waypoints
from podway_app._pages.edit.log import make_edit
from podway_app._pages.edit.state import EditState, Ways
from podway_app._state.page_state import Level
from podway_app._state.session import session


def preview(view: View, state: EditState) -> float:
    """Draw the way through the points so far, and return its length in km."""
    if not state.waypoints:
        return 0.0
    try:
        route = find_route(session().scenario, state.waypoints)
    except PodwayError as error:  # Undo has taken away a link that it used
        session().tell(Level.WARNING, f"The route is discarded. {error}")
        state.discard_drafts()
        return 0.0
    view.add_lines(shape=view.add_shapes(route.lines), colour=ORANGE, width=5, arrow=state.ways is Ways.ONE)
    return route.length_km


def controls(state: EditState, length_km: float) -> None:
    st.markdown(f"**New route**, {length_km:,.1f} km" if length_km else "**New route**")
    widgets.switch("Directions", state, "ways", Ways)
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Finish", type="primary", on_click=attempt, args=(_finish,), disabled=not length_km)
        st.button("Discard", on_click=state.discard_drafts, disabled=not state.waypoints)


def drawn(waypoints: Waypoints) -> None:
    """Take the map's points. If they are refused, the map goes back to the last that were not."""
    own = session()
    state = own.state(EditState)
    try:
        if waypoints.points:
            find_route(own.scenario, waypoints.points)
    except PodwayError:
        state.revision += 1
        raise
    state.waypoints = waypoints.points
    if waypoints.finished:
        _finish()


def _finish() -> None:
    own = session()
    state = own.state(EditState)
    points = own.state(EditState).waypoints
    state.discard_drafts()
    built = podway.build_route(own.scenario, points, two_way=state.ways is Ways.TWO)
    if built is own.scenario:
        own.tell(Level.INFO, "All of this route is built already. To make its links one-way, select them.")
        return
    make_edit(own, f"Built a {state.ways.lower()} route of {find_route(own.scenario, points).length_km:,.1f} km", built)
