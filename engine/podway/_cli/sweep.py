"""``podway sweep``."""

import json
import math
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import podway
from podway._cli import options


def sweep(
    source: options.Source,
    vary: Annotated[list[str], Option(help="NAME=V1,V2,... such as demand-scale=1,1.5,2. Repeat it for a grid.")],
    task: Annotated[
        str, Option(help="assign, design or layout. A varied budget implies one of the last two.")
    ] = "auto",
    candidates: Annotated[Path | None, Option(help="For design: a table of link_id and build_cost.")] = None,
    scheduler: options.Scheduler = None,
    demand: options.Demand = None,
    demand_scale: options.DemandScale = 1.0,
    length_unit: options.LengthUnit = None,
    method: options.Method = "auto",
    gap: Annotated[float | None, Option(help="For each row. The default is the task's.")] = None,
    time_limit: Annotated[float | None, Option(help="Seconds for each row.")] = None,
    threads: Annotated[int | None, Option(help="Rows to solve at a time. The default is one a core.")] = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
    out: Annotated[Path | None, Option(help="A folder for sweep.csv and summary.json.")] = None,
) -> None:
    """Solve for every combination of some settings. If it is interrupted, run it again to go on."""
    from podway._base import home, write_atomically
    from podway._cli import solving
    from podway._model import digest, fingerprint, with_candidates
    from podway._reading import read_candidates
    from podway._writing import csv_bytes

    grid = dict(map(_values, vary))
    if len(grid) < len(vary):
        raise podway.InputError("Vary each setting once.")
    scenario = solving.open_source(source, demand, demand_scale, length_unit=length_unit)
    if candidates is not None:
        scenario = with_candidates(scenario, read_candidates(scenario, candidates))
    solving.require_folder(out)
    journal = out / "sweep.jsonl" if out else home() / "sweeps" / f"{digest(fingerprint(scenario), grid)}.jsonl"
    given = {name: value for name, value in (("gap", gap), ("time_limit", time_limit)) if value is not None}
    with solving.watched(method=method, threads=threads, seed=seed, **given) as settings:
        table = podway.sweep(scenario, grid, task=task, journal=journal, scheduler=scheduler, **settings)
    undone, failed = ((table.status == status).sum() for status in ("not_run", "failed"))
    summary = json.dumps(
        {
            "status": "stopped" if undone else "done",
            "rows": json.loads(table.to_json(orient="records", double_precision=15)),
        },
        indent=2,
    )
    if out is not None:
        write_atomically(out / "sweep.csv", csv_bytes(table))
        write_atomically(out / "summary.json", f"{summary}\n".encode())
    elif not undone + failed:
        journal.unlink(missing_ok=True)
    print(summary if as_json else csv_bytes(table).decode().rstrip())
    if failed == len(table):
        raise podway.InputError(f"Every row failed. The first: {table.error[0]}")
    if undone + failed:
        print(
            f"{failed:,} rows failed and {undone:,} were not run. The same command goes on from here.", file=sys.stderr
        )


def _values(text: str) -> tuple[str, list[float | str]]:
    name, _, listed = (part.strip() for part in text.partition("="))
    words = [word.strip() for word in listed.split(",")]
    try:
        numbers = name not in ("cost", "objective")
        if all(words) and (not numbers or all(math.isfinite(float(word)) for word in words)):
            return name, [float(word) if numbers else word for word in words]
    except ValueError:
        pass
    raise podway.InputError(f"--vary '{text}' is not NAME=V1,V2,... with a number for each value.")
