"""``podway simulate``."""

import re
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import podway
from podway._cli import options
from podway._cli.interrupts import folder_for_result, path_for_result

_REPORT = "report.html"


def simulate(
    source: options.Source,
    fleet: Annotated[int | None, Option(help="Vehicles. The default is the least that meet the target.")] = None,
    wait_target: Annotated[
        float | None, Option(help="Seconds that 90% of waits are to be within. [default: 60]")
    ] = None,
    each_station: Annotated[
        bool | None,
        Option(help="Keep each station's mean wait within that time too. [default: as the scenario has it]"),
    ] = None,
    policy: Annotated[str, Option(help="How empty vehicles move: proactive or nearest.")] = "proactive",
    hours: Annotated[float | None, Option(help="Measured in each run, after the warm-up. [default: 1]")] = None,
    runs: Annotated[int, Option(help="Independent runs.")] = 4,
    ideal: Annotated[
        bool, Option("--ideal", help="No time at stations, no acceleration, no limits, no sharing.")
    ] = False,
    berths: Annotated[int | None, Option(help="At every station. The default is what each needs.")] = None,
    profile: Annotated[str | None, Option(help="Levels of demand, hour by hour, such as 0.4,1,0.7.")] = None,
    surge: Annotated[list[str] | None, Option(help="STATION:RIDERS:MINUTE[:EVERY], as from a train.")] = None,
    max_detour: options.MaxDetour = None,
    threads: Annotated[int | None, Option(help="The default is one a core.")] = None,
    seed: Annotated[int, Option(help="The same seed gives the same result.")] = 0,
    output: Annotated[Path | None, Option("--output", "-o", help="A .podway file with this fleet adopted.")] = None,
    results: options.Results = options.Results(),
) -> None:
    """Simulate waits, and find the fleet that a service target needs."""
    from podway._analysis import service_indicators
    from podway._base import parse_number, require_writable, split_values
    from podway._cli import solving
    from podway._model import trips_are_riders

    scenario = solving.open_source(source)
    if each_station is not None:
        scenario = scenario.replace(service=scenario.service.replace(at_each_station=each_station))
    if results.out is not None:
        require_writable(results.out / _REPORT)
    solving.prepare_outputs(results.out, ["stations", "links", "fleets", "waits"], output)
    try:
        levels = None if profile is None else [parse_number(level) for level in split_values(profile)]
    except ValueError:
        raise podway.InputError(f"--profile '{profile}' is not a list of numbers, such as 0.4,1,0.7.") from None
    surges = [_surge(text) for text in surge or ()]
    with solving.interruptible(options.Solver()) as watch:
        result = podway.simulate(
            scenario,
            fleet=fleet,
            wait_target=wait_target,
            policy=policy,
            hours=hours,
            runs=runs,
            ideal=ideal,
            berths=berths,
            profile=levels,
            surges=surges,
            max_detour=max_detour,
            threads=threads,
            seed=seed,
            progress=watch["progress"],
            stop=watch["stop"],
        )
    if output is not None:
        if ideal or not result.stable:
            raise podway.InputError(f"There is no fleet to adopt. {' '.join(result.notes)}")
        adopted = result.scenario
        podway.save(podway.riders(adopted).scenario if trips_are_riders(adopted) else adopted, path_for_result(output))
    if results.out is not None:
        podway.export(result, folder_for_result(results.out) / _REPORT, format="html")
    solving.report(
        result.summary(),
        [(each.label, each.text) for each in service_indicators(result)],
        result.notes,
        lambda: {"stations": result.stations, "links": result.links, "fleets": result.curve, "waits": result.over_time},
        results,
    )


def _surge(text: str) -> "podway.Surge":
    found = re.fullmatch(r"(.+?):([\d.]+):([\d.]+)(?::([\d.]+))?", text)
    if found is None:
        raise podway.InputError(f"--surge '{text}' is not STATION:RIDERS:MINUTE, or that and :EVERY.")
    values: dict[str, Any] = dict(zip(("station_id", "riders", "minute", "every_minutes"), found.groups(), strict=True))
    return podway.Surge(**values)
