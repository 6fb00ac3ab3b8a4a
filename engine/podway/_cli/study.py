"""``podway study``."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option
from typer.core import TyperCommand

import podway
from podway._cli import options
from podway._cli.interrupts import folder_for_result
from podway._cli.new import area_of, roads_of
from podway._cli.numbers import amount_of

_USUAL_SAMPLE = "adlershof"


class StudyCommand(TyperCommand):
    """Lets ``--sample`` stand without a name."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if "--sample" in args:
            after = args.index("--sample") + 1
            if after == len(args) or args[after].startswith("-"):
                args = [*args[:after], _USUAL_SAMPLE, *args[after:]]
        return super().parse_args(ctx, args)


def study(
    out: Annotated[Path, Option(help="A folder for study.podway, report.html and summary.json.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="A scenario to study as it is, or more extracts.")
    ] = None,
    city: Annotated[str | None, Option(help="cologne, portland or berlin.")] = None,
    place: Annotated[str | None, Option(help="Any place that OpenStreetMap knows by name.")] = None,
    extract: Annotated[list[Path] | None, Option(help=".osm, .osm.pbf, Overpass JSON or GraphML files.")] = None,
    sample: Annotated[str | None, Option(help="adlershof, which it is without a name, helsinki or grid.")] = None,
    area: Annotated[str | None, Option(help="W,S,E,N in degrees: study only this box.")] = None,
    roads: options.Roads = None,
    allow_partial: Annotated[
        bool, Option("--allow-partial", help="Go on without a map layer that could not be downloaded.")
    ] = False,
    investment: options.Investment = None,
    budget: options.Budget = None,
    guide: options.Guide = None,
    title: options.Title = "",
    author: options.Author = "",
    stations: Annotated[int | None, Option(help="How many stations to choose among. [default: 30]")] = None,
    vehicle: Annotated[str | None, Option(help="in-service or thesis. [default: in-service]")] = None,
    effort: options.Effort = None,
    time_limit: Annotated[float | None, Option(help="In its place: seconds for all searches together.")] = None,
    threads: Annotated[int | None, Option(help="The default is one a core.")] = None,
    seed: Annotated[int, Option(help="For whatever is drawn at random.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Run a whole study: riders, a network for an investment, waits, the finding and a report."""
    from podway._base import require_choice
    from podway._cli import solving
    from podway._cli.finding import finding_rows
    from podway._design import LayoutSettings
    from podway._economics import GUIDES
    from podway._solving import BY_EFFORT, work_or_time
    from podway._study import COMPILING, STUDY_VEHICLE, compile_in_background, require_study_writable

    files = files or []
    extracts = extract or []
    # Bad settings are refused before the wait for a city.
    work = work_or_time(effort, BY_EFFORT if time_limit is None else time_limit)
    _ = LayoutSettings(
        budget=amount_of("--budget", budget),
        investment=amount_of("--investment", investment),
        threads=threads,
        seed=seed,
        **work,
    ).limit
    if guide is not None:
        require_choice("guide", guide, GUIDES)
    preset = podway.Vehicle.preset(vehicle or STUDY_VEHICLE)
    require_study_writable(out, [*extracts, *files])
    if compile_in_background():
        _print_progress(f"{COMPILING}. That goes on while the city is read.")
    if files and not extracts:
        if len(files) > 1 or city or place or sample or stations or area or roads:
            raise podway.InputError(
                f"'{files[-1]}' follows no --extract. Give one scenario, or one source of streets. "
                "Put a name with spaces in quotation marks."
            )
        scenario = podway.load(files[0])
        scenario = scenario.replace(vehicle=preset) if vehicle else scenario
    else:
        streets = podway.new(
            city=city,
            place=place,
            extracts=[*extracts, *files],
            sample=sample,
            area=None if area is None else area_of(area),
            roads=roads_of(roads),
            stations=stations,
            progress=_print_progress,
        )
        scenario = podway.prepare(streets, vehicle=vehicle or STUDY_VEHICLE, whole_sample=None if area else sample)
    capital_limit = amount_of("--budget", budget, scenario)
    investment_limit = amount_of("--investment", investment, scenario)
    solving.warn_of_slips(scenario, capital_limit, investment_limit)
    solving.prepare_outputs(out, [])
    with solving.interruptible(options.Solver(gap=None, time_limit=time_limit, threads=threads, seed=seed)) as watch:
        result = podway.study(
            scenario,
            budget=capital_limit,
            investment=investment_limit,
            guide=guide,
            allow_partial=allow_partial,
            title=title,
            author=author,
            effort=effort,
            time_limit=watch.get("time_limit", BY_EFFORT),
            threads=threads,
            seed=seed,
            progress=_stage_printer(),
            stop=watch["stop"],
        )
    out = folder_for_result(out, "study.podway")
    result.save(out)
    figures = [*finding_rows(result.appraisal), *_proposal_rows(result), ("Report", str(out / "report.html"))]
    solving.report(result.summary(), figures, result.notes, dict, options.Results(as_json=as_json))


def _proposal_rows(result: "podway.Study") -> list[tuple[str, str]]:
    from podway._analysis import mean_wait, route_km
    from podway._base import money
    from podway._economics import scheme_of

    currency = result.appraisal.currency
    rows = [
        ("Stations", f"{len(result.scenario.stations):,}, on {route_km(result.flows):,.1f} km of route"),
        ("Fleet", f"{scheme_of(result.flows).vehicles:,.0f} vehicles, spares included"),
        *((each.label, each.text) for each in mean_wait(result.flows)),
        ("Riders an hour", f"{result.flows.trips_carried:,.0f}"),
    ]
    if result.riders is not None:
        rows.append(("Riders a weekday", f"{result.riders.riders_per_day:,.0f}"))
    for size in result.sizes.itertuples() if result.alternatives else ():
        best = ", the best size" if size.net_present_value > 0 else ", the most for its costs"
        marks = ", the proposal" * size.is_proposal + best * size.is_best
        worth = money(size.net_present_value, currency)
        rows.append((f"For {money(size.investment, currency)}", f"a net present value of {worth}{marks}"))
    return rows


def _print_progress(text: str) -> None:
    print(text, file=sys.stderr)


def _stage_printer() -> Callable[["podway.Progress"], None]:
    """Return what prints each stage as it starts."""
    last = ""

    def progress(step: "podway.Progress") -> None:
        nonlocal last
        if step.stage != last:
            last = step.stage
            _print_progress(f"{step.seconds:6.1f} s  {step.stage}")

    return progress
