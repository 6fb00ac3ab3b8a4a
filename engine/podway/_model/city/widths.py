"""The clear width between building faces along each link.

Every few metres, a ray goes out to each side at a right angle, as far as the first wall. The clear width is the sum of
the two, as guideway need not keep to the middle. A link that runs through a building has no width there, unless it
can step aside, as from a church between two carriageways.
"""

from typing import NamedTuple

import numpy as np
import shapely

from podway._base import Bools, Floats, Ints, derived
from podway._model.city.steps import BESIDE_M, STEP_M, Steps, covered_steps, steps_of
from podway._model.city.surroundings import Surroundings
from podway._model.geometry import LocalPlane
from podway._model.network import Network, link_lines
from podway._model.settings.building import WIDEST_RULE_M

_ASIDE_M = BESIDE_M * np.array([-1, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75, 1])


class ClearWidths(NamedTuple):
    """The widths at the middles of each link's equal steps, of which link i has ``width_m[first[i]:first[i + 1]]``.

    A width is infinite where it exceeds any rule, or along a road's bridge or tunnel. It is NaN off the map.
    """

    first: Ints
    width_m: Floats

    def of_link(self, link: int) -> Floats:
        return self.width_m[self.first[link] : self.first[link + 1]]

    def at(self, link: Ints, share: Floats) -> Floats:
        """Return the widths at shares of links' lengths."""
        count = np.diff(self.first)[link]
        return self.width_m[self.first[link] + np.minimum((share * count).astype(int), count - 1)]

    def narrowest_m(self) -> Floats:
        """Return each link's least known width."""
        return np.fmin(np.fmin.reduceat(self.width_m, self.first[:-1]), np.inf)


def clear_widths(network: Network, surroundings: Surroundings | None) -> ClearWidths | None:
    """Return the widths along all links, or None if no buildings are known."""
    if surroundings is None or not (network.geographic and len(network.links) and len(surroundings.footprints_area)):
        return None
    each = _faces_of(surroundings).widths_along(link_lines(network))
    return ClearWidths(np.cumsum([0, *map(len, each)]), np.concatenate(each))


class _Faces:
    """A city's walls, in metres. It remembers each line that it has measured, as most edits change few of them."""

    def __init__(self, surroundings: Surroundings) -> None:
        self._plane = LocalPlane(shapely.get_coordinates(surroundings.area.geometry[0]).mean(axis=0))
        features = surroundings.features
        self._blocks = self._in_metres(surroundings.footprints.geometry.to_numpy())
        self._area = self._in_metres(surroundings.footprints_area.geometry.to_numpy())
        self._structures = self._in_metres(features.geometry[features.kind.isin(["bridge", "tunnel"])].to_numpy())
        self._walls = steps_of(shapely.get_rings(self._blocks))
        self._index = shapely.STRtree(_segments(self._walls.middle, self._walls.vector / 2))
        self._known: dict[bytes, Floats] = {}

    def _in_metres(self, shapes: np.ndarray) -> np.ndarray:
        return shapely.transform(shapes, self._plane.metres)

    def widths_along(self, lines: np.ndarray) -> list[Floats]:
        keys = shapely.to_wkb(lines)
        if new := [row for row, key in enumerate(keys) if key not in self._known]:
            self._known.update(zip(keys[new], self._measure(self._in_metres(lines[new])), strict=True))
        return [self._known[key] for key in keys]

    def _measure(self, lines: np.ndarray) -> list[Floats]:
        count = np.maximum(np.ceil(shapely.length(lines) / STEP_M), 1).astype(int)
        link = np.repeat(np.arange(len(lines)), count)
        step = np.arange(len(link)) - (np.cumsum(count) - count)[link]
        start, middle, end = (
            shapely.get_coordinates(
                shapely.line_interpolate_point(lines[link], (step + share) / count[link], normalized=True)
            )
            for share in (0.0, 0.5, 1.0)
        )
        steps = Steps(link, middle, end - start)
        across = steps.vector[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*steps.vector.T), 1e-9)[:, None]
        width = self._across_m(middle, across)
        blocked = np.flatnonzero(width == 0)
        for aside in _ASIDE_M:
            beside = self._across_m(middle[blocked] + aside * across[blocked], across[blocked])
            width[blocked] = np.maximum(width[blocked], beside)
        width[width >= WIDEST_RULE_M] = np.inf
        width[covered_steps(steps, shapely.STRtree(shapely.points(middle)), self._structures)] = np.inf
        width[~_within(self._area, middle)] = np.nan
        return np.split(width.round(1), np.cumsum(count)[:-1])

    def _across_m(self, points: Floats, across: Floats) -> Floats:
        """Return the gap between the walls around each point, along a unit vector: 0 within a building."""
        point, wall = self._index.query(_segments(points, WIDEST_RULE_M * across))
        to_wall = self._walls.middle[wall] - points[point]
        vector = self._walls.vector[wall]
        with np.errstate(divide="ignore", invalid="ignore"):  # a wall along the ray is never met
            slant = _cross(across[point], vector)
            away_m = _cross(to_wall, vector) / slant
            is_met = np.abs(_cross(to_wall, across[point]) / slant) <= 0.5
        reach_m = np.full((len(points), 2), WIDEST_RULE_M)
        np.minimum.at(reach_m, (point[is_met], (away_m[is_met] > 0).astype(int)), np.abs(away_m[is_met]))
        return reach_m.sum(axis=1) * ~_within(self._blocks, points)


@derived
def _faces_of(surroundings: Surroundings) -> _Faces:
    return _Faces(surroundings)


def _segments(middle: Floats, half: Floats) -> np.ndarray:
    return shapely.linestrings(np.stack([middle - half, middle + half], axis=1))


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _within(areas: np.ndarray, points: Floats) -> Bools:
    inside = np.zeros(len(points), bool)
    inside[shapely.STRtree(shapely.points(points)).query(areas, "intersects")[1]] = True
    return inside
