"""The box that a study covers, and cutting a map to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
import shapely

from podway._base import InputError
from podway._model import LocalPlane, Point, Street, distance_m
from podway._reading import Extract

_SHORTEST_SIDE_KM = 0.4
_LONGEST_SIDE_KM = 50.0
_FARTHEST_KM = 100.0  # from the centre of its city: further off, longitude and latitude are probably swapped
_ORDER = "west, south, east and north, in degrees of longitude and latitude"

Bounds = tuple[float, ...]  # west, south, east and north


@dataclass(frozen=True)
class Area:
    """A box of west, south, east and north. A square of its size reaches `radius_km` from its centre to each side."""

    bounds: Bounds
    radius_km: float

    @classmethod
    def around(cls, centre: Point, radius_km: float) -> "Area":
        corners = LocalPlane(np.array(centre)).degrees(np.array([[-1, -1], [1, 1]]) * radius_km * 1000)
        return cls(tuple(np.clip(corners, [-180, -90], [180, 90]).ravel().tolist()), radius_km)

    @classmethod
    def checked(cls, bounds: Sequence[float]) -> "Area":
        """Return the area of a user's four numbers, or say what is wrong with them."""
        try:
            numbers = np.array(bounds, dtype=float)
        except (TypeError, ValueError):
            numbers = np.zeros(0)
        if numbers.shape != (4,) or not (np.abs(numbers) <= [180, 90, 180, 90]).all():
            raise InputError(f"An area is four numbers: {_ORDER}. {bounds!r} is not.")
        if (numbers[:2] > numbers[2:]).any():
            raise InputError(
                f"The area's west must be less than its east, and its south than its north. Give {_ORDER}."
            )
        sides = width, height = sides_km(numbers.tolist())
        if min(sides) < _SHORTEST_SIDE_KM or max(sides) > _LONGEST_SIDE_KM:
            raise InputError(
                f"The area is {width:,.2f} by {height:,.2f} km, but each side must be from {_SHORTEST_SIDE_KM:g} to "
                f"{_LONGEST_SIDE_KM:g} km."
            )
        return cls(tuple(numbers.tolist()), math.sqrt(width * height) / 2)

    @property
    def size(self) -> str:
        return "{:,.1f} by {:,.1f} km".format(*sides_km(self.bounds))

    def holds(self, point: Point) -> bool:
        west, south, east, north = self.bounds
        return west <= point[0] <= east and south <= point[1] <= north

    def require_near(self, centre: Point, name: str) -> None:
        away_km = float(distance_m(np.reshape(self.bounds, (2, 2)).mean(axis=0), np.array(centre))) / 1000
        if away_km > _FARTHEST_KM:
            raise InputError(
                f"The area lies {away_km:,.0f} km from {name}, which is at {centre[0]:.3f}, {centre[1]:.3f}. "
                f"Give {_ORDER}."
            )

    def touching(self, streets: list[Street]) -> list[Street]:
        """Return the streets that touch the area, whole, as Overpass would."""
        return [each for each in streets if any(map(self.holds, each.points))]

    def overlaps(self, boxes: list[Bounds]) -> list[Bounds]:
        """Return the parts of some boxes within the area or, if there are none, the area."""
        parts = [shapely.box(*box).intersection(shapely.box(*self.bounds)) for box in boxes]
        return [each.bounds for each in parts if each.area] or [self.bounds]

    def cut(self, extract: Extract) -> Extract:
        """Return a map whose streets end at their last point within the area."""
        streets = [part for street in extract.streets for part in self._parts(street)]
        if not streets:
            points = np.array([point for street in extract.streets for point in street.points])
            extent = ", ".join(f"{each:.4f}" for each in (*points.min(axis=0), *points.max(axis=0)))
            raise InputError(f"No street lies within the area. The streets cover {extent}: {_ORDER}.")
        corners = ", ".join(f"{each:.5f}" for each in self.bounds)
        return replace(
            extract,
            streets=streets,
            bounds=self.overlaps(extract.bounds),
            notes=[*extract.notes, f"The map is cut to a study area of {self.size}: {corners}."],
        )

    def _parts(self, street: Street) -> list[Street]:
        runs = groupby(zip(street.nodes, street.points, strict=True), lambda pair: self.holds(pair[1]))
        within = [list(run) for inside, run in runs if inside]
        return [
            replace(street, nodes=[node for node, _ in run], points=[point for _, point in run])
            for run in within
            if len(run) > 1
        ]


def split_box(bounds: Bounds, columns: int, rows: int) -> list[Bounds]:
    """Return the equal parts of a box, row by row from the south-west."""
    xs = np.linspace(bounds[0], bounds[2], columns + 1).tolist()
    ys = np.linspace(bounds[1], bounds[3], rows + 1).tolist()
    return [(west, south, east, north) for south, north in pairwise(ys) for west, east in pairwise(xs)]


def sides_km(bounds: Sequence[float]) -> tuple[float, float]:
    corners = np.reshape(bounds, (2, 2))
    width, height = np.ptp(LocalPlane(corners.mean(axis=0)).metres(corners), axis=0) / 1000
    return float(width), float(height)
