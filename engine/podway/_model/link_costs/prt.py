"""PRT link costs (Parriani 2014, 3.2.1).

Flows are in vehicles an hour and times in hours, so a link's total cost is the number of vehicles on it.
"""

import numpy as np

from podway._base import Floats
from podway._model.link_costs.base import KinkedCost
from podway._model.settings.vehicle import Vehicle


class PrtCost(KinkedCost):
    """Line speed up to the free-flow limit; then time rises in a straight line up to capacity.

    `turn_time` is lost in the turns at a link's ends, at any flow.
    """

    seconds_per_unit = 3600.0

    def __init__(
        self, length_m: Floats, speed_kph: Floats, tracks: Floats, vehicle: Vehicle, turn_time: Floats | float = 0.0
    ) -> None:
        self._turn_time = turn_time
        self._vehicle = vehicle
        self._length_m = length_m
        self._tracks = tracks
        self._line_speed = speed_kph / 3.6
        self._full_speed = np.minimum(speed_kph, vehicle.critical_speed_kph) / 3.6
        self.free_time = length_m / self._line_speed / 3600 + turn_time
        self.free_flow_limit = self._flow_at(self._line_speed)
        self.capacity = np.maximum(self._flow_at(self._full_speed), self.free_flow_limit)
        span = self.capacity - self.free_flow_limit
        delay = length_m / self._full_speed / 3600 + turn_time - self.free_time
        self._slope = np.divide(delay, span, out=np.zeros_like(delay), where=span > 0)

    def _flow_at(self, speed: Floats) -> Floats:
        """Return the vehicles an hour that pass at a safe distance, at a speed in m/s."""
        pod = self._vehicle
        return 3600 * self._tracks / (pod.length_m / speed + speed / (2 * pod.braking_ms2) + pod.reaction_s)

    def time(self, flow: Floats) -> Floats:
        return self.free_time + self._slope * np.maximum(flow - self.free_flow_limit, 0.0)

    def best_flow(self, price: Floats) -> Floats:
        sloped = self._slope > 0
        peak = ((price - self.free_time) / np.where(sloped, self._slope, 1.0) + self.free_flow_limit) / 2
        return np.where(sloped, np.clip(peak, self.free_flow_limit, self.capacity), self.capacity)

    def congested_branch(self, price: Floats) -> tuple[Floats, Floats]:
        return self.free_time + self._slope * self.free_flow_limit, 2 * self._slope


class ExactPrtCost(PrtCost):
    """Above the free-flow limit, the fastest speed at which the flow keeps its safe distance."""

    def time(self, flow: Floats) -> Floats:
        pod = self._vehicle
        slack = 3600 * self._tracks / np.maximum(flow, self.free_flow_limit) - pod.reaction_s
        root = np.sqrt(np.maximum(slack**2 - 2 * pod.length_m / pod.braking_ms2, 0.0))
        speed = np.clip(pod.braking_ms2 * (slack + root), self._full_speed, self._line_speed)
        return np.where(flow > self.free_flow_limit, self._length_m / speed / 3600 + self._turn_time, self.free_time)

    def best_flow(self, price: Floats) -> Floats:
        # Written in the speed v, marginal cost is l (v/a + tau) / (v²/2a - L): a quadratic to solve for v.
        pod = self._vehicle
        pace = self._length_m / np.maximum(3600 * (price - self._turn_time), 1e-100)
        speed = pace + np.sqrt(pace**2 + 2 * pod.braking_ms2 * (pod.length_m + pace * pod.reaction_s))
        return self._flow_at(np.clip(speed, self._full_speed, self._line_speed))

    def congested_branch(self, price: Floats) -> tuple[Floats, Floats]:
        pod = self._vehicle
        speed = self._line_speed
        room = np.maximum(speed**2 / (2 * pod.braking_ms2) - pod.length_m, 1e-9)
        marginal = self._length_m * (speed / pod.braking_ms2 + pod.reaction_s) / room / 3600
        start = np.maximum(marginal + self._turn_time, self.free_time)
        price = np.maximum(price, 1.001 * start)
        return start, (price - start) / np.maximum(self.best_flow(price) - self.free_flow_limit, 1e-9)
