"""The network loading problem (Babonneau and Vial 2007) as arrays, and the best design found for it.

    minimise    sum over links of cost * added
    subject to  incidence @ flow[k] = supply[k]                                 for each commodity k
                flow of one demand on a lane <= capacity * (existing + added)   for each demand and lane
                flow >= 0, added >= 0 and integer

A design is a number of tracks for each link. It fits if such flows exist.
"""

import math
import threading
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints
from podway._routing import Graph, Pairs, summing
from podway._solving import INTEGER_ROUNDING, Run, checked_bound, relative_gap

ROUNDING = 1e-6  # tracks: an overload this small is rounding error, and needs no further track


@dataclass(frozen=True, eq=False)
class Loading:
    """Add whole tracks at least cost, so that each of the demands fits by itself.

    A commodity is one origin's trips, or the empties, of one demand. Flows have a row a commodity.

    Attributes
    ----------
    lane
        For each arc: the capacity that it draws on. Both arcs of a shared link draw on one.
    link
        For each lane: the link whose tracks it has.
    capacity, cost, existing
        For each link: what one track carries and costs, and how many are there already.
    """

    graph: Graph
    lane: Ints
    link: Ints
    capacity: Floats
    cost: Floats
    existing: Ints
    demands: list[Pairs]

    @cached_property
    def arc_link(self) -> Ints:
        return self.link[self.lane]

    @cached_property
    def demand_of(self) -> Ints:
        """Each commodity's demand."""
        return np.repeat(np.arange(len(self.demands)), [len(each.sources) + 1 for each in self.demands])

    @cached_property
    def supply(self) -> Floats:
        """What each commodity puts in at each node."""
        return np.vstack([pairs.supplies(self.graph.node_count) for pairs in self.demands])

    @cached_property
    def incidence(self) -> sparse.csr_array:
        return self.graph.incidence()

    @cached_property
    def in_tracks(self) -> sparse.csr_array:
        """Lanes by arcs: turns arc flows into lane loads, in tracks."""
        return summing(self.lane, len(self.link), 1 / self.capacity[self.arc_link])

    def loads(self, flows: Floats) -> Floats:
        """Return each demand's load on each lane, in tracks."""
        return summing(self.demand_of, len(self.demands)) @ flows @ self.in_tracks.T

    def tracks_for(self, flows: Floats) -> Ints:
        """Return the fewest tracks that carry these flows."""
        tracks = self.existing.copy()
        np.maximum.at(tracks, self.link, np.ceil(self.loads(flows).max(axis=0) - ROUNDING).astype(np.int64))
        return tracks

    def added_cost(self, tracks: Ints | Floats) -> float:
        return float(self.cost @ (tracks - self.existing))


@dataclass(frozen=True, eq=False)
class Cut:
    """Every design that fits has ``weight @ tracks >= least``."""

    weight: Floats
    least: float

    def rounded(self, unit: float) -> "Cut":
        """Return the cut that follows for whole tracks, counting in this unit."""
        return Cut(np.ceil(self.weight / unit), math.ceil(self.least / unit - 1e-4))


def stacked(cuts: Collection[Cut], links: int) -> tuple[Floats, Floats]:
    """Return the cuts' weights, a row each, and their right-hand sides."""
    return np.reshape([cut.weight for cut in cuts], (-1, links)), np.array([cut.least for cut in cuts])


class Best:
    """The best design and bound so far. Several threads may offer theirs; flows prove that a design fits."""

    def __init__(self, problem: Loading, run: Run) -> None:
        self.problem = problem
        self.run = run
        self.objective = math.inf
        self._proved = 0.0
        self.design: tuple[Ints, Floats] = problem.existing, np.zeros((0, 0))
        self.ended = False
        self._lock = threading.Lock()

    @property
    def bound(self) -> float:
        """The best bound. Every link's load may be rounded down, so what is allowed grows with the cost of them all."""
        return checked_bound(self.objective, self._proved, INTEGER_ROUNDING, float(self.problem.cost.sum()))

    @property
    def done(self) -> bool:
        return self.ended or relative_gap(self.objective, self.bound) <= self.run.gap or self.run.must_stop()

    def offer(self, flows: Floats) -> bool:
        """Keep flows that need no dearer tracks than the best. Returns whether they are cheaper."""
        tracks = self.problem.tracks_for(flows)
        cost = self.problem.added_cost(tracks)
        with self._lock:
            better = cost < self.objective * (1 - 1e-12)
            if cost <= self.objective:
                self.objective = cost
                self.design = (tracks, flows)
        return better

    def prove(self, bound: float) -> None:
        with self._lock:
            self._proved = max(self._proved, bound)

    def report(self, stage: str) -> None:
        self.run.report(stage, self.objective, self.bound)
