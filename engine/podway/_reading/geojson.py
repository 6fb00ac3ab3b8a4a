"""The features of a GeoJSON file, as a grid of text."""

import json
from typing import Any

import numpy as np
import shapely

from podway._base import InputError
from podway._reading.files import File
from podway._reading.table import Grid, simple_name


def geojson_grid(file: File) -> Grid:
    """Return one row a feature: its longitude and latitude, then its properties. An area counts as its centre.

    Lines are passed over where there is anything else, so that Podway's own export gives its stations.
    """
    try:
        document = json.loads(file.text(), parse_float=str, parse_int=str)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        crs = str(((document.get("crs") or {}).get("properties") or {}).get("name", "CRS84"))
        kinds = [str((feature["geometry"] or {}).get("type")) for feature in features]
        records = [{"id": feature["id"]} if "id" in feature else {} for feature in features]
        records = [
            record | (feature.get("properties") or {}) for record, feature in zip(records, features, strict=True)
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{file.name} is damaged, or is no GeoJSON.") from None
    if not crs.endswith(("CRS84", "4326")):
        raise InputError(f"{file.name} is in {crs}. Save it in WGS 84, as longitude and latitude.")
    rows = [row for row, kind in enumerate(kinds) if "LineString" not in kind] or list(range(len(kinds)))
    names = [
        name
        for name in dict.fromkeys(name for row in rows for name in records[row])
        if simple_name(name) not in ("longitude", "latitude")
    ]
    cells = [["longitude", "latitude", *names]]
    for row in rows:
        values = [records[row].get(name) for name in names]
        cells.append(
            [
                *_centre(file.name, row, features[row]["geometry"]),
                *("" if each is None else str(each).strip() for each in values),
            ]
        )
    return Grid(file.name, cells, [0, *(row + 1 for row in rows)], "", row_word="feature")


def _centre(name: str, row: int, geometry: Any) -> list[str]:
    def numbers(values: Any) -> Any:
        return [numbers(each) for each in values] if isinstance(values, list) else float(values)

    try:
        with np.errstate(invalid="ignore"):
            shape = shapely.from_geojson(
                json.dumps({"type": geometry["type"], "coordinates": numbers(geometry["coordinates"])})
            )
        return [repr(value) for value in shapely.get_coordinates(shapely.centroid(shape))[0].tolist()]
    except (ValueError, LookupError, TypeError, RecursionError, shapely.errors.ShapelyError):
        raise InputError(f"{name}, feature {row + 1}: it has no point or area.") from None
