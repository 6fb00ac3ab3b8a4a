"""Path columns under a compiled master: the method of multipliers on the links' kinks and walls.

Shifting flow between paths stalls where marginal cost jumps. So each jump becomes a steep ramp that passes
through the link's price estimate, flow is balanced on the ramps, and the prices that result are the next
estimates. This is the proximal point method on the dual (Rockafellar 1976), so the ramps leave no error.
"""

import numpy as np

from podway._assignment.problem import Record
from podway._base import Floats
from podway._model import KinkedCost
from podway._routing import FIRST_PARAMETER, FLOW, PRICE, SLOPE, PathFlows, address_of, arc_table

_FREE_TIME, _LIMIT, _START, _RISE, _WALL, _ESTIMATE, _RAMP = range(FIRST_PARAMETER, FIRST_PARAMETER + 7)
# Steep ramps bring link flows in line with their prices sooner, but make flow slower to shift between paths.
_FIRST_RAMP = 8.0  # mean link times, over a flow of the free-flow limit
# As multiples of the first ramp, and one change.
_LEAST_STEEPNESS = 0.07
_MOST_STEEPNESS = 1e4
_STEEPER = 1.5
_IMBALANCE = 3  # ramps change once one part of the gap is so many times the other: less follows closer, but swings
# After so many rounds without progress, they steepen more readily.
_SLOW_ROUNDS = 5
_SLOW_IMBALANCE = 0.7
# Price updates between searches for paths, and sweeps between those: more save searches, but work on stale paths.
_ROUNDS = 4
_SWEEPS = 3
_STEPS_A_PROOF = 4  # between tries to prove an overload: fewer notice it sooner, but a try may cost a routing


def _ramp_law(flow: float, row: Floats) -> None:
    ramp = row[_RAMP]
    price = row[_ESTIMATE] + ramp * (flow - row[_LIMIT])
    slope = ramp
    if price <= row[_FREE_TIME]:
        price = row[_FREE_TIME]
        slope = 0.0
    elif price > row[_START]:
        softer = row[_RISE] / (row[_RISE] + ramp)
        price = row[_START] + (price - row[_START]) * softer
        slope = ramp * softer
    at_wall = row[_ESTIMATE] + ramp * (flow - row[_WALL])
    if at_wall > price:
        price = at_wall
        slope = ramp
    row[PRICE] = price
    row[SLOPE] = slope


class Ramps:
    """The kernels' table for a kinked cost, from these flows and price estimates on."""

    def __init__(self, cost: KinkedCost, flow: Floats, price: Floats) -> None:
        self._cost = cost
        self.law = address_of(_ramp_law)
        self._arc_time = float(flow @ cost.free_time / (flow.sum() or 1.0)) or 1.0
        ramp = _FIRST_RAMP * self._arc_time / cost.free_flow_limit
        self.table = arc_table(
            cost.free_time, cost.free_flow_limit, *cost.congested_branch(price), cost.capacity, price, ramp
        )
        self.table[:, FLOW] = flow
        self._steepness = 1.0

    def balance(self, flows: PathFlows, gap: float) -> Floats:
        """Shift flow and renew the estimates, a few times. They swing about, so their mean is returned."""
        table = self.table
        total = np.zeros(len(table))
        table[:, _START], table[:, _RISE] = self._cost.congested_branch(table[:, _ESTIMATE].copy())
        for _ in range(_ROUNDS):
            flows.shift(self.law, table, _SWEEPS, 1e-3 * gap * self._arc_time)
            table[:, _ESTIMATE] = table[:, PRICE]
            total += table[:, PRICE]
        return total / _ROUNDS

    def draw_in_walls(self, most: float, allowance: float) -> None:
        """Lower the capacities by a share of at most `most`, and so little that it costs at most `allowance`."""
        capacity = self._cost.capacity
        full = self.table[:, FLOW] > 0.99 * capacity
        rent = float(self.table[full, _ESTIMATE] @ capacity[full])
        self.table[:, _WALL] = capacity * (1 - min(most, allowance / (rent or 1e-300)))

    def steepen(self, factor: float) -> None:
        if _LEAST_STEEPNESS < self._steepness * factor < _MOST_STEEPNESS:
            self._steepness *= factor
            self.table[:, _RAMP] *= factor


