"""Metric inequalities on few links, for designs that do not fit.

A linear program finds the least overload that the worst link must bear. Its prices at a vertex fall on one
bottleneck, mostly in small whole ratios, so their inequality gains much by rounding. With one-way links most
bottlenecks are not the cut set of any one set of nodes.

    minimise overload  subject to  load - overload / severity <= tracks  on each limited lane

Paths enter by column generation. The duals of these rows are the inequality's weights.
"""

import numpy as np
from scipy import sparse

from podway._base import Bools, Floats, Ints
from podway._design.tracks.contraction import contracted
from podway._design.tracks.loading import ROUNDING, Cut, Loading
from podway._routing import Router
from podway._solving import LinearProgram, one_entry_each

_DUAL_SIMPLEX = 1  # HiGHS's strategy after new limits
_PRIMAL_SIMPLEX = 4  # HiGHS's strategy after new paths
_DEEP_ENOUGH = 0.9  # of the greatest violation: more takes more searches for paths


class Bottlenecks:
    """Finds bottlenecks among the `limited` links. Keeps its paths, so that each test needs few new ones."""

    def __init__(self, problem: Loading, limited: Bools) -> None:
        self._problem = problem = contracted(problem, limited)
        graph = problem.graph
        (pairs,) = problem.demands
        lanes = np.flatnonzero(limited[problem.link])
        self._links = problem.link[lanes]
        self._pairs = len(pairs.volume)
        if not len(lanes):
            return
        self._in_tracks = problem.in_tracks[lanes].T.tocsr()
        self._router = Router(graph, pairs, first_of_block=np.arange(self._pairs + 1))
        # Columns: the overload, the empties on each arc, then paths. Rows: lanes, pairs, then nodes.
        unit = float(np.median(problem.capacity))
        surplus = pairs.surplus(graph.node_count) / unit
        self._program = program = LinearProgram(presolve="off")
        program.add_columns(np.append(1.0, np.zeros(graph.arc_count)), np.inf)
        program.add_rows(
            -np.inf, 0.0, sparse.hstack([-1 / severity(problem)[self._links, None], unit * self._in_tracks.T], "csr")
        )
        program.add_rows(1.0, 1.0, sparse.csr_array((self._pairs, program.column_count)))
        program.add_rows(
            surplus, surplus, sparse.hstack([sparse.csr_array((graph.node_count, 1)), graph.incidence()], "csr")
        )
        self._route(np.ones(len(lanes)), np.full(self._pairs, np.inf))

    def worst(self, tracks: Floats | Ints) -> Cut | None:
        """Return an inequality that these tracks violate, unless they fit."""
        if not len(self._links):
            return None
        program = self._program
        lanes = len(self._links)
        limit = tracks[self._links].astype(float)
        program.highs.changeRowsBounds(lanes, np.arange(lanes, dtype=np.int32), np.full(lanes, -np.inf), limit)
        program.set(simplex_strategy=_DUAL_SIMPLEX)
        while (solution := program.solve()) and (overload := solution[0][0]) > 10 * ROUNDING:
            price = np.where(solution[1][:lanes] < -1e-7, -solution[1][:lanes], 0.0)
            columns = program.column_count
            least = self._route(price, solution[1][lanes : lanes + self._pairs])
            if least - price @ limit > _DEEP_ENOUGH * overload:
                weight = np.bincount(self._links, price, len(tracks))
                return Cut(weight / weight.max(), least / weight.max())
            if program.column_count == columns:
                break
            program.set(simplex_strategy=_PRIMAL_SIMPLEX)
        return None

    def _route(self, price: Floats, dual: Floats) -> float:
        """Add the paths that cost less than their pair's `dual`, and return what the cheapest routing costs."""
        program = self._program
        routing = self._router.route(self._in_tracks @ price)
        good = np.flatnonzero(routing.cost[:-1] < dual - 1e-7)
        if len(good):
            loads = routing.flows[good] @ self._in_tracks
            rows = program.row_count
            entries = sparse.csr_array((loads.data, loads.indices, loads.indptr), shape=(len(good), rows))
            program.add_columns(np.zeros(len(good)), np.inf, entries + one_entry_each(len(price) + good, 1.0, rows))
        return float(routing.cost.sum())


def severity(problem: Loading) -> Floats:
    """Return how much an overload counts on each link: more on expensive links, whose bottlenecks matter most."""
    return np.sqrt(problem.cost / (problem.cost.mean() or 1.0) + 0.05)
