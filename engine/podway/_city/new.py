"""A new scenario: streets, then corridors, stations and demand."""

import os
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely
from pydantic import Field

from podway._base import InputError, PathLike, Settings, require_choice
from podway._city import download, samples
from podway._city.stations import site_stations
from podway._model import (
    LINE_SPEED_KPH,
    MAIN_ROADS,
    OSM_CREDIT,
    ROAD_CLASSES,
    Demand,
    DemandModel,
    Economics,
    Network,
    Scenario,
    Street,
    generate_demand,
)
from podway._reading import File, read_streets

STATIONS = 30
TRIPS_PER_STATION = 400.0
RADIUS_KM = 3.0
RIDERS_PER_VEHICLE = 1.5


class _Options(Settings):
    radius_km: float = Field(ge=0.2, le=25)
    line_speed_kph: float = Field(ge=1, le=300)
    stations: int | None = Field(ge=2, le=2000)
    trips_per_hour: float | None = Field(ge=0, le=1e8)


def new(
    *,
    city: str | None = None,
    place: str | None = None,
    extracts: PathLike | Sequence[PathLike | File] = (),
    sample: str | None = None,
    stations: int | None = None,
    trips_per_hour: float | None = None,
    roads: Sequence[str] | None = None,
    radius_km: float = RADIUS_KM,
    line_speed_kph: float = LINE_SPEED_KPH,
    follow_streets: bool = False,
) -> Scenario:
    """Make a scenario from one source of streets, with sited stations and a synthetic morning peak.

    Parameters
    ----------
    city
        ``cologne``, ``portland`` or ``berlin``.
    place
        Any place that OpenStreetMap knows by name.
    extracts
        Street files: .osm, .osm.pbf, Overpass JSON or osmnx GraphML, plain or gzipped.
    sample
        ``adlershof`` or ``grid``. These need no internet.
    stations, trips_per_hour
        By default 30 stations with 400 trips each; a sample has figures of its own.
    roads
        The road classes that guideway may follow: of ``motorway``, ``trunk``, ``primary``, ``secondary``,
        ``tertiary``, ``residential`` and ``service``. By default from trunk to tertiary.
    radius_km
        For a city or place: how far the area reaches from the centre to each side.
    line_speed_kph
        The speed on all guideway.
    follow_streets
        Keep the streets' own directions and speed limits, instead of two-way guideway at line speed.
    """
    extracts = [extracts] if isinstance(extracts, str | os.PathLike) else list(extracts)
    if [city is not None, place is not None, bool(extracts), sample is not None].count(True) != 1:
        raise InputError("Give exactly one source of streets: a city, a place, extract files or a sample.")
    _Options(radius_km=radius_km, line_speed_kph=line_speed_kph, stations=stations, trips_per_hour=trips_per_hour)
    if roads is not None and not roads:
        raise InputError("Choose at least one road class.")
    for name in roads or ():
        require_choice("road class", name, ROAD_CLASSES)

    credit, preset = OSM_CREDIT, None
    if sample is not None:
        require_choice("sample", sample := sample.lower().removeprefix("berlin-"), samples.SAMPLES)
        preset = samples.SAMPLES[sample]
        name, credit, streets = preset.name, preset.credit, preset.streets()
        roads, stations = roads or preset.roads, stations or preset.stations
    elif city is not None:
        require_choice("city", city := city.lower(), download.CITIES)
        name, streets = city.title(), download.city_streets(city, radius_km, roads or MAIN_ROADS)
    elif place is not None:
        full_name, centre = download.find_place(place)
        name = _short_name(full_name)
        streets = download.download_streets(download.Area(centre, radius_km), roads or MAIN_ROADS)
    else:
        files = [File.read(each) for each in extracts]
        name, streets = files[0].name.split(".")[0] or "Streets", read_streets(files)

    network, notes = _network(streets, roads, stations or STATIONS, line_speed_kph, follow_streets)
    to_cover = [shapely.linestrings(street.points) for street in streets if street.has_frontage]
    count = stations or min(STATIONS, max(2, len(network.nodes) // 2))
    sited = site_stations(network, count, np.array(to_cover) if to_cover else None)
    demand = Demand(pd.DataFrame(), riders_per_vehicle=RIDERS_PER_VEHICLE)
    scenario = Scenario(network, sited, demand, name=name, economics=Economics(), credit=credit, notes=tuple(notes))
    if trips_per_hour is None:
        trips_per_hour = preset.trips_per_hour if preset else TRIPS_PER_STATION * count
    return generate_demand(
        preset.with_railway(scenario) if preset else scenario, DemandModel(trips_per_hour=trips_per_hour)
    )


def _short_name(full_name: str) -> str:
    """Return a place and its country, without the districts between."""
    parts = [part.strip() for part in full_name.split(",")]
    first, last = parts[0], parts[-1]
    return first if first == last else f"{first}, {last}"


def _network(
    streets: list[Street],
    roads: Sequence[str] | None,
    stations: int,
    line_speed_kph: float,
    follow_streets: bool,
) -> tuple[Network, list[str]]:
    """Build corridors on the chosen classes. With none chosen: on main roads, and side streets if needed."""
    from podway._city.corridors import corridors  # loads osmnx, which takes a second

    def build(classes: Sequence[str]) -> tuple[Network, list[str]]:
        if chosen := [street for street in streets if street.road_class in classes]:
            return corridors(chosen, line_speed_kph=line_speed_kph, follow_streets=follow_streets)
        present = [name for name in ROAD_CLASSES if any(street.road_class == name for street in streets)]
        raise InputError(f"There are no streets of the chosen classes, only: {', '.join(present)}.")

    if roads or not any(street.road_class == "residential" for street in streets):
        return build(roads or MAIN_ROADS)
    try:
        network, notes = build(MAIN_ROADS)
        if len(network.nodes) >= stations:
            return network, notes
    except InputError:
        pass
    network, notes = build([*MAIN_ROADS, "residential"])
    return network, [*notes, "There are few main roads, so guideway follows residential streets too."]
