"""Putting nodes on a network: at the nearest point of a link, which is split there if need be."""

from collections.abc import Iterable, Iterator
from itertools import count, pairwise

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from podway._base import Bools, Floats, InputError
from podway._model.city.streets import Point
from podway._model.geometry import LocalPlane
from podway._model.network import Network, link_lines, node_points

SNAP_M = 25.0  # a point this close to a node is that node
FARTHEST_M = 500.0  # from a link, for a point that is to be a station or part of a route on it
_BY_LENGTH = ("length_m", "build_cost", "track_cost", "free_time", "extra_cost")


def fresh_ids(taken: Iterable[str], prefix: str = "") -> Iterator[str]:
    """Yield ids that go on from the highest number in use."""
    numbers = [each.removeprefix(prefix) for each in taken if each.startswith(prefix)]
    highest = max((int(each) for each in numbers if each.isdecimal() and len(each) < 100), default=0)
    return (f"{prefix}{number}" for number in count(highest + 1))


class Plane:
    """A network's coordinates in metres or, on a plain plane, as if it were 5 km across."""

    def __init__(self, network: Network) -> None:
        self._local = LocalPlane(node_points(network).mean(axis=0)) if network.geographic else None
        self._scale = 5000 / (float(np.ptp(node_points(network), axis=0).max()) or 1.0)

    def metres(self, points: Floats) -> Floats:
        return self._local.metres(points) if self._local else points * self._scale

    def back(self, points: Floats) -> Floats:
        return self._local.degrees(points) if self._local else points / self._scale


def nearest_links(network: Network, points: Floats, among: Bools | None = None) -> tuple[np.ndarray, Floats]:
    """Return each point's nearest link, and how many metres away it is."""
    rows = np.arange(len(network.links)) if among is None or not among.any() else np.flatnonzero(among)
    if not len(rows):
        raise InputError("The network has no links to stand on.")
    plane = Plane(network)
    index = shapely.STRtree(shapely.transform(link_lines(network)[rows], plane.metres))
    found, away = index.query_nearest(shapely.points(plane.metres(points)), return_distance=True, all_matches=False)
    return rows[found[1]], away


def place_nodes(network: Network, points: Floats, among: Bools | None = None) -> tuple[Network, list[str]]:
    """Return the network with a node on the link nearest each point, and those nodes' ids."""
    plane = Plane(network)
    links = network.links
    nodes = network.nodes
    nearest, _ = nearest_links(network, points, among)
    node_ids = fresh_ids(nodes.node_id)
    link_ids = fresh_ids(links.link_id)
    placed = [""] * len(points)
    new_nodes = []
    parts = {}
    for row in np.unique(nearest):
        link = links.iloc[row].to_dict()
        line = shapely.transform(link_lines(network)[row], plane.metres)
        stops = [(0.0, link["from_node_id"]), (line.length, link["to_node_id"])]
        for point in np.flatnonzero(nearest == row):
            along = line.project(shapely.Point(plane.metres(points[point])))
            at, placed[point] = min(stops, key=lambda stop: abs(stop[0] - along))
            if abs(at - along) > SNAP_M:
                placed[point] = next(node_ids)
                stops.append((along, placed[point]))
                x, y = plane.back(shapely.get_coordinates(line.interpolate(along)))[0]
                new_nodes.append({"node_id": placed[point], "x": x, "y": y})
        if len(stops) > 2:
            parts[row] = [
                {
                    **link,
                    **{name: link[name] * (high - low) / line.length for name in _BY_LENGTH},
                    "link_id": next(link_ids) if low else link["link_id"],
                    "from_node_id": start,
                    "to_node_id": end,
                    "geometry": shapely.transform(substring(line, low, high), plane.back),
                }
                for (low, start), (high, end) in pairwise(sorted(stops))
            ]
    if not parts:
        return network, placed
    pieces = pd.DataFrame([part for group in parts.values() for part in group])
    pieces.index = [row for row, group in parts.items() for _ in group]
    links = pd.concat([links.drop(list(parts)), pieces]).sort_index(kind="stable")
    return network.replace(nodes=pd.concat([nodes, pd.DataFrame(new_nodes)]), links=links), placed


def point_of(place: Point, network: Network) -> Floats:
    """Return a user's pair of coordinates as an array, or say what is wrong with it."""
    try:
        point = np.array(place, dtype=float)
    except (TypeError, ValueError):
        point = np.zeros(0)
    if point.shape != (2,) or not np.isfinite(point).all():
        raise InputError(f"A place is two numbers, x and y, and {place!r} is not.")
    if network.geographic and (np.abs(point) > [180, 90]).any():
        raise InputError(f"{place!r} is no longitude and latitude.")
    return point
