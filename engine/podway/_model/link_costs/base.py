"""What solvers need to know of a link cost: its total, and the convex conjugate that proves bounds."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from podway._base import Floats


class LinkCost(ABC):
    """The convex total cost of each of a set of one-way links.

    Attributes
    ----------
    free_time
        What the first vehicle on a link adds to the objective.
    free_flow_limit
        The largest flow at which each vehicle still adds just that.
    capacity
        The largest flow allowed.
    """

    seconds_per_unit: ClassVar[float] = 60.0
    free_time: Floats
    free_flow_limit: Floats
    capacity: Floats

    @abstractmethod
    def time(self, flow: Floats) -> Floats:
        """Return the travel time at a flow."""

    @abstractmethod
    def total(self, flow: Floats) -> Floats:
        """Return each link's share of the objective."""

    @abstractmethod
    def best_flow(self, price: Floats) -> Floats:
        """Return the flow that maximises price x flow - total(flow), for prices of at least `free_time`."""

    @property
    def nominal_capacity(self) -> Floats:
        """The flow that counts as a full load in tables and maps."""
        return self.capacity

    def conjugate(self, price: Floats) -> Floats:
        """Return the most that price x flow can exceed total(flow) by."""
        flow = self.best_flow(np.maximum(price, self.free_time))
        return np.maximum(price * flow - self.total(flow), 0.0)


class KinkedCost(LinkCost):
    """A cost whose marginal cost jumps: at the free-flow limit, and to infinity at capacity."""

    def total(self, flow: Floats) -> Floats:
        return flow * self.time(flow)

    @abstractmethod
    def congested_branch(self, price: Floats) -> tuple[Floats, Floats]:
        """Return the marginal cost just past the free-flow limit, and its mean slope from there to `price`."""


class LinearCost(KinkedCost):
    """A constant travel time, up to a hard capacity."""

    def __init__(self, time: Floats, capacity: Floats) -> None:
        self.free_time = time
        self.free_flow_limit = self.capacity = capacity

    def time(self, flow: Floats) -> Floats:
        return self.free_time

    def best_flow(self, price: Floats) -> Floats:
        return self.capacity

    def congested_branch(self, price: Floats) -> tuple[Floats, Floats]:
        return self.free_time, np.zeros(len(price))
