"""Where a new city's streets come from, and what is made of them."""

from dataclasses import dataclass, replace

import streamlit as st

from podway._city import CITIES, SAMPLES
from podway._model import LINE_SPEED_KPH, MAIN_ROADS, ROAD_CLASSES, VEHICLE_PRESETS
from podway._reading import File
from podway._study import RADIUS_KM
from podway_app._state.searches.request import Kind, Request

PLACE = "Another place"
FILES = "Street files"
SAMPLE = "A sample"
OPEN = "The open scenario"
SOURCES = [*(city.title() for city in CITIES), PLACE, FILES, SAMPLE, OPEN]


@dataclass(frozen=True)
class Streets:
    """Where the streets come from: one of a city, a place, files and a sample."""

    city: str | None = None
    place: str | None = None
    extracts: tuple[File, ...] = ()
    sample: str | None = None
    radius_km: float = RADIUS_KM
    refresh: bool = False
    area: tuple[float, ...] | None = None  # west, south, east and north
    is_drawing: bool = False

    @property
    def is_given(self) -> bool:
        return bool(self.city or self.place or self.extracts or self.sample)


@dataclass(frozen=True)
class Guideway:
    """What to make of the streets. For what is None, the source's usual is taken."""

    roads: list[str] | None
    stations: int | None
    trips_per_hour: int | None
    line_speed_kph: float
    follow_streets: bool
    vehicle: str


def ask_streets(source: str) -> Streets:
    streets = _ask_source(source)
    if source not in (SAMPLE, FILES):
        meaning = "The study area is a square about the centre, unless you draw another."
        radius_km = st.slider("Reach from the centre (km)", 0.5, 15.0, RADIUS_KM, 0.5, "%.1f", help=meaning)
        streets = replace(streets, radius_km=radius_km)
    is_drawing = st.toggle("Draw the study area", disabled=not streets.is_given)
    return replace(streets, is_drawing=is_drawing and streets.is_given)


def _ask_source(source: str) -> Streets:
    if source == SAMPLE:
        sample = st.radio("Sample", list(SAMPLES), format_func=lambda key: SAMPLES[key].name)
        return Streets(sample=sample)
    if source == FILES:
        uploads = st.file_uploader(
            ".osm, .osm.pbf, Overpass JSON or osmnx GraphML, plain or as .gz, .bz2 or .xz", accept_multiple_files=True
        )
        return Streets(extracts=tuple(File(upload.name, upload.getvalue()) for upload in uploads))
    if source == PLACE:
        place = st.text_input("Place", placeholder="Ghent, Belgium", max_chars=200)
        return Streets(place=place)
    return Streets(city=source)


def ask_guideway(streets: Streets) -> Guideway:
    preset = SAMPLES.get(streets.sample or "")
    usual = list(preset.roads if preset else MAIN_ROADS)
    roads = st.multiselect("Roads that guideway may follow", list(ROAD_CLASSES), usual, format_func=str.title)
    first, second = st.columns(2)
    third, fourth = st.columns(2)
    count = first.number_input(
        "Stations",
        2,
        2000,
        preset.stations if preset and streets.area is None else None,
        placeholder="Any",
        help="If you give a number, the design chooses among just so many. Left empty, it may also take other sites.",
    )
    trips = second.number_input(
        "Trips an hour",
        0,
        10**7,
        None,
        1000,
        placeholder="Estimated",
        help="Passenger trips in the peak hour, if you know them. Left empty: the riders that the stations win.",
    )
    speed = third.number_input("Line speed (km/h)", 5.0, 150.0, LINE_SPEED_KPH, 5.0, "%.0f")
    vehicle = fourth.selectbox(
        "Vehicle",
        list(VEHICLE_PRESETS),
        format_func=lambda name: VEHICLE_PRESETS[name].label,
        help="\n\n".join(f"**{each.label}.** {each.source}" for each in VEHICLE_PRESETS.values()),
    )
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
        vehicle=vehicle,
    )


def city_request(streets: Streets, guideway: Guideway) -> Request:
    """Return the request that only loads a city."""
    city = {**vars(streets), **vars(guideway)}
    extracts = city.pop("extracts")
    del city["is_drawing"]
    options = {"vehicle": city.pop("vehicle"), "city": city, "investment": "", "effort": None}
    if streets.sample is not None:
        name = SAMPLES[streets.sample].name
    else:
        name = streets.city or streets.place or extracts[0].name
    return Request(Kind.STUDY, name, options, extracts=extracts)