class Multipliers:
    """Improves one record's flows and bound.

    Attributes
    ----------
    margin
        The most, as a share of capacity, by which walls are drawn in so that flows end on their right side.
    """

    def __init__(self, record: Record, flows: PathFlows, price: Floats) -> None:
        self._record = record
        self._flows = flows
        self.margin = 1e-3
        problem = record.problem
        cost = record.problem.cost
        assert isinstance(cost, KinkedCost)
        record.offer_price(price, flows.extend(problem.barred(price)))
        routes = flows.routes()
        record.offer_flow(routes.flow, lambda: routes)
        self._ramps = Ramps(cost, routes.flow, price)

    def improve(self, patience: int, *, known_to_fit: bool) -> None:
        """Iterate until the record is done, its gap has not halved in `patience` rounds, or time is up.

        Unless the demand is `known_to_fit`, this also ends once that is disproved.
        """
        record = self._record
        mark = np.inf
        waited = 0
        steps = 0
        earlier = record.price
        while not record.done and not record.run.must_stop() and waited < patience:
            distance = self._step(slow=waited >= _SLOW_ROUNDS)
            record.report()
            mark, waited = (distance, 0) if distance < mark / 2 else (mark, waited + 1)
            steps += 1
            if steps % _STEPS_A_PROOF == 0 and not known_to_fit and record.routes is None:
                price = self._ramps.table[:, PRICE].copy()
                if self._proves_overload(np.maximum(price - earlier, 0.0)):
                    return
                earlier = price

    def _proves_overload(self, rise: Floats) -> bool:
        """Where the demand cannot fit, prices rise without end, and soon in a direction that proves it."""
        problem = self._record.problem
        table = self._ramps.table
        room = float(rise @ problem.cost.capacity)
        if rise @ table[:, FLOW] <= 1.001 * room:
            return False
        router = problem.router(self._record.run.threads)
        return bool(router.route(problem.barred(rise)).cost.sum() > room)

    def _step(self, *, slow: bool) -> float:
        """Balance the flows and add paths. Returns how far from the optimum they seem."""
        record = self._record
        ramps = self._ramps
        problem = record.problem
        capacity = record.problem.cost.capacity
        scale = max(record.bound, 1e-300)
        ramps.draw_in_walls(self.margin, record.run.gap * scale / 4)
        price = ramps.balance(self._flows, record.run.gap)
        flow = np.maximum(ramps.table[:, FLOW], 0.0)
        record.offer_flow(flow, self._flows.routes)
        routing_cost = self._flows.extend(problem.barred(price))
        record.offer_price(price, routing_cost)
        # The gap has two parts: trips on paths that are too dear, and link flows at odds with their prices.
        # Steeper ramps mend the second faster, and the first more slowly.
        fitted = np.minimum(flow, capacity)
        cost_of_flows = problem.objective(fitted)
        detours = float(price @ flow) - routing_cost
        mismatch = cost_of_flows - problem.bound(float(price @ fitted), price) + float(price @ (flow - fitted))
        overload = float((flow / capacity).max()) - 1
        imbalance = _SLOW_IMBALANCE if slow else _IMBALANCE
        only_overload_left = overload > 0 and detours + mismatch < record.run.gap * scale
        if mismatch > imbalance * detours or only_overload_left:
            ramps.steepen(_STEEPER)
        elif detours > _IMBALANCE * mismatch:
            ramps.steepen(1 / _STEEPER)
        return abs(cost_of_flows - record.bound) / scale + max(overload, 0.0)
