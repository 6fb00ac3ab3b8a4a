"""Smooth road costs (Babonneau 2006, 3.3). Times are in the source's own unit, minutes by default.

The user equilibrium minimises the integral of travel time, and the system optimum flow x travel time.
A new cost is one class here, and its line in `costs.COSTS`.
"""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np
from numba.extending import register_jitable

from podway._base import Floats
from podway._model.link_costs.base import LinkCost
from podway._routing import FIRST_PARAMETER, FLOW, PRICE, SLOPE, address_of, apply_everywhere, arc_table, invert

_FREE, _CAPACITY, _ALPHA, _POWER, _EXTRA, _SYSTEM, _KNEE = range(FIRST_PARAMETER, FIRST_PARAMETER + 7)
_ENDLESS = 1e9  # stands for no capacity at all, so that every conjugate is finite


@register_jitable  # type: ignore[untyped-decorator]
def _below_knee(flow: float, row: Floats) -> float:
    return min(max(flow, 0.0), row[_KNEE])


@register_jitable  # type: ignore[untyped-decorator]
def _write(flow: float, row: Floats, time: float, slope: float, bend: float) -> None:
    """Set the price from travel time and its two derivatives. Past the knee, it goes on in a straight line."""
    system = row[_SYSTEM] * _below_knee(flow, row)
    row[SLOPE] = slope * (1 + row[_SYSTEM]) + system * bend
    row[PRICE] = time + row[_EXTRA] + system * slope + row[SLOPE] * max(flow - row[_KNEE], 0.0)


class SmoothCost(LinkCost):
    """A cost with a continuous marginal cost. A subclass gives `law` and `integral`."""

    walled: ClassVar[bool] = False  # whether travel time grows without limit towards capacity

    def __init__(
        self, free: Floats, capacity: Floats, alpha: Floats, power: Floats, extra: Floats, *, system: bool
    ) -> None:
        self._free = free
        self._nominal = capacity
        self._alpha = alpha
        self._power = power
        self._extra = extra
        self._system = system
        self.capacity = capacity * (1 - 1e-7) if self.walled else np.full(len(free), _ENDLESS)
        self.free_flow_limit = np.zeros(len(free))
        self._table = arc_table(free, capacity, alpha, power, extra, np.full(len(free), float(system)), self.capacity)
        self.free_time = self.table(np.zeros(len(free)))[:, PRICE].copy()

    @staticmethod
    @abstractmethod
    def law(flow: float, row: Floats) -> None:
        """Hand `_write` the travel time and its two derivatives at ``_below_knee(flow, row)``. It is compiled."""

    @abstractmethod
    def integral(self, load: Floats) -> Floats:
        """Return the integral of travel time over flow, up to `load` times the nominal capacity."""

    @property
    def nominal_capacity(self) -> Floats:
        return self._nominal

    def table(self, flow: Floats, *, as_user: bool = False) -> Floats:
        """Return the kernels' table of prices and slopes at these flows."""
        table = self._table.copy()
        table[:, FLOW] = flow
        table[:, _SYSTEM] *= not as_user
        apply_everywhere(address_of(self.law), table)
        return table

    def lower_knees(self, table: Floats, price: Floats) -> None:
        """Let prices go on in a straight line from well below any wall, so that flows beyond it have sane ones."""
        if self.walled:
            table[:, _KNEE] = np.maximum(0.9 * self.capacity, self.best_flow(price))

    def raise_knees(self, table: Floats) -> bool:
        """Move the knees that a table's flows lie beyond towards their walls, and say whether any could move."""
        room = self.capacity - table[:, _KNEE]
        beyond = (table[:, FLOW] > table[:, _KNEE]) & (room > 1e-9 * self.capacity)
        table[beyond, _KNEE] += 0.7 * room[beyond]
        return bool(beyond.any())

    def time(self, flow: Floats) -> Floats:
        return self.table(flow, as_user=True)[:, PRICE]

    def total(self, flow: Floats) -> Floats:
        flow = np.clip(flow, 0.0, self.capacity)
        return flow * self.time(flow) if self._system else self.integral(flow / self._nominal) + self._extra * flow

    def best_flow(self, price: Floats) -> Floats:
        return invert(address_of(self.law), self._table.copy(), price, self._nominal / 2, self.capacity)


