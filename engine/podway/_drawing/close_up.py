"""What a map shows from close by: the alignment to scale, among the buildings.

Every run of a page sends it, but few zoom in. So shapes travel as short text, which close_up.js reads only when needed.
"""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._analysis import TRACK_WIDTH_M, alignment_table
from podway._assignment import Assignment
from podway._base import derived
from podway._drawing.view import View
from podway._model import Surroundings

_STEPS_A_DEGREE = 2_000_000  # of 6 cm at most
# Beyond these, a close-up would hold up every page.
_MOST_ARCS = 1000
_MOST_STATIONS = 150
_MOST_BUILDING_POINTS = 30_000


def add_close_up(view: View, result: Assignment) -> None:
    """Give a view of PRT on the earth the alignment of a result, which stands in for its links' lines."""
    scenario = result.scenario
    if not scenario.network.geographic or len(result.links) > _MOST_ARCS or len(scenario.stations) > _MOST_STATIONS:
        return
    if not alignment_table(result).empty:
        view.data["closeUp"] = _close_up(result)


@derived
def _close_up(result: Assignment) -> dict[str, Any]:
    pieces = alignment_table(result)
    pieces = pieces.assign(shape=_as_text(pieces.geometry.to_numpy()))
    columns = ["kind", "shape", "link_id", "backward", "station_id", "radius_m", "berths", "shortfall_m"]
    return {
        "stepsADegree": _STEPS_A_DEGREE,
        "trackWidth": TRACK_WIDTH_M,
        "leastRadius": result.scenario.building.least_radius_m,
        "pieces": pieces[columns].to_json(orient="split", index=False),
        "buildings": _nearest_buildings(result, pieces),
    }


def _nearest_buildings(result: Assignment, pieces: pd.DataFrame) -> list[str]:
    surroundings = result.scenario.surroundings
    if surroundings is None or surroundings.footprints.empty:
        return []
    blocks = surroundings.footprints.geometry.to_numpy()
    texts = _buildings_as_text(surroundings)
    sizes = shapely.get_num_coordinates(blocks)
    if sizes.sum() <= _MOST_BUILDING_POINTS:
        return texts
    lines = shapely.STRtree(pieces.geometry[pieces.kind.isin(["track", "footprint"])].to_numpy())
    away = lines.query_nearest(shapely.envelope(blocks), return_distance=True, all_matches=False)[1]
    nearest = np.argsort(away, kind="stable")
    return [texts[row] for row in nearest[np.cumsum(sizes[nearest]) <= _MOST_BUILDING_POINTS]]


@derived
def _buildings_as_text(surroundings: Surroundings) -> list[str]:
    return _as_text(surroundings.footprints.geometry.to_numpy())


def _as_text(shapes: np.ndarray) -> list[str]:
    """Return each shape's line or rings, parted by semicolons: a latitude and longitude, and then the changes."""
    outlines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    rings, owner = shapely.get_parts(outlines, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    steps = np.rint(points[:, ::-1] * _STEPS_A_DEGREE).astype(np.int64)
    steps[1:] -= steps[:-1] * (ring[1:] == ring[:-1])[:, None]
    numbers = list(map(str, steps.ravel().tolist()))
    bounds = (2 * np.searchsorted(ring, np.arange(len(rings) + 1))).tolist()
    texts: list[list[str]] = [[] for _ in shapes]
    for shape, low, high in zip(owner.tolist(), bounds, bounds[1:], strict=False):
        texts[shape].append(",".join(numbers[low:high]))
    return [";".join(each) for each in texts]
