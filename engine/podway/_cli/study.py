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
from podway._cli.new import area_of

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
    budget: Annotated[float | None, Option(help="The most capital to spend. [default: no limit]")] = None,
    stations: Annotated[int | None, Option(help="How many stations to choose among. [default: 30]")] = None,
    vehicle: Annotated[str | None, Option(help="in-service or thesis. [default: in-service]")] = None,
    time_limit: Annotated[float, Option(help="Seconds for the searches for networks, together.")] = 30.0,
    threads: Annotated[int | None, Option(help="The default is one a core.")] = None,
    seed: Annotated[int, Option(help="For whatever is drawn at random.")] = 0,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False,
) -> None:
    """Run a whole study: riders, a network for a budget, waits, the verdict and a report."""
    from podway._appraisal import variant_figures
    from podway._cli import solving
    from podway._design import LayoutSettings
    from podway._study import STUDY_VEHICLE, require_study_writable

    files = files or []
    extracts = extract or []
    LayoutSettings(budget=budget, time_limit=time_limit, threads=threads, seed=seed)  # refuse these before the wait
    preset = podway.Vehicle.preset(vehicle or STUDY_VEHICLE)
    require_study_writable(out, [*extracts, *files])
    if files and not extracts:
        if len(files) > 1 or city or place or sample or stations or area:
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
            stations=stations,
            progress=_print_progress,
        )
        scenario = podway.prepare(streets, vehicle=vehicle or STUDY_VEHICLE, whole_sample=None if area else sample)
    solving.prepare_outputs(out, [])
    with solving.interruptible(options.Solver(gap=None, time_limit=time_limit, threads=threads, seed=seed)) as watch:
        result = podway.study(
            scenario,
            budget=budget,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
            progress=_stage_printer(),
            stop=watch["stop"],
        )
    result.save(out)
    figures = [(each.label, each.text) for each in variant_figures(result.appraisal)]
    figures = [("Verdict", result.appraisal.verdict), *figures, ("Report", str(out / "report.html"))]
    solving.report(result.summary(), figures, result.notes, dict, options.Results(as_json=as_json))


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
