"""The entry point of assignment."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from podway._assignment import stages
from podway._assignment.problem import Problem, Solution
from podway._assignment.result import Assignment
from podway._assignment.setup import Setup
from podway._assignment.warm_start import carried_over
from podway._errors import InputError, require_choice
from podway._model.columns import conform
from podway._model.costs import PRT_COSTS, SMOOTH_COSTS, link_cost
from podway._model.network import LINK_COLUMNS
from podway._model.scenario import Scenario
from podway._model.vehicle import Vehicle
from podway._routing.graph import Graph, Pairs
from podway._run import Progress, Run, RunSettings

_KINKED = (*PRT_COSTS, "linear")
# Each method with the costs that it solves, the fastest first.
METHODS: dict[str, tuple[Callable[[Problem, Run, Solution | None], Solution], tuple[str, ...]]] = {
    "column-generation": (stages.solve, _KINKED),
    "path-based": (stages.solve, tuple(SMOOTH_COSTS)),
}


def assign(
    scenario: Scenario,
    *,
    method: str = "auto",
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
        ``auto`` picks the fastest method that fits the scenario's cost.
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
    settings = RunSettings(gap=gap, time_limit=time_limit, threads=threads, seed=seed)
    method = choose_method(method, scenario.cost)
    load_kernels(scenario.cost)
    run = Run(settings, progress, stop)
    setup = Setup.of(scenario)
    warm = None if start is None else carried_over(start._solution, start._setup, setup)
    return Assignment(setup, solve_problem(setup.problem, run, method, warm), method, run)


def choose_method(method: str, cost: str) -> str:
    """Return the method to use, or say why the one that was asked for cannot be."""
    require_choice("method", method, ["auto", *METHODS])
    fitting = [name for name, (_, costs) in METHODS.items() if cost in costs]
    if method not in ("auto", *fitting):
        raise InputError(f"The method '{method}' cannot solve the cost '{cost}'. Use {' or '.join(fitting)}.")
    return fitting[0] if method == "auto" else method


def solve_problem(problem: Problem, run: Run, method: str, start: Solution | None = None) -> Solution:
    """Solve by one method, which never has to deal with an empty demand."""
    return METHODS[method][0](problem, run, start) if len(problem.pairs.volume) else problem.idle_solution()


@cache
def load_kernels(cost: str = "prt") -> None:
    """Compile or load a cost's usual kernels by solving a tiny problem, so that no clock counts the time."""
    stages.solve(tiny_problem(cost), Run(RunSettings(gap=1e-2)))


def tiny_problem(cost: str) -> Problem:
    """Return two nodes with two links each way, and enough trips to need both."""
    graph = Graph(2, np.array([0, 0, 1, 1], np.int32), np.array([1, 1, 0, 0], np.int32))
    pairs = Pairs(np.array([0], np.int32), np.array([1], np.int32), np.array([2000.0]))
    links = pd.DataFrame({"link_id": range(4), "from_node_id": 0, "to_node_id": 1, "length_m": [100, 110] * 2})
    law = link_cost(conform(links, LINK_COLUMNS, "link"), cost, "system", Vehicle())
    return Problem(graph, pairs, law, np.ones(4, bool))
