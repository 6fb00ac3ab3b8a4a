"""``podway riders`` and ``podway site``."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import podway
from podway._cli import options
from podway._cli.numbers import amount_of, number_option, value_of

if TYPE_CHECKING:
    from podway._demand import Riders


def riders(
    source: options.Source,
    fare: Annotated[str | None, Option(metavar="AMOUNT", help="For one ride, in place of the scenario's.")] = None,
    trips: Annotated[float | None, number_option("Fix the riders an hour at this total.")] = None,
    shares: Annotated[str | None, Option(help="Today's shares of walk,cycle,car,transit, such as 35,18,30,17.")] = None,
    hour: Annotated[
        str | None, Option(help="For generated journeys: morning, evening, off-peak or night. --period does the same.")
    ] = None,
    joint_ticket: Annotated[
        bool | None, Option("--joint-ticket/--separate-ticket", help="Whether transit's ticket is good on PRT too.")
    ] = None,
    bonus: Annotated[float | None, number_option("By how many minutes PRT is liked better than transit.")] = None,
    output: options.Output = None,
    results: options.Results = options.Results(),
) -> None:
    """Find who would ride, from the scenario's places or journeys."""
    from podway._base import split_values
    from podway._cli import solving
    from podway._model import PERIODS, with_period

    period = source.period if source.period in PERIODS and source.demand is None else None
    scenario = solving.open_source(replace(source, period=None) if period else source)
    if period and isinstance(scenario.journeys, podway.JourneyModel):
        hour = hour or period
    elif period:
        scenario = with_period(scenario, period)
    settings = {"riders_per_hour": trips, "joint_ticket": joint_ticket, "bonus_minutes": bonus}
    given = {name: value for name, value in settings.items() if value is not None}
    scenario = scenario.replace(choice=scenario.choice.replace(**given))
    if shares is not None:
        names = ["walk_share", "cycle_share", "car_share", "transit_share"]
        values = split_values(shares)
        if len(values) != len(names):
            raise podway.InputError(f"--shares '{shares}' is not four numbers: walk,cycle,car,transit.")
        today = {name: value_of(name, value, scenario) for name, value in zip(names, values, strict=True)}
        scenario = scenario.replace(choice=scenario.choice.replace(**today))
    if hour is not None:
        if not isinstance(scenario.journeys, podway.JourneyModel):
            raise podway.InputError("--hour is for journeys that are generated from places, and these are not.")
        scenario = scenario.replace(journeys=scenario.journeys.replace(period=hour))
    names = ["stations", "places"] if scenario.counts is None else ["stations", "places", "counts"]
    solving.prepare_outputs(results.out, names, output)
    result = podway.riders(scenario, fare=amount_of("--fare", fare, scenario))
    solving.warn_of_slips(result.scenario)
    if output is not None:
        podway.save(result.scenario, output)
    tables = {"stations": result.stations, "places": result.places}
    if result.counts is not None:
        tables["counts"] = result.counts
    solving.report(result.summary(), rider_figures(result), result.notes, lambda: tables, results)


def site(
    source: options.Source,
    stations: Annotated[int, Option(help="How many stations there are to be, the locked ones included.")],
    output: Annotated[Path, Option("--output", "-o", help="The .podway file to write.")],
    lock: Annotated[list[str] | None, Option(help="The id of a station to keep. Repeat it for more.")] = None,
    results: options.Results = options.Results(),
) -> None:
    """Place stations where they win the most riders."""
    from podway._cli import solving

    scenario = solving.open_source(source)
    for station_id in lock or ():
        scenario = podway.change_station(scenario, station_id, locked=True)
    solving.prepare_outputs(results.out, ["stations"], output)
    result = podway.site(scenario, stations)
    podway.save(result.scenario, output)
    figures = rider_figures(result.riders)
    figures += [(f"{row.station_id} {row.name}", f"adds {row.added:,.0f}") for row in result.stations[:60].itertuples()]
    solving.report(result.summary(), figures, result.riders.notes, lambda: {"stations": result.stations}, results)


def rider_figures(result: "Riders") -> list[tuple[str, str]]:
    figures = [
        ("Journeys", f"{result.journeys_per_hour:,.0f} an hour"),
        ("Riders", f"{result.riders_per_hour:,.0f} an hour"),
    ]
    figures += [(f"  today by {mode}", f"{count:,.0f}") for mode, count in result.riders_from.items()]
    figures += [
        ("Riders a weekday", f"{result.riders_per_day:,.0f}"),
        *(
            (f"  {period} ({hours})", f"{count:,.0f} an hour")
            for period, hours, count in result.periods.itertuples(index=False)
        ),
        ("Riders a year", f"{result.riders_per_year:,.0f}"),
    ]
    if result.minutes_gained_per_rider is not None:
        figures.append(("Minutes gained a rider", f"{result.minutes_gained_per_rider:.1f}"))
    if result.counts_factor is not None:
        figures.append(("Counts factor", f"{result.counts_factor:.2f}"))
    figures += [
        (f"Within a walk: {name.replace('_', ' ')}", f"{share:.0%}") for name, share in result.within_walk.items()
    ]
    return figures + list(result.sources.items())
