"""Cutting zones into small pieces of a study area, and spreading their figures over those."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from podway._base import Bools, Floats, Ints
from podway._model import CELL_M, LocalPlane, Scenario, points_in, study_area, surroundings_of

_MOST_PIECES = 200_000  # in an area of over 2,000 km², they grow beyond 100 m
NEAR_A_PATH_M = 300.0
# An estimate may cover only a corner of a zone. It is scaled up by at most this, and the rest is spread evenly.
_MOST_SCALING = 4.0


class Pieces(NamedTuple):
    """Points within the study area, the zone of each, and the share of that zone's figure that falls to it."""

    points: Floats
    zone: Ints
    share: Floats


class ClippedZones:
    """Some zones, or points, as far as they lie within a scenario's study area."""

    def __init__(self, scenario: Scenario, shapes: np.ndarray) -> None:
        area = study_area(scenario)
        self._scenario = scenario
        self._plane = LocalPlane(shapely.get_coordinates(area.centroid)[0])
        area, shapes = (shapely.transform(each, self._plane.metres) for each in (area, shapes))
        self.km2: float = area.area / 1e6
        size = shapely.area(shapes)
        zones = np.flatnonzero(size > 0)
        self.has_areas = bool(len(zones))
        clipped = shapes.copy()
        clipped[zones] = shapely.intersection(shapes[zones], area)
        self.inside: Floats = np.where(size > 0, np.round(shapely.area(clipped) / np.maximum(size, 1e-9), 9), 1.0)
        self._lattice = _lattice(area) if self.has_areas else np.zeros((0, 2))
        zone, self._spot = shapely.STRtree(shapely.points(self._lattice)).query(clipped[zones], "intersects")
        self._zone = zones[zone]
        self._small = np.setdiff1d(np.flatnonzero(self.inside > 0), self._zone)
        self._small_points = shapely.get_coordinates(shapely.point_on_surface(clipped[self._small]))
        self._open, self._near_path = self._land_use()

    def known_figures(self, names: list[str]) -> list[str]:
        """Return those of ``residents`` and ``jobs`` that the scenario has counted or estimated."""
        places = self._scenario.places
        return [
            name
            for name in names
            if places is not None
            and getattr(places, f"{name}_source").label in ("observed", "estimated")
            and places.table[name].any()
        ]

    def pieces(self, like: list[str], totals: Floats | None = None) -> Pieces:
        """Return the zones' pieces, weighted like these figures of the scenario where it has them, and else evenly.

        A zone's shares add up to the share of its area that is `inside`.
        """
        zone = self._zone
        count = len(self.inside)
        share = np.zeros(len(zone))
        for usable in (np.ones(len(self._lattice), bool), self._open, self._open & self._near_path):
            weight = usable[self._spot].astype(float)
            whole = np.bincount(zone, weight, count)[zone]
            share = np.where(whole > 0, weight / np.maximum(whole, 1), share)
        if self.has_areas and (known := self.known_figures(like)):
            weight = self._density(known)[self._spot]
            whole = np.bincount(zone, weight, count)[zone]
            wanted = whole if totals is None else (totals * self.inside)[zone]
            trust = np.minimum(_MOST_SCALING * whole / np.maximum(wanted, 1e-12), 1)
            share = trust * weight / np.maximum(whole, 1e-12) + (1 - trust) * share
        zone = np.concatenate([zone, self._small])
        share = np.concatenate([share, np.ones(len(self._small))]) * self.inside[zone]
        points = self._plane.degrees(np.vstack([self._lattice[self._spot], self._small_points]))
        return Pieces(points[share > 0], zone[share > 0], share[share > 0])

    def overlap(self, counted: Bools) -> float:
        """Return the share of these zones' surface within the study area that another of them has covered already."""
        spots = self._spot[counted[self._zone]]
        return 1 - len(np.unique(spots)) / len(spots) if len(spots) else 0.0

    def account(self, like: list[str]) -> list[str]:
        """Return how `pieces` spreads these figures."""
        if not self.has_areas:
            return []
        known = self.known_figures(like)
        how = (
            f"in proportion to the {' and '.join(known)} that the scenario had"
            if known
            else f"evenly over land within {NEAR_A_PATH_M:.0f} m of a path, outside water and parks"
        )
        cut = np.count_nonzero((self.inside > 0) & (self.inside < 1))
        edge = f" {cut:,} cross the area's edge, and count by the share of their surface within it." if cut else ""
        return [f"Zones are spread {how}.{edge}"]

    def _land_use(self) -> tuple[np.ndarray, np.ndarray]:
        """Return which points of the lattice are outside water and parks, and which are near a path."""
        is_open = np.ones(len(self._lattice), bool)
        if not self.has_areas:
            return is_open, is_open
        around = surroundings_of(self._scenario)
        empty = around.features.geometry[around.features.kind.isin(["water", "park"])].to_numpy()
        empty = shapely.transform(empty, self._plane.metres)
        is_open[shapely.STRtree(shapely.points(self._lattice)).query(empty, "intersects")[1]] = False
        paths = shapely.segmentize(shapely.transform(around.paths.geometry.to_numpy(), self._plane.metres), CELL_M / 2)
        return is_open, KDTree(shapely.get_coordinates(paths)).query(self._lattice)[0] <= NEAR_A_PATH_M

    def _density(self, names: list[str]) -> Floats:
        """Return the scenario's figures on the lattice. A place stands for the land about halfway to the next."""
        assert self._scenario.places is not None
        places = self._scenario.places.table
        points = self._plane.metres(points_in(places))
        tree = KDTree(points)
        reach = np.clip(0.75 * tree.query(points, 2)[0][:, 1], 0.75 * CELL_M, 4 * CELL_M)
        away, place = tree.query(self._lattice)
        covered = (away <= reach[place]) & self._open
        spots = np.bincount(place, covered, len(places))
        figure = places[names].sum(axis=1).to_numpy()
        # One that is the nearest to no point of the lattice goes to the point nearest to it.
        rest = np.bincount(KDTree(self._lattice).query(points)[1], figure * (spots == 0), len(self._lattice))
        return covered * (figure / np.maximum(spots, 1))[place] + rest


def _lattice(area: shapely.Geometry) -> Floats:
    west, south, east, north = area.bounds
    step = max(CELL_M, np.sqrt((east - west) * (north - south) / _MOST_PIECES))
    x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
    return np.column_stack([x.ravel(), y.ravel()])
