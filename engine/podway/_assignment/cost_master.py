"""The master that minimises total cost, with each congested arc's cost in straight segments.

    flow <= free-flow limit + sum of the arc's segments,  each at the slope of the delay's chord over it

The row's dual is the arc's toll. A segment is split at the flow that this toll calls for (`refine`), and Boxstep
keeps each toll within a radius of its best value so far (`box`).
"""

from itertools import pairwise

import numpy as np

from podway._assignment.master import RestrictedMaster
from podway._assignment.problem import CAPACITY_TOLERANCE
from podway._base import Floats, Ints
from podway._model import LinkCost
from podway._routing import Mixture
from podway._solving import one_entry_each

_FIRST_BREAKS = np.array([0.0, 0.06, 0.2, 0.5, 1.0])  # shares of the way from free-flow limit to capacity


class CostMaster(RestrictedMaster):
    """Mixes routings at least cost, with its tolls kept within a box. `trip_cost` sets the scale.

    The box is two columns a row: flow beyond the segments can be bought at its top, and sold at its bottom.
    """

    def __init__(self, start: Mixture, cost: LinkCost, trip_cost: float) -> None:
        super().__init__(start, cost.free_time, 25 / trip_cost)
        self._cost = cost
        self._boxed_arcs = np.zeros(0, np.int64)
        self._box_columns = np.zeros((2, 0), np.int64)
        # One entry a segment.
        self._arc = np.zeros(0, np.int64)
        self._segment_column = np.zeros(0, np.int64)
        self._low = np.zeros(0)
        self._high = np.zeros(0)

    @property
    def value(self) -> float:
        """The last solution's cost, box and all."""
        return float(self._program.highs.getObjectiveValue() / self._scale + self._key_flow @ self._unit_cost)

    def box(self, centre: Floats, radius: float) -> None:
        """Keep each toll within `radius` of its centre."""
        self._add_rows_for(np.union1d(self.unlimited(), np.flatnonzero((centre > radius) & (self._arc_row < 0))))
        centre = centre[self._boxed_arcs]
        prices = np.append(centre + radius, -np.maximum(centre - radius, 0.0))
        self._program.change_columns(self._box_columns.ravel(), prices * self._scale, np.where(prices, np.inf, 0.0))

    def is_boxed(self) -> bool:
        """Whether the last solution bought or sold flow."""
        return bool(self._values[self._box_columns].any())

    def refine(self, least_gain: float) -> int:
        """Split the segments in which the true cost lies well below the straight one, and count them."""
        point = self._cost.best_flow(self._unit_cost + self.toll)[self._arc]
        inside = np.flatnonzero((point > self._low + 1e-7) & (point < self._high - 1e-7))
        arcs = self._arc[inside]
        low = self._low[inside]
        high = self._high[inside]
        point = point[inside]
        at_low, at_high, at_point = (self._delay(arcs, flow) for flow in (low, high, point))
        toll = self.toll[arcs]
        gain = toll * point - at_point - np.maximum(toll * low - at_low, toll * high - at_high)
        split = gain > least_gain
        if split.any():
            slope = ((at_point - at_low) / (point - low))[split]
            columns = self._segment_column[inside[split]]
            self._program.change_columns(columns, slope * self._scale, (point - low)[split])
            self._high[inside[split]] = point[split]
            self._add_segments(arcs[split], point[split], high[split])
        return int(split.sum())

    def _limit(self) -> Floats:
        return self._cost.free_flow_limit

    def _add_rows_for(self, arcs: Ints) -> None:
        if not len(arcs):
            return
        limit = self._cost.free_flow_limit[arcs]
        capacity = self._cost.capacity[arcs]
        rows = self._add_rows(arcs, limit + capacity * CAPACITY_TOLERANCE / 2)
        sides = [one_entry_each(rows, sign, self._program.row_count) for sign in (-1.0, 1.0)]
        columns = [self._program.add_columns(np.zeros(len(arcs)), np.inf, entries) for entries in sides]
        self._boxed_arcs = np.append(self._boxed_arcs, arcs)
        self._box_columns = np.hstack([self._box_columns, columns])
        wide = capacity > limit + 1e-6
        breaks = limit[wide] + np.outer(_FIRST_BREAKS, (capacity - limit)[wide])
        for low, high in pairwise(breaks):
            self._add_segments(arcs[wide], low, high)

    def _add_segments(self, arcs: Ints, low: Floats, high: Floats) -> None:
        slope = (self._delay(arcs, high) - self._delay(arcs, low)) / (high - low)
        entries = one_entry_each(self._arc_row[arcs], -1.0, self._program.row_count)
        columns = self._program.add_columns(slope * self._scale, high - low, entries)
        self._arc = np.append(self._arc, arcs)
        self._segment_column = np.append(self._segment_column, columns)
        self._low, self._high = np.append(self._low, low), np.append(self._high, high)

    def _delay(self, arcs: Ints, flow: Floats) -> Floats:
        """Return the cost of these distinct arcs at these flows, beyond that of free flow."""
        flows = np.zeros(len(self._unit_cost))
        flows[arcs] = flow
        return self._cost.total(flows)[arcs] - self._unit_cost[arcs] * flow

    def _columns_deleted(self, gone: Ints) -> None:
        self._segment_column -= np.searchsorted(gone, self._segment_column)
        self._box_columns -= np.searchsorted(gone, self._box_columns)
