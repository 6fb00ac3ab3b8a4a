"""The city under the network: water, parks, tracks and stops, so that it can be recognised with no tiles."""

from functools import lru_cache
from typing import Any

import pandas as pd
import shapely

from podway._model import Surroundings, Transit, digest

_POINTS_ACROSS = 1500  # outlines are simplified to this share of the area: finer ones slow every run of a page
_TRACKS = ("rail", "subway", "tram")


@lru_cache(maxsize=8)
def backdrop(surroundings: Surroundings | None, transit: Transit | None) -> dict[str, Any]:
    """Return shapes by their kind, as flat lists of latitudes and longitudes. A timetable's lines replace the map's."""
    if surroundings is None:
        return {"stamp": "", "areas": {}, "lines": {}, "stops": []}
    area, features, stops = surroundings.area.geometry[0], surroundings.features, surroundings.landmarks
    if transit is not None:
        features = pd.concat([features[~features.kind.isin(transit.lines.kind)], transit.lines])
        stops = pd.concat([stops[~stops.kind.isin(transit.stops.kind)], transit.stops])
    west, south, east, north = area.bounds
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


def _flat(line: shapely.Geometry) -> list[float]:
    return shapely.get_coordinates(line)[:, ::-1].round(5).ravel().tolist()