class BprCost(SmoothCost):
    """free x (1 + alpha x load ^ power), after the US Bureau of Public Roads."""

    @staticmethod
    def law(flow: float, row: Floats) -> None:
        load = _below_knee(flow, row) / row[_CAPACITY]
        power = row[_POWER]
        if power == 4:
            base = load * load
        else:
            load = max(load, 1e-12)
            base = load ** (power - 2) if power else 1 / (load * load)
        rise = row[_FREE] * row[_ALPHA]
        unit = power / row[_CAPACITY]
        delay = rise * base * load * load if power else rise
        _write(
            flow, row, row[_FREE] + delay, rise * base * load * unit, rise * base * unit * (power - 1) / row[_CAPACITY]
        )

    def integral(self, load: Floats) -> Floats:
        return self._free * self._nominal * load * (1 + self._alpha * load**self._power / (self._power + 1))

    def best_flow(self, price: Floats) -> Floats:
        rise = self._free * self._alpha * (1 + self._system * self._power)
        curved = (rise > 0) & (self._power > 0)
        over = price - self.free_time
        with np.errstate(over="ignore"):
            load = (over / np.where(curved, rise, 1.0)) ** (1 / np.where(curved, self._power, 1.0))
        return np.minimum(np.where(curved, load * self._nominal, _ENDLESS * (over > 0)), _ENDLESS)


class ConicalCost(SmoothCost):
    """Spiess's function, as steep at capacity as BPR with the same power. It takes twice the free time there."""

    @staticmethod
    def law(flow: float, row: Floats) -> None:
        steep = max(row[_POWER], 1.01)
        shift = (2 * steep - 1) / (2 * steep - 2)
        unit = steep / row[_CAPACITY]
        room = steep - unit * _below_knee(flow, row)
        root = math.sqrt(room * room + shift * shift)
        free = row[_FREE]
        _write(
            flow,
            row,
            free * (2 + root - room - shift),
            free * unit * (1 - room / root),
            free * (unit * shift) ** 2 / root**3,
        )

    def integral(self, load: Floats) -> Floats:
        steep = np.maximum(self._power, 1.01)
        shift = (2 * steep - 1) / (2 * steep - 2)

        def area(room: Floats) -> Floats:
            return (room * np.hypot(room, shift) + shift**2 * np.arcsinh(room / shift) - room**2) / (2 * steep)

        return self._free * self._nominal * ((2 - shift) * load + area(steep) - area(steep * (1 - load)))


class KleinrockCost(SmoothCost):
    """capacity / (capacity - flow)², the delay of a queue. Free-flow times play no part."""

    walled = True

    @staticmethod
    def law(flow: float, row: Floats) -> None:
        room = row[_CAPACITY] - _below_knee(flow, row)
        time = row[_CAPACITY] / (room * room)
        _write(flow, row, time, 2 * time / room, 6 * time / (room * room))

    def integral(self, load: Floats) -> Floats:
        return load / (1 - load)

    def best_flow(self, price: Floats) -> Floats:
        if self._system:
            return super().best_flow(price)
        return np.clip(self._nominal - np.sqrt(self._nominal / (price - self._extra)), 0.0, self.capacity)


class DavidsonCost(SmoothCost):
    """free x (1 + alpha x flow / (capacity - flow)). So that every link has its wall, alpha is at least 0.001."""

    walled = True

    @staticmethod
    def law(flow: float, row: Floats) -> None:
        room = row[_CAPACITY] - _below_knee(flow, row)
        rise = max(row[_FREE], 1e-6) * max(row[_ALPHA], 1e-3)
        queue = rise * row[_CAPACITY] / room
        _write(flow, row, row[_FREE] + max(queue - rise, 0.0), queue / room, 2 * queue / (room * room))

    def integral(self, load: Floats) -> Floats:
        rise = np.maximum(self._free, 1e-6) * np.maximum(self._alpha, 1e-3)
        return self._nominal * (self._free * load - rise * (load + np.log1p(-load)))
