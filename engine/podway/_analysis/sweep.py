"""Solving a scenario for every combination of some settings."""

import itertools
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from podway._assignment import assign
from podway._base import InputError, PodwayError, require_choice, require_writable
from podway._design import design, layout
from podway._economics import costs
from podway._model import PRICE_LABELS, Economics, Scenario, Vehicle, digest, fingerprint, is_prt, refuse_commodities
from podway._simulation import simulate
from podway._solving import Progress, Run, RunSettings, Stop, workers_at

SETTINGS = (
    *("demand_scale", "riders_per_vehicle", "elasticity", "cost", "objective", "line_speed_kph"),
    *Vehicle.model_fields,
    *PRICE_LABELS,
    *("budget", "flow_weight", "fleet", "wait_target"),
)
_TASKS: dict[str, Callable[..., Any]] = {"assign": assign, "design": design, "layout": layout, "simulate": simulate}
_ARGUMENTS = {
    "assign": (),
    "design": ("budget", "flow_weight"),
    "layout": ("budget",),
    "simulate": ("fleet", "wait_target"),
}
_MOST_ROWS = 100_000


@dataclass(frozen=True)
class _Row:
    values: dict[str, Any]
    task: str
    settings: dict[str, Any]


def setting_name(typed: str) -> str:
    """Return the setting that ``demand-scale`` or ``vehicle.length_m`` names."""
    return typed.lower().replace("-", "_").rpartition(".")[2]


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Sequence[float | str]],
    *,
    task: str = "auto",
    journal: str | Path | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Return one row of figures for each combination of values.

    A row that fails has the status ``failed`` and an ``error``; one that a stop left undone, ``not_run``.

    Parameters
    ----------
    vary
        Values by setting: ``demand_scale``, ``riders_per_vehicle``, ``elasticity``, ``cost``, ``objective``,
        ``line_speed_kph``, ``budget``, ``flow_weight``, ``fleet``, ``wait_target``, or any number of `Vehicle` or
        `Economics`.
    task
        ``assign``, ``design``, ``layout`` or ``simulate``. ``auto`` assigns, unless a budget or flow weight is varied:
        then it designs if there are candidates, and lays out if not. It simulates if a fleet or target is.
    journal
        A file that each finished row is added to. The same sweep skips the rows that are in it.
    scheduler, threads
        The address of a Dask scheduler to solve on; or else how many rows to solve here at a time.
    settings
        For the task, such as ``gap`` and ``time_limit`` (for each row).
    """
    refuse_commodities(scenario)
    names = [setting_name(name) for name in vary]
    for name in names:
        require_choice("setting", name, SETTINGS)
    row_count = math.prod(len(values) for values in vary.values())
    if not names or len(set(names)) < len(names) or not 0 < row_count <= _MOST_ROWS:
        raise InputError(f"Vary each setting once, with values for 1 to {_MOST_ROWS:,} rows in all.")
    require_choice("task", task, ["auto", *_TASKS])
    if task == "auto":
        choosing = "design" if (scenario.network.links.plan == "candidate").any() else "layout"
        task = choosing if {"budget", "flow_weight"} & set(names) else "assign"
        task = "simulate" if set(_ARGUMENTS["simulate"]) & set(names) else task
    if task == "simulate":
        settings = {name: value for name, value in settings.items() if (name, value) != ("method", "auto")}
        if unknown := {"method", "gap", "time_limit"} & set(settings):
            raise InputError(f"A simulation has no {' or '.join(sorted(unknown))}.")
    if useless := {"budget", "flow_weight", "fleet", "wait_target"}.intersection(names).difference(_ARGUMENTS[task]):
        raise InputError(f"The task '{task}' has no {' or '.join(sorted(useless))}.")
    rows = [_Row(dict(zip(names, values, strict=True)), task, settings) for values in itertools.product(*vary.values())]
    keys = [digest(version("podway"), fingerprint(scenario), row) for row in rows]
    if journal is not None:
        require_writable(journal)
    known = _read_journal(journal)
    run = Run(RunSettings(threads=threads), progress, stop)
    todo = [at for at, key in enumerate(keys) if key not in known]
    if todo:
        with workers_at(scheduler, run.threads) as workers:
            for job, figures in workers.each(
                _solve_row, workers.share(scenario), [rows[at] for at in todo], lambda: run.cancelled
            ):
                if figures is not None:
                    known[keys[todo[job]]] = figures
                    if journal is not None and figures["status"] != "failed":
                        _append(Path(journal), {keys[todo[job]]: figures})
                    run.report(f"{sum(key in known for key in keys):,} of {len(rows):,} rows done", math.inf, 0.0)
    figures = pd.DataFrame([known.get(key, {"status": "not_run"}) for key in keys])
    # `objective` names both a setting and a figure.
    varied = pd.DataFrame([row.values for row in rows]).rename(columns={"objective": "objective_setting"})
    return pd.concat([varied, figures], axis=1)


def _varied(scenario: Scenario, name: str, value: Any) -> Scenario:
    if name in Vehicle.model_fields:
        return scenario.replace(vehicle=scenario.vehicle.replace(**{name: value}))
    if name in PRICE_LABELS:
        return scenario.replace(economics=(scenario.economics or Economics()).replace(**{name: value}))
    if name == "line_speed_kph":
        return scenario.replace(network=scenario.network.replace(links=scenario.network.links.assign(speed_kph=value)))
    if name in ("cost", "objective"):
        return scenario.replace(**{name: value})
    change = {"scale": scenario.demand.scale * value} if name == "demand_scale" else {name: value}
    return scenario.replace(demand=scenario.demand.replace(**change))


def _solve_row(scenario: Scenario, row: _Row, stop: Stop) -> dict[str, Any] | None:
    """Return a row's figures, or None if it was cut short."""
    arguments = {name: value for name, value in row.values.items() if name in _ARGUMENTS[row.task]}
    try:
        for name in sorted(row.values.keys() - arguments.keys()):
            scenario = _varied(scenario, name, row.values[name])
        result = _TASKS[row.task](scenario, threads=1, stop=stop, **row.settings, **arguments)
        flows = result if row.task == "assign" else result.flows
        figures = flows.summary() | result.summary()
        if row.task == "simulate":
            flows = assign(result.scenario, threads=1)  # for the costs of that fleet
        if is_prt(scenario):
            priced = costs(flows)
            figures |= {"capital": priced.capital, "yearly_cost": priced.yearly, "cost_per_trip": priced.per_trip}
            figures["investment"] = priced.investment
        figures |= {name: " ".join(figures[name]) for name in ("built", "bottlenecks") if name in figures}
        figures = {name: value for name, value in figures.items() if not isinstance(value, list | dict)}
    except Exception as error:  # whatever one row meets, the others go on
        figures = {"status": "failed", "error": str(error) if isinstance(error, PodwayError) else repr(error)}
    return None if stop() else {"status": figures["status"], **figures}


def _read_journal(journal: str | Path | None) -> dict[str, dict[str, Any]]:
    known: dict[str, dict[str, Any]] = {}
    if journal is not None and Path(journal).is_file():
        for line in Path(journal).read_text(encoding="utf-8", errors="replace").splitlines():
            try:
                known |= json.loads(line)
            except (ValueError, TypeError):  # a line that a crash cut short: its row is solved again
                continue
    return known


def _append(journal: Path, entry: dict[str, Any]) -> None:
    try:
        journal.parent.mkdir(parents=True, exist_ok=True)
        with journal.open("a", encoding="utf-8") as stream:
            stream.write(f"\n{json.dumps(entry)}")
    except OSError as error:
        raise InputError(f"Cannot write {journal}: {error.strerror}.") from None
