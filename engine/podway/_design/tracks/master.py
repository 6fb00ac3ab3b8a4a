"""The master program of Benders's decomposition: added tracks alone, under the cuts found so far.

    minimise cost @ added  subject to  weight @ added >= deficit  for each cut

The cuts are metric inequalities (`cuts.separation`) and their mixed-integer roundings (`cuts.rounding`). Every
design that fits meets them, so the optimum is a lower bound.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from podway._base import Bools, Floats, Ints
from podway._design.tracks.cuts.rounding import deepest_rounding
from podway._design.tracks.loading import ROUNDING, Cut, Loading
from podway._solving import LinearProgram

_LEAST_DEPTH = 1e-3  # tracks by which a rounding must cut off the present solution to be kept
_LEAST_WEIGHT = 1e-6  # HiGHS ignores tiny weights, which would make a cut too strong, so they are raised
_TIGHT = 0.9  # share of its existing capacity above which a link's load makes it tight
_MOST_IDLE = 3  # solves for which the relaxation keeps a slack row


class CutRows(NamedTuple):
    """Every design that fits has ``weight @ added >= deficit``."""

    weight: sparse.csr_array
    deficit: Floats

    def slack(self, added: Floats) -> Floats:
        return self.weight @ added - self.deficit

    def only(self, rows: Ints | Bools) -> "CutRows":
        return CutRows(self.weight[rows], self.deficit[rows])


class _GrowingRows:
    """Rows without repeats, which several threads may add to."""

    def __init__(self, links: int) -> None:
        self._rows = CutRows(sparse.csr_array((0, links)), np.zeros(0))
        self._new: list[tuple[Ints, Floats, float]] = []
        self._seen: set[tuple[bytes, bytes, float]] = set()
        self._lock = threading.Lock()

    def add(self, links: Ints, weight: Floats, deficit: float) -> None:
        key = links.tobytes(), weight.round(6).tobytes(), round(deficit, 6)
        with self._lock:
            if key not in self._seen:
                self._seen.add(key)
                self._new.append((links, np.maximum(weight, _LEAST_WEIGHT), deficit))

    def all(self) -> CutRows:
        with self._lock:
            if self._new:
                links, weights, rhs = zip(*self._new, strict=True)
                entries = np.concatenate(weights), np.concatenate(links), np.cumsum([0, *map(len, links)])
                new = sparse.csr_array(entries, shape=(len(rhs), self._rows.weight.shape[1]))
                self._rows = CutRows(sparse.vstack([self._rows.weight, new], "csr"), np.append(self._rows.deficit, rhs))
                self._new = []
            return self._rows


class BendersMaster:
    """Keeps the cuts that the threads find.

    Attributes
    ----------
    tight
        The links that have been seen near their limit.
    added
        Its last solution, in fractions of tracks or whole ones.
    """

    def __init__(self, problem: Loading) -> None:
        self.problem = problem
        self.tight = np.zeros(len(problem.cost), bool)
        self.added = np.zeros(len(problem.cost))
        self._metrics, self._rounded, self._rows = (_GrowingRows(len(problem.cost)) for _ in range(3))

    @property
    def metrics(self) -> CutRows:
        """The metric inequalities."""
        return self._metrics.all()

    @property
    def rows(self) -> CutRows:
        """The metric inequalities and their roundings."""
        return self._rows.all()

    def mark_tight(self, load: Floats) -> None:
        """Note the links that these loads, in tracks by arc, bring near the limit of the tracks already there."""
        link = self.problem.arc_link
        self.tight[link[load > _TIGHT * self.problem.existing[link]]] = True

    @property
    def rounded(self) -> CutRows:
        """The roundings alone."""
        return self._rounded.all()

    def add_unrounded(self, metric: Cut) -> None:
        """Keep a metric inequality that spans many bottlenecks, and so is of no use for rounding."""
        if metric.weight.any():
            self._rows.add(*self._on_added(metric))

    def add(self, metric: Cut, added: Floats) -> None:
        """Keep a metric inequality, and the rounding of it that cuts off these tracks."""
        links, weight, deficit = self._on_added(metric)
        self._metrics.add(links, weight, deficit)
        depth, rounded, count = deepest_rounding(weight, deficit, added[links])
        if depth > _LEAST_DEPTH:
            self._rows.add(links, rounded, count)
            self._rounded.add(links, rounded, count)
        if deficit > 1 or depth <= _LEAST_DEPTH:  # else the rounding implies it
            self._rows.add(links, weight, deficit)

    def _on_added(self, metric: Cut) -> tuple[Ints, Floats, float]:
        """Return an inequality's links, their weights up to 1, and what the tracks already there lack."""
        links = np.flatnonzero(metric.weight)
        widest = metric.weight.max()
        weight = metric.weight[links] / widest
        return links, weight, float(metric.least / widest - weight @ (self.problem.existing[links] + ROUNDING))


class MasterRelaxation:
    """The master in fractions of tracks. Holds only the rows that bind, or did so lately."""

    def __init__(self, master: BendersMaster) -> None:
        self._master = master
        cost = master.problem.cost
        self._program = LinearProgram()
        self._program.add_columns(cost / (cost.mean() or 1.0), np.inf)
        self._idle = np.zeros(0, np.int64)

    def solve(self, stop: Callable[[], bool]) -> Floats | None:
        """Return the cheapest added tracks, unless stopped."""
        program = self._program
        rows = self._master.rows
        while solution := program.solve(stop):
            added, price = solution
            unmet = rows.only(rows.slack(added) < -0.1 * _LEAST_DEPTH)
            if not len(unmet.deficit):
                self._idle = np.where(price > 0, 0, self._idle + 1)
                old = np.flatnonzero(self._idle > _MOST_IDLE)
                program.highs.deleteRows(len(old), old.astype(np.int32))
                self._idle = np.delete(self._idle, old)
                return np.maximum(added, 0.0)
            program.add_rows(unmet.deficit, np.inf, unmet.weight)
            self._idle = np.append(self._idle, np.zeros(len(unmet.deficit), np.int64))
        return None
