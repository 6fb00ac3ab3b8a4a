"""``podway new``."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import podway
from podway._cli import options
from podway._cli.numbers import number_option

_PERIODS = {"morning": "morning", "evening": "evening", "flat": "off-peak"}


def area_of(text: str) -> list[float]:
    """Return the numbers of ``--area``."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise podway.InputError(f"--area takes four numbers, such as 6.93,50.92,6.98,50.95, not '{text}'.") from None


def roads_of(text: str | None) -> list[str] | None:
    """Return the classes of ``--roads``."""
    return [name.strip().lower() for name in text.split(",")] if text else None


def new(
    output: Annotated[Path, Option("--output", "-o", help="The .podway file to write.")],
    more_files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="More extracts.")] = None,
    city: Annotated[str | None, Option(help="cologne, portland or berlin.")] = None,
    place: Annotated[str | None, Option(help="Any place that OpenStreetMap knows by name.")] = None,
    extract: Annotated[list[Path] | None, Option(help=".osm, .osm.pbf, Overpass JSON or GraphML files.")] = None,
    sample: Annotated[str | None, Option(help="helsinki, adlershof or grid. These need no internet.")] = None,
    stations: Annotated[int | None, Option(help="How many stations to site, up to 2,000. [default: 30]")] = None,
    trips: Annotated[
        float | None, number_option("Passenger trips an hour. [default: the riders won, or 400 a station]")
    ] = None,
    roads: options.Roads = None,
    radius: Annotated[float, number_option("Kilometres from a city's or place's centre to each side.")] = 3.0,
    area: Annotated[
        str | None, Option(metavar="W,S,E,N", help="The box to study, in degrees: west, south, east and north.")
    ] = None,
    line_speed: Annotated[float, number_option("Speed on the guideway, in km/h.")] = 40.0,
    follow_streets: Annotated[bool, Option("--follow-streets", help="Keep street directions and limits.")] = False,
    refresh: Annotated[bool, Option("--refresh", help="Download the streets again, even if cached.")] = False,
    demand_model: Annotated[
        str | None, Option(help="gravity or uniform: synthetic trips, even with buildings.")
    ] = None,
    profile: Annotated[str, Option(help="The hour: morning, evening or flat (off-peak).")] = "morning",
    pairs: Annotated[int, Option(help="For uniform: how many pairs of stations have trips.")] = 200,
    seed: Annotated[int, Option(help="For uniform: the seed of the draw.")] = 0,
) -> None:
    """Make a scenario from a city's streets and buildings, with stations and demand."""
    from podway._base import require_writable  # loads numpy, which --help does without
    from podway._model import demand_label
    from podway._study import TRIPS_PER_STATION

    if more_files and not extract:
        raise podway.InputError(f"'{more_files[0]}' follows no --extract. Put a name with spaces in quotation marks.")
    extracts = [*(extract or []), *(more_files or [])]
    require_writable(output, scenario=True, inputs=extracts)
    model = podway.DemandModel().replace(
        kind="gravity" if demand_model is None else demand_model, profile=profile, pairs=pairs, seed=seed
    )
    scenario = podway.new(
        city=city,
        place=place,
        extracts=extracts,
        sample=sample,
        stations=stations,
        trips_per_hour=trips,
        roads=roads_of(roads),
        radius_km=radius,
        area=None if area is None else area_of(area),
        line_speed_kph=line_speed,
        follow_streets=follow_streets,
        refresh=refresh,
        progress=(lambda text: print(text, file=sys.stderr)) if city or place else None,
    )
    scenario = scenario.replace(journeys=podway.JourneyModel().replace(period=_PERIODS[profile]))
    if scenario.demand.model is not None:
        scenario = podway.generate_demand(scenario, model.replace(trips_per_hour=round(scenario.demand.total, 6)))
    elif demand_model is not None:
        total = TRIPS_PER_STATION * len(scenario.stations) if trips is None else trips
        scenario = scenario.replace(demand=scenario.demand.replace(basis=""))
        scenario = podway.generate_demand(scenario, model.replace(trips_per_hour=total))
    elif profile != "morning":
        scenario = podway.riders(scenario).scenario
    podway.save(scenario, output)
    links = scenario.network.links
    print(
        f"Wrote {output}: {scenario.name}, {links.length_m.sum() / 1000:,.1f} km of corridors in {len(links):,} links, "
        f"{len(scenario.stations):,} stations, {scenario.demand.total:,.0f} {demand_label(scenario)} trips an hour."
    )
    for note in (*scenario.notes, scenario.credit):
        print(note)
