"""The entry point of assignment."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from podway._assignment import elastic, stages
from podway._assignment.commodities import assign_commodities, load_pricing
from podway._assignment.methods import DEFAULT_METHODS, choose_method, solve_problem
from podway._assignment.problem import Problem
from podway._assignment.result import Assignment, workings
from podway._assignment.setup import Setup
from podway._assignment.warm_start import carried_over
from podway._model import LINK_COLUMNS, Scenario, Vehicle, conform, link_cost
from podway._routing import Graph, Pairs, Router
from podway._solving import Progress, Run, RunSettings


class _AssignSettings(RunSettings):
    aggregation: str | int | None


def assign(
    scenario: Scenario,
    *,
    method: str = "auto",
    aggregation: str | int | None = None,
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
    settings = _AssignSettings(gap=gap, time_limit=time_limit, threads=threads, seed=seed, aggregation=aggregation)
    method = choose_method(method, scenario, aggregation)
    if scenario.commodities is not None:
        if method != "direct":
            load_pricing()
        return assign_commodities(scenario, Run(settings, progress, stop), method, aggregation)
    load_kernels(scenario.cost, method if aggregation is None else "trees")
    run = Run(settings, progress, stop)
    setup = Setup.of(scenario)
    problem, elasticity = setup.problem, scenario.demand.elasticity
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


def tiny_problem(cost: str) -> Problem:
    """Return two nodes with two links each way, and enough trips to need both."""
    graph = Graph(2, np.array([0, 0, 1, 1], np.int32), np.array([1, 1, 0, 0], np.int32))
    pairs = Pairs(np.array([0], np.int32), np.array([1], np.int32), np.array([2000.0]))
    links = pd.DataFrame({"link_id": range(4), "from_node_id": 0, "to_node_id": 1, "length_m": [100, 110] * 2})
    law = link_cost(conform(links, LINK_COLUMNS, "link"), cost, "system", Vehicle())
    return Problem(graph, pairs, law, np.ones(4, bool))
