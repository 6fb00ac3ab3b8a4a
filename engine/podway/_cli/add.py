"""``podway add``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

import podway
from podway._cli import options
from podway._cli.numbers import number_option


def add(
    source: options.Source,
    output: Annotated[Path, Option("--output", "-o", help="The .podway file to write. It may be the source.")],
    stations: Annotated[Path | None, Option(help="Stations in place of the scenario's.")] = None,
    trips: Annotated[Path | None, Option(help="Trips between stations, in place of riders.")] = None,
    transit: Annotated[list[Path] | None, Option(help="A GTFS feed. Repeat it for more: all count.")] = None,
    counts: Annotated[Path | None, Option(help="Today's weekday boardings by a stop's id, name or position.")] = None,
    places: Annotated[Path | None, Option(help="Residents and jobs: a grid, zones, points or an OSM extract.")] = None,
    join: Annotated[Path | None, Option(help="A table with the figures of the places, or the LODES crosswalk.")] = None,
    residents: Annotated[str | None, Option(help="The heading of the places' residents.")] = None,
    jobs: Annotated[str | None, Option(help="The heading of the places' jobs.")] = None,
    journeys: Annotated[
        list[Path] | None, Option(help="A matrix, a list, LODES flows, or trip records in parts.")
    ] = None,
    zones: Annotated[Path | None, Option(help="The zones of the journeys. The default is --places.")] = None,
    days: Annotated[str | None, Option(help="Of records: weekdays, mon,tue, 1-15 or 2019-05-01..2019-05-15.")] = None,
    hours: Annotated[str | None, Option(help="Of records: when they start, such as 7-9.")] = None,
    timezone: Annotated[str | None, Option(help="For records in UTC: the local zone, such as Europe/Berlin.")] = None,
    factor: Annotated[float, number_option("A factor on the journeys or, if none are given, on the places.")] = 1.0,
    all_ride: Annotated[bool, Option("--all-ride", help="Every journey within a walk of stations rides.")] = False,
    transit_day: Annotated[str | None, Option(help="The timetable's date or weekday.")] = None,
    transit_hour: Annotated[int | None, Option(help="The timetable's hour, from 0 to 23.")] = None,
    areas: Annotated[Path | None, Option(help="Polygons in which guideway costs more or is forbidden.")] = None,
    area_factor: Annotated[str | None, Option(help="On the price in the areas. The default is forbidden.")] = None,
) -> None:
    """Add a city's own data to a scenario, and bring its trips up to date."""
    from podway._base import require_writable
    from podway._cli import solving
    from podway._model import demand_label, trips_are_riders
    from podway._reading import parse_factor

    given = (stations, trips, *(transit or ()), counts, places, join, *(journeys or ()), zones, areas)
    files = [each for each in given if each]
    require_writable(output, scenario=True, inputs=files)
    if source.demand is not None:
        raise podway.InputError("Give the trips as --trips, not as --demand.")
    how = solving.table_options(source, solving.ALL_HEADINGS)
    # The options for tables are meant for the files that are added.
    before = solving.open_source(replace(source, column=None, period=None, over_hours=None))
    scenario = podway.add(
        before,
        stations=stations,
        trips=trips,
        transit=transit,
        counts=counts,
        places=places,
        join=join,
        residents=residents,
        jobs=jobs,
        journeys=journeys,
        zones=zones,
        days=days,
        hours=hours,
        timezone=timezone,
        factor=factor,
        all_ride=all_ride,
        transit_day=transit_day,
        transit_hour=transit_hour,
        areas=areas,
        area_factor=None if area_factor is None else parse_factor(area_factor),
        options=how,
    )
    podway.save(scenario, output)
    for note in scenario.notes:
        if note not in before.notes:
            print(note)
    demand = scenario.demand
    print(
        f"Wrote {output}: {len(scenario.stations):,} stations, {demand.total:,.0f} "
        f"{'riders' if trips_are_riders(scenario) else 'trips'} an hour ({demand_label(scenario)})."
    )
