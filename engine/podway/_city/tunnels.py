"""Where corridors follow road tunnels, in which no station can stand.

Corridors are merged and moved, so a point counts as in a tunnel if the nearest of its streets is one.
"""

import numpy as np
import shapely

from podway._base import Bools
from podway._city.junctions import CARRIAGEWAY_GAP_M
from podway._model import LocalPlane, Network, Street, link_ends, link_lines, node_points

_STEP_M = 20.0
_PORTAL_M = 1.0  # a point that is as near to an open street, within this, is in the open


def in_tunnels(network: Network, streets: list[Street]) -> tuple[Bools, float]:
    """Return which nodes lie in tunnels, and how many metres of links do. The network was made from `streets`."""
    if not any(street.tunnel for street in streets):
        return np.zeros(len(network.nodes), bool), 0.0
    plane = LocalPlane(node_points(network).mean(axis=0))
    below, above = (
        shapely.STRtree(
            [shapely.linestrings(plane.metres(np.array(each.points))) for each in streets if each.tunnel == kind]
        )
        for kind in (True, False)
    )

    def covered(points: np.ndarray) -> Bools:
        (near, _), apart = below.query_nearest(points, CARRIAGEWAY_GAP_M, return_distance=True, all_matches=False)
        found = np.zeros(len(points), bool)
        found[near] = True
        found[near[above.query(points[near], "dwithin", apart + _PORTAL_M)[0]]] = False
        return found

    lines = shapely.transform(link_lines(network), plane.metres)
    # A node right below a crossing street is nearest to that, but all its links leave it in the tunnel.
    ends = link_ends(network)
    has_way_out = np.zeros(len(network.nodes), bool)
    for nodes, along in ((ends.tail, _STEP_M), (ends.head, -_STEP_M)):
        has_way_out[nodes[~covered(shapely.line_interpolate_point(lines, along))]] = True
    barred = covered(shapely.points(plane.metres(node_points(network)))) | ~has_way_out

    points, line = shapely.get_coordinates(shapely.segmentize(lines, _STEP_M), return_index=True)
    length = np.linalg.norm(np.diff(points, axis=0), axis=1) * (line[:-1] == line[1:])
    return barred, float(length[covered(shapely.points((points[:-1] + points[1:]) / 2))].sum())
