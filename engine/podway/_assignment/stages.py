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
from podway._routing import Mixture, PathFlows, Routes
from podway._solving import Run

# The share that is assigned stays this far below the largest: for rounding, or for finite times at a smooth wall.
_KINKED_BACK_OFF = 2e-6
_SMOOTH_BACK_OFF = 1e-2
_ROOM = 1e-3  # of capacity, that stage 2 tries to leave free: more takes longer, but lets stage 1 draw walls in further
# Rounds without progress that stage 1 is given: more may spare the slower stages, but delay them where it is stuck.
_QUICK_PATIENCE = 5
_FIRST_PATIENCE = 40
_LAST_PATIENCE = 60
_LAST_RADIUS = 1e-3  # of a trip's cost, for stage 3's box: a small one trusts the prices so far, but moves them slowly
# A link that is not quite the fullest still binds at this load, if it has this share of all capacity's worth.
_BINDING_LOAD = 0.97
_BINDING_WORTH = 0.02


def solve(problem: Problem, run: Run, start: Solution | None = None) -> Solution:
    """Assign all trips or, if they do not fit, the largest share that does."""
    record = Record(problem, run)
    flows = problem.path_flows(run.threads)
    fit = fit_all(record, flows, start)
    if fit is None:
        return record.solution()
    share = share_to_assign(problem, fit)
    anchor = fit.paths(problem, record.routes or flows.routes(), run.threads).scaled(share)
    record = Record(problem.scaled(share), run)
    routes = flows.routes().scaled(share)
    flows = record.problem.path_flows(run.threads)
    flows.restart(routes)
    _finish(record, _balancer(record, flows, problem.cost.free_time), anchor, share * fit.worst_load)
    return in_part(record.solution(), problem, fit, share)


def fit_all(record: Record, flows: PathFlows, start: Solution | None = None, *, quickly: bool = False) -> Fit | None:
    """Work on a record until it is done. If no flows were found that fit, return the nearest.

    `quickly` gives up as soon as the first stage is slow, with or without flows.
    """
    problem = record.problem
    run = record.run
    flows.restart(None if start is None else start.routes)
    balancer = _balancer(record, flows, problem.cost.free_time if start is None else start.price)
    record.report()
    balancer.improve(_QUICK_PATIENCE if quickly else _FIRST_PATIENCE, known_to_fit=quickly)
    if quickly or record.done or (record.routes is not None and run.must_stop()):
        return None
    nearest = record.routes or flows.routes()
    fit = largest_share(
        problem,
        Mixture.of(nearest, problem.pairs),
        run,
        enough=1 - _ROOM,
        exactly=math.isinf(record.cutoff),
    )
    if not fit.fits:
        return fit
    _finish(record, balancer, fit.paths(problem, nearest, run.threads), fit.worst_load)
    return None


def share_to_assign(problem: Problem, fit: Fit) -> float:
    """Return the share of the trips to assign where not all fit."""
    back_off = _KINKED_BACK_OFF if isinstance(problem.cost, KinkedCost) else _SMOOTH_BACK_OFF
    return (1 - back_off) / fit.worst_load


def in_part(solution: Solution, problem: Problem, fit: Fit, share: float) -> Solution:
    """Mark a solution as one for a share of the trips, and name the links that bind."""
    if not fit.over_capacity:
        return replace(solution, share=share)
    worth = fit.price * problem.cost.capacity
    load = solution.routes.flow / problem.cost.capacity
    fullest = load >= share * fit.worst_load * (1 - 1e-4)
    dear = (worth > _BINDING_WORTH * worth.sum()) & (load > _BINDING_LOAD)
    full = np.flatnonzero(fullest | dear)
    return replace(solution, share=share, over_capacity=True, binding=full[np.argsort(-worth[full], kind="stable")])


def _balancer(record: Record, flows: PathFlows, price: Floats) -> Multipliers | Equilibrium:
    if isinstance(record.problem.cost, KinkedCost):
        return Multipliers(record, flows, price)
    return Equilibrium(record, flows, price)


def _finish(record: Record, balancer: Multipliers | Equilibrium, anchor: Routes, worst_load: float) -> None:
    """Reach the gap, now that the routes `anchor` are known to fit."""
    record.keep(anchor)
    balancer.margin = max(1 - worst_load, 0.0) / 2
    balancer.improve(_LAST_PATIENCE, known_to_fit=True)
    if not record.done and not record.run.must_stop() and isinstance(balancer, Multipliers):
        tree_columns.improve(record, first_radius=_LAST_RADIUS)
