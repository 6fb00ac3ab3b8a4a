"""The largest share of all trips that fits: maximum concurrent flow, by column generation.

The master minimises the worst ratio of flow to capacity. For any prices, the cheapest routing divided by
the price of all capacity is a lower bound on that ratio.

    minimise worst  subject to  flow <= worst * capacity;  the share that fits is 1 / worst
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from podway._assignment.master import RestrictedMaster
from podway._assignment.problem import CAPACITY_TOLERANCE, Problem
from podway._base import Floats, Ints
from podway._routing import LimitedRouter, Mixture, Pairs, Routes
from podway._solving import Run

STAGE = "Finding the share that fits"
_FITS = 1 + CAPACITY_TOLERANCE / 4  # the worst ratio that still counts as fitting
_PRECISION = 1e-6  # relative gap between that ratio and its bound, at which the search ends
_ROWS_A_ROUND = 100  # more save rounds, but many of them never bind


@dataclass(frozen=True, eq=False)
class Fit:
    """Routes of all trips, their worst ratio of flow to capacity, and the prices that bound the least one.

    A row of `routes` with the tag 0 is from the start, and one with the tag i was cheapest at ``tried[i - 1]``.
    """

    routes: Mixture
    pairs: Pairs
    worst_load: float
    least_load: float
    price: Floats
    tried: Sequence[Floats] = ()

    def paths(self, problem: Problem, start: Routes, threads: int) -> Routes:
        """Return the routes as paths. `problem` and `start` are those that the fit was found from."""
        mixture = self.routes
        router = problem.router(threads)
        if not isinstance(router, LimitedRouter):
            return mixture.routes(problem.graph, self.pairs)
        blocks = len(self.pairs.sources) + 1
        routings: list[Floats | Routes] = [start, *self.tried]
        rounds = [
            (routings[tag], np.bincount(mixture.block, mixture.weight * (mixture.tag == tag), blocks).astype(float))
            for tag in np.unique(mixture.tag)
        ]
        empty = np.where(mixture.block == blocks - 1, mixture.weight, 0.0) @ mixture.flows
        return router.mixed(rounds, np.maximum(empty, 0.0))

    @property
    def fits(self) -> bool:
        return self.worst_load <= _FITS

    @property
    def over_capacity(self) -> bool:
        return not self.fits and self.least_load > 1


class _LoadMaster(RestrictedMaster):
    """Minimises the worst load, in a column that counts vehicles on the widest arc."""

    def __init__(self, start: Mixture, capacity: Floats) -> None:
        super().__init__(start, np.zeros(len(capacity)), 1.0)
        self._capacity = capacity
        self._widest = float(capacity.max())
        self._load_column = self._program.add_columns(np.array([1e3]), np.inf)

    def _limit(self) -> Floats:
        load = self.flow / self._capacity
        level = self._values[self._load_column[0]] / self._widest if len(self._values) else 0.0
        rowless = np.sort(load[self._arc_row < 0])
        if len(rowless) > _ROWS_A_ROUND:
            level = max(level, rowless[-_ROWS_A_ROUND])
        return self._capacity * level * (1 - 1e-9)

    def _add_rows_for(self, arcs: Ints) -> None:
        for row, arc in zip(self._add_rows(arcs, np.zeros(len(arcs))), arcs, strict=True):
            self._program.highs.changeCoeff(row, self._load_column[0], -self._capacity[arc] / self._widest)

    def _columns_deleted(self, gone: Ints) -> None:
        self._values = np.delete(self._values, gone[gone < len(self._values)])
        self._load_column -= np.searchsorted(gone, self._load_column)


def largest_share(problem: Problem, start: Mixture, run: Run, *, enough: float, exactly: bool = True) -> Fit:
    """Spread the flows until their worst load is `enough`, or as low as it can be.

    Unless that is wanted `exactly`, a proof that they cannot fit is enough.
    """
    capacity = problem.cost.capacity
    router = problem.router(run.threads)
    master = _LoadMaster(start, capacity)
    routes = start
    worst = float((start.total() / capacity).max())
    least = 0.0
    proof = np.zeros(len(capacity))
    time_price = problem.cost.free_time / (problem.cost.free_time @ capacity or 1.0)
    guide_weight = 1.0
    tried: list[Floats] = []
    while worst > enough * _FITS and not run.must_stop() and master.solve(run):
        load = master.flow / capacity
        if load.max() < worst:
            routes = master.mixture()
            worst = float(load.max())
        toll = master.toll / (master.toll @ capacity or 1.0)
        # Most tolls are zero. A little of a price that grows with load keeps detours off the busy arcs.
        crowding = np.exp(8 * (load / load.max() - 1)) * (load > 0)
        price = toll + guide_weight * (0.3 * crowding / (crowding @ capacity) + 0.1 * time_price)
        routing = router.route(problem.barred(price))
        bound = float(routing.cost.sum() / (price @ capacity))
        if bound > least:
            least = bound
            proof = price
        run.report(STAGE, worst, least)
        close = worst - least <= _PRECISION * worst
        if (close and worst <= _FITS) or (least > 1 and (close or not exactly)):
            break
        tried.append(price)
        added = master.offer(routing, 1e-9 * float(master.toll @ capacity), tag=len(tried))
        if not added and not len(master.unlimited()):
            if guide_weight < 1e-9:
                break
            guide_weight *= 1e-3
        guide_weight *= 0.7
    return Fit(routes, problem.pairs, worst, least, proof, tried)
