"""Column generation for costs with a hard capacity, in up to three stages.

1. Path columns under a compiled master (`multipliers`). This nearly always reaches the gap.
2. If the flows will not fit, the largest share of all trips that does (`largest_share`), then 1 again.
3. If 1 stalls, tree columns under a linear master (`tree_columns`).
"""

from dataclasses import replace

import numpy as np

from podway._assignment import tree_columns
from podway._assignment.largest_share import largest_share
from podway._assignment.multipliers import Multipliers
from podway._assignment.problem import Problem, Record, Solution
from podway._routing.mixture import Mixture
from podway._routing.path_flows import PathFlows
from podway._run import Run

_BACK_OFF = 2e-6  # from the largest share, so that the full links leave room for rounding
_ROOM = 1e-3


def solve(problem: Problem, run: Run) -> Solution:
    """Assign all trips or, if they do not fit, the largest share that does."""
    graph, pairs = problem.graph, problem.pairs
    record, flows = Record(problem, run), PathFlows(graph, pairs, run.threads)
    multipliers = Multipliers(record, flows, problem.cost.free_time)
    record.report()
    multipliers.improve(25, known_to_fit=False)
    if record.done or (record.routes is not None and run.must_stop()):
        return record.solution()

    fit = largest_share(problem, Mixture.of(record.routes or flows.routes(), pairs), run, enough=1 - _ROOM)
    share = 1.0 if fit.fits else (1 - _BACK_OFF) / fit.worst_load
    if not fit.fits:
        problem = problem.scaled(share)
        record, routes = Record(problem, run), flows.routes().scaled(share)
        flows = PathFlows(graph, problem.pairs, run.threads)
        flows.restart(routes)
        multipliers = Multipliers(record, flows, problem.cost.free_time)
    anchor = fit.routes.routes(graph, pairs).scaled(share)
    record.keep(anchor)
    multipliers.margin = max(1 - share * fit.worst_load, 0.0) / 2
    multipliers.improve(60, known_to_fit=True)
    if not record.done and not run.must_stop():
        starts = [Mixture.of(routes, problem.pairs) for routes in (flows.routes(), anchor)]
        tree_columns.improve(record, starts[0].with_spares(starts[1]))

    solution = replace(record.solution(), share=share)
    if not fit.over_capacity:
        return solution
    full = np.flatnonzero(solution.routes.flow >= problem.cost.capacity * (1 - 1e-4))
    return replace(solution, over_capacity=True, binding=full[np.argsort(-fit.price[full], kind="stable")])
