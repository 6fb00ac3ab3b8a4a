"""A stretch of corridor between two junctions, in metres, while streets are being tidied."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely.ops import substring

from podway._base import Floats

SLIP_ROAD_RANK = 10  # added to a slip road's rank, which puts it below every road
_WAVER_M = 3.0  # the middle of two carriageways wavers this much where one swerves round an island or a turning lane


@dataclass(frozen=True, eq=False)
class Stretch:
    """`forward` and `backward` say which ways its street's traffic runs. A lower `rank` is a higher class."""

    start: int
    end: int
    points: Floats
    forward: bool
    backward: bool
    name: str
    speed_kph: float
    rank: float

    @cached_property
    def line(self) -> shapely.LineString:
        return shapely.linestrings(self.points)

    @cached_property
    def length(self) -> float:
        return float(self.line.length)

    @property
    def one_way(self) -> bool:
        return self.forward != self.backward

    def leaving(self, node: int) -> "Stretch":
        """Return the stretch drawn from one of its ends."""
        if node == self.start:
            return self
        return replace(
            self,
            start=self.end,
            end=self.start,
            points=self.points[::-1],
            forward=self.backward,
            backward=self.forward,
        )

    def points_at(self, distances: Sequence[float]) -> Floats:
        return shapely.get_coordinates(shapely.line_interpolate_point(self.line, distances))

    def heading(self, at: float) -> Floats:
        """Return the unit direction at a distance along it."""
        step = np.diff(self.points_at([max(at - 20, 0), at + 20]), axis=0)[0]
        return step / (np.hypot(*step) or 1.0)

    def part(self, start: int, end: int, low: float, high: float) -> "Stretch":
        """Return what lies between two distances along it."""
        return replace(self, start=start, end=end, points=shapely.get_coordinates(substring(self.line, low, high)))

    def followed_by(self, other: "Stretch") -> "Stretch":
        """Return this stretch and the next as one, under the longer one's name."""
        longer, shorter = (self, other) if self.length >= other.length else (other, self)
        hours = self.length / self.speed_kph + other.length / other.speed_kph
        return replace(
            longer,
            start=self.start,
            end=other.end,
            points=np.vstack([self.points, other.points[1:]]),
            name=longer.name or shorter.name,
            speed_kph=(self.length + other.length) / hours if hours else longer.speed_kph,
        )

    def sharing_with(self, other: "Stretch") -> "Stretch":
        """Return this stretch, also carrying the traffic of one that is drawn the same way."""
        return replace(self, forward=self.forward or other.forward, backward=self.backward or other.backward)

    def midway_to(self, other: "Stretch") -> "Stretch":
        """Return this stretch moved halfway to one that runs beside it."""
        count = int(self.length // 20) + 3
        own = shapely.line_interpolate_point(self.line, np.linspace(0, self.length, count))
        beside = shapely.line_interpolate_point(other.line, shapely.line_locate_point(other.line, own))
        middle = shapely.linestrings((shapely.get_coordinates(own) + shapely.get_coordinates(beside)) / 2)
        return replace(self, points=shapely.get_coordinates(shapely.simplify(middle, _WAVER_M)))
