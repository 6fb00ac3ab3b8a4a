"""Path-based assignment for kinked costs, by the method of multipliers (an augmented Lagrangian).

Shifting flow between paths stalls where marginal cost jumps: at the free-flow limit and at capacity. So near each
jump, a link's price is replaced by a steep line through its multiplier:

    price(flow) = multiplier + penalty * (flow - flow at the jump)

Flow is balanced at these prices, and the prices that result are the next multipliers. This is the proximal point
method on the dual (Rockafellar 1976), so the smoothing leaves no error. A large penalty brings link flows in line
with their prices sooner, but makes flow slower to shift between paths.
"""

import numpy as np

from podway._assignment.problem import BestFlows
from podway._base import Floats
from podway._model import KinkedCost
from podway._routing import FIRST_PARAMETER, FLOW, PRICE, SLOPE, PathFlows, address_of, arc_table

# Columns of the arc table. Above the limit, marginal cost begins at `_START` and has the slope `_RISE`.
_FREE_TIME, _LIMIT, _START, _RISE, _CAPACITY, _MULTIPLIER, _PENALTY = range(FIRST_PARAMETER, FIRST_PARAMETER + 7)

_FIRST_PENALTY = 8.0  # mean link times, over a flow of the free-flow limit
_LEAST_PENALTY_FACTOR = 0.07  # times the first penalty: its floor
_MOST_PENALTY_FACTOR = 1e4  # times the first penalty: its ceiling
_PENALTY_STEP = 1.5  # factor by which the penalty rises or falls at once
_IMBALANCE = 3  # ratio of the gap's two parts at which the penalty changes: less follows closer, but oscillates
_SLOW_ROUNDS = 5  # rounds without progress, after which the penalty rises more readily
_SLOW_IMBALANCE = 0.7  # the ratio at which it then rises
_ROUNDS = 4  # multiplier updates between shortest-path searches: more save searches, but work on stale paths
_SWEEPS = 3  # sweeps over the paths between two updates
_STEPS_A_PROOF = 4  # between tries to prove an overload: fewer notice it sooner, but a try may cost a routing


def _augmented_price(flow: float, row: Floats) -> None:
    penalty = row[_PENALTY]
    price = row[_MULTIPLIER] + penalty * (flow - row[_LIMIT])
    slope = penalty
    if price <= row[_FREE_TIME]:
        price = row[_FREE_TIME]
        slope = 0.0
    elif price > row[_START]:
        blend = row[_RISE] / (row[_RISE] + penalty)
        price = row[_START] + (price - row[_START]) * blend
        slope = penalty * blend
    at_capacity = row[_MULTIPLIER] + penalty * (flow - row[_CAPACITY])
    if at_capacity > price:
        price = at_capacity
        slope = penalty
    row[PRICE] = price
    row[SLOPE] = slope


class AugmentedCost:
    """The kernels' table for a kinked cost, from these flows and multipliers on."""

    def __init__(self, cost: KinkedCost, flow: Floats, price: Floats) -> None:
        self._cost = cost
        self.law = address_of(_augmented_price)
        self._arc_time = float(flow @ cost.free_time / (flow.sum() or 1.0)) or 1.0
        penalty = _FIRST_PENALTY * self._arc_time / cost.free_flow_limit
        self.table = arc_table(
            cost.free_time, cost.free_flow_limit, *cost.congested_branch(price), cost.capacity, price, penalty
        )
        self.table[:, FLOW] = flow
        self._penalty_factor = 1.0

    def balance(self, flows: PathFlows, gap: float) -> Floats:
        """Shift flow and update the multipliers, a few times. They oscillate, so their mean is returned."""
        table = self.table
        total = np.zeros(len(table))
        table[:, _START], table[:, _RISE] = self._cost.congested_branch(table[:, _MULTIPLIER].copy())
        for _ in range(_ROUNDS):
            flows.shift(self.law, table, _SWEEPS, 1e-3 * gap * self._arc_time)
            table[:, _MULTIPLIER] = table[:, PRICE]
            total += table[:, PRICE]
        return total / _ROUNDS

    def tighten_capacities(self, most: float, allowance: float) -> None:
        """Lower the capacities by a share of at most `most`, and so little that it costs at most `allowance`."""
        capacity = self._cost.capacity
        full = self.table[:, FLOW] > 0.99 * capacity
        capacity_value = float(self.table[full, _MULTIPLIER] @ capacity[full])
        self.table[:, _CAPACITY] = capacity * (1 - min(most, allowance / (capacity_value or 1e-300)))

    def scale_penalty(self, factor: float) -> None:
        if _LEAST_PENALTY_FACTOR < self._penalty_factor * factor < _MOST_PENALTY_FACTOR:
            self._penalty_factor *= factor
            self.table[:, _PENALTY] *= factor


