"""Picking the study area by dragging a box on a map."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import streamlit as st

from podway import PodwayError
from podway._city import CITIES, SAMPLES, WIDEST_MAP_KM, Area, city_extracts, find_place
from podway._drawing import View, mark_area, streets_view
from podway._model import OSM_CREDIT, Point, Street
from podway._reading import File, read_extracts
from podway_app._components import widgets
from podway_app._components.map import Box, Escape, Gesture, show_map
from podway_app._components.text import plain
from podway_app._state.page_state import PageState
from podway_app._state.session import session

_FIRST_REACH_KM = 5.0  # how much of a city is in view at first


class Drag(StrEnum):
    DRAW = "Draw"
    MOVE = "Move the map"


@dataclass
class AreaState(PageState):
    """The map of one source of streets, or why there is none, and the area on it."""

    source: object = None
    view: View | None = None
    area: Area | None = None
    fault: str = ""
    drag: Drag = Drag.DRAW


def pick_area(
    *, city: str | None = None, place: str | None = None, extracts: Sequence[File] = (), sample: str | None = None
) -> tuple[float, ...] | None:
    """Show the map of one source of streets. Returns the box drawn on it as `podway.new` takes it, if there is one."""
    state = session().state(AreaState)
    source = (city, place, sample, [(file.name, hash(file.data)) for file in extracts])
    if source != state.source:
        state.view = None
        state.area = None
        state.fault = ""
        try:
            with st.spinner("Opening the map…"):
                state.view = _view(city, place, extracts, sample)
        except PodwayError as error:
            state.fault = str(error).replace(" (--sample, --extract)", "")
        state.source = source
    if state.view is None:
        st.error(plain(state.fault))
        st.button("Try again", on_click=setattr, args=(state, "source", None))
        return None

    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.switch("Dragging", state, "drag", Drag)
        st.markdown(_status(state, downloaded=not state.view.data["streets"]), width="stretch")
        st.button("Clear", on_click=_gestured, args=(Escape(),), disabled=state.area is None)
    show_map(_with_area(state.view, state), "area-map", on_gesture=_gestured, reserve_px=400)
    return None if state.area is None else state.area.bounds


def _view(city: str | None, place: str | None, extracts: Sequence[File], sample: str | None) -> View:
    if sample is not None:
        return _of_streets(SAMPLES[sample].extract().streets, SAMPLES[sample].credit)
    if city is None and place is not None:
        return _about(find_place(place, refresh=False, tell=lambda _text: None)[1])
    if city is not None and not (extracts := [File.read(path) for path in city_extracts(city.lower())]):
        return _about(CITIES[city.lower()])
    return _of_streets(read_extracts(extracts).streets, OSM_CREDIT)


def _about(centre: Point) -> View:
    view = streets_view(Area.around(centre, _FIRST_REACH_KM).bounds, [], "")
    view.add_mark(*centre, "#fff", label="Centre")
    return view


def _of_streets(streets: list[Street], credit: str) -> View:
    points = np.array([point for street in streets for point in street.points])
    return streets_view([*points.min(axis=0), *points.max(axis=0)], streets, credit)


def _with_area(streets: View, state: AreaState) -> View:
    view = copy.copy(streets)
    drawing = state.drag is Drag.DRAW
    view.data = streets.data | {"shapes": list(streets.data["shapes"]), "areas": [], "picking": drawing}
    view.data["editing"] = {"box": "always" if drawing else "shift"}
    if state.area is not None:
        mark_area(view, state.area.bounds)
    return view


def _status(state: AreaState, *, downloaded: bool) -> str:
    if state.fault:
        return f":red[{plain(state.fault)}]"
    if state.area is None:
        return ":gray[Drag a box about the area to study.]"
    if downloaded and state.area.radius_km > WIDEST_MAP_KM:
        return f"**{state.area.size}.** Buildings are downloaded only for up to {(2 * WIDEST_MAP_KM) ** 2:g} km²."
    return f"**{state.area.size}**"


def _gestured(gesture: Gesture) -> None:
    """Take a box as the area, or clear it. A box that is refused leaves the last one."""
    state = session().state(AreaState)
    state.fault = ""
    try:
        state.area = Area.checked(gesture.bounds) if isinstance(gesture, Box) else None
    except PodwayError as error:
        state.fault = str(error)
