"""Distances on the ground."""

import numpy as np
import shapely

from podway._base import Floats

_EARTH_RADIUS_M = 6_371_008.8


def distance_m(start: Floats, end: Floats, *, geographic: bool = True) -> Floats:
    """Return the straight distance between points whose last axis is x, y. On a plane, in its own unit."""
    if not geographic:
        return np.linalg.norm(end - start, axis=-1)
    a = np.radians(start)
    b = np.radians(end)
    half = np.sin((b - a) / 2) ** 2
    chord = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * _EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(chord, 1.0)))


def line_lengths_m(lines: np.ndarray, *, geographic: bool = True) -> Floats:
    """Return the length of each line."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    steps = distance_m(points[:-1], points[1:], geographic=geographic) * (line[:-1] == line[1:])
    return np.bincount(line[1:], steps, len(lines)).astype(float)


class LocalPlane:
    """Metres east and north of a point: true to a fraction of a percent across a city."""

    def __init__(self, centre: Floats) -> None:
        self._centre = centre
        self._scale = np.radians(_EARTH_RADIUS_M) * np.array([np.cos(np.radians(centre[1])), 1.0])

    def metres(self, points: Floats) -> Floats:
        return (points - self._centre) * self._scale

    def degrees(self, points: Floats) -> Floats:
        return points / self._scale + self._centre
