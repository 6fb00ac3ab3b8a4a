"""The entry point of assignment."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from pydantic import Field

from podway._assignment import elastic, stages
from podway._assignment.commodities.solve import assign_commodities, load_pricing
from podway._assignment.detours import limited
from podway._assignment.methods import DEFAULT_METHODS, choose_method, require_detour_limit, solve_problem
from podway._assignment.problem import Problem
from podway._assignment.result import Assignment, workings
from podway._assignment.setup import Setup
from podway._assignment.warm_start import carried_over
from podway._model import LINK_COLUMNS, Scenario, Vehicle, conform, link_cost
from podway._routing import Graph, LimitedRouter, Pairs, RouteLimit, Router
from podway._solving import Progress, Run, RunSettings


class _AssignSettings(RunSettings):
    aggregation: str | int | None
    max_detour: float | None = Field(ge=1, allow_inf_nan=False)


def assign(
    scenario: Scenario,
    *,
    method: str = "auto",
    aggregation: str | int | None = None,
    max_detour: float | None = None,
    gap: float = 1e-4,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    start: Assignment | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Assignment:
    """Find the flows under the scenario's cost and objective. For PRT they include the empty vehicles.

    Too much demand is no error: the result then has the status ``over_capacity``, and holds the largest
    share of the trips that fits.

    Parameters
    ----------
    scenario
        What to solve.
    method
        ``column-generation``, ``path-based``, ``frank-wolfe`` or ``accpm``; ``auto`` picks the fastest that fits.
        Commodities also have ``direct``.
    aggregation
        For column generation on a linear master instead of the faster default: a column for each ``pair``, for
        each ``origin``, one for ``all``, or some number of them. For commodities: ``commodity``, ``all`` or a number.
    max_detour
        Allow trips only the routes that take at most this many times their pair's best, such as 1.2. Routes are
        timed in free flow or, under a smooth road cost, at the user equilibrium. Empty vehicles are not limited.
    gap
        Stop once the objective is proven to be within this share of the optimum.
    time_limit
        Stop after about this many seconds, with the best flows so far.
    threads
        The default is one a core. The result does not depend on it.
    seed
        For methods that draw at random.
    start
        The result for a similar scenario, such as this one before an edit. It only saves time.
    progress
        Called after each iteration.
    stop
        Called often; the solve ends like one that is out of time once this returns true.
    """
    settings = _AssignSettings(
        gap=gap, time_limit=time_limit, threads=threads, seed=seed, aggregation=aggregation, max_detour=max_detour
    )
    method = choose_method(method, scenario, aggregation)
    if max_detour is not None:
        require_detour_limit(method, scenario)
    if scenario.commodities is not None:
        if method != "direct":
            load_pricing()
        return assign_commodities(scenario, Run(settings, progress, stop), method, aggregation)
    load_kernels(scenario.cost, method if aggregation is None else "trees")
    if max_detour is not None:
        load_detour_kernels()
    run = Run(settings, progress, stop)
    setup = Setup.of(scenario)
    if settings.max_detour is not None:
        setup = limited(setup, settings.max_detour, run)
    problem = setup.problem
    elasticity = scenario.demand.elasticity
    if elasticity and len(problem.pairs.volume):
        return Assignment(
            setup, elastic.solve(problem, elasticity * problem.cost.seconds_per_unit / 60, run), method, run
        )
    warm = None if start is None else carried_over(workings(start).solution, workings(start).setup, setup)
    return Assignment(setup, solve_problem(problem, run, method, warm, aggregation), method, run)


@cache
def load_kernels(cost: str = "prt", method: str = "column-generation") -> None:
    """Compile or load a cost's usual kernels by solving a tiny problem, so that no clock counts the time."""
    problem = tiny_problem(cost)
    stages.solve(problem, Run(RunSettings(gap=1e-2)))
    if method not in DEFAULT_METHODS:
        Router(problem.graph, problem.pairs).route(problem.cost.free_time)
        problem.cost.best_flow(problem.cost.free_time)


@cache
def load_detour_kernels() -> None:
    """Compile or load the kernels that keep a limit on detours."""
    problem = tiny_problem("prt")
    limit = RouteLimit.of(problem.graph, problem.pairs, problem.cost.free_time, 1.2)
    LimitedRouter(limit, problem.pairs).route(problem.cost.free_time)


def tiny_problem(cost: str) -> Problem:
    """Return two nodes with two links each way, and enough trips to need both."""
    graph = Graph(2, np.array([0, 0, 1, 1], np.int32), np.array([1, 1, 0, 0], np.int32))
    pairs = Pairs(np.array([0], np.int32), np.array([1], np.int32), np.array([2000.0]))
    links = pd.DataFrame({"link_id": range(4), "from_node_id": 0, "to_node_id": 1, "length_m": [100, 110] * 2})
    law = link_cost(conform(links, LINK_COLUMNS, "link"), cost, "system", Vehicle())
    return Problem(graph, pairs, law, np.ones(4, bool))
