"""Elastic demand (Babonneau 2006, 3.1.3 and 5.2), by Evans's (1976) partial linearisation.

A pair makes ``trips x exp(-rate x cost)`` of its trips. The objective gains the worth of those forgone. Steps
towards the demand that the present prices call for alternate with shifts between paths.
"""

from dataclasses import replace

import numpy as np

from podway._assignment.multipliers import Ramps
from podway._assignment.papers.frank_wolfe import step_length
from podway._assignment.problem import Problem, Solution
from podway._assignment.ridership import Ridership
from podway._base import Floats
from podway._model import KinkedCost, SmoothCost
from podway._routing import FLOW, PRICE, PathFlows, Routes, address_of, apply_everywhere
from podway._solving import Run, relative_gap

_PATIENCE = 150  # rounds in which the gap must fall by a tenth: more may yet close it, fewer end a stall sooner
# The share of its step that demand takes at a kink, cut at each stall: less swings less, but moves more slowly.
_FIRST_CAUTION = 0.6
_LEAST_CAUTION = 0.03
_CAUTION_CUT = 0.7
_STALL_ROUNDS = 5
_SWEEPS = 12  # between steps of demand: more balance the paths better, for trips that are about to change
# Steep ramps mend overloads sooner, and flat ones let flow shift more freely.
_STEEPER = 1.3
_FLATTER = 0.8


def solve(problem: Problem, rate: float, run: Run) -> Solution:
    """Return flows, and in `volume` the trips that are made. `rate` is for one unit of the cost."""
    graph = problem.graph
    cost = problem.cost
    ridership = Ridership(problem, rate)
    price = cost.free_time
    wanted, routing_cost = ridership.at(price, run.gap)
    bound = problem.bound(routing_cost, price)
    proof = price
    flows = PathFlows(graph, replace(problem.pairs, volume=wanted), run.threads)
    flows.extend(price)
    routes = flows.routes()
    fitting = min(1.0, 0.9 / max((routes.flow / cost.capacity).max(), 1e-9))
    routes = routes.scaled(fitting)
    volume = wanted * fitting
    ramps = Ramps(cost, routes.flow, price) if isinstance(cost, KinkedCost) else None
    if isinstance(cost, SmoothCost):
        law = address_of(cost.law)
        table = cost.table(routes.flow)
    else:
        assert ramps is not None
        law = ramps.law
        table = ramps.table
    best = Solution(routes, objective=np.inf, lower_bound=bound, price=price)
    mark = np.inf
    waited = 0
    caution = 1.0 if ramps is None else _FIRST_CAUTION
    while True:
        # Fewer trips always fit, so flows that overload a link are scaled down to it.
        fitting = 1 / max((routes.flow / cost.capacity).max(), 1.0)
        objective = problem.objective(routes.flow * fitting) + ridership.forgone(volume * fitting)
        unfitted = problem.objective(np.minimum(routes.flow, cost.capacity)) + ridership.forgone(volume)
        unfitted += float(price @ np.maximum(routes.flow - cost.capacity, 0.0))
        if objective < best.objective:
            best = replace(best, routes=routes.scaled(fitting), objective=objective, volume=volume * fitting)
        run.report("Routing", best.objective, bound)
        gap = relative_gap(best.objective, bound)
        mark, waited = (gap, 0) if gap < 0.9 * mark else (mark, waited + 1)
        if gap <= run.gap or waited > _PATIENCE or run.must_stop():
            return replace(best, lower_bound=min(bound, best.objective), price=proof)

        # Price estimates and demand chase each other at a kink, unless demand moves warily.
        stalled = (waited + 1) % _STALL_ROUNDS == 0
        if stalled and ramps is not None:
            caution = max(caution * _CAUTION_CUT, _LEAST_CAUTION)
        routes, volume = _towards(ridership, routes, volume, wanted, law, table, caution)
        flows = PathFlows(graph, replace(problem.pairs, volume=volume), run.threads)
        flows.restart(routes)
        flows.extend(price)  # which also brings the empties back into balance
        table[:, FLOW] = flows.routes().flow
        if ramps is None:
            flows.shift(law, table, _SWEEPS, 0.0)
            price = table[:, PRICE].copy()
        else:
            ramps.draw_in_walls(1e-3, run.gap * max(bound, 0.0) / 4)
            if objective - unfitted > 0.5 * (objective - bound):  # most of the gap is due to overloads
                ramps.steepen(_STEEPER)
            elif stalled:
                ramps.steepen(_FLATTER)
            flows.extend(ramps.balance(flows, run.gap))
            price = ramps.balance(flows, run.gap)
        routes = flows.routes()
        wanted, routing_cost = ridership.at(price, min(gap, 1e-3))
        if (found := problem.bound(routing_cost, price)) > bound:
            bound = found
            proof = price


def _towards(
    ridership: Ridership, routes: Routes, volume: Floats, wanted: Floats, law: int, table: Floats, caution: float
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

    now = extra_cost(0.0) - float(ridership.worth(wanted) @ more)
    step = caution * step_length(lambda step: extra_cost(step) - now - float(ridership.worth(after(step)) @ more))
    flow = paths.flow * (after(step) / volume)[routes.pair_of_path]
    return Routes([paths._replace(flow=flow)], routes.empty), after(step)
