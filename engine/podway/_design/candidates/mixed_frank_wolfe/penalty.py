"""``penalty``: flow on unbuilt links is penalised, not barred, so that the oracle is shortest paths (2.2).

The penalty is weight x max(share - built, 0) ^ 1.5 for each origin and candidate arc, where share is the part of
the origin's trips on the arc. It is zero on every true design, so its minimum is a bound at any weight.
"""

import numpy as np

from podway._base import Bools, Floats
from podway._design.candidates.choices import LinkChoices
from podway._design.candidates.mixed_frank_wolfe.oracle import Oracle
from podway._routing import load_trees
from podway._solving import Run

_POWER = 1.5  # the penalty's exponent, as in the experiments of Sharma et al. (2024)
_TOLERATED = 0.02  # share on an unbuilt link: less gives tighter bounds, but a stiffer problem
_GROWTH = 4  # factor on the weight at each tightening: a heavy one bounds better, but shortens the steps
_MOST_GROWTH = 1e3  # times the first weight, at which tightening ends


class PenaltyOracle(Oracle):
    """A point ends with those shares, a row for each origin of each demand."""

    def __init__(self, choices: LinkChoices, run: Run) -> None:
        super().__init__(choices, run)
        self._optional = np.flatnonzero(choices.candidate >= 0)
        self._origins = [
            (case, row) for case, each in enumerate(choices.problems) for row in range(len(each.pairs.sources))
        ]
        self._weight = (float(choices.cost.mean()) or 1.0) / len(choices.problems)
        self._most_weight = _MOST_GROWTH * self._weight

    def point_of(self, built: Floats, flows: Floats) -> Floats:
        return np.append(super().point_of(built, flows), np.zeros(len(self._origins) * len(self._optional)))

    def _violation(self, point: Floats) -> Floats:
        shares = point[self._end :].reshape(len(self._origins), len(self._optional))
        return np.maximum(shares - point[self.choices.candidate[self._optional]], 0.0)

    def value(self, point: Floats) -> float:
        return super().value(point) + self._weight * float((self._violation(point) ** _POWER).sum())

    def gradient(self, point: Floats) -> Floats:
        gradient = super().gradient(point)
        slope = self._weight * _POWER * self._violation(point) ** (_POWER - 1)
        gradient[: self.count] -= np.bincount(self.choices.candidate[self._optional], slope.sum(axis=0), self.count)
        return np.append(gradient, slope)

    def tighten(self, point: Floats) -> bool:
        if self._weight >= self._most_weight or self._violation(point).max(initial=0) <= _TOLERATED:
            return False
        self._weight *= _GROWTH
        return True

    def vertex(self, gradient: Floats, opened: Bools, undecided: Bools) -> tuple[Floats | None, float]:
        choices = self.choices
        graph = self.choices.graph
        vertex = np.zeros(len(gradient))
        vertex[: self.count] = self._knapsack(gradient[: self.count], opened, undecided)
        prices = np.where(choices.usable(opened | undecided), self.flows(gradient), np.inf)
        tolls, shares = (
            each[self._end :].reshape(len(self._origins), len(self._optional)) for each in (gradient, vertex)
        )
        for origin, (case, row) in enumerate(self._origins):
            pairs = choices.problems[case].pairs
            price = prices[case].copy()
            load = np.zeros(graph.arc_count)
            trips = pairs.volume[pairs.first_pair[row] : pairs.first_pair[row + 1]].sum()
            price[self._optional] += tolls[origin] / trips
            tree = pairs.sources[row : row + 1], pairs.first_pair[row : row + 2], pairs.destination, pairs.volume
            cost, _, flows, arcs = load_trees(graph.first_out, graph.tail, graph.head, price, *tree)
            if cost[0] == np.inf:
                return None, np.inf
            load[arcs] = flows
            self.flows(vertex)[case] += load
            shares[origin] = load[self._optional] / trips
        return vertex, float(gradient @ vertex)

    def _knapsack(self, gradient: Floats, opened: Bools, undecided: Bools) -> Floats:
        """Build what the gradient favours most for its cost, as far as the budget goes."""
        built = opened.astype(float)
        spare = self.choices.spare(opened)
        cost = self.choices.cost
        for link in np.argsort(gradient / np.maximum(cost, 1e-100)):
            if undecided[link] and gradient[link] < 0:
                built[link] = min(1.0, max(spare, 0.0) / cost[link]) if cost[link] else 1.0
                spare -= built[link] * cost[link]
        return built
