"""Adding a planner's own files to a scenario."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from podway._base import InputError, PathLike, require_choice
from podway._city import with_land_use
from podway._demand import riders
from podway._model import FORBIDDEN, Factor, Journeys, Scenario, trips_are_riders
from podway._reading import (
    COUNT_HEADINGS,
    JOURNEY_HEADINGS,
    PLACE_HEADINGS,
    STATION_HEADINGS,
    TRIP_HEADINGS,
    Aliases,
    File,
    NoFiguresError,
    TableOptions,
    has_locations,
    is_extract,
    needs_zones,
    read_areas,
    read_counts,
    read_journeys,
    read_places,
    read_stations,
    read_transit,
    read_trips,
    with_counts_of,
)

Source = PathLike | File


def add(
    scenario: Scenario,
    *,
    stations: Source | None = None,
    trips: Source | None = None,
    transit: Source | Sequence[Source] | None = None,
    counts: Source | None = None,
    places: Source | None = None,
    join: Source | None = None,
    residents: str | None = None,
    jobs: str | None = None,
    journeys: Source | Sequence[Source] | None = None,
    zones: Source | None = None,
    days: str | None = None,
    hours: str | None = None,
    timezone: str | None = None,
    factor: float = 1,
    all_ride: bool = False,
    transit_day: datetime.date | str | None = None,
    transit_hour: int | None = None,
    areas: Source | None = None,
    area_factor: Factor | None = None,
    options: TableOptions | None = None,
) -> Scenario:
    """Return the scenario with the data of some files, its trips up to date, and a note on how each file was read.

    Unless `trips` are given, the trips become the `riders` if places or journeys are added, or if they were riders.

    Parameters
    ----------
    stations, trips
        As for `read_stations` and `read_trips`.
    transit, transit_day, transit_hour
        As for `read_transit`. The feeds together take the place of the scenario's timetable.
    counts
        A table of today's weekday boardings, by a stop's id, name or coordinates. All journeys are scaled to them.
        They need a timetable.
    places, join, residents, jobs
        As for `read_places`. The places may also be an OpenStreetMap extract, whose buildings give an estimate.
    journeys, zones, days, hours, timezone, all_ride
        As for `read_journeys`. Without `zones`, the `places` are the zones.
    factor
        On the journeys or, if none are given, on the places.
    areas, area_factor
        As for `read_areas`.
    options
        For every table that is read.
    """
    options = options or TableOptions()
    for name in options.columns:
        require_choice("column", name, STATION_HEADINGS | PLACE_HEADINGS | JOURNEY_HEADINGS | COUNT_HEADINGS)
    transit = transit or None
    journeys = journeys or None
    _require_beside("--places", places, join=join, residents=residents, jobs=jobs)
    _require_beside("--journeys", journeys, zones=zones, days=days, hours=hours, timezone=timezone)
    _require_beside("--transit", transit, transit_day=transit_day, transit_hour=transit_hour)
    _require_beside("--places or --journeys", places or journeys, factor=None if factor == 1 else factor)
    _require_beside("--trips or --journeys", trips or journeys, over_hours=options.hours)
    timed = trips or journeys or counts  # these have the first claim to the period
    _require_beside("--trips, --journeys, --counts or --places", timed or places, period=options.period)
    _require_beside("--areas", areas, area_factor=area_factor)
    if areas is not None:
        scenario = read_areas(
            scenario, areas, factor=FORBIDDEN if area_factor is None else area_factor, options=options
        )
    if not any([stations, trips, transit, counts, places, journeys, all_ride]):
        if areas is not None:
            return scenario
        raise InputError(
            "There is nothing to add. Give --stations, --trips, --transit, --counts, --places, --journeys or --areas."
        )
    will_ride = trips is None and bool(places or journeys or all_ride or trips_are_riders(scenario))
    if will_ride or trips is not None:  # the old trips go, and so do not bind the stations' ids
        scenario = scenario.replace(demand=scenario.demand.replace(trips=pd.DataFrame(), model=None), cases=())

    if stations is not None:
        scenario = read_stations(scenario, stations, options=_for(options, STATION_HEADINGS))
    if transit is not None:
        scenario = read_transit(scenario, transit, day=transit_day, hour=transit_hour)
    if counts is not None:
        period = None if trips or journeys else options.period
        scenario = read_counts(scenario, counts, options=_for(options, COUNT_HEADINGS).replace(period=period))
    places = None if places is None else File.read(places)
    if places is not None and is_extract(places):
        if join or residents or jobs or (factor != 1 and journeys is None):
            raise InputError(f"{places.name} is an OpenStreetMap extract, which takes no join, column or factor.")
        scenario = with_counts_of(with_land_use(scenario, places), scenario.places)
    elif places is not None:
        how = _for(options, PLACE_HEADINGS)
        if timed:
            how = how.replace(
                period=None, columns={name: each for name, each in how.columns.items() if name != "period"}
            )
        are_zones = journeys is not None and zones is None and needs_zones(journeys, options)
        if are_zones:
            zones = places if join is None or has_locations(places, how) else join
        try:
            on_places = factor if journeys is None else 1
            scenario = read_places(
                scenario, places, join=join, residents=residents, jobs=jobs, factor=on_places, options=how
            )
        except NoFiguresError:
            if not are_zones or join is not None:
                raise
    if journeys is not None:
        scenario = read_journeys(
            scenario,
            journeys,
            zones=zones,
            days=days,
            hours=hours,
            timezone=timezone,
            factor=factor,
            all_ride=all_ride,
            options=_for(options, JOURNEY_HEADINGS),
        )
    elif all_ride:
        if not isinstance(scenario.journeys, Journeys):
            raise InputError("--all-ride is for a planner's own journeys. Give them (--journeys).")
        scenario = scenario.replace(journeys=replace(scenario.journeys, all_ride=True))
    if trips is not None:
        return read_trips(scenario, trips, options=_for(options, TRIP_HEADINGS))
    return riders(scenario).scenario if will_ride and len(scenario.stations) > 1 else scenario


def _for(options: TableOptions, columns: Aliases) -> TableOptions:
    return options.replace(columns={name: heading for name, heading in options.columns.items() if name in columns})


def _require_beside(flag: str, file: object, **settings: object) -> None:
    """Refuse a setting for a file that is not given."""
    for name, value in settings.items():
        if file is None and value is not None:
            raise InputError(f"--{name.replace('_', '-')} goes with {flag}, which is not given.")
