"""The default solver, in up to three stages.

1. Flow is shifted between paths: by `equilibrium` for smooth costs, by `multipliers` for kinked ones.
   This nearly always reaches the gap.
2. If the flows will not fit, the largest share of all trips that does (`largest_share`), then 1 again.
3. If 1 stalls on a kinked cost, tree columns under a linear master (`tree_columns`).
"""

import math
from dataclasses import replace

import numpy as np

from podway._assignment import tree_columns
from podway._assignment.equilibrium import Equilibrium
from podway._assignment.largest_share import Fit, largest_share
from podway._assignment.multipliers import Multipliers
from podway._assignment.problem import Problem, Record, Solution
from podway._base import Floats
from podway._model import KinkedCost
from podway._routing import Mixture, PathFlows
from podway._solving import Run

# The share that is assigned stays this far below the largest: for rounding, or for finite times at a smooth wall.
_KINKED_BACK_OFF, _SMOOTH_BACK_OFF = 2e-6, 1e-2
_ROOM = 1e-3


def solve(problem: Problem, run: Run, start: Solution | None = None) -> Solution:
    """Assign all trips or, if they do not fit, the largest share that does."""
    record, flows = Record(problem, run), PathFlows(problem.graph, problem.pairs, run.threads)
    fit = fit_all(record, flows, start)
    if fit is None:
        return record.solution()
    share = share_to_assign(problem, fit)
    record, routes = Record(problem.scaled(share), run), flows.routes().scaled(share)
    flows = PathFlows(problem.graph, record.problem.pairs, run.threads)
    flows.restart(routes)
    _finish(record, flows, _balancer(record, flows, problem.cost.free_time), fit, share)
    return in_part(record.solution(), problem, fit, share)


def fit_all(record: Record, flows: PathFlows, start: Solution | None = None, *, quickly: bool = False) -> Fit | None:
    """Work on a record until it is done. If no flows were found that fit, return the nearest.

    `quickly` gives up as soon as the first stage is slow, with or without flows.
    """
    problem, run = record.problem, record.run
    flows.restart(None if start is None else start.routes)
    balancer = _balancer(record, flows, problem.cost.free_time if start is None else start.price)
    record.report()
    balancer.improve(5 if quickly else 40, known_to_fit=quickly)
    if quickly or record.done or (record.routes is not None and run.must_stop()):
        return None
    fit = largest_share(
        problem,
        Mixture.of(record.routes or flows.routes(), problem.pairs),
        run,
        enough=1 - _ROOM,
        exactly=math.isinf(record.cutoff),
    )
    if not fit.fits:
        return fit
    _finish(record, flows, balancer, fit, 1.0)
    return None


def share_to_assign(problem: Problem, fit: Fit) -> float:
    """Return the share of the trips to assign where not all fit."""
    return (1 - (_KINKED_BACK_OFF if isinstance(problem.cost, KinkedCost) else _SMOOTH_BACK_OFF)) / fit.worst_load


def in_part(solution: Solution, problem: Problem, fit: Fit, share: float) -> Solution:
    """Mark a solution as one for a share of the trips, and name the links that bind."""
    if not fit.over_capacity:
        return replace(solution, share=share)
    worth = fit.price * problem.cost.capacity
    load = solution.routes.flow / problem.cost.capacity
    full = np.flatnonzero((load >= share * fit.worst_load * (1 - 1e-4)) | (worth > 0.02 * worth.sum()) & (load > 0.97))
    return replace(solution, share=share, over_capacity=True, binding=full[np.argsort(-worth[full], kind="stable")])


def _balancer(record: Record, flows: PathFlows, price: Floats) -> Multipliers | Equilibrium:
    return (Multipliers if isinstance(record.problem.cost, KinkedCost) else Equilibrium)(record, flows, price)


def _finish(record: Record, flows: PathFlows, balancer: Multipliers | Equilibrium, fit: Fit, share: float) -> None:
    """Reach the gap, now that a share of `fit` is known to fit."""
    problem = record.problem
    anchor = fit.routes.routes(problem.graph, fit.pairs).scaled(share)
    record.keep(anchor)
    balancer.margin = max(1 - share * fit.worst_load, 0.0) / 2
    balancer.improve(60, known_to_fit=True)
    if not record.done and not record.run.must_stop() and isinstance(balancer, Multipliers):
        tree_columns.improve(record, first_radius=1e-3)
