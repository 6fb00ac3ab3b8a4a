"""What the solving commands share: opening a source, showing progress, and handing over the result."""

import logging
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from podway._base import InputError, require_choice, require_writable, write_outputs
from podway._cli.interrupts import folder_for_result, stop_on_interrupt
from podway._cli.options import Results, Solver, Source
from podway._economics import implausible_values
from podway._model import Scenario, refuse_commodities, with_candidates, with_period
from podway._reading import (
    BALANCE_HEADINGS,
    CANDIDATE_HEADINGS,
    COUNT_HEADINGS,
    JOURNEY_HEADINGS,
    PLACE_HEADINGS,
    STATION_HEADINGS,
    TRIP_HEADINGS,
    Aliases,
    TableOptions,
    load,
    read_candidates,
    read_trips,
)
from podway._solving import Progress, Result
from podway._writing import csv_bytes, summary_json

_log = logging.getLogger(__name__)

OVER_CAPACITY = 3
ALL_HEADINGS = {
    **TRIP_HEADINGS,
    **STATION_HEADINGS,
    **COUNT_HEADINGS,
    **CANDIDATE_HEADINGS,
    **BALANCE_HEADINGS,
    **PLACE_HEADINGS,
    **JOURNEY_HEADINGS,
}


def open_source(given: Source, *, commodities: bool = False) -> Scenario:
    """Return the source's scenario as the options change it. Few commands can take `commodities`."""
    scenario = load(
        given.source,
        length_unit=given.length_unit,
        speed_unit=given.speed_unit,
        time_unit=given.time_unit,
        capacity_per=given.capacity_per,
        crs=given.crs,
        decimal=given.decimal,
        distance_weight=given.distance_weight,
        toll_weight=given.toll_weight,
        directed=given.directed,
    )
    if not commodities:
        refuse_commodities(scenario, "This command")
    elif given.demand is not None:
        refuse_commodities(scenario, "--demand")
    how = table_options(given, TRIP_HEADINGS)
    if given.demand is not None:
        file, _, matrix = str(given.demand).rpartition(":")
        named = not given.demand.exists() and Path(file).is_file()
        scenario = read_trips(scenario, file if named else given.demand, matrix=matrix if named else None, options=how)
    elif (how.columns or how.hours) and (given.source / "demand.csv").is_file():
        scenario = read_trips(scenario, given.source / "demand.csv", options=how)
    elif how.hours:
        raise InputError("--over-hours is for a file of trips (--demand). For others, use --demand-scale.")
    elif given.period is not None:
        scenario = with_period(scenario, given.period)
    if given.demand_scale != 1:
        scenario = scenario.replace(demand=scenario.demand.replace(scale=scenario.demand.scale * given.demand_scale))
    if given.cost is not None:
        scenario = scenario.replace(cost=given.cost)
    if given.objective is not None:
        scenario = scenario.replace(objective=given.objective)
    tell(*scenario.notes)
    return scenario


def tell(*notes: str) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def warn_of_slips(scenario: Scenario, budget: float | None = None, investment: float | None = None) -> None:
    """Print the warnings of implausible values at once, as a search may take long or fail for them."""
    for note in implausible_values(scenario, budget=budget, investment=investment):
        print(f"Warning: {note}", file=sys.stderr)


def table_options(given: Source, columns: Aliases) -> TableOptions:
    """Return the options for a table with these columns. ``--column`` may also name those of another table."""
    chosen = {}
    for text in given.column or ():
        name, sign, heading = text.partition("=")
        if not sign:
            raise InputError(f"--column '{text}' is not NAME=HEADING.")
        require_choice("column", name.strip(), ALL_HEADINGS)
        chosen[name.strip()] = heading.strip()
    return TableOptions().replace(
        columns={name: heading for name, heading in chosen.items() if name in columns},
        sheet=given.sheet,
        decimal=given.decimal,
        period=given.period,
        hours=given.over_hours,
        origins=given.origins,
        lookup=given.lookup,
        crs=given.crs,
    )


def open_candidates(scenario: Scenario, path: Path | None, given: Source) -> Scenario:
    """Return the scenario with the candidates in a file, if one is given."""
    if path is None:
        return scenario
    table, note = read_candidates(scenario, path, table_options(given, CANDIDATE_HEADINGS))
    tell(note)
    return with_candidates(scenario, table)


def prepare_outputs(out: Path | None, tables: Sequence[str], scenario_file: Path | None = None) -> None:
    """Fail before a long solve, not after it, if its output has nowhere to go or would replace an input."""
    files = [] if out is None else [out / "summary.json", *(out / f"{name}.csv" for name in tables)]
    for file in files:
        require_writable(file)
    if scenario_file is not None:
        require_writable(scenario_file, scenario=True)
        if scenario_file.resolve() in [file.resolve() for file in files]:
            raise InputError(f"{scenario_file} would be written twice. Give the scenario another name.")
    for folder in filter(None, [out, scenario_file and scenario_file.parent]):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None


@contextmanager
def interruptible(solver: Solver) -> Iterator[dict[str, Any]]:
    """Yield a solver's settings with `progress` and `stop`. One Ctrl-C keeps the best so far; a second aborts."""
    shown = -math.inf

    def progress(step: Progress) -> None:
        nonlocal shown
        if step.seconds - shown >= 1:
            shown = step.seconds
            facts = [f"bound {step.lower_bound:,.6g}"] if step.lower_bound and math.isfinite(step.lower_bound) else []
            facts += [f"best {step.objective:,.6g}"] if math.isfinite(step.objective) else []
            facts += [f"gap {step.gap:.1e}"] if math.isfinite(step.gap) else []
            state = f": {', '.join(facts)}" if facts else ""
            print(f"{step.seconds:6.1f} s  {step.stage}{state}", file=sys.stderr)

    with stop_on_interrupt() as stop:
        given = {name: value for name, value in asdict(solver).items() if value is not None}
        _log.info("Solving with %s", ", ".join(f"{name}={value}" for name, value in given.items()))
        yield {**given, "progress": progress, "stop": stop}


def report_solution(
    result: Result,
    figures: list[tuple[str, str]],
    notes: Sequence[str],
    tables: Callable[[], dict[str, pd.DataFrame]],
    results: Results,
    more: dict[str, float] | None = None,
) -> None:
    """Report a solver's result, with its status and its proof."""
    proof = f"{result.objective:,.8g}, at least {result.lower_bound:,.8g} (gap {result.gap:.1e})"
    solver = f"{result.method}, {result.iterations:,} iterations, {result.solve_seconds:.2f} s"
    rows = [("Status", result.status), *figures, ("Objective", proof), ("Solver", solver)]
    report(result.summary() | (more or {}), rows, notes, tables, results)


def report(
    summary: dict[str, Any],
    figures: list[tuple[str, str]],
    notes: Sequence[str],
    tables: Callable[[], dict[str, pd.DataFrame]],
    results: Results,
) -> None:
    """Print a result, write its files, and set the exit status."""
    text = summary_json(summary)
    if results.out is not None:
        out = folder_for_result(results.out)
        files = {out / f"{name}.csv": csv_bytes(table) for name, table in tables().items()}
        write_outputs({out / "summary.json": f"{text}\n".encode(), **files})
    if results.as_json:
        print(text)
    else:
        grid = Table(box=None, show_header=False, pad_edge=False)
        for row in figures:
            grid.add_row(*map(Text, row))
        Console().print(grid)
    for note in notes:
        print(note, file=sys.stderr if results.as_json else sys.stdout)
    if summary.get("status") == "over_capacity":
        raise typer.Exit(OVER_CAPACITY)
