"""Choices of stations for one budget or several: as a frontier, or as stages.

Each budget is one run of `stations.choice`, which starts from the design for the budget before. A stage must also
contain that design, while a point of the frontier need not.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd

from podway._assignment import Assignment
from podway._base import InputError, PodwayError
from podway._design.guideway.corridors import triangle
from podway._design.layout_result import Layout, LayoutSettings
from podway._design.stations.choice import BudgetRun, TooLittleMoneyError
from podway._design.stations.planner import Evaluated, StationPlanner
from podway._model import Scenario
from podway._solving import BY_EFFORT, Progress, Run, Stop, work_or_time

SERIES_S = 30.0  # the default time limit of stages and of a frontier
_MOST_STAGES = 20
_PROBE_SHARE = 0.15  # of the time, to find out whether any network pays


def choose(
    scenario: Scenario,
    settings: LayoutSettings,
    progress: Callable[[Progress], None] | None,
    stop: Stop | None,
    preview: Callable[[Assignment], object] | None = None,
) -> Layout:
    """Return the best choice of stations and guideway that is found."""
    load_choice_kernels()
    if settings.investment is None or settings.time_limit is None:
        return BudgetRun(StationPlanner(scenario, settings), Run(settings, progress, stop), preview=preview).solve()
    planner, settings = _aimed(scenario, settings, stop)
    return BudgetRun(planner, Run(settings, progress, stop), preview=preview).solve()


def _aimed(scenario: Scenario, settings: LayoutSettings, stop: Stop | None) -> tuple[StationPlanner, LayoutSettings]:
    """Return the planner and the settings for the rest of the time: for the most benefits, if a probe finds no gain.

    The network that loses the least has two stations, whatever the money, and tells a planner nothing.
    """
    planner = StationPlanner(scenario, settings)
    seconds = settings.time_limit or 0.0
    probe = BudgetRun(planner, Run(settings.replace(time_limit=_PROBE_SHARE * seconds), stop=stop))
    with suppress(TooLittleMoneyError):
        probe.solve(bound_share=0.0)
    settings = settings.replace(
        time_limit=settings.time_limit and (1 - _PROBE_SHARE) * seconds, for_benefits=probe.best.value <= 0
    )
    return StationPlanner(scenario, settings, planner.sites) if settings.for_benefits else planner, settings


def stages(
    scenario: Scenario,
    budgets: Sequence[float],
    *,
    effort: str | None = None,
    time_limit: float = BY_EFFORT,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[Layout]:
    """Return a network for each budget, from the least. Each works alone, and contains the one before.

    A budget is the capital up to and with that stage. Each stage is the best that was found given those before, as
    `layout` chooses stations; its bound is for any network with the stations before. If nothing pays, each brings
    the most for its budget. The `time_limit`, by default 30 s, is for all of them. So is an `effort` in its place,
    with which a seed always gives the same stages.
    """
    if not 1 <= len(budgets) <= _MOST_STAGES:
        raise InputError(f"Give 1 to {_MOST_STAGES} budgets for the stages.")
    settings = LayoutSettings(gap=1e-3, threads=threads, seed=seed, **work_or_time(effort, time_limit, SERIES_S))
    each = [settings.replace(budget=budget) for budget in sorted(budgets)]
    load_choice_kernels()
    planner, settings = _aimed(scenario, each[-1], stop)
    each = [settings.replace(budget=stage.budget) for stage in each]
    run = Run(settings, progress, stop)
    found: list[Layout] = []
    before: list[Evaluated] = []
    for stage in each:
        part = _part_of(run, stage, len(each) - len(found))
        budget_run = BudgetRun(planner, part, before)
        found.append(budget_run.solve())
        run.clock.count(part.seconds)
        before = [budget_run.best]
        planner.require(budget_run.best.design)
        run.report(f"{len(found)} of {len(each)} stages found", math.inf, 0.0)
        if run.cancelled:
            break
    return found


def stage_table(layouts: Sequence[Layout]) -> pd.DataFrame:
    """Return a row for each station and link, with the first ``stage`` that builds it. A widened link has two."""
    parts = []
    for number, layout in enumerate(layouts, 1):
        links = layout.corridors.query("guideway != 'unbuilt'")
        parts.append(pd.DataFrame({"stage": number, "kind": "station", "id": layout.stations}))
        parts.append(pd.DataFrame({"stage": number, "kind": links.guideway + " link", "id": links.link_id}))
    return pd.concat(parts).drop_duplicates(["kind", "id"], ignore_index=True)


def budget_frontier(
    scenario: Scenario,
    points: int,
    whole: LayoutSettings,
    progress: Callable[[Progress], None] | None,
    stop: Stop | None,
) -> list[Layout]:
    """Return a choice for each of some budgets, evenly spaced up to the capital of a network with every station."""
    load_choice_kernels()
    planner, whole = _aimed(scenario, whole, stop)
    run = Run(whole, progress, stop)
    known = [planner.evaluate(planner.smallest())]
    least = known[0].spent
    budgets = np.linspace(least, max(planner.spent_on_all(), least), points + 1)[1:]
    found: list[Layout] = []
    for budget in budgets:
        if run.cancelled:
            break
        settings = whole.replace(budget=math.ceil(budget))
        part = _part_of(run, settings, points - len(found))
        budget_run = BudgetRun(planner, part, known)
        layout = budget_run.solve()
        run.clock.count(part.seconds)
        if not found or budget_run.best.ledger.present_benefits >= known[0].ledger.present_benefits:
            known = [budget_run.best]
        else:  # it gains more by costing less, so it belongs to an earlier point
            layout = BudgetRun(planner, _part_of(run, settings, math.inf), known).layout()
        found.append(layout)
        run.report(f"{len(found)} of {points} layouts found", math.inf, 0.0)
    if not found:
        raise PodwayError("Cancelled before the first layout was found.")
    return found


def _part_of(run: Run, settings: LayoutSettings, parts_left: float) -> Run:
    """Return a run with an equal share of the time that is left, which is cancelled with the whole."""
    return Run(settings.replace(time_limit=run.seconds_left / parts_left), stop=lambda: run.cancelled)


@cache
def load_choice_kernels() -> None:
    """Compile or load the kernels on a tiny choice, so that no clock counts the time."""
    rounds: list[Progress] = []
    run = Run(LayoutSettings(gap=1e-14, threads=1), rounds.append, lambda: len(rounds) > 3)
    BudgetRun(StationPlanner(triangle(), LayoutSettings()), run).solve()
