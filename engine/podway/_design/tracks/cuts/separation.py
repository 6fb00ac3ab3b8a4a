"""Whether a design fits and, if not, a metric inequality that cuts it off (Babonneau and Vial 2007, 4).

For any lane prices, tracks must be worth at least the cheapest routing. The prices come from the distance to
the designs that fit: in the l1 or l-infinity norm by column generation, in the l2 norm by Wolfe's
nearest-point method. The right-hand side is always a routing found anew, so no cut rests on convergence.

    sum over lanes of price * tracks >= least cost of routing every demand at these prices
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from podway._base import Floats, Ints
from podway._design.tracks.loading import Cut, Loading
from podway._routing import Router, summing
from podway._solving import LinearProgram, Run, one_entry_each

NORMS = ("l1", "l2", "linf", "projection")
_FIRST_TIE_BREAK = 0.3  # weight of length in pricing: finds useful routings early, but hides the last ones
_TIE_BREAK_DECAY = 0.6  # factor on that weight in each round
_MOST_VERTICES = 300  # steps of Wolfe's method: more deepen a cut, at a routing each


@dataclass(frozen=True, eq=False)
class Separation:
    """The flows that come nearest to fitting, and the cut that their prices give."""

    flows: Floats
    cut: Cut


class Separator:
    """Keeps the routings that it has found, so that each test needs few new ones."""

    def __init__(self, problem: Loading, run: Run) -> None:
        self._problem = problem
        self._run = run
        self._routers = [Router(problem.graph, pairs) for pairs in problem.demands]
        links = len(problem.cost)
        lanes = len(problem.link)
        demands = len(problem.demands)
        self._commodities = len(problem.demand_of)
        self._loads = demands * lanes
        # Columns: each link's excess, their greatest, then routings. Rows: loads, commodities, then excesses.
        self._program = LinearProgram(presolve="off")
        self._program.add_columns(np.zeros(links + 1), np.inf)
        self._program.add_rows(-np.inf, 0.0, one_entry_each(np.tile(problem.link, demands), -1.0, links + 1))
        self._program.add_rows(1.0, 1.0, sparse.csr_array((self._commodities, links + 1)))
        self._program.add_rows(
            -np.inf, 0.0, sparse.hstack([sparse.eye_array(links), -np.ones((links, 1))], format="csr")
        )
        self._routings = sparse.csr_array((0, problem.graph.arc_count))
        self._commodity = np.zeros(0, np.int64)
        # A trace of length keeps routings short where the prices leave a choice.
        self._length = (problem.cost / (problem.cost.mean() or 1.0) + 0.01)[problem.link] / lanes
        self._add(np.tile(self._length, (demands, 1)), np.zeros((demands, lanes)), np.full(self._commodities, np.inf))

    def cut_at(self, price: Floats) -> Cut:
        """Return the metric inequality of prices by demand and lane."""
        problem = self._problem
        least = sum(
            router.route(each @ problem.in_tracks).cost.sum() for router, each in zip(self._routers, price, strict=True)
        )
        weight = np.bincount(problem.link, price.sum(axis=0), len(problem.cost)).astype(float)
        return Cut(weight, float(least) * (1 - 1e-12))

    def nearest(self, tracks: Ints, weight: Floats | None = None) -> Separation:
        """Minimise the weighted sum of the tracks that are lacking or, with no weights, the most on any link."""
        problem = self._problem
        program = self._program
        links = len(tracks)
        cost = np.append(np.zeros(links), 1.0) if weight is None else np.append(weight / (weight.mean() or 1.0), 0.0)
        program.change_columns(np.arange(links + 1), cost, np.inf)
        upper = np.tile(tracks[problem.link], len(problem.demands)).astype(float)
        program.highs.changeRowsBounds(
            self._loads, np.arange(self._loads, dtype=np.int32), np.full(self._loads, -np.inf), upper
        )
        tie_break = _FIRST_TIE_BREAK
        while True:
            solution = program.solve()
            assert solution is not None  # excess always makes it feasible
            values, duals = solution
            price = np.maximum(-duals[: self._loads], 0.0).reshape(len(problem.demands), -1)
            if cost @ values[: links + 1] < 1e-9 or self._run.must_stop():
                break
            dual = duals[self._loads : self._loads + self._commodities]
            if not self._add(price + tie_break * price.sum() * self._length, price, dual):
                if tie_break < 1e-8:
                    break
                tie_break *= 1e-4
            tie_break *= _TIE_BREAK_DECAY
        share = np.maximum(values[links + 1 :], 0.0)
        share /= np.bincount(self._commodity, share)[self._commodity]
        flows = (summing(self._commodity, self._commodities, share) @ self._routings).toarray()
        if weight is not None:
            price = price * (weight.mean() or 1.0)
        return Separation(flows, self.cut_at(price))

    def euclidean(self, tracks: Ints, flows: Floats, *, exactly: bool) -> Cut:
        """Return the cut from the l2 distance of the demand that overloads the design the most.

        Found `exactly`, it is the projection cut (12); otherwise the first dual cut (9) that is half as deep.
        """
        problem = self._problem
        room = tracks[self._problem.link]
        loads = problem.loads(flows)
        demand = int(np.maximum(loads - room, 0).sum(axis=1).argmax())
        vertices = loads[[demand]]
        price = np.zeros_like(loads)
        for _ in range(_MOST_VERTICES):
            lanes = np.flatnonzero((vertices > room).any(axis=0))
            system = np.block(
                [[(vertices - room)[:, lanes].T, np.eye(len(lanes))], [np.ones(len(vertices)), np.zeros(len(lanes))]]
            )
            share = nnls(system, np.append(np.zeros(len(lanes)), 1.0), maxiter=50 * system.shape[1])[0][: len(vertices)]
            price[demand] = excess = np.maximum(share @ vertices / share.sum() - room, 0.0)
            vertex = (
                problem.in_tracks
                @ self._routers[demand].route((excess + 1e-9 * excess.sum() * self._length) @ problem.in_tracks).total
            )
            if excess @ (vertex - room) >= (1 - 1e-6 if exactly else 0.5) * (excess @ excess) or self._run.must_stop():
                break
            vertices = np.vstack([vertices[share > 0], vertex])
        return self.cut_at(price / (price.max() or 1.0))

    def _add(self, guide: Floats, price: Floats, dual: Floats) -> int:
        """Route by the `guide` prices, and add the routings that cost less than their commodity's `dual`."""
        problem = self._problem
        added = 0
        for demand, router in enumerate(self._routers):
            flows = router.route(guide[demand] @ problem.in_tracks).flows
            commodities = np.flatnonzero(problem.demand_of == demand)
            loads = (flows @ problem.in_tracks.T).tocsr()
            good = np.flatnonzero(loads @ price[demand] < dual[commodities] - 1e-7)
            loads = loads[good]
            width = self._program.row_count
            rows = loads.indices + demand * len(problem.link)
            entries = sparse.csr_array((loads.data, rows, loads.indptr), shape=(len(good), width))
            self._program.add_columns(
                np.zeros(len(good)), np.inf, entries + one_entry_each(self._loads + commodities[good], 1.0, width)
            )
            self._routings = sparse.vstack([self._routings, flows[good]], format="csr")
            self._commodity = np.append(self._commodity, commodities[good])
            added += len(good)
        return added
