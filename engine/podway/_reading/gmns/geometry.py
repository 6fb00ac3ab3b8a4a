"""The lines of GMNS links, from link.csv or geometry.csv."""

import numpy as np
import pandas as pd
import shapely

from podway._base import Floats
from podway._model import line_lengths_m
from podway._reading.files import File
from podway._reading.geodata.coordinates import Coordinates
from podway._reading.gmns.tables import without_point_zero
from podway._reading.tables.table import Table


def own_lines(
    table: Table, shapes: File | None, links: pd.DataFrame, nodes: pd.DataFrame, coordinates: Coordinates
) -> np.ndarray:
    """Return each link's own line, if it has one, drawn from its from-node to its to-node."""
    lines = _parse_lines(table)
    if shapes is not None and "geometry_id" in table:
        shared = Table.read(shapes, {"geometry_id": [], "geometry": ["wkt"]}, ["geometry_id", "geometry"])
        known = pd.Index(without_point_zero(shared.ids("geometry_id", unique=True)))
        rows = known.get_indexer(without_point_zero(table.text("geometry_id")))
        lines = np.where(pd.isna(lines), np.append(_parse_lines(shared), [None])[rows], lines)
    lines = shapely.transform(lines, coordinates.convert)
    points = nodes.set_index("node_id")[["x", "y"]]
    start, end = (shapely.points(points.loc[links[column]].to_numpy()) for column in ("from_node_id", "to_node_id"))
    first = shapely.get_point(lines, 0)
    return np.where(shapely.distance(first, end) < shapely.distance(first, start), shapely.reverse(lines), lines)


def _parse_lines(table: Table) -> np.ndarray:
    text = table.text("geometry")
    with np.errstate(invalid="ignore"):
        lines = shapely.from_wkt(np.where(text == "", None, text.to_numpy(object)), on_invalid="ignore")
    several = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[several] = shapely.line_merge(lines[several])
    wrong = (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING) & (text != "")
    table.refuse(wrong, "geometry", "but must be a WKT LINESTRING")
    return shapely.force_2d(np.where(shapely.is_empty(lines), None, lines))


def drawn_lengths(nodes: pd.DataFrame, links: pd.DataFrame, *, geographic: bool) -> Floats:
    """Return each link's length on the map: that of its own line, or from node to node."""
    points = nodes.set_index("node_id")[["x", "y"]]
    ends = np.stack([points.loc[links[end]].to_numpy() for end in ("from_node_id", "to_node_id")], 1)
    lines = links.geometry.to_numpy(dtype=object)
    return line_lengths_m(np.where(pd.isna(lines), shapely.linestrings(ends), lines), geographic=geographic)
