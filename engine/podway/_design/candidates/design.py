"""The entry point of design: which candidate links to build."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from pydantic import Field

from podway._assignment import load_kernels, solve_problem, tiny_problem
from podway._base import Floats, InputError, PodwayError, require_choice
from podway._design.candidates import branch_and_bound, hedging, perspective
from podway._design.candidates.choices import Incumbent, LinkChoices, Outcomes
from podway._design.candidates.mixed_frank_wolfe import BendersOracle, IntegerOracle, Oracle, PenaltyOracle, search_with
from podway._design.candidates.result import Design
from podway._design.candidates.setup import Candidates, usual_flow_weight
from podway._model import Scenario, mean_case, refuse_commodities, with_candidates
from podway._solving import INTEGER_ROUNDING, Progress, Run, RunSettings, workers_at

_ORACLES: dict[str, type[Oracle]] = {"ifw": IntegerOracle, "penalty": PenaltyOracle, "benders": BendersOracle}
DESIGN_METHODS = ("branch-and-bound", *_ORACLES, "perspective", "hedging")
_MEAN_SHARE = 0.3  # of the time, for the mean demand's design: what it gets, the search loses
_SAVINGS_SHARE = 0.1  # of the time, kept back for working out each candidate's saving


class _DesignSettings(RunSettings):
    budget: float | None = Field(ge=0)
    flow_weight: float = Field(ge=0, le=1e18)


def design(
    scenario: Scenario,
    *,
    candidates: pd.DataFrame | None = None,
    budget: float | None = None,
    flow_weight: float | None = None,
    method: str = "auto",
    scheduler: str | None = None,
    gap: float = 1e-3,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Design:
    """Choose the candidate links that minimise build cost + `flow_weight` x expected flow cost.

    The design serves every trip that building all candidates would serve, under each of the scenario's
    `cases`, or under its one demand. With the objective ``user``, flow cost is the Beckmann integral: this is
    not bilevel design. The settings from `gap` on are those of `assign`.

    Parameters
    ----------
    scenario
        Its links with the ``plan`` ``candidate`` are the choices.
    candidates
        A table of ``link_id`` and ``build_cost`` to use in their place.
    budget
        The most that the links built may cost.
    flow_weight
        By default it follows from the scenario's economics, and is 1 where there are none.
    method
        ``branch-and-bound``, which ``auto`` picks, or one of the papers': ``ifw``, ``penalty``, ``benders``,
        ``perspective`` or ``hedging``.
    scheduler
        For ``hedging``: the address of a Dask scheduler to solve the scenarios on.

    Raises
    ------
    InputError
        If no design within the budget carries the trips. The message gives the least budget found.
    """
    refuse_commodities(scenario)
    require_choice("method", method, ["auto", *DESIGN_METHODS])
    method = DESIGN_METHODS[0] if method == "auto" else method  # the fastest on every network that was measured
    if method in _ORACLES and scenario.cost not in ("bpr", "conical"):
        raise InputError(
            f"The method '{method}' needs a smooth cost without a wall, which '{scenario.cost}' is not. "
            "Use branch-and-bound, perspective or hedging."
        )
    if scheduler is not None and method != "hedging":
        raise InputError("Only the method 'hedging' solves its scenarios apart, and so can use a scheduler.")
    scenario = scenario if candidates is None else with_candidates(scenario, candidates)
    weight = usual_flow_weight(scenario) if flow_weight is None else flow_weight
    settings = _DesignSettings(
        gap=gap, time_limit=time_limit, threads=threads, seed=seed, budget=budget, flow_weight=weight
    )
    load_design_kernels(scenario.cost)
    run = Run(settings, progress, stop)
    run.rounding = INTEGER_ROUNDING
    problem = Candidates.of(scenario, weight, budget)
    best = Incumbent(problem.choices, run)
    everything = np.ones(len(problem.rows), bool)
    root = best.assign(everything, run=run.inner(gap, share=None))
    if any(each.bound == math.inf for each in root):
        problems = zip(problem.choices.problems, root, strict=True)
        parts = [
            outcome.solution or solve_problem(each, run.inner(gap, share=None), "auto") for each, outcome in problems
        ]
        return Design(
            problem, everything, parts, problem.choices.weighted([each.lower_bound for each in parts]), method, run
        )
    if any(each.solution is None for each in root):
        raise PodwayError("Cancelled before the first design was found.")
    best.bound = max(problem.choices.weighted([each.bound for each in root]), 0.0)
    best.report()

    cost_of_mean_design = None
    if len(scenario.cases) > 1:
        for_mean = branch_and_bound.best_design(
            problem.for_demand_of(mean_case(scenario)), run.inner(min(gap, 1e-5), share=_MEAN_SHARE)
        )
        if for_mean.outcomes and not run.must_stop():
            outcomes = best.assign(for_mean.built, root)
            flow_cost = problem.choices.weighted([each.objective for each in outcomes])
            cost_of_mean_design = None if run.must_stop() else flow_cost + float(problem.choices.cost @ for_mean.built)
    with run.leaving(_SAVINGS_SHARE):
        search_by(method, best, root, scheduler)
    if not best.outcomes:
        raise _over_budget(best, run)
    savings = _savings(best)
    best.report()
    solutions = [each.solution for each in best.outcomes if each.solution]
    return Design(
        problem, best.built, solutions, best.bound, method, run, savings=savings, mean_design_cost=cost_of_mean_design
    )


def search_by(method: str, best: Incumbent, root: Outcomes, scheduler: str | None) -> None:
    if best.bound >= best.cutoff:
        return
    if method in _ORACLES:
        search_with(_ORACLES[method], best, root)
    elif method == "perspective":
        perspective.solve(best, root)
    elif method == "hedging":
        with workers_at(scheduler, best.run.threads) as workers:
            hedging.solve(best, root, workers)
    else:
        branch_and_bound.solve(best, root)


@cache
def load_design_kernels(cost: str) -> None:
    """Compile or load the kernels, so that no clock counts the time."""
    problem = tiny_problem(cost)
    load_kernels(cost, "trees")
    branch_and_bound.best_design(LinkChoices([problem], np.ones(1), np.arange(4), np.full(4, 1e3)), Run(RunSettings()))


def _over_budget(best: Incumbent, run: Run) -> PodwayError:
    """Return the error for a search that found nothing within the budget."""
    choices = best.choices
    # With next to no weight on flows, the best design is the cheapest that carries the trips.
    cheapest = branch_and_bound.best_design(
        replace(choices, weight=choices.weight * 1e-12, budget=math.inf), run.inner(1e-4)
    )
    least = f" The least budget found is {choices.cost @ cheapest.built:,.10g}." if cheapest.outcomes else ""
    if best.bound < math.inf:
        return PodwayError(f"Stopped before a design within the budget was found.{least}")
    return InputError(
        f"A budget of {choices.budget:,.10g} is too small to connect the stations and carry the trips.{least}"
    )


def _savings(best: Incumbent) -> Floats:
    """Return the flow cost that each candidate saves, with the others as chosen. NaN where time ran out.

    Should switching one candidate prove better, within the gap, that design is taken instead.
    """
    choices = best.choices
    while True:
        built = best.built
        outcomes = best.outcomes
        flow_cost = choices.weighted([each.objective for each in outcomes])
        savings = np.full(len(built), np.nan)
        for link in range(len(built)):
            if best.run.must_stop():
                break
            trial = built.copy()
            trial[link] = not built[link]
            switched = best.assign(trial, outcomes)
            change = choices.weighted([each.objective for each in switched]) - flow_cost
            if not best.run.must_stop():
                savings[link] = max(0.0, change if built[link] else -change)
        if np.array_equal(best.built, built):
            return savings
