"""The features of a GeoJSON file, as a grid."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError
from podway._reading.files import File
from podway._reading.geodata.coordinates import to_degrees
from podway._reading.geodata.layers import PARTS_OF_STATIONS, feature_grid
from podway._reading.tables.grid import Grid


def geojson_grid(file: File, crs: str | None = None) -> Grid:
    """Return one row a feature. Its own id, apart from its properties, is the column ``feature_id``."""
    try:
        document = json.loads(file.text(), parse_int=str)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        features = [each for each in features if (each.get("properties") or {}).get("layer") not in PARTS_OF_STATIONS]
        stated = str(((document.get("crs") or {}).get("properties") or {}).get("name", ""))
        records = [dict(feature.get("properties") or {}) for feature in features]
        for record, feature in zip(records, features, strict=True):
            if "id" in feature:
                record.setdefault("feature_id", feature["id"])
        geometries = [feature["geometry"] for feature in features]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{file.name} is damaged, or is no GeoJSON.") from None
    shapes = np.array([_shape(file.name, row, each) for row, each in enumerate(geometries)], dtype=object)
    if not crs and stated and not stated.endswith("CRS84"):
        crs = "EPSG:" + re.split(r"[:/]", stated)[-1]
    if crs:
        to_map = to_degrees(crs)
        shapes = shapely.transform(shapes, to_map.transform, interleaved=False)
    return feature_grid(file.name, pd.DataFrame(records, dtype=object), shapes, crs=crs or "")


def _shape(name: str, row: int, geometry: Any) -> shapely.Geometry | None:
    def numbers(values: Any) -> Any:
        return [numbers(each) for each in values] if isinstance(values, list) else float(values)

    if geometry is None or (
        isinstance(geometry, dict) and [] in (geometry.get("coordinates"), geometry.get("geometries"))
    ):
        return None
    try:
        with np.errstate(invalid="ignore"):
            return shapely.from_geojson(
                json.dumps({"type": geometry["type"], "coordinates": numbers(geometry["coordinates"])})
            )
    except (ValueError, LookupError, TypeError, RecursionError, shapely.errors.ShapelyError):
        raise InputError(f"{name}, feature {row + 1}: it has no point or area.") from None