class Multipliers:
    """Improves one problem's best flows and bound.

    Attributes
    ----------
    margin
        The most, as a share of capacity, by which capacities are tightened so that flows end within them.
    """

    def __init__(self, best: BestFlows, flows: PathFlows, price: Floats) -> None:
        self._best = best
        self._flows = flows
        self.margin = 1e-3
        problem = best.problem
        cost = best.problem.cost
        assert isinstance(cost, KinkedCost)
        best.offer_price(price, flows.extend(problem.barred(price)))
        routes = flows.routes()
        best.offer_flow(routes.flow, lambda: routes)
        self._augmented = AugmentedCost(cost, routes.flow, price)

    def improve(self, patience: int, *, known_to_fit: bool) -> None:
        """Iterate until the gap is reached, its gap has not halved in `patience` rounds, or time is up.

        Unless the demand is `known_to_fit`, this also ends once that is disproved.
        """
        best = self._best
        to_beat = np.inf
        idle = 0
        steps = 0
        earlier = best.price
        while not best.done and not best.run.must_stop() and idle < patience:
            distance = self._step(slow=idle >= _SLOW_ROUNDS)
            best.report()
            to_beat, idle = (distance, 0) if distance < to_beat / 2 else (to_beat, idle + 1)
            steps += 1
            if steps % _STEPS_A_PROOF == 0 and not known_to_fit and best.routes is None:
                price = self._augmented.table[:, PRICE].copy()
                if self._proves_overload(np.maximum(price - earlier, 0.0)):
                    return
                earlier = price

    def _proves_overload(self, rise: Floats) -> bool:
        """Where the demand cannot fit, prices rise without end, and soon in a direction that proves it."""
        problem = self._best.problem
        table = self._augmented.table
        capacity_value = float(rise @ problem.cost.capacity)
        if rise @ table[:, FLOW] <= 1.001 * capacity_value:
            return False
        router = problem.router(self._best.run.threads)
        return bool(router.route(problem.barred(rise)).cost.sum() > capacity_value)

    def _step(self, *, slow: bool) -> float:
        """Balance the flows and add paths. Returns how far from the optimum they seem."""
        best = self._best
        augmented = self._augmented
        problem = best.problem
        capacity = best.problem.cost.capacity
        scale = max(best.bound, 1e-300)
        augmented.tighten_capacities(self.margin, best.run.gap * scale / 4)
        price = augmented.balance(self._flows, best.run.gap)
        flow = np.maximum(augmented.table[:, FLOW], 0.0)
        best.offer_flow(flow, self._flows.routes)
        routing_cost = self._flows.extend(problem.barred(price))
        best.offer_price(price, routing_cost)
        # The gap has two parts: trips on paths that are too dear, and link flows at odds with their prices.
        # A larger penalty mends the second faster, and the first more slowly.
        fitted = np.minimum(flow, capacity)
        cost_of_flows = problem.objective(fitted)
        detours = float(price @ flow) - routing_cost
        mismatch = cost_of_flows - problem.bound(float(price @ fitted), price) + float(price @ (flow - fitted))
        overload = float((flow / capacity).max()) - 1
        imbalance = _SLOW_IMBALANCE if slow else _IMBALANCE
        only_overload_left = overload > 0 and detours + mismatch < best.run.gap * scale
        if mismatch > imbalance * detours or only_overload_left:
            augmented.scale_penalty(_PENALTY_STEP)
        elif detours > _IMBALANCE * mismatch:
            augmented.scale_penalty(1 / _PENALTY_STEP)
        return abs(cost_of_flows - best.bound) / scale + max(overload, 0.0)
