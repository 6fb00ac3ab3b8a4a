"""How guideway bends."""

import numpy as np
import shapely

from podway._base import Floats
from podway._model.derived import derived
from podway._model.network import Network, link_lines
from podway._model.placing import Plane

CORNER_ROOM_M = 15.0  # how far before a corner a curve may start, within the width of the streets


@derived
def end_headings(network: Network) -> tuple[Floats, Floats]:
    """Return the direction, in radians, in which each link starts and ends."""
    lines = shapely.transform(link_lines(network), Plane(network).metres)
    length = shapely.length(lines)
    room = np.minimum(CORNER_ROOM_M, length)

    def heading(start: Floats, end: Floats) -> Floats:
        first, second = (shapely.get_coordinates(shapely.line_interpolate_point(lines, at)) for at in (start, end))
        return np.arctan2(second[:, 1] - first[:, 1], second[:, 0] - first[:, 0])

    return heading(0 * room, room), heading(length - room, length)
