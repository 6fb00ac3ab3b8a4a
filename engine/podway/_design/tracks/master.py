"""The master program of Benders's decomposition: added tracks alone, under the cuts found so far."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from podway._base import Bools, Floats, Ints
from podway._design.tracks.cuts.rounding import deepest_rounding
from podway._design.tracks.loading import ROUNDING, Cut, Loading
from podway._solving import LinearProgram

_LEAST_DEPTH = 1e-3  # tracks
_LEAST_WEIGHT = 1e-6  # HiGHS ignores tiny weights, which would make a cut too strong, so they are raised
_TIGHT = 0.9
_MOST_IDLE = 3  # solves for which the relaxation keeps a slack row


class Rows(NamedTuple):
    """Every design that fits has ``weight @ added >= lack``."""

    weight: sparse.csr_array
    lack: Floats

    def slack(self, added: Floats) -> Floats:
        return self.weight @ added - self.lack

    def only(self, rows: Ints | Bools) -> "Rows":
        return Rows(self.weight[rows], self.lack[rows])


class _GrowingRows:
    """Rows without repeats, which several threads may add to."""

    def __init__(self, links: int) -> None:
        self._rows = Rows(sparse.csr_array((0, links)), np.zeros(0))
        self._new: list[tuple[Ints, Floats, float]] = []
        self._seen: set[tuple[bytes, bytes, float]] = set()
        self._lock = threading.Lock()

    def add(self, links: Ints, weight: Floats, lack: float) -> None:
        key = links.tobytes(), weight.round(6).tobytes(), round(lack, 6)
        with self._lock:
            if key not in self._seen:
                self._seen.add(key)
                self._new.append((links, np.maximum(weight, _LEAST_WEIGHT), lack))

    def all(self) -> Rows:
        with self._lock:
            if self._new:
                links, weights, lacks = zip(*self._new, strict=True)
                entries = np.concatenate(weights), np.concatenate(links), np.cumsum([0, *map(len, links)])
                new = sparse.csr_array(entries, shape=(len(lacks), self._rows.weight.shape[1]))
                self._rows = Rows(sparse.vstack([self._rows.weight, new], "csr"), np.append(self._rows.lack, lacks))
                self._new = []
            return self._rows


class Master:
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
    def metrics(self) -> Rows:
        """The metric inequalities."""
        return self._metrics.all()

    @property
    def rows(self) -> Rows:
        """The metric inequalities and their roundings."""
        return self._rows.all()

    def mark_tight(self, load: Floats) -> None:
        """Note the links that these loads, in tracks by arc, bring near the limit of the tracks already there."""
        link = self.problem.arc_link
        self.tight[link[load > _TIGHT * self.problem.existing[link]]] = True

    @property
    def rounded(self) -> Rows:
        """The roundings alone."""
        return self._rounded.all()

    def add_mixture(self, metric: Cut) -> None:
        """Keep a metric inequality that spans many bottlenecks, and so is of no use for rounding."""
        if metric.weight.any():
            self._rows.add(*self._on_added(metric))

    def add(self, metric: Cut, added: Floats) -> None:
        """Keep a metric inequality, and the rounding of it that cuts off these tracks."""
        links, weight, lack = self._on_added(metric)
        self._metrics.add(links, weight, lack)
        depth, rounded, count = deepest_rounding(weight, lack, added[links])
        if depth > _LEAST_DEPTH:
            self._rows.add(links, rounded, count)
            self._rounded.add(links, rounded, count)
        if lack > 1 or depth <= _LEAST_DEPTH:  # else the rounding implies it
            self._rows.add(links, weight, lack)

    def _on_added(self, metric: Cut) -> tuple[Ints, Floats, float]:
        """Return an inequality's links, their weights up to 1, and what the tracks already there lack."""
        links = np.flatnonzero(metric.weight)
        widest = metric.weight.max()
        weight = metric.weight[links] / widest
        return links, weight, float(metric.least / widest - weight @ (self.problem.existing[links] + ROUNDING))


class Relaxation:
    """The master in fractions of tracks. Holds only the rows that bind, or did so lately."""

    def __init__(self, master: Master) -> None:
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
            if not len(unmet.lack):
                self._idle = np.where(price > 0, 0, self._idle + 1)
                old = np.flatnonzero(self._idle > _MOST_IDLE)
                program.highs.deleteRows(len(old), old.astype(np.int32))
                self._idle = np.delete(self._idle, old)
                return np.maximum(added, 0.0)
            program.add_rows(unmet.lack, np.inf, unmet.weight)
            self._idle = np.append(self._idle, np.zeros(len(unmet.lack), np.int64))
        return None
