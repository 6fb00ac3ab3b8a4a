"""How many trips are made at given link prices, where demand is elastic.

trips made = trips * exp(-rate * cost)        inverse demand = ln(trips / trips made) / rate
"""

import numpy as np

from podway._assignment.problem import Problem
from podway._base import Floats
from podway._routing import distance_table

_MOST_EXPONENT = 200.0  # of rate x cost: keeps every pair's trips above zero


class DemandCurves:
    """The demand curves of a problem's pairs.

    In PRT a trip also costs the empty running that it causes, or saves: the difference of a potential between
    its ends. No potential may rise by more than the way there costs, and any that keeps to this gives a bound.
    """

    def __init__(self, problem: Problem, rate: float) -> None:
        self._problem = problem
        self._rate = rate
        pairs = problem.pairs
        self._nodes = np.union1d(pairs.origin, pairs.destination)
        self._ends = np.searchsorted(self._nodes, pairs.origin), np.searchsorted(self._nodes, pairs.destination)

    def inverse_demand(self, volume: Floats) -> Floats:
        """Return the cost at which each pair makes this many trips."""
        return np.log(self._problem.pairs.volume / volume) / self._rate

    def forgone(self, volume: Floats) -> float:
        """Return the benefit of the trips that are not made: the integral of the inverse demand over them."""
        return float(((self._problem.pairs.volume - volume) / self._rate - volume * self.inverse_demand(volume)).sum())

    def at(self, price: Floats, gap: float) -> tuple[Floats, float]:
        """Return the trips made, and a lower bound, within a small part of `gap`, on their cost and those forgone."""
        graph = self._problem.graph
        distance = distance_table(graph.first_out, graph.head, price, self._nodes, self._nodes)
        potential = self._potential(distance, gap) if self._problem.pairs.with_empties else np.zeros(len(distance))
        return self._made(distance, potential)

    def _made(self, distance: Floats, potential: Floats) -> tuple[Floats, float]:
        origin, destination = self._ends
        loss = self._rate * (distance[origin, destination] + potential[origin] - potential[destination])
        trips = self._problem.pairs.volume
        return trips * np.exp(-np.minimum(loss, _MOST_EXPONENT)), -float(trips @ np.expm1(-loss)) / self._rate

    def _potential(self, distance: Floats, gap: float) -> Floats:
        """Return the potentials that give the best bound, by a barrier method."""
        count = len(distance)
        origin, destination = self._ends
        potential = np.zeros(count)
        limited = np.isfinite(distance) & ~np.eye(count, dtype=bool)
        size = self._made(distance, potential)[1]
        if size <= 0:
            return potential
        # Stations joined by links of no length need a little room, which is taken back at the end.
        allowance = 1e-3 * gap * size / self._problem.pairs.volume.sum()
        barrier = 0.1 * size / limited.sum()
        for _ in range(200):
            made = np.zeros((count, count))
            np.add.at(made, (origin, destination), self._made(distance, potential)[0])
            slack = np.where(limited, distance + allowance + potential[:, None] - potential, np.inf)
            flow = made + barrier / slack
            gradient = flow.sum(axis=1) - flow.sum(axis=0)
            curvature = self._rate * made + barrier / slack**2
            curvature = curvature + curvature.T
            step = np.linalg.solve(np.diag(curvature.sum(axis=1) * (1 + 1e-12)) - curvature, gradient)
            shrink = ((step - step[:, None]) / slack).max()
            potential += step * min(1.0, 0.8 / max(shrink, 1e-9), 1 / max(self._rate * np.ptp(step), 1e-9))
            if gradient @ step < barrier * count:
                if barrier * limited.sum() < 0.01 * gap * size:
                    break
                barrier /= 8
        return (potential[:, None] + distance).min(axis=0)
