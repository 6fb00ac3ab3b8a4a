"""The entry point of assignment."""

from collections.abc import Callable
from functools import cache

import numpy as np

from podway._assignment import column_generation
from podway._assignment.problem import Problem, Solution
from podway._assignment.result import Assignment
from podway._assignment.setup import Setup
from podway._errors import require_choice
from podway._model.costs import PrtCost
from podway._model.scenario import Scenario
from podway._model.vehicle import Vehicle
from podway._routing.graph import Graph, Pairs
from podway._routing.paths import no_paths
from podway._routing.routes import Routes
from podway._run import Progress, Run, RunSettings

METHODS = {"column-generation": column_generation.solve}


def assign(
    scenario: Scenario,
    *,
    method: str = "auto",
    gap: float = 1e-4,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Assignment:
    """Route all trips, and the empty vehicles that they leave, at the least total time.

    Too much demand is no error: the result then has the status ``over_capacity``, and holds the largest
    share of the trips that fits.

    Parameters
    ----------
    scenario
        What to solve.
    method
        ``auto`` picks the fastest method that fits the scenario's cost.
    gap
        Stop once the objective is proven to be within this share of the optimum.
    time_limit
        Stop after about this many seconds, with the best flows so far.
    threads
        The default is one a core. The result does not depend on it.
    seed
        For methods that draw at random.
    progress
        Called after each iteration.
    stop
        Called often; the solve ends like one that is out of time once this returns true.
    """
    require_choice("method", method, ["auto", *METHODS])
    settings = RunSettings(gap=gap, time_limit=time_limit, threads=threads, seed=seed)
    load_kernels()
    run = Run(settings, progress, stop)
    setup = Setup.of(scenario)
    method = "column-generation" if method == "auto" else method
    return Assignment(setup, solve_problem(setup.problem, run, method), method, run)


def solve_problem(problem: Problem, run: Run, method: str) -> Solution:
    """Solve by one method, which never has to deal with an empty demand."""
    if not len(problem.pairs.volume):
        return Solution(Routes([no_paths(0)], np.zeros(problem.graph.arc_count)), 0.0, 0.0, problem.cost.free_time)
    return METHODS[method](problem, run)


@cache
def load_kernels() -> None:
    """Compile or load the usual kernels by solving a tiny problem, so that no clock counts the time."""
    graph = Graph(2, np.array([0, 0, 1, 1], np.int32), np.array([1, 1, 0, 0], np.int32))
    pairs = Pairs(np.array([0], np.int32), np.array([1], np.int32), np.array([1500.0]))
    cost = PrtCost(np.array([100.0, 110.0] * 2), np.full(4, 40.0), np.ones(4), Vehicle())
    column_generation.solve(Problem(graph, pairs, cost, np.ones(4, bool)), Run(RunSettings(gap=1e-2)))
