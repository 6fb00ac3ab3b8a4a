"""The path-based method for smooth costs: gradient projection on each pair's paths.

Each iteration adds every pair's shortest path, which also proves a bound, and then sweeps many times over
only the pairs that have a choice, with a Newton step from the dearest path to the cheapest.

    flow shifted = min(flow on the dearest path, difference in price / sum of price slopes on the arcs not shared)
"""

import numpy as np

from podway._assignment.problem import BestFlows
from podway._base import Floats
from podway._model import SmoothCost
from podway._routing import FLOW, PRICE, PathFlows, address_of, apply_everywhere

_MOST_SWEEPS = 40  # between searches for paths: more balance the known ones better, but find new ones later
_INNER_SHARE = 0.03  # of the gap: sweeps go on until the known paths account for no more
_SETTLED = 0.02  # the excess cost, as a share, below which knees move: more moves them sooner, on flows less sure
_MOST_RAISES = 5  # of knees with no flows that fit: fewer turn sooner to the share that fits, perhaps needlessly


class Equilibrium:
    """Improves one problem's best flows and bound.

    Where a cost has a wall, its price goes on in a straight line from a knee below capacity, so that any
    flows have prices. The knee moves up on the links that settle beyond it.
    """

    def __init__(self, best: BestFlows, flows: PathFlows, price: Floats) -> None:
        cost = best.problem.cost
        assert isinstance(cost, SmoothCost)
        self._best = best
        self._flows = flows
        self._cost = cost
        self.margin = 0.0
        best.offer_price(price, flows.extend(best.problem.barred(price)))
        self._table = cost.table(flows.routes().flow)
        self._excess = np.inf
        best.offer_flow(self._table[:, FLOW], flows.routes)
        cost.lower_knees(self._table, price)

    def improve(self, patience: int, *, known_to_fit: bool) -> None:
        """Iterate until the flows' own prices prove the gap, progress ends, or time is up.

        Unless the demand is `known_to_fit`, this also ends at the first sign that it does not.
        """
        best = self._best
        table = self._table
        law = address_of(self._cost.law)
        to_beat = np.inf
        idle = 0
        raised = 0
        while not best.hopeless and not best.run.must_stop() and idle < patience:
            self._shift(law, _MOST_SWEEPS * (1 + idle) ** 2)  # near a wall, flows creep
            price = table[:, PRICE].copy()
            flow = np.maximum(table[:, FLOW], 0.0)
            routing_cost = self._flows.extend(best.problem.barred(price))
            best.offer_flow(flow, self._flows.routes)
            best.offer_price(price, routing_cost)
            best.report()
            paid = float((price * flow).sum())
            self._excess = paid - routing_cost
            if best.done and self._excess <= best.run.gap * best.objective:
                return
            to_beat, idle = (self._excess, 0) if self._excess < 0.9 * to_beat else (to_beat, idle + 1)
            if self._excess < _SETTLED * paid and self._cost.raise_knees(table):
                to_beat = np.inf
                raised += 1
            if not known_to_fit and best.routes is None and (raised > _MOST_RAISES or best.overloaded):
                return

    def _shift(self, law: int, sweeps: int) -> None:
        best = self._best
        apply_everywhere(law, self._table)
        enough = max(_INNER_SHARE * self._excess, 0.2 * best.run.gap * max(best.bound, 0.0))
        tolerance = 0.0 if np.isinf(enough) else 0.1 * enough / float(best.problem.pairs.volume.sum())
        self._flows.shift(law, self._table, sweeps, tolerance, enough)
