"""A new scenario: a map, then corridors, places, stations and demand."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from pydantic import Field

from podway._base import InputError, Note, NoteCode, PathLike, Settings, require_choice
from podway._city import (
    CITIES,
    COUNTRIES,
    SAMPLES,
    Area,
    RoadChoice,
    area_km2,
    city_extract,
    country_of,
    download_map,
    find_place,
    land_of,
    sample_name,
    site_stations,
)
from podway._demand import riders, with_sited_stations
from podway._economics import USUAL_RUNNING, in_currency_of, with_guide_of
from podway._model import (
    LINE_SPEED_KPH,
    OSM_CREDIT,
    ROAD_CLASSES,
    USUAL_BUILDING,
    Building,
    Demand,
    DemandModel,
    Economics,
    ModeChoice,
    Point,
    Scenario,
    generate_demand,
    prices_of,
    study_area,
    with_surveyed_shares,
)
from podway._reading import File, read_extracts

STATIONS = 30
TRIPS_PER_STATION = 400.0
RADIUS_KM = 3.0
_STATIONS_PER_KM2 = 6  # by default, in a small area with buildings: about 400 m apart
_FEWEST_STATIONS = 4
RIDERS_PER_VEHICLE = 1.5
_SAMPLE_COUNTRIES = {"helsinki": "fi"}
_PLAIN_SAMPLES = ("adlershof", "grid")  # without building rules or a guide, so that their published figures stand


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
    area: Sequence[float] | None = None,
    line_speed_kph: float = LINE_SPEED_KPH,
    follow_streets: bool = False,
    refresh: bool = False,
    progress: Callable[[str], object] | None = None,
) -> Scenario:
    """Make a scenario from one source of streets, with sited stations and a morning peak.

    Where the source has buildings, residents and jobs are estimated from them, and the trips are those of `riders`.
    Otherwise street length stands in for them, and the trips are synthetic.
    Prices are in the country's currency where that is known, and else in euros.
    If a layer other than the streets cannot be downloaded, the scenario has a warning, and `study` refuses it.

    Parameters
    ----------
    city
        ``cologne``, ``portland`` or ``berlin``.
    place
        Any place that OpenStreetMap knows by name.
    extracts
        Map files: .osm, .osm.pbf, Overpass JSON or osmnx GraphML, plain or packed as .gz, .bz2 or .xz.
    sample
        ``helsinki``, which has buildings, ``adlershof`` or ``grid``. These need no internet.
    stations
        By default 30, or fewer in a small area. A sample has a number of its own. With a number, a search chooses
        among just these. Without, it also tries other sites.
    trips_per_hour
        The trips in all. By default the riders that the stations win or, without buildings, 400 a station.
    roads
        The road classes that guideway may follow: of ``motorway``, ``trunk``, ``primary``, ``secondary``,
        ``tertiary``, ``residential`` and ``service``. By default from trunk to tertiary, and residential streets
        too where those leave no room for the stations.
    radius_km
        For a city or place: how far the area reaches from the centre to each side.
    area
        West, south, east and north, in degrees: the box to study, with sides of 0.4 to 50 km. For a city or place,
        it is downloaded in place of `radius_km`. Extracts and samples are cut to it.
    line_speed_kph
        The speed on all guideway.
    follow_streets
        Keep the streets' own directions and speed limits, instead of two-way guideway at line speed.
    refresh
        For a city or place: download the streets again, even if they are cached.
    progress
        Called with a sentence before each tile and each wait for a map service, and before the corridors are built.
    """
    extracts = [extracts] if isinstance(extracts, str | os.PathLike) else list(extracts)
    if [city is not None, place is not None, bool(extracts), sample is not None].count(True) != 1:
        raise InputError("Give exactly one source of streets: a city, a place, extract files or a sample.")
    _Options(radius_km=radius_km, line_speed_kph=line_speed_kph, stations=stations, trips_per_hour=trips_per_hour)
    if roads is not None and not roads:
        raise InputError("Choose at least one road class.")
    for name in roads or ():
        require_choice("road class", name, ROAD_CLASSES)

    moves_stations = stations is None
    box = None if area is None else Area.checked(area)
    tell = progress or (lambda _text: None)
    credit = OSM_CREDIT
    preset = None
    country = None
    choice = RoadChoice(roads, stations or STATIONS, line_speed_kph, follow_streets)
    if sample is not None:
        sample = sample_name(sample)
        preset = SAMPLES[sample]
        name = preset.name
        credit = preset.credit
        extract = preset.extract()
        if box is not None:  # its stations and trips are for the whole of it, and its railway may lie outside
            railway = preset.railway_station
            railway = railway if railway is not None and box.holds(railway[1]) else None
            preset = replace(preset, stations=None, trips_per_hour=None, railway_station=railway)
        stations = stations or preset.stations
        choice = replace(choice, roads=roads or preset.roads, stations=stations or STATIONS)
    elif city is not None:
        require_choice("city", city := city.lower(), CITIES)
        name = city.title()
        country = COUNTRIES[city]
        extract = city_extract(city, _to_fetch(box, CITIES[city], radius_km, name), choice, refresh=refresh, tell=tell)
    elif place is not None:
        full_name, centre, country = find_place(place, refresh=refresh, tell=tell)
        name = _short_name(full_name)
        extract = download_map(_to_fetch(box, centre, radius_km, name), choice, refresh=refresh, tell=tell)
        extract.notes.append(f"The place is taken to be {full_name}.")
    else:
        files = [File.read(each) for each in extracts]
        name = files[0].name.split(".")[0] or "Streets"
        extract = read_extracts(files)
    if box is not None:
        extract = box.cut(extract)

    tell("Building corridors and siting stations.")
    built = choice.corridors(extract.streets)
    land = land_of(extract, built.network)
    building = Building() if sample in _PLAIN_SAMPLES else USUAL_BUILDING
    if not moves_stations:
        building = building.replace(move_stations=False)
    if extract.overstates_structures:
        building = building.replace(bridge_factor=1, tunnel_factor=1)
        extract.notes.append("Guideway costs no more on bridges and in tunnels, as their true lengths are unknown.")
    scenario = Scenario(
        built.network,
        pd.DataFrame(),
        Demand(pd.DataFrame(), riders_per_vehicle=RIDERS_PER_VEHICLE),
        name=name,
        economics=Economics(year_from_riders=True),
        choice=ModeChoice() if city is None else with_surveyed_shares(ModeChoice(), city),
        building=building,
        credit=credit,
        notes=(*map(_street_note, built.notes + extract.notes), land.note),
        places=land.places,
        surroundings=land.surroundings,
    )
    if sample not in _PLAIN_SAMPLES:
        country = country or _SAMPLE_COUNTRIES.get(sample or "") or country_of(extract)
        scenario = scenario.replace(economics=prices_of(scenario).replace(**USUAL_RUNNING))
        scenario = with_guide_of(country, in_currency_of(country, scenario))
    if land.has_buildings:
        return _with_riders(scenario, stations, trips_per_hour)

    streets = extract.streets
    lived_on = [each for each in streets if each.has_frontage] or [each for each in streets if not each.tunnel]
    count = stations or min(STATIONS, max(2, built.room // 2))
    to_cover = np.array([shapely.linestrings(street.points) for street in lived_on])
    scenario = scenario.replace(stations=site_stations(built.network, count, to_cover, built.in_tunnel))
    if trips_per_hour is None:
        trips_per_hour = (preset and preset.trips_per_hour) or TRIPS_PER_STATION * count
    return generate_demand(
        preset.with_railway(scenario) if preset else scenario, DemandModel(trips_per_hour=trips_per_hour)
    )


def _street_note(text: str) -> Note:
    return text if isinstance(text, Note) else NoteCode.STREETS_SOURCE.detail(text)


def _to_fetch(box: Area | None, centre: Point, radius_km: float, name: str) -> Area:
    if box is None:
        return Area.around(centre, radius_km)
    box.require_near(centre, name)
    return box


def _with_riders(scenario: Scenario, stations: int | None, trips_per_hour: float | None) -> Scenario:
    """Site stations for the most riders, and make those the trips."""
    usual = int(np.clip(round(_STATIONS_PER_KM2 * area_km2(study_area(scenario))), _FEWEST_STATIONS, STATIONS))
    scenario = scenario.replace(choice=scenario.choice.replace(riders_per_hour=trips_per_hour))
    return riders(with_sited_stations(scenario, stations or usual, or_fewer=stations is None)).scenario


def _short_name(full_name: str) -> str:
    """Return a place and its country, without the districts between."""
    parts = [part.strip() for part in full_name.split(",")]
    first, last = parts[0], parts[-1]
    return first if first == last else f"{first}, {last}"
