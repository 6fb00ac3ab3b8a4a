"""The smooth design objective, and what an oracle must offer to minimise it."""

from abc import ABC, abstractmethod

import numpy as np

from podway._base import Bools, Floats
from podway._design.candidates.choices import LinkChoices
from podway._model import SmoothCost
from podway._routing import PRICE, Router
from podway._solving import Run


class Oracle(ABC):
    """A point is one vector: how far each candidate is built, then each demand's arc flows, then any more."""

    def __init__(self, choices: LinkChoices, run: Run) -> None:
        self.choices = choices
        self.run = run
        self.count = len(choices.cost)
        self._arcs = choices.graph.arc_count
        self._end = self.count + len(choices.problems) * self._arcs
        self._routers = [Router(choices.graph, each.pairs) for each in choices.problems]
        cost = choices.problems[0].cost
        assert isinstance(cost, SmoothCost)
        self._cost = cost

    def flows(self, point: Floats) -> Floats:
        """Return the part of a point, or of a gradient, that has a row a demand."""
        return point[self.count : self._end].reshape(-1, self._arcs)

    def point_of(self, built: Floats, flows: Floats) -> Floats:
        return np.append(built, flows)

    def value(self, point: Floats) -> float:
        totals = [self._cost.total(flow).sum() for flow in self.flows(point)]
        return float(self.choices.cost @ point[: self.count] + self.choices.weight @ totals)

    def gradient(self, point: Floats) -> Floats:
        prices = np.array([self._cost.table(flow)[:, PRICE] for flow in self.flows(point)])
        return np.append(self.choices.cost, self.choices.weight[:, None] * prices)

    @abstractmethod
    def vertex(self, gradient: Floats, opened: Bools, undecided: Bools) -> tuple[Floats | None, float]:
        """Return a vertex with a low product with the gradient, if there is one, and a bound on the lowest."""

    def tighten(self, point: Floats) -> bool:
        """Strengthen the relaxation if a converged point calls for it, and say whether it has changed."""
        return False

    def _routed(self, gradient: Floats, built: Bools) -> Floats:
        """Return the vertex that sends all trips on their shortest paths in a design."""
        prices = np.where(self.choices.usable(built), self.flows(gradient), np.inf)
        flows = [router.route(price).total for router, price in zip(self._routers, prices, strict=True)]
        return np.append(built, flows)
