"""Lines of straights and circular arcs. A point or a direction is a complex number: metres east + i metres north.

A corner that turns by an angle is rounded by the arc that starts a tangent length before it::

    radius = tangent / tan(angle / 2)
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from podway._base import Floats, Ints

Points = NDArray[np.complex128]
ARC_STEP = np.radians(6)  # the chords of an arc of 15 m then stay within 2 cm of it
STRAIGHT = 1e-3  # radians: a smaller turn has no arc
_LEAST_CHORDS = 6  # of an arc, so that a track can move sideways along it


class Corner(NamedTuple):
    point: complex
    tangent_m: float = 0.0


class Curves(NamedTuple):
    """Points along several lines, one line after another.

    Attributes
    ----------
    line, corner, point, heading
        For each point. Corners are numbered through all the lines, and a heading has length 1.
    progress
        How far through its arc each point is, from 0 to 1. A line's ends have 0 and 1.
    radius_m
        Each line's least radius; infinite if it is straight.
    """

    line: Ints
    corner: Ints
    point: Points
    heading: Points
    progress: Floats
    radius_m: Floats


def direction(step: Points) -> Points:
    return np.exp(1j * np.angle(step))


def rounded(lines: Sequence[Sequence[Corner]]) -> Curves:
    """Return some lines of two corners or more, with an arc at each inner corner."""
    line = np.repeat(np.arange(len(lines)), [len(each) for each in lines]).astype(int)
    point = np.array([corner.point for each in lines for corner in each], complex)
    tangent = np.array([corner.tangent_m for each in lines for corner in each], float)
    is_first = np.diff(line, prepend=-1) != 0
    is_last = np.roll(is_first, -1)
    onward = direction(np.roll(point, -1) - point)
    before = np.where(is_first, onward, np.roll(onward, 1))
    turn = np.where(is_last, 0.0, np.angle(onward / before))
    is_arc = np.abs(turn) > STRAIGHT
    radius = np.divide(tangent, np.tan(turn / 2), out=np.zeros(len(turn)), where=is_arc)  # negative to the right
    least = np.full(len(lines), np.inf)
    np.minimum.at(least, line[is_arc], np.abs(radius[is_arc]))

    chords = np.where(is_first | is_last, 0, np.maximum(np.ceil(np.abs(turn) / ARC_STEP), _LEAST_CHORDS)).astype(int)
    corner = np.repeat(np.arange(len(point)), chords + 1)
    progress = (np.arange(len(corner)) - np.searchsorted(corner, corner)) / np.maximum(chords[corner], 1)
    swing = np.exp(1j * turn[corner] * progress)
    ahead = np.where(is_arc[corner], -1j * radius[corner] * (swing - 1), 2 * tangent[corner] * progress)
    along = point[corner] + before[corner] * (ahead - tangent[corner])
    return Curves(line[corner], corner, along, before[corner] * swing, np.maximum(progress, is_last[corner]), least)


def to_the_right(point: Points, heading: Points, offset_m: Floats | float) -> Points:
    return point - 1j * heading * offset_m


def eased(share: Floats) -> Floats:
    """Return an S from 0 to 1, which starts and ends level."""
    return (1 - np.cos(np.pi * np.clip(share, 0, 1))) / 2


def coordinates(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def line_through(points: Points) -> shapely.LineString:
    return shapely.linestrings(coordinates(points))
