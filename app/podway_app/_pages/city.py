"""The page that starts a scenario from a city's streets."""

from dataclasses import dataclass

import streamlit as st

import podway
from podway._city import CITIES, SAMPLES
from podway._model import LINE_SPEED_KPH, MAIN_ROADS, ROAD_CLASSES
from podway._reading import File
from podway._study import RADIUS_KM, STATIONS, TRIPS_PER_STATION
from podway_app._faults import messages
from podway_app._navigation import go_to
from podway_app._session import session
from podway_app._text import plain

_PLACE, _FILES, _SAMPLE = "Another place", "Street files", "A sample"
_SOURCE_KEY = "street-source"


@dataclass(frozen=True)
class Streets:
    """Where the streets come from: one of a city, a place, files and a sample."""

    city: str | None = None
    place: str | None = None
    extracts: tuple[File, ...] = ()
    sample: str | None = None
    radius_km: float = RADIUS_KM
    refresh: bool = False


@dataclass(frozen=True)
class Guideway:
    """What to make of the streets. For what is None, the source's usual is taken."""

    roads: list[str] | None
    stations: int | None
    trips_per_hour: int | None
    line_speed_kph: float
    follow_streets: bool


def show() -> None:
    messages()
    with st.container(width=820):
        st.subheader("Start from a city's streets", anchor=False)
        st.caption(
            "Podway turns the streets into corridors, estimates residents and jobs from the buildings, and sites "
            "stations for the morning's riders. Without buildings, the trips are synthetic. "
            "Your other scenarios are kept."
        )
        sources = [*(city.title() for city in CITIES), _PLACE, _FILES, _SAMPLE]
        source = st.segmented_control("Streets", sources, default=sources[0], required=True, key=_SOURCE_KEY) or ""
        streets = _streets(source)
        guideway = _guideway(streets.sample)
        if st.button("Load", type="primary", disabled=source == _FILES and not streets.extracts):
            _load(streets, guideway)


def _streets(source: str) -> Streets:
    if source == _SAMPLE:
        sample = st.radio("Sample", list(SAMPLES), format_func=lambda key: SAMPLES[key].name, horizontal=True)
        return Streets(sample=sample)
    if source == _FILES:
        uploads = st.file_uploader(
            ".osm, .osm.pbf, Overpass JSON or osmnx GraphML, plain or as .gz, .bz2 or .xz", accept_multiple_files=True
        )
        return Streets(extracts=tuple(File(upload.name, upload.getvalue()) for upload in uploads))
    if source == _PLACE:
        place = st.text_input("Place", placeholder="Ghent, Belgium", max_chars=200)
        return _download(place=place)
    return _download(city=source)


def _download(*, city: str | None = None, place: str | None = None) -> Streets:
    meaning = "The area is a square about the centre. It is downloaded from OpenStreetMap once."
    radius_km = st.slider("Reach from the centre (km)", 0.5, 15.0, RADIUS_KM, 0.5, help=meaning)
    refresh = st.checkbox(
        "Refresh the streets",
        help="Download them again. Otherwise an earlier download is used, and dated in the notes.",
    )
    return Streets(city=city, place=place, radius_km=radius_km, refresh=refresh)


def _guideway(sample: str | None) -> Guideway:
    preset = SAMPLES.get(sample or "")
    usual = list(preset.roads if preset else MAIN_ROADS)
    roads = st.multiselect("Roads that guideway may follow", list(ROAD_CLASSES), usual, format_func=str.title)
    left, middle, right = st.columns(3)
    count = left.number_input(
        "Stations",
        2,
        2000,
        preset.stations if preset else None,
        placeholder=f"Up to {STATIONS}",
        help=f"Left empty: {STATIONS}, or fewer in a small area.",
    )
    trips = middle.number_input(
        "Trips an hour",
        0,
        10**7,
        int(preset.trips_per_hour) if preset and preset.trips_per_hour else None,
        1000,
        placeholder="Estimated",
        help="Passenger trips in the peak hour, if you know them. Left empty: the riders that the stations win or, "
        f"without buildings, {TRIPS_PER_STATION:.0f} a station.",
    )
    speed = right.number_input("Line speed (km/h)", 5.0, 150.0, LINE_SPEED_KPH, 5.0, "%.0f")
    follow = st.checkbox(
        "Keep the streets' own directions and speed limits",
        help="Otherwise guideway is two-way, at line speed.",
    )
    return Guideway(
        roads=None if roads == usual else roads,
        stations=count,
        trips_per_hour=trips,
        line_speed_kph=speed,
        follow_streets=follow,
    )


def _choose_source(source: str) -> None:
    st.session_state[_SOURCE_KEY] = source


def _load(streets: Streets, guideway: Guideway) -> None:
    step = st.empty()
    try:
        with step.container(), st.spinner("Loading the streets…", show_time=True):
            line = st.empty()
            scenario = podway.new(
                city=streets.city,
                place=streets.place,
                extracts=streets.extracts,
                sample=streets.sample,
                radius_km=streets.radius_km,
                refresh=streets.refresh,
                roads=guideway.roads,
                stations=guideway.stations,
                trips_per_hour=guideway.trips_per_hour,
                line_speed_kph=guideway.line_speed_kph,
                follow_streets=guideway.follow_streets,
                progress=lambda text: line.caption(plain(text)),
            )
            session().add(scenario)
    except podway.ServiceError as error:
        step.empty()
        st.error(plain(str(error).replace(" (--sample, --extract)", "")))
        with st.container(horizontal=True):
            for label, source in (("Use a sample", _SAMPLE), ("Upload street files", _FILES)):
                st.button(label, on_click=_choose_source, args=(source,))
    except podway.InputError as error:
        step.empty()
        st.error(plain(str(error)))
    else:
        go_to("flows")
