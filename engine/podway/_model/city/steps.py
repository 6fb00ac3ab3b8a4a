"""Short pieces of links, and which of them run over or along something."""

from typing import NamedTuple

import numpy as np
import shapely

from podway._base import Bools, Floats, Ints

STEP_M = 5.0
BESIDE_M = 12.0  # a corridor may lie this far from its street, as it runs between the two carriageways
_PARALLEL = 0.9  # the least cosine between a link and a bridge that it follows, and does not pass under


class Steps(NamedTuple):
    """Short pieces of links, in metres."""

    link: Ints
    middle: Floats
    vector: Floats


def steps_of(lines: np.ndarray) -> Steps:
    points, line = shapely.get_coordinates(lines, return_index=True)
    vector = np.diff(points, axis=0)
    kept = (line[:-1] == line[1:]) & vector.any(axis=1)
    return Steps(line[1:][kept], (points[:-1] + vector / 2)[kept], vector[kept])


def covered_steps(steps: Steps, middles: shapely.STRtree, shapes: np.ndarray) -> Bools:
    """Return the steps that lie within any of some areas, or run along any of some lines."""
    covered = np.zeros(len(steps.link), bool)
    is_area = shapely.get_dimensions(shapes) == 2
    covered[middles.query(shapes[is_area], "contains")[1]] = True
    pieces = steps_of(shapely.get_parts(shapes[~is_area]))
    ends = np.stack([pieces.middle - pieces.vector / 2, pieces.middle + pieces.vector / 2], axis=1)
    piece, step = middles.query(shapely.linestrings(ends), "dwithin", BESIDE_M)
    length = np.hypot(*pieces.vector.T)[piece]
    direction = pieces.vector[piece] / length[:, None]
    own = steps.vector[step]
    parallel = np.abs((direction * own).sum(axis=1)) >= _PARALLEL * np.hypot(*own.T)
    abreast = np.abs((direction * (steps.middle[step] - pieces.middle[piece])).sum(axis=1)) <= length / 2
    covered[step[parallel & abreast]] = True
    return covered
