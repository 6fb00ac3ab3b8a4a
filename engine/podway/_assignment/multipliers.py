"""Path columns under a compiled master: the method of multipliers on the links' kinks and walls.

Shifting flow between paths stalls where marginal cost jumps. So each jump becomes a steep ramp that passes
through the link's price estimate, flow is balanced on the ramps, and the prices that result are the next
estimates. This is the proximal point method on the dual (Rockafellar 1976), so the ramps leave no error.
"""

import numpy as np

from podway._arrays import Floats
from podway._assignment.problem import Record
from podway._model.link_cost import KinkedCost
from podway._routing.laws import FIRST_PARAMETER, FLOW, PRICE, SLOPE, address_of, arc_table
from podway._routing.path_flows import PathFlows

_FREE_TIME, _LIMIT, _START, _RISE, _WALL, _ESTIMATE, _RAMP = range(FIRST_PARAMETER, FIRST_PARAMETER + 7)
_FIRST_RAMP = 8.0  # mean link times, over a flow of the free-flow limit
_ROUNDS, _SWEEPS = 4, 3  # price updates between searches for paths, and sweeps between those


def _ramp_law(flow: float, row: Floats) -> None:
    ramp = row[_RAMP]
    price, slope = row[_ESTIMATE] + ramp * (flow - row[_LIMIT]), ramp
    if price <= row[_FREE_TIME]:
        price, slope = row[_FREE_TIME], 0.0
    elif price > row[_START]:
        softer = row[_RISE] / (row[_RISE] + ramp)
        price, slope = row[_START] + (price - row[_START]) * softer, ramp * softer
    at_wall = row[_ESTIMATE] + ramp * (flow - row[_WALL])
    if at_wall > price:
        price, slope = at_wall, ramp
    row[PRICE], row[SLOPE] = price, slope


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
        problem, cost = record.problem, record.problem.cost
        assert isinstance(cost, KinkedCost)
        self._cost = cost
        record.offer_price(price, flows.extend(problem.barred(price)))
        flow = flows.routes().flow
        record.offer_flow(flow, flows.routes)
        self._arc_time = float(flow @ cost.free_time / (flow.sum() or 1.0)) or 1.0
        ramp = _FIRST_RAMP * self._arc_time / cost.free_flow_limit
        branch = cost.congested_branch(price)
        self._table = arc_table(cost.free_time, cost.free_flow_limit, *branch, cost.capacity, price, ramp)
        self._table[:, FLOW] = flow
        self._steepness = 1.0

    def improve(self, patience: int, *, known_to_fit: bool) -> None:
        """Iterate until the record is done, its gap has not halved in `patience` rounds, or time is up.

        Unless the demand is `known_to_fit`, this also ends at the first sign that it does not.
        """
        record = self._record
        mark, waited = np.inf, 0
        while not record.done and not record.run.must_stop() and waited < patience:
            distance, cost_of_flows = self._step()
            record.report()
            mark, waited = (distance, 0) if distance < mark / 2 else (mark, waited + 1)
            if not known_to_fit and record.routes is None and record.bound > 1.02 * cost_of_flows:
                return

    def _step(self) -> tuple[float, float]:
        """Balance the flows and add paths. Returns how far from the optimum they seem, and their cost."""
        record, table = self._record, self._table
        problem, cost = record.problem, self._cost
        scale = max(record.bound, 1e-300)
        # Drawing the walls in may cost a quarter of the gap at most.
        full = table[:, FLOW] > 0.99 * cost.capacity
        rent = float(table[full, _ESTIMATE] @ cost.capacity[full])
        margin = min(self.margin, record.run.gap * scale / (4 * rent or 1e-300))
        table[:, _WALL] = cost.capacity * (1 - margin)
        table[:, _START], table[:, _RISE] = cost.congested_branch(table[:, _ESTIMATE].copy())
        seen = []
        for _ in range(_ROUNDS):
            self._flows.shift(address_of(_ramp_law), table, _SWEEPS, 1e-3 * record.run.gap * self._arc_time)
            table[:, _ESTIMATE] = table[:, PRICE]
            seen.append(table[:, PRICE].copy())
        price, flow = np.mean(seen, axis=0), np.maximum(table[:, FLOW], 0.0)
        record.offer_flow(flow, self._flows.routes)
        routing_cost = self._flows.extend(problem.barred(price))
        record.offer_price(price, routing_cost)
        # The gap has two parts: trips on paths that are too dear, and link flows at odds with their prices.
        # Steeper ramps mend the second faster, and the first more slowly.
        fitted = np.minimum(flow, cost.capacity)
        cost_of_flows = problem.objective(fitted)
        detours = float(price @ flow) - routing_cost
        mismatch = cost_of_flows - problem.bound(float(price @ fitted), price) + float(price @ (flow - fitted))
        overload = float((flow / cost.capacity).max()) - 1
        if overload > 0 and detours + mismatch < record.run.gap * scale:
            mismatch = np.inf
        if mismatch > 3 * detours and self._steepness < 1e4:
            self._steepen(1.5)
        elif detours > 3 * mismatch and self._steepness > 0.1:
            self._steepen(1 / 1.5)
        return abs(cost_of_flows - record.bound) / scale + max(overload, 0.0), cost_of_flows

    def _steepen(self, factor: float) -> None:
        self._steepness *= factor
        self._table[:, _RAMP] *= factor
