"""A proven bound on the net benefit, where stations and trips are optional.

In the relaxation, a station is a priced link from a node of its own, and a pair that is not served costs its worth.
Congestion only costs, so it is left out.
"""

import math
import time
from typing import Any, NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints
from podway._layout.bound import STATE, climb
from podway._layout.corridors import TWO_WAY, Net, Weights
from podway._layout.relaxation import Point, Relaxation, relax

_STEPS_A_REVIEW = 50


class Wishes(NamedTuple):
    """The pairs that could be served, and the stations that could be built. Money is in units of capital.

    Attributes
    ----------
    origin, destination
        Rows of stations.
    volume
        Vehicles an hour.
    worth
        Gained if the pair is served, before its time on the guideway. May be negative.
    capital
        Taken from the budget if the pair is served. May be negative.
    station_node, station_price, required
        By station.
    """

    origin: Ints
    destination: Ints
    volume: Floats
    worth: Floats
    capital: Floats
    station_node: Ints
    station_price: Floats
    required: Bools


class BenefitBound:
    """Lowers `value`, an upper bound on the net benefit, a slice of time at once."""

    def __init__(self, net: Net, free_time: Floats, wishes: Wishes, weights: Weights) -> None:
        self._weights = weights
        self._links = len(net.free)
        order = np.argsort(wishes.origin, kind="stable")
        self._worth, self._capital = wishes.worth[order], wishes.capital[order]
        stations, nodes, arcs = len(wishes.required), len(net.is_station), len(free_time) + 2 * len(wishes.required)
        own = nodes + np.arange(stations)
        self._relaxed = Relaxation(
            ends=np.vstack([net.ends, np.column_stack([own, wishes.station_node])]),
            link_arc=np.vstack([net.link_arc, np.arange(len(free_time), arcs).reshape(-1, 2)]),
            price=np.vstack([net.price, np.outer(wishes.station_price, [0.0, 1, 1, 1])]),
            free=np.append(net.free, ~wishes.required),
            fixed=np.append(net.fixed, np.full(stations, TWO_WAY)),
            free_time=np.append(free_time, np.zeros(2 * stations)),
            limit=np.ones(arcs),
            capacity=np.full(arcs, wishes.volume.sum() + 1),
            tolls=np.zeros((arcs, 1)),
            conjugates=np.zeros((arcs, 1)),
            origin=own[wishes.origin[order]],
            destination=own[wishes.destination[order]],
            volume=wishes.volume[order].astype(float),
            first_of_group=np.append(np.flatnonzero(np.diff(wishes.origin[order], prepend=-1)), len(order)),
            forgone=np.zeros(len(order)),
        )
        self._points = tuple(
            Point(np.zeros((nodes + stations, len(order)), np.float32), np.zeros(arcs)) for _ in range(4)
        )
        size = np.abs(self._worth) / max(np.abs(self._worth).sum() / max(len(order), 1), 1e-9)
        self._scales: Any = (np.clip(size, 0.05, 50) ** 0.8).astype(np.float32), np.zeros(arcs)
        self._mean_built = np.zeros(self._links + stations)
        self._state: Any = np.zeros(1, STATE).view(np.recarray)[0]
        self._state.pace, self._state.blend = 0.1, 0.04
        self._budget_price, self._budget_step = 0.0, 0.3
        self._steps = 0
        self._served = np.zeros(len(order))
        self.value = math.inf
        self._recentre(self._points[3])

    @property
    def hint(self) -> Floats:
        """For each link, the share of recent relaxed solutions that build it."""
        return self._mean_built[: self._links].copy()

    @property
    def station_hint(self) -> Floats:
        """For each station, the share of recent relaxed solutions that build it."""
        return self._mean_built[self._links :].copy()

    def work(self, seconds: float, best: float) -> None:
        """Take steps for a while. `best` is the net benefit of the best design known."""
        deadline = time.perf_counter() + seconds
        state, relaxed, trial = self._state, self._relaxed, self._points[1].potential
        each = np.arange(len(self._worth))
        while True:
            aim = max(self._offset - max(best, -self._offset), state.level + 1e-3 * abs(self._offset))
            climb(relaxed, *self._factors, self._points, self._scales, aim, 1, state, self._mean_built)
            self.value = min(self.value, self._offset - state.level)
            served = trial[relaxed.destination, each] - trial[relaxed.origin, each] < relaxed.forgone
            self._served += state.blend * (served - self._served)
            self._steps += 1
            if self._steps % _STEPS_A_REVIEW == 0:
                state.blend = max(state.blend * 0.95, 0.003)
                self._reprice_budget()
            if time.perf_counter() >= deadline:
                return

    @property
    def _factors(self) -> tuple[float, float]:
        return 1 + self._budget_price, self._weights.flow + self._budget_price * self._weights.vehicle

    def _reprice_budget(self) -> None:
        """Move the budget's multiplier towards where the relaxed solutions just spend it."""
        spent = self._weights.capital_of(self._state.guideway, self._state.fleet) + self._served @ self._capital
        over = spent > self._weights.spare
        if over or self._budget_price:
            step = self._budget_step * (1.15 if over == (self._budget_step > 0) else -0.6)
            self._budget_step = float(np.copysign(np.clip(abs(step), 0.002, 0.3), step))
            self._budget_price = float(np.clip(self._budget_price + self._budget_step * self._factors[0] / 2, 0, 100))
            self._recentre(self._points[2])

    def _recentre(self, slope: Point) -> None:
        self._relaxed.forgone[:] = np.maximum(self._worth - self._budget_price * self._capital, 0.0)
        budget = self._budget_price * self._weights.spare if self._budget_price else 0.0
        self._offset = float(self._relaxed.forgone.sum() + budget)
        built = np.empty_like(self._mean_built)
        self._state.level = relax(self._relaxed, *self._factors, self._points[0], slope, built).value
        self.value = min(self.value, self._offset - self._state.level)
