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
from podway._assignment.problem import BestFlows, Problem, Solution
from podway._base import Floats
from podway._model import KinkedCost
from podway._routing import Mixture, PathFlows, Routes
from podway._solving import Run

_KINKED_BACK_OFF = 2e-6  # share by which the trips assigned stay below the most that fit, for rounding
_SMOOTH_BACK_OFF = 1e-2  # the same for a smooth cost, whose time is infinite at capacity
_HEADROOM = 1e-3  # share of capacity that stage 2 tries to leave free: more takes longer, but eases stage 1
_QUICK_PATIENCE = 5  # rounds without progress that stage 1 is given where a quick answer is wanted
_FIRST_PATIENCE = 40  # the same otherwise: more may spare the slower stages, but delay them where it is stuck
_LAST_PATIENCE = 60  # the same once the demand is known to fit
_LAST_RADIUS = 1e-3  # of a trip's cost, for stage 3's box: a small one trusts the prices so far, but moves them slowly
_BINDING_LOAD = 0.97  # share of its capacity from which a link that is not the fullest may still bind
_BINDING_VALUE = 0.02  # share of the sum of price x capacity that such a link must have


def solve(problem: Problem, run: Run, start: Solution | None = None) -> Solution:
    """Assign all trips or, if they do not fit, the largest share that does."""
    best = BestFlows(problem, run)
    flows = problem.path_flows(run.threads)
    fit = fit_all(best, flows, start)
    if fit is None:
        return best.solution()
    share = share_to_assign(problem, fit)
    feasible = fit.paths(problem, best.routes or flows.routes(), run.threads).scaled(share)
    best = BestFlows(problem.scaled(share), run)
    routes = flows.routes().scaled(share)
    flows = best.problem.path_flows(run.threads)
    flows.restart(routes)
    _finish(best, _balancer(best, flows, problem.cost.free_time), feasible, share * fit.worst_load)
    return in_part(best.solution(), problem, fit, share)


def fit_all(best: BestFlows, flows: PathFlows, start: Solution | None = None, *, quickly: bool = False) -> Fit | None:
    """Improve `best` until it is done. If no flows were found that fit, return the nearest.

    `quickly` gives up as soon as the first stage is slow, with or without flows.
    """
    problem = best.problem
    run = best.run
    flows.restart(None if start is None else start.routes)
    balancer = _balancer(best, flows, problem.cost.free_time if start is None else start.price)
    best.report()
    balancer.improve(_QUICK_PATIENCE if quickly else _FIRST_PATIENCE, known_to_fit=quickly)
    if quickly or best.done or (best.routes is not None and run.must_stop()):
        return None
    nearest = best.routes or flows.routes()
    fit = largest_share(
        problem,
        Mixture.of(nearest, problem.pairs),
        run,
        enough=1 - _HEADROOM,
        exactly=math.isinf(best.cutoff),
    )
    if not fit.fits:
        return fit
    _finish(best, balancer, fit.paths(problem, nearest, run.threads), fit.worst_load)
    return None


def share_to_assign(problem: Problem, fit: Fit) -> float:
    """Return the share of the trips to assign where not all fit."""
    back_off = _KINKED_BACK_OFF if isinstance(problem.cost, KinkedCost) else _SMOOTH_BACK_OFF
    return (1 - back_off) / fit.worst_load


def in_part(solution: Solution, problem: Problem, fit: Fit, share: float) -> Solution:
    """Mark a solution as one for a share of the trips, and name the links that bind."""
    if not fit.over_capacity:
        return replace(solution, share=share)
    value = fit.price * problem.cost.capacity
    load = solution.routes.flow / problem.cost.capacity
    fullest = load >= share * fit.worst_load * (1 - 1e-4)
    valuable = (value > _BINDING_VALUE * value.sum()) & (load > _BINDING_LOAD)
    full = np.flatnonzero(fullest | valuable)
    return replace(solution, share=share, over_capacity=True, binding=full[np.argsort(-value[full], kind="stable")])


def _balancer(best: BestFlows, flows: PathFlows, price: Floats) -> Multipliers | Equilibrium:
    if isinstance(best.problem.cost, KinkedCost):
        return Multipliers(best, flows, price)
    return Equilibrium(best, flows, price)


def _finish(best: BestFlows, balancer: Multipliers | Equilibrium, feasible: Routes, worst_load: float) -> None:
    """Reach the gap, now that the routes `feasible` are known to fit."""
    best.keep(feasible)
    balancer.margin = max(1 - worst_load, 0.0) / 2
    balancer.improve(_LAST_PATIENCE, known_to_fit=True)
    if not best.done and not best.run.must_stop() and isinstance(balancer, Multipliers):
        tree_columns.improve(best, first_radius=_LAST_RADIUS)
