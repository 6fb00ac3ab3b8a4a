"""The city under the network: water, parks, tracks and stops, so that it can be recognised with no tiles."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._base import Bools
from podway._model import Surroundings, Transit, digest, points_in

_POINTS_ACROSS = 1500  # outlines are simplified to this share of the area: finer ones slow every run of a page
_BESIDE_DEGREES = 0.0015  # 170 m from south to north
# Points along a line, and the share of them beside tracks if the map has it.
_SAMPLES = 40
_MOSTLY = 0.6
_TRACKS = ("rail", "subway", "tram")


@lru_cache(maxsize=8)
def backdrop(surroundings: Surroundings | None, transit: Transit | None) -> dict[str, Any]:
    """Return shapes by their kind, as flat lists of latitudes and longitudes. A timetable adds what the map lacks."""
    if surroundings is not None:
        features = surroundings.features
        stops = surroundings.landmarks
        west, south, east, north = surroundings.area.geometry[0].bounds
        if transit is not None:
            features, stops = _with_transit(features, stops, transit)
    elif transit is not None and len(transit.lines):
        features = transit.lines
        stops = transit.stops
        west, south, east, north = shapely.total_bounds(features.geometry.to_numpy())
    else:
        return {"stamp": "", "areas": {}, "lines": {}, "stops": []}
    size = max(east - west, north - south)
    made: dict[str, Any] = {"areas": {}, "lines": {}}
    for kind in ("park", "water", *_TRACKS):
        shapes = features.geometry[features.kind == kind].to_numpy()
        parts = shapely.get_parts(shapely.simplify(shapes, size / _POINTS_ACROSS))
        parts = parts[~shapely.is_empty(parts)]
        areas = parts[shapely.area(parts) > (4 * size / _POINTS_ACROSS) ** 2]
        made["areas"][kind] = [[_flat(ring) for ring in shapely.get_rings(each)] for each in areas]
        made["lines"][kind] = [_flat(each) for each in parts[shapely.get_dimensions(parts) == 1]]
    stops = stops[stops.kind.isin(_TRACKS)]
    made["stops"] = [
        {"at": [round(row.y, 5), round(row.x, 5)], "kind": row.kind, "name": row.name} for row in stops.itertuples()
    ]
    return made | {"stamp": digest(made)}


def _with_transit(features: pd.DataFrame, stops: pd.DataFrame, transit: Transit) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Add the lines that the map has no tracks for, and put the timetable's stops in place of the map's beside them."""
    lines = transit.lines
    timed = transit.stops[transit.stops.kind.isin(_TRACKS)]
    samples = shapely.line_interpolate_point(
        lines.geometry.to_numpy()[:, None], np.linspace(0, 1, _SAMPLES), normalized=True
    )
    mapped = np.zeros(len(lines), bool)
    for kinds in (["rail"], ["subway", "tram"]):  # maps and timetables differ on which of the two a light railway is
        own = lines.kind.isin(kinds).to_numpy()
        beside = _beside(samples[own].ravel(), features.geometry[features.kind.isin(kinds)].to_numpy())
        mapped[own] = beside.reshape(-1, _SAMPLES).mean(axis=1) >= _MOSTLY
    replaced = _beside(shapely.points(points_in(stops)), shapely.points(points_in(timed)))
    return pd.concat([features, lines[~mapped]]), pd.concat([stops[~replaced], timed])


def _beside(points: np.ndarray, shapes: np.ndarray) -> Bools:
    found = shapely.STRtree(shapes).query(points, predicate="dwithin", distance=_BESIDE_DEGREES)[0]
    return np.isin(np.arange(len(points)), found)


def _flat(line: shapely.Geometry) -> list[float]:
    return shapely.get_coordinates(line)[:, ::-1].round(5).ravel().tolist()
