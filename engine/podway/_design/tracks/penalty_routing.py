"""Routing at the least price of the flow that exceeds each lane's tracks, by the method of multipliers.

As in assignment, the jump in price at a limit is smoothed by an augmented Lagrangian (Rockafellar 1976):

    price(flow) = base + clip(multiplier + penalty * (flow - limit), 0, cap)

A second such term starts one track higher, and the larger counts. Flows are balanced at these prices, which then,
less the base, become the next multipliers.
"""

import numpy as np
from scipy import sparse

from podway._base import Floats
from podway._design.tracks.loading import Cut, Loading
from podway._routing import FIRST_PARAMETER, FLOW, PRICE, SLOPE, PathFlows, address_of, arc_table, summing

# Columns of the arc table.
_BASE, _LIMIT, _CAP, _NEXT_LIMIT, _NEXT_CAP, _MULTIPLIER, _PENALTY = range(FIRST_PARAMETER, FIRST_PARAMETER + 7)

_SWEEPS = 2  # between price updates: more balance the flows better, but at stale prices


def _law(flow: float, row: Floats) -> None:
    first = row[_MULTIPLIER] + row[_PENALTY] * (flow - row[_LIMIT])
    second = row[_MULTIPLIER] + row[_PENALTY] * (flow - row[_NEXT_LIMIT])
    price = max(0.0, min(first, row[_CAP]), min(second, row[_NEXT_CAP]))
    row[PRICE], row[SLOPE] = price + row[_BASE], row[_PENALTY] if price in (first, second) else 0.0


class PenaltyRouting:
    """Path flows of a problem's one demand, where each arc is a lane. Loads and prices count in tracks, by arc."""

    def __init__(self, problem: Loading) -> None:
        self._problem = problem
        self._capacity = problem.capacity[problem.arc_link]
        self._unit = float(problem.cost.mean()) or 1.0
        self._length = (problem.cost[problem.arc_link] + 0.1 * self._unit) / self._capacity
        self._tolerance = 1e-7 * self._unit / float(np.median(problem.capacity))
        self.scale = np.sqrt(self._unit * self._length * self._capacity)
        self._flows = PathFlows(problem.graph, problem.demands[0])
        self._flows.extend(self._length)
        self._table = arc_table(*np.zeros((7, len(self._length))))
        self._table[:, FLOW] = self._flows.routes().flow

    @property
    def load(self) -> Floats:
        return self._table[:, FLOW] / self._capacity

    def balance(self, limit: Floats, cap: Floats, next_cap: Floats, tie_break: float, penalty: float) -> Floats:
        """Move towards the flows that pay least, and return the new prices.

        A track's load costs `cap` above `limit`, and `next_cap` from one track higher. All flow pays a share
        `tie_break` of a track's cost besides, which keeps it off long detours. A track's overload raises the price by
        `penalty` times `scale`.
        """
        table = self._table
        capacity = self._capacity
        table[:, _LIMIT] = limit * capacity
        table[:, _NEXT_LIMIT] = (limit + 1) * capacity
        table[:, _CAP] = cap / capacity
        table[:, _NEXT_CAP] = next_cap / capacity
        table[:, _BASE] = tie_break * self._length
        table[:, _PENALTY] = penalty * self.scale / capacity**2
        self._flows.shift(address_of(_law), table, _SWEEPS, self._tolerance)
        table[:, _MULTIPLIER] = np.maximum(table[:, PRICE] - table[:, _BASE], 0.0)
        return table[:, PRICE] * capacity

    def extend(self, price: Floats) -> Cut:
        """Add the shortest paths at these prices, and return their metric inequality."""
        problem = self._problem
        least = self._flows.extend(price / self._capacity)
        return Cut(np.bincount(problem.arc_link, price, len(problem.cost)).astype(float), least * (1 - 1e-9))

    def flows(self) -> Floats:
        """Return the flows, with a row a commodity."""
        routes = self._flows.routes()
        pairs = self._problem.demands[0]
        source = np.searchsorted(pairs.sources, pairs.origin)[routes.pair_of_path]
        trips: sparse.csr_array = summing(source, len(pairs.sources), routes.paths.flow) @ routes.incidence()
        return np.vstack([trips.toarray(), routes.empty])
