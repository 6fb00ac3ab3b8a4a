"""The map of the study area, on which a box can be dragged to pick another."""

import copy
from dataclasses import dataclass

import numpy as np
import streamlit as st

from podway import PodwayError
from podway._city import CITIES, SAMPLES, Area, city_extracts, find_place
from podway._drawing import View, mark_area, streets_view
from podway._model import OSM_CREDIT, Point, Street
from podway._reading import File, read_extracts
from podway_app._components.map import Box, Escape, Gesture, show_map
from podway_app._components.text import plain
from podway_app._pages.city.source import Streets
from podway_app._state.page_state import PageState
from podway_app._state.session import session

RESERVE_PX = 235
_MARGIN = 1.3  # times the reach, in view about the study area
_QUICK_BYTES = 1_000_000  # larger street files hold up the page, and so are read only to draw on


@dataclass
class AreaState(PageState):
    """The map of one source of streets, or why there is none, and the box that was drawn on it.

    A place has a `centre`. Files and samples have `bounds`, once they are read.
    """

    source: object = None
    view: View | None = None
    centre: Point | None = None
    bounds: tuple[float, ...] | None = None
    drawn: Area | None = None
    fault: str = ""


def drawn_area(streets: Streets) -> Area | None:
    """Return the box that was drawn on the map of these streets, if there is one."""
    state = session().state(AreaState)
    return state.drawn if streets.is_drawing and state.source == _source(streets) else None


def study_area(streets: Streets) -> Area | None:
    """Return the area of a city or a place, as far as it is known before its map is opened."""
    state = session().state(AreaState)
    centre = state.centre if state.source == _source(streets) else None
    if streets.city:
        centre = CITIES[streets.city.lower()]
    return drawn_area(streets) or (centre and Area.around(centre, streets.radius_km))


def open_map(streets: Streets) -> None:
    """Find or read what the map of these streets needs, unless it is there."""
    state = session().state(AreaState)
    if _source(streets) == state.source:
        return
    vars(state).update(vars(AreaState()))
    try:
        with st.spinner("Opening the map…"):
            _open(state, streets)
    except PodwayError as error:
        state.fault = str(error).replace(" (--sample, --extract)", "")
    state.source = _source(streets)


def show(streets: Streets) -> None:
    state = session().state(AreaState)
    area = study_area(streets)
    if state.view is None and area is None:
        if state.fault:
            st.error(plain(state.fault))
            st.button("Try again", on_click=setattr, args=(state, "source", None))
        elif streets.is_given:
            st.info("These files take a moment to read. Switch on **Draw the study area** to see their streets.")
        else:
            st.info("The map shows the study area as soon as you have given a place or its files.")
        return
    with st.container(horizontal=True, vertical_alignment="center", height=40, border=False):
        st.markdown(_status(state, area, is_drawing=streets.is_drawing), width="stretch")
        if streets.is_drawing:
            st.button("Clear", on_click=_gestured, args=(Escape(),), disabled=state.drawn is None)
    if state.view is None:
        assert state.centre is not None
        view = streets_view(Area.around(state.centre, _MARGIN * streets.radius_km).bounds, [], "")
        view.add_mark(*state.centre, "#fff", label=streets.city or streets.place)
    else:
        view = copy.copy(state.view)
        view.data = view.data | {"shapes": list(view.data["shapes"]), "areas": []}
    if bounds := area.bounds if area else state.bounds:
        mark_area(view, bounds)
    view.data |= {"picking": streets.is_drawing, "editing": {"box": "always"} if streets.is_drawing else None}
    show_map(view, "area-map", on_gesture=_gestured if streets.is_drawing else None, reserve_px=RESERVE_PX)


def _source(streets: Streets) -> object:
    uploads = [(file.name, hash(file.data)) for file in streets.extracts]
    return streets.city, streets.place, streets.sample, uploads, _shows_streets(streets)


def _shows_streets(streets: Streets) -> bool:
    local = city_extracts(streets.city.lower()) if streets.city else []
    size = sum(len(file.data) for file in streets.extracts) + sum(path.stat().st_size for path in local)
    return size > 0 and (streets.is_drawing or size <= _QUICK_BYTES)


def _open(state: AreaState, streets: Streets) -> None:
    if streets.sample is not None:
        _open_streets(state, SAMPLES[streets.sample].extract().streets, SAMPLES[streets.sample].credit)
    elif streets.place:
        state.centre = find_place(streets.place, refresh=False, tell=lambda _text: None)[1]
    elif streets.city:
        state.centre = CITIES[streets.city.lower()]
    if _shows_streets(streets):
        files = streets.extracts or [File.read(path) for path in city_extracts(str(streets.city).lower())]
        _open_streets(state, read_extracts(files).streets, OSM_CREDIT)


def _open_streets(state: AreaState, streets: list[Street], credit: str) -> None:
    points = np.array([point for street in streets for point in street.points])
    state.bounds = (*points.min(axis=0), *points.max(axis=0))
    state.view = streets_view(state.bounds, streets, credit)


def _status(state: AreaState, area: Area | None, *, is_drawing: bool) -> str:
    if state.fault:
        return f":red[{plain(state.fault)}]"
    text = f"The study area is **{area.size}**." if area else "The study area is **the whole map**."
    return f"{text} :gray[Drag a box to pick another.]" if is_drawing else text


def _gestured(gesture: Gesture) -> None:
    """Take a box as the area, or clear it. A box that is refused leaves the last one."""
    state = session().state(AreaState)
    state.fault = ""
    try:
        state.drawn = Area.checked(gesture.bounds) if isinstance(gesture, Box) else None
    except PodwayError as error:
        state.fault = str(error)
