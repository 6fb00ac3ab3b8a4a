"""``podway sweep``."""

import json
import sys
from typing import Annotated

from typer import Option

import podway
from podway._cli import options
from podway._cli.interrupts import folder_for_result
from podway._cli.numbers import value_of


def sweep(
    source: options.Source,
    vary: Annotated[list[str], Option(help="NAME=V1,V2,... such as demand-scale=1,1.5,2. Repeat it for a grid.")],
    task: Annotated[
        str, Option(help="assign, design, layout or simulate. By default, as the varied settings imply.")
    ] = "auto",
    candidates: options.Candidates = None,
    scheduler: options.Scheduler = None,
    solver: options.Solver = options.Solver(gap=None),
    results: options.Results = options.Results(),
) -> None:
    """Solve for every combination of some settings. If it is interrupted, run it again to go on.

    The gap and the time limit are for each row, and by default the task's. Each thread solves one row at a time.
    """
    from podway._base import home, write_outputs
    from podway._cli import solving
    from podway._model import digest, fingerprint
    from podway._writing import csv_bytes, csv_text

    out = results.out
    scenario = solving.open_source(source)
    grid = dict(_values(text, scenario) for text in vary)
    if len(grid) < len(vary):
        raise podway.InputError("Vary each setting once.")
    scenario = solving.open_candidates(scenario, candidates, source)
    solving.prepare_outputs(out, ["sweep"])
    journal = out / "sweep.jsonl" if out else home() / "sweeps" / f"{digest(fingerprint(scenario), grid)}.jsonl"
    with solving.interruptible(solver) as settings:
        table = podway.sweep(scenario, grid, task=task, journal=journal, scheduler=scheduler, **settings)
    undone = (table.status == "not_run").sum()
    failed = (table.status == "failed").sum()
    summary = json.dumps(
        {
            "status": "stopped" if undone else "done",
            "rows": json.loads(table.to_json(orient="records", double_precision=15)),
        },
        indent=2,
    )
    if out is not None:
        out = folder_for_result(out)
        write_outputs({out / "sweep.csv": csv_bytes(table), out / "summary.json": f"{summary}\n".encode()})
    elif not undone + failed:
        journal.unlink(missing_ok=True)
    print(summary if results.as_json else csv_text(table).rstrip())
    if failed == len(table):
        raise podway.InputError(f"Every row failed. The first: {table.error[0]}")
    if undone + failed:
        print(
            f"{failed:,} rows failed and {undone:,} were not run. The same command goes on from here.", file=sys.stderr
        )


def _values(text: str, scenario: "podway.Scenario") -> tuple[str, list[float | str]]:
    from podway._analysis import setting_name
    from podway._base import split_values

    name, _, listed = (part.strip() for part in text.partition("="))
    setting = setting_name(name)
    words = split_values(listed)
    fault = f"--vary '{text}' is not NAME=V1,V2,... with a number for each value."
    if not all(words):
        raise podway.InputError(fault)
    try:
        return name, [word if setting in ("cost", "objective") else value_of(setting, word, scenario) for word in words]
    except podway.InputError as error:
        raise podway.InputError(f"{fault} {error}") from None
