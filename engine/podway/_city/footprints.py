"""The outlines of the buildings that guideway must pass between. Buildings that touch become one block."""

import numpy as np
import pandas as pd
import shapely

from podway._city.buildings import is_building
from podway._model import LocalPlane
from podway._reading import Shape

_OPEN_KINDS = ("roof", "carport", "bridge", "construction")  # these have no walls to speak of
_LEAST_M2 = 40.0  # a smaller building is a kiosk or a shed, which guideway passes over, and a smaller court is filled
_TOLERANCE_M = 0.5
_MOST_POINTS = 100_000  # about half a megabyte in a file. With more, only the blocks near the corridors are kept.
_NEAR_M = 60.0


def footprint_tables(
    shapes: list[Shape], mapped: shapely.Geometry, corridors: np.ndarray, plane: LocalPlane
) -> dict[str, pd.DataFrame]:
    """Return ``footprints`` and ``footprints_area`` for `Surroundings`. The map has all buildings in `mapped`."""
    walled = [each.geometry for each in shapes if is_building(each) and each.tags["building"] not in _OPEN_KINDS]
    outlines = shapely.make_valid(shapely.transform(np.array(walled, object), plane.metres))
    area = shapely.transform(mapped, plane.metres)
    outlines = outlines[shapely.STRtree(outlines).query(area, "intersects")]
    if shapely.get_num_coordinates(outlines).sum() > _MOST_POINTS:
        lines = shapely.simplify(shapely.transform(corridors, plane.metres), _NEAR_M / 10)
        near = shapely.union_all(shapely.buffer(lines, _NEAR_M, quad_segs=2))
        area = area.intersection(shapely.simplify(near, _NEAR_M / 10))
        outlines = outlines[shapely.STRtree(outlines).query(area, "intersects")]
    found = {"footprints": shapely.simplify(_blocks(outlines), _TOLERANCE_M), "footprints_area": _polygons(area)}
    return {
        name: pd.DataFrame({"geometry": shapely.transform(some, lambda at: plane.degrees(at).round(6))})
        for name, some in found.items()
    }


def _blocks(outlines: np.ndarray) -> np.ndarray:
    blocks = _polygons(shapely.union_all(_polygons(outlines)))
    blocks = blocks[shapely.area(blocks) >= _LEAST_M2]
    for row in np.flatnonzero(shapely.get_num_interior_rings(blocks)):
        courts = [ring for ring in blocks[row].interiors if shapely.Polygon(ring).area >= _LEAST_M2]
        blocks[row] = shapely.Polygon(blocks[row].exterior, courts)
    return blocks


def _polygons(shapes: np.ndarray | shapely.Geometry) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(shapes))  # a repaired outline may be a collection of collections
    return parts[shapely.area(parts) > 0]
