"""The path-based method for smooth costs: gradient projection on each pair's paths.

Each iteration adds every pair's shortest path, which also proves a bound, and then sweeps many times over
only the pairs that have a choice, with a Newton step from the dearest path to the cheapest.
"""

import numpy as np

from podway._assignment.problem import Record
from podway._base import Floats
from podway._model import SmoothCost
from podway._routing import FLOW, PRICE, PathFlows, address_of, apply_everywhere

_MOST_SWEEPS = 40  # between searches for paths: more balance the known ones better, but find new ones later
_INNER_SHARE = 0.03  # of the gap: sweeps go on until the known paths account for no more
_SETTLED = 0.02  # the excess cost, as a share, below which knees move: more moves them sooner, on flows less sure
_MOST_RAISES = 5  # of knees with no flows that fit: fewer turn sooner to the share that fits, perhaps needlessly


class Equilibrium:
    """Improves one record's flows and bound.

    Where a cost has a wall, its price goes on in a straight line from a knee below capacity, so that any
    flows have prices. The knee moves up on the links that settle beyond it.
    """

    def __init__(self, record: Record, flows: PathFlows, price: Floats) -> None:
        cost = record.problem.cost
        assert isinstance(cost, SmoothCost)
        self._record = record
        self._flows = flows
        self._cost = cost
        self.margin = 0.0
        record.offer_price(price, flows.extend(record.problem.barred(price)))
        self._table = cost.table(flows.routes().flow)
        self._excess = np.inf
        record.offer_flow(self._table[:, FLOW], flows.routes)
        cost.lower_knees(self._table, price)

    def improve(self, patience: int, *, known_to_fit: bool) -> None:
        """Iterate until the flows' own prices prove the gap, progress ends, or time is up.

        Unless the demand is `known_to_fit`, this also ends at the first sign that it does not.
        """
        record = self._record
        table = self._table
        law = address_of(self._cost.law)
        mark = np.inf
        waited = 0
        raised = 0
        while not record.hopeless and not record.run.must_stop() and waited < patience:
            self._shift(law, _MOST_SWEEPS * (1 + waited) ** 2)  # near a wall, flows creep
            price = table[:, PRICE].copy()
            flow = np.maximum(table[:, FLOW], 0.0)
            routing_cost = self._flows.extend(record.problem.barred(price))
            record.offer_flow(flow, self._flows.routes)
            record.offer_price(price, routing_cost)
            record.report()
            paid = float((price * flow).sum())
            self._excess = paid - routing_cost
            if record.done and self._excess <= record.run.gap * record.objective:
                return
            mark, waited = (self._excess, 0) if self._excess < 0.9 * mark else (mark, waited + 1)
            if self._excess < _SETTLED * paid and self._cost.raise_knees(table):
                mark = np.inf
                raised += 1
            if not known_to_fit and record.routes is None and (raised > _MOST_RAISES or record.overloaded):
                return

    def _shift(self, law: int, sweeps: int) -> None:
        record = self._record
        apply_everywhere(law, self._table)
        enough = max(_INNER_SHARE * self._excess, 0.2 * record.run.gap * max(record.bound, 0.0))
        tolerance = 0.0 if np.isinf(enough) else 0.1 * enough / float(record.problem.pairs.volume.sum())
        self._flows.shift(law, self._table, sweeps, tolerance, enough)
