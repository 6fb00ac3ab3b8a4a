"""The page that starts a scenario from a city's streets."""

from typing import Any

import streamlit as st

import podway
from podway._city import CITIES, RADIUS_KM, SAMPLES, STATIONS, TRIPS_PER_STATION
from podway._model import LINE_SPEED_KPH, MAIN_ROADS, ROAD_CLASSES
from podway._reading import File
from podway_app._faults import messages
from podway_app._navigation import go_to
from podway_app._session import session
from podway_app._text import plain

_PLACE, _FILES, _SAMPLE = "Another place", "Street files", "A sample"


def show() -> None:
    messages()
    with st.container(width=820):
        st.subheader("Start from a city's streets", anchor=False)
        st.caption(
            "Podway turns the streets into corridors, sites stations and makes a synthetic morning peak. "
            "Your other scenarios are kept."
        )
        sources = [*(city.title() for city in CITIES), _PLACE, _FILES, _SAMPLE]
        source = st.segmented_control("Streets", sources, default=sources[0], required=True, key="street-source") or ""
        request = _source(source)
        request |= _guideway(source, request.get("sample"))
        if st.button("Load", type="primary", disabled=request.get("extracts") == []):
            _load(request)


def _source(source: str) -> dict[str, Any]:
    if source == _SAMPLE:
        return {"sample": st.radio("Sample", list(SAMPLES), format_func=lambda key: SAMPLES[key].name, horizontal=True)}
    if source == _FILES:
        uploads = st.file_uploader(
            ".osm, .osm.pbf, Overpass JSON or osmnx GraphML, plain or as .gz, .bz2 or .xz", accept_multiple_files=True
        )
        return {"extracts": [File(upload.name, upload.getvalue()) for upload in uploads]}
    request: dict[str, Any] = {"city": source}
    if source == _PLACE:
        request = {"place": st.text_input("Place", placeholder="Ghent, Belgium", max_chars=200)}
    meaning = "The area is a square about the centre. It is downloaded from OpenStreetMap once."
    request["radius_km"] = st.slider("Reach from the centre (km)", 0.5, 15.0, RADIUS_KM, 0.5, help=meaning)
    request["refresh"] = st.checkbox(
        "Refresh the streets",
        help="Download them again. Otherwise an earlier download is used, and dated in the notes.",
    )
    return request


def _guideway(source: str, sample: str | None) -> dict[str, Any]:
    preset = SAMPLES.get(sample or "")
    usual = list(preset.roads if preset else MAIN_ROADS)
    roads = st.multiselect("Roads that guideway may follow", list(ROAD_CLASSES), usual, format_func=str.title)
    left, middle, right = st.columns(3)
    count = left.number_input(
        "Stations", 2, 2000, preset.stations if preset else STATIONS, help="Sited for short walks."
    )
    usual_trips = int(preset.trips_per_hour if preset else STATIONS * TRIPS_PER_STATION)
    trips = middle.number_input("Trips an hour", 0, 10**7, usual_trips, 1000, help="Passenger trips in the peak hour.")
    speed = right.number_input("Line speed (km/h)", 5.0, 150.0, LINE_SPEED_KPH, 5.0, "%.0f")
    follow = st.checkbox(
        "Keep the streets' own directions and speed limits",
        help="Otherwise guideway is two-way, at line speed.",
    )
    return {
        "roads": None if roads == usual else roads,
        "stations": count,
        "trips_per_hour": trips,
        "line_speed_kph": speed,
        "follow_streets": follow,
    }


def _load(request: dict[str, Any]) -> None:
    step = st.empty()
    try:
        with step.container(), st.spinner("Loading the streets…", show_time=True):
            line = st.empty()
            session().add(podway.new(**request, progress=lambda text: line.caption(plain(text))))
    except podway.ServiceError as error:
        step.empty()
        st.error(plain(str(error).replace(" (--sample, --extract)", "")))
        with st.container(horizontal=True):
            for label, source in (("Use a sample", _SAMPLE), ("Upload street files", _FILES)):
                st.button(label, on_click=st.session_state.__setitem__, args=("street-source", source))
    except podway.InputError as error:
        step.empty()
        st.error(plain(str(error)))
    else:
        go_to("flows")
