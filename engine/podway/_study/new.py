"""A new scenario: streets, then corridors, stations and demand."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from pydantic import Field

from podway._base import Bools, InputError, PathLike, Settings, require_choice
from podway._city import (
    CITIES,
    SAMPLES,
    Area,
    city_streets,
    corridors,
    download_streets,
    find_place,
    in_tunnels,
    site_stations,
)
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


class _Corridors(NamedTuple):
    network: Network
    in_tunnel: Bools  # for each node
    notes: list[str]

    @property
    def room(self) -> int:
        """How many nodes can take a station."""
        return int(np.count_nonzero(~self.in_tunnel))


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
    refresh: bool = False,
    progress: Callable[[str], object] | None = None,
) -> Scenario:
    """Make a scenario from one source of streets, with sited stations and a synthetic morning peak.

    Parameters
    ----------
    city
        ``cologne``, ``portland`` or ``berlin``.
    place
        Any place that OpenStreetMap knows by name.
    extracts
        Street files: .osm, .osm.pbf, Overpass JSON or osmnx GraphML, plain or packed as .gz, .bz2 or .xz.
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
    refresh
        For a city or place: download the streets again, even if they are cached.
    progress
        Called with a sentence before each wait for a map service, and before the corridors are built.
    """
    extracts = [extracts] if isinstance(extracts, str | os.PathLike) else list(extracts)
    if [city is not None, place is not None, bool(extracts), sample is not None].count(True) != 1:
        raise InputError("Give exactly one source of streets: a city, a place, extract files or a sample.")
    _Options(radius_km=radius_km, line_speed_kph=line_speed_kph, stations=stations, trips_per_hour=trips_per_hour)
    if roads is not None and not roads:
        raise InputError("Choose at least one road class.")
    for name in roads or ():
        require_choice("road class", name, ROAD_CLASSES)

    tell = progress or (lambda _text: None)
    credit, preset = OSM_CREDIT, None
    read_notes: list[str] = []
    if sample is not None:
        require_choice("sample", sample := sample.lower().removeprefix("berlin-"), SAMPLES)
        preset = SAMPLES[sample]
        name, credit, streets = preset.name, preset.credit, preset.streets()
        roads, stations = roads or preset.roads, stations or preset.stations
    elif city is not None:
        require_choice("city", city := city.lower(), CITIES)
        name = city.title()
        streets, read_notes = city_streets(city, radius_km, roads or MAIN_ROADS, refresh=refresh, tell=tell)
    elif place is not None:
        full_name, centre = find_place(place, refresh=refresh, tell=tell)
        name, area = _short_name(full_name), Area(centre, radius_km)
        streets, read_notes = download_streets(area, roads or MAIN_ROADS, refresh=refresh, tell=tell)
        read_notes.append(f"The place is taken to be {full_name}.")
    else:
        files = [File.read(each) for each in extracts]
        name = files[0].name.split(".")[0] or "Streets"
        streets, read_notes = read_streets(files)

    tell("Building corridors and siting stations.")
    built = _network(streets, roads, stations or STATIONS, line_speed_kph, follow_streets)
    network, notes = built.network, [*built.notes, *read_notes]
    lived_on = [each for each in streets if each.has_frontage] or [each for each in streets if not each.tunnel]
    count = stations or min(STATIONS, max(2, built.room // 2))
    to_cover = np.array([shapely.linestrings(street.points) for street in lived_on])
    sited = site_stations(network, count, to_cover, built.in_tunnel)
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
) -> _Corridors:
    """Build corridors on the chosen classes. With none chosen: on main roads, and side streets if needed."""

    def build(classes: Sequence[str]) -> _Corridors:
        if not (chosen := [street for street in streets if street.road_class in classes]):
            present = [name for name in ROAD_CLASSES if any(street.road_class == name for street in streets)]
            raise InputError(f"There are no streets of the chosen classes, only: {', '.join(present)}.")
        network, notes = corridors(chosen, line_speed_kph=line_speed_kph, follow_streets=follow_streets)
        in_tunnel, tunnel_m = in_tunnels(network, chosen)
        if tunnel_m >= 5:
            length = f"{tunnel_m / 1000:,.1f} km" if tunnel_m >= 950 else f"{tunnel_m:.0f} m"
            notes.append(f"Corridors follow {length} of road tunnels, which get no stations, residents or jobs.")
        return _Corridors(network, in_tunnel, notes)

    if roads or not any(street.road_class == "residential" for street in streets):
        return build(roads or MAIN_ROADS)
    try:
        if (main := build(MAIN_ROADS)).room >= stations:
            return main
    except InputError:
        pass
    wider = build([*MAIN_ROADS, "residential"])
    wider.notes.append("There are few main roads, so guideway follows residential streets too.")
    return wider
