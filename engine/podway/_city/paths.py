"""Where one can walk, as a graph from junction to junction."""

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from podway._base import Floats, Ints
from podway._model import LocalPlane, Street, bars_walking, line_lengths_m
from podway._reading import Shape

FOOTWAYS = ("footway", "path", "pedestrian", "steps", "cycleway", "track", "bridleway")
_UNDERPASS_M = 150.0  # nobody walks through a longer road tunnel
_TOLERANCE_M = 4.0
_MOST_PATHS = 25_000  # about half a megabyte in a file
_MERGING_M = (20.0, 30.0, 45.0, 65.0, 90.0)  # junctions merge within ever larger cells, until few enough are left


def street_lines(streets: list[Street]) -> np.ndarray:
    if not streets:
        return np.empty(0, object)
    street = np.repeat(np.arange(len(streets)), [len(each.points) for each in streets])
    return shapely.linestrings([point for each in streets for point in each.points], indices=street)


def walkable(streets: list[Street], shapes: list[Shape]) -> np.ndarray:
    """Return the lines of the streets and footways that are open to people on foot."""
    lines = street_lines(streets)
    is_open = np.array([not (each.no_walking or each.road_class == "motorway") for each in streets], bool)
    is_open &= ~np.array([each.tunnel for each in streets], bool) | (line_lengths_m(lines) <= _UNDERPASS_M)
    footways = [
        shape.geometry.boundary if shape.geometry.area else shape.geometry  # a square is walked round
        for shape in shapes
        if shape.tags.get("highway") in FOOTWAYS and shape.geometry.length and not bars_walking(shape.tags)
    ]
    return np.append(lines[is_open], shapely.get_parts(np.array(footways, object)))


def path_table(lines: np.ndarray, plane: LocalPlane) -> pd.DataFrame:
    """Return the paths that lines make. They meet where they share a point, and not where they merely cross."""
    steps = shapely.transform(distinct_steps(lines), plane.metres)
    paths = _joined(steps)
    for cell_m in _MERGING_M:
        if len(paths) <= _MOST_PATHS:
            break
        paths = _joined(_merged(paths, cell_m))
    ends = _ends(paths)[1]
    paths = shapely.transform(shapely.simplify(paths, _TOLERANCE_M), lambda at: plane.degrees(at).round(6))
    return pd.DataFrame({"from_node": ends[:, 0], "to_node": ends[:, 1], "geometry": paths})


def distinct_steps(lines: np.ndarray) -> np.ndarray:
    """Return each straight piece of some lines once, however many of them hold it, in either direction."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    places, node = _numbered(points.round(7))
    pairs = np.sort(np.column_stack([node[:-1], node[1:]])[(line[:-1] == line[1:]) & (node[:-1] != node[1:])], axis=1)
    keys = np.unique(pairs[:, 0] * len(places) + pairs[:, 1])
    return shapely.linestrings(places[np.column_stack(np.divmod(keys, max(len(places), 1)))])


def _numbered(points: Floats) -> tuple[Floats, Ints]:
    distinct, number = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), number


def _joined(lines: np.ndarray) -> np.ndarray:
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))


def _ends(lines: np.ndarray) -> tuple[Floats, Ints]:
    """Return the places of the nodes, and each line's first and last node."""
    points = shapely.get_coordinates(lines)
    last = np.cumsum(shapely.get_num_coordinates(lines)) - 1
    places, node = _numbered(points[np.column_stack([np.append(0, last[:-1] + 1), last]).ravel()])
    return places, node.reshape(-1, 2)


def _merged(lines: np.ndarray, cell_m: float) -> np.ndarray:
    """Merge the junctions that a short path joins within one cell, and drop doubled paths and short dead ends.

    Only what was connected merges, so no new way over a river or a railway arises.
    """
    (places, ends) = _ends(lines)
    length = shapely.length(lines)
    cell = _numbered(np.floor(places / cell_m))[1]
    short = (cell[ends[:, 0]] == cell[ends[:, 1]]) & (length < 2 * cell_m)
    joins = sparse.coo_array((np.ones(short.sum()), tuple(ends[short].T)), shape=(len(places),) * 2)
    group = connected_components(joins, directed=False)[1]
    centres = np.column_stack([np.bincount(group, axis) / np.bincount(group) for axis in places.T])
    ends = group[ends]
    points = shapely.get_coordinates(lines)
    last = np.cumsum(shapely.get_num_coordinates(lines)) - 1
    points[np.append(0, last[:-1] + 1)] = centres[ends[:, 0]]
    points[last] = centres[ends[:, 1]]
    table = pd.DataFrame({"low": ends.min(axis=1), "high": ends.max(axis=1), "length": length}).sort_values("length")
    doubled = table.duplicated(["low", "high"]) | (table.low == table.high)
    table = table[~doubled | (table.length > 6 * cell_m)]
    degree = np.bincount(table[["low", "high"]].to_numpy().ravel())
    table = table[(np.minimum(degree[table.low], degree[table.high]) > 1) | (table.length > 2 * cell_m)]
    return shapely.set_coordinates(lines.copy(), points)[np.sort(table.index)]
