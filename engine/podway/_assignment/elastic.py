"""Elastic demand (Babonneau 2006, 3.1.3 and 5.2), by Evans's (1976) partial linearisation.

A pair makes ``trips x exp(-rate x cost)`` of its trips. The objective gains the benefit of those forgone. Steps
towards the demand that the present prices call for alternate with shifts between paths.

    minimise sum over arcs of g(flow) + sum over pairs of the integral of inverse demand over the trips forgone
"""

from dataclasses import replace

import numpy as np

from podway._assignment.demand_curves import DemandCurves
from podway._assignment.multipliers import AugmentedCost
from podway._assignment.papers.frank_wolfe import step_length
from podway._assignment.problem import Problem, Solution
from podway._base import Floats
from podway._model import KinkedCost, SmoothCost
from podway._routing import FLOW, PRICE, PathFlows, Routes, address_of, apply_everywhere
from podway._solving import Run, checked_bound, relative_gap

_PATIENCE = 150  # rounds in which the gap must fall by a tenth: more may yet close it, fewer end a stall sooner
_FIRST_DAMPING = 0.6  # share of its step that demand takes under a kinked cost: less is steadier, but slower
_LEAST_DAMPING = 0.03  # the floor of that share
_DAMPING_CUT = 0.7  # factor on that share at each stall
_STALL_ROUNDS = 5  # rounds without progress that make a stall
_SWEEPS = 12  # between steps of demand: more balance the paths better, for trips that are about to change
_PENALTY_GROWTH = 1.3  # factor on the penalty where overloads make most of the gap, to remove them sooner
_PENALTY_CUT = 0.8  # factor on the penalty at a stall, to let flow shift more freely


def solve(problem: Problem, rate: float, run: Run) -> Solution:
    """Return flows, and in `volume` the trips that are made. `rate` is for one unit of the cost."""
    graph = problem.graph
    cost = problem.cost
    curves = DemandCurves(problem, rate)
    price = cost.free_time
    wanted, routing_cost = curves.at(price, run.gap)
    bound = problem.bound(routing_cost, price)
    proof = price
    flows = PathFlows(graph, replace(problem.pairs, volume=wanted), run.threads)
    flows.extend(price)
    routes = flows.routes()
    fitting = min(1.0, 0.9 / max((routes.flow / cost.capacity).max(), 1e-9))
    routes = routes.scaled(fitting)
    volume = wanted * fitting
    augmented = AugmentedCost(cost, routes.flow, price) if isinstance(cost, KinkedCost) else None
    if isinstance(cost, SmoothCost):
        law = address_of(cost.law)
        table = cost.table(routes.flow)
    else:
        assert augmented is not None
        law = augmented.law
        table = augmented.table
    best = Solution(routes, objective=np.inf, lower_bound=bound, price=price)
    to_beat = np.inf
    idle = 0
    damping = 1.0 if augmented is None else _FIRST_DAMPING
    while True:
        # Fewer trips always fit, so flows that overload a link are scaled down to it.
        fitting = 1 / max((routes.flow / cost.capacity).max(), 1.0)
        objective = problem.objective(routes.flow * fitting) + curves.forgone(volume * fitting)
        unfitted = problem.objective(np.minimum(routes.flow, cost.capacity)) + curves.forgone(volume)
        unfitted += float(price @ np.maximum(routes.flow - cost.capacity, 0.0))
        if objective < best.objective:
            best = replace(best, routes=routes.scaled(fitting), objective=objective, volume=volume * fitting)
        run.report("Routing", best.objective, bound)
        gap = relative_gap(best.objective, bound)
        to_beat, idle = (gap, 0) if gap < 0.9 * to_beat else (to_beat, idle + 1)
        if gap <= run.gap or idle > _PATIENCE or run.must_stop():
            return replace(best, lower_bound=checked_bound(best.objective, bound, run.rounding), price=proof)

        # Multipliers and demand oscillate at a kink, unless demand's step is damped.
        stalled = (idle + 1) % _STALL_ROUNDS == 0
        if stalled and augmented is not None:
            damping = max(damping * _DAMPING_CUT, _LEAST_DAMPING)
        routes, volume = _towards(curves, routes, volume, wanted, law, table, damping)
        flows = PathFlows(graph, replace(problem.pairs, volume=volume), run.threads)
        flows.restart(routes)
        flows.extend(price)  # which also brings the empties back into balance
        table[:, FLOW] = flows.routes().flow
        if augmented is None:
            flows.shift(law, table, _SWEEPS, 0.0)
            price = table[:, PRICE].copy()
        else:
            augmented.tighten_capacities(1e-3, run.gap * max(bound, 0.0) / 4)
            if objective - unfitted > 0.5 * (objective - bound):  # most of the gap is due to overloads
                augmented.scale_penalty(_PENALTY_GROWTH)
            elif stalled:
                augmented.scale_penalty(_PENALTY_CUT)
            flows.extend(augmented.balance(flows, run.gap))
            price = augmented.balance(flows, run.gap)
        routes = flows.routes()
        wanted, routing_cost = curves.at(price, min(gap, 1e-3))
        if (found := problem.bound(routing_cost, price)) > bound:
            bound = found
            proof = price


def _towards(
    curves: DemandCurves, routes: Routes, volume: Floats, wanted: Floats, law: int, table: Floats, damping: float
) -> tuple[Routes, Floats]:
    """Go towards the wanted trips, on the paths in use, until the prices that this raises put a stop to it."""
    paths = routes.paths
    more = wanted - volume
    change = Routes([paths._replace(flow=paths.flow * (more / volume)[routes.pair_of_path])], routes.empty)

    def extra_cost(step: float) -> float:
        table[:, FLOW] = routes.flow + step * change.occupied
        apply_everywhere(law, table)
        return float(table[:, PRICE] @ change.occupied)

    def after(step: float) -> Floats:
        return (1 - step) * volume + step * wanted

    now = extra_cost(0.0) - float(curves.inverse_demand(wanted) @ more)
    step = damping * step_length(lambda step: extra_cost(step) - now - float(curves.inverse_demand(after(step)) @ more))
    flow = paths.flow * (after(step) / volume)[routes.pair_of_path]
    return Routes([paths._replace(flow=flow)], routes.empty), after(step)
