"""Frank-Wolfe methods.

For PRT, Parriani's (2014, 3.2.3): the product of flow and time is linearised, which leaves a capacitated flow
problem with two slopes a link. Its optimum is no bound, as the thesis has it, but its prices prove one.
For smooth costs, the bi-conjugate variant (Mitradjieva and Lindberg 2013).

    flow <- flow + step * (target - flow),  with the step in [0, 1] that minimises the objective

The target is the linearised problem's optimum; in the bi-conjugate variant, mixed with the last two targets.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from podway._assignment.problem import BestFlows
from podway._assignment.stages import fit_all
from podway._base import Floats
from podway._model import KinkedCost, SmoothCost
from podway._routing import (
    FLOW,
    PRICE,
    SLOPE,
    DeferredRoutes,
    Mixture,
    PathFlows,
    Router,
    address_of,
    apply_everywhere,
    replayed,
)
from podway._solving import relative_gap


def improve(best: BestFlows) -> None:
    """Iterate until the gap is reached, the demand is proven not to fit, or time is up."""
    cost = best.problem.cost
    if isinstance(cost, SmoothCost):
        _bi_conjugate(best, cost)
    else:
        assert isinstance(cost, KinkedCost)
        _linearised(best, cost)


def step_length(rate: Callable[[float], float], precision: float = 1e-14) -> float:
    """Return where a rising derivative crosses zero, between 0 and 1."""
    if rate(0.0) >= 0:
        return 0.0
    return 1.0 if rate(1.0) <= 0 else float(brentq(rate, 0.0, 1.0, xtol=precision, disp=False))


class _TwoSlopes(KinkedCost):
    """One cost for each vehicle up to the free-flow limit, and a higher one from there to capacity."""

    def __init__(self, cost: KinkedCost, low: Floats, high: Floats) -> None:
        self.free_time = low
        self._high = high
        self.free_flow_limit = cost.free_flow_limit
        self.capacity = cost.capacity

    def time(self, flow: Floats) -> Floats:
        beyond = np.maximum(flow - self.free_flow_limit, 0.0) / np.maximum(flow, self.free_flow_limit)
        return self.free_time + (self._high - self.free_time) * beyond

    def best_flow(self, price: Floats) -> Floats:
        return np.where(price > self._high, self.capacity, self.free_flow_limit)

    def congested_branch(self, price: Floats) -> tuple[Floats, Floats]:
        return self._high, np.zeros(len(price))


def _linearised(best: BestFlows, cost: KinkedCost) -> None:
    problem = best.problem
    run = best.run
    pairs = best.problem.pairs
    flows = PathFlows(problem.graph, pairs, run.threads)
    flow = np.zeros_like(cost.free_time)
    limit = cost.free_flow_limit
    slope = cost.congested_branch(flow)[1] / 2
    mixed = target = None
    precision = 1e-3
    while not best.done and not run.must_stop():
        time = cost.time(flow)
        linear = BestFlows(replace(problem, cost=_TwoSlopes(cost, time, time + flow * slope)), run.inner(precision))
        if fit_all(linear, flows, target) is not None or linear.routes is None:
            return
        target = linear.solution()
        best.offer_price(linear.price, linear.bound + float(linear.problem.cost.conjugate(linear.price).sum()))
        change = target.routes.flow - flow

        def rate(step: float, start: Floats = flow, change: Floats = change) -> float:
            at = start + step * change
            congested = (at > limit) | ((at == limit) & (change > 0))
            return float(change @ (cost.time(at) + np.where(congested, at * slope, 0)))

        step = 1.0 if mixed is None else step_length(rate)
        rows = Mixture.of(target.routes, pairs)
        mixed = rows if mixed is None else replace(rows, flows=mixed.flows * (1 - step) + rows.flows * step)
        flow = mixed.total()
        best.offer_flow(flow, partial(_routes_of, mixed, best, flow))
        best.report()
        if step == 0 and precision < 1e-11:
            return
        if step == 0:
            precision *= 0.1
        precision = min(precision, max(relative_gap(best.objective, best.bound), run.gap) / 30)


def _routes_of(mixed: Mixture, best: BestFlows, flow: Floats) -> DeferredRoutes:
    empty = mixed.flows[-1:].toarray()[0]
    problem = best.problem
    return DeferredRoutes(
        np.maximum(flow - empty, 0.0), empty, lambda: mixed.routes(problem.graph, problem.pairs).paths
    )


def _bi_conjugate(best: BestFlows, cost: SmoothCost) -> None:
    problem = best.problem
    run = best.run
    law = address_of(cost.law)
    router = Router(problem.graph, problem.pairs, run.threads)
    arcs = problem.graph.arc_count
    prices = [problem.barred(cost.free_time)]
    # A point is its arc flows, followed by the weight in it of each routing so far.
    point = np.append(router.route(prices[0]).total, 1.0)
    table = cost.table(point[:arcs])
    step = 0.0
    targets: list[Floats] = []
    cost.lower_knees(table, cost.free_time)

    def price_at(flow: Floats) -> Floats:
        table[:, FLOW] = flow
        apply_everywhere(law, table)
        return table[:, PRICE].copy()

    def routes(point: Floats) -> DeferredRoutes:
        weights = point[arcs:]
        return replayed(
            router, point[:arcs], np.zeros(arcs), ((prices[at], float(weights[at])) for at in np.flatnonzero(weights))
        )

    while True:
        flow = point[:arcs]
        price = price_at(flow)
        prices.append(problem.barred(price))
        routing = router.route(prices[-1])
        best.offer_flow(flow, partial(routes, point))
        best.offer_price(price, float(routing.cost.sum()))
        best.report()
        if best.done or best.overloaded or run.must_stop():
            return
        point, *targets = (np.append(each, 0.0) for each in (point, *targets))
        vertex = np.concatenate([routing.total, np.zeros(len(prices) - 1), [1.0]])
        target = _conjugate_target(point, vertex, targets if step < 1 else [], step, table[:, SLOPE].copy())
        if price @ (target - point)[:arcs] >= 0:
            target = vertex
            targets = []
        settled = price @ (flow - vertex[:arcs]) < 0.02 * (price @ flow)
        change = (target - point)[:arcs]
        step = step_length(lambda at: float(price_at(flow + at * change) @ change))  # noqa: B023
        point = point + step * (target - point)
        targets = [target, *targets[:1]]
        if settled and cost.raise_knees(table):
            targets = []
        elif step == 0 and len(targets) == 1:
            return


def _conjugate_target(point: Floats, vertex: Floats, targets: list[Floats], step: float, slope: Floats) -> Floats:
    """Mix the new vertex with the last two targets, so that the direction is conjugate to the last two."""

    def product(one: Floats, other: Floats) -> float:
        return float(one[: len(slope)] @ (slope * other[: len(slope)]))

    if not targets:
        return vertex
    newest = vertex - point
    last = targets[0] - point
    second = 0.0
    if len(targets) == 2:
        before = step * targets[0] + (1 - step) * targets[1] - point
        second = max(-product(before, newest) / (product(before, targets[1] - targets[0]) or np.inf), 0.0)
    first = max(-product(last, newest) / (product(last, last) or np.inf) + second * step / (1 - step), 0.0)
    return (vertex + first * targets[0] + second * targets[-1]) / (1 + first + second)
