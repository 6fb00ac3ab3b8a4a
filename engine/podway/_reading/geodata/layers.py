"""Shapefiles and GeoPackages in any projection, and the grid that all geodata become."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, listing
from podway._reading.files import SHAPEFILE_PARTS, File
from podway._reading.geodata.coordinates import to_degrees
from podway._reading.tables.grid import Grid, cell_text
from podway._reading.tables.headings import simple_name

_SHAPEFILE = b"\x00\x00\x27\x0a"
_SQLITE = b"SQLite format 3"
PARTS_OF_STATIONS = ("station_footprints", "platforms_and_berths")  # in Podway's own export, beside the stations
_LINES = [shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING]


def is_geodata(file: File) -> bool:
    return file.data.startswith((_SHAPEFILE, _SQLITE))


def geodata_grids(file: File, beside: list[File], crs: str | None) -> list[Grid]:
    """Return a grid for each layer. A shapefile's other parts are among the files `beside` it."""
    if file.data.startswith(_SQLITE):
        return _layers(file.name, {".gpkg": file.data}, crs)
    stem = file.name.lower().removesuffix(".shp")
    parts = {part: each.data for each in beside for part in SHAPEFILE_PARTS if each.name.lower() == stem + part}
    if lacking := [part for part in (".shx", ".dbf") if part not in parts]:
        raise InputError(
            f"{file.name} is one part of a shapefile, and lacks its {' and '.join(lacking)}. "
            "Keep all its parts together, or zip them, or save it as GeoJSON or GeoPackage."
        )
    return _layers(file.name, {".shp": file.data, **parts}, crs)


def _layers(name: str, parts: dict[str, bytes], crs: str | None) -> list[Grid]:
    """Read the parts from a folder of their own. Their first bytes are checked, so GDAL opens no other format."""
    import pyogrio  # slow to load

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for ending, data in parts.items():
            (Path(folder) / f"layer{ending}").write_bytes(data)
        path = Path(folder) / f"layer{next(iter(parts))}"
        try:
            layers = [layer for layer, kind in pyogrio.list_layers(path) if kind is not None]
            if "stations" in layers:
                layers = [layer for layer in layers if layer not in PARTS_OF_STATIONS]
            frames = {layer: pyogrio.read_dataframe(path, layer=layer) for layer in layers}
        except (RuntimeError, ValueError, shapely.errors.ShapelyError):
            raise InputError(f"{name} is damaged, or is no shapefile or GeoPackage.") from None
    if not frames:
        raise InputError(f"{name} has no layer with points or areas.")
    if ".shp" in parts:
        return [_layer_grid(name, name, frames[layers[0]], crs)]
    return [_layer_grid(f"{name}, layer '{layer}'", layer, frame, crs) for layer, frame in frames.items()]


def _layer_grid(name: str, layer: str, frame: Any, crs: str | None) -> Grid:
    shapes = frame.geometry.to_numpy()
    if crs:
        shapes = shapely.transform(shapes, to_degrees(crs).transform, interleaved=False)
    elif frame.crs is not None and (frame.crs.is_projected or frame.crs.is_geographic):
        shapes = frame.geometry.to_crs(4326).to_numpy()
        crs = frame.crs.name
    return feature_grid(name, pd.DataFrame(frame.drop(columns=frame.geometry.name)), shapes, crs=crs or "", sheet=layer)


def feature_grid(name: str, properties: pd.DataFrame, shapes: np.ndarray, *, crs: str, sheet: str = "") -> Grid:
    """Return one row a feature: its longitude and latitude, then its properties. An area counts as its centre.

    Lines are passed over where there is anything else, so that Podway's own export gives its stations. A feature
    without a shape keeps its row, with no longitude and latitude.
    """
    notes = [f"The coordinates are converted from {crs}."] if crs and crs != "WGS 84" else []
    rows = np.flatnonzero(~np.isin(shapely.get_type_id(shapes), _LINES))
    if not len(rows):
        rows = np.arange(len(shapes))
    elif len(rows) < len(shapes):
        notes.append(f"{len(shapes) - len(rows):,} lines are passed over.")
    shapes = shapely.force_2d(shapes[rows])
    properties = properties.iloc[rows].dropna(axis=1, how="all")
    nowhere = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if nowhere.any():
        if nowhere.all():
            raise InputError(f"{name}, feature {rows[0] + 1}: it has no point or area.")
        notes.append(f"{nowhere.sum():,} features have no shape: feature {listing(rows[nowhere] + 1, 3)}.")
        shapes[nowhere] = None
    centres = shapely.centroid(shapes)
    own = [heading for heading in properties if simple_name(str(heading)) not in ("longitude", "latitude")]
    columns = [
        shapely.get_x(centres).tolist(),
        shapely.get_y(centres).tolist(),
        *(properties[each].tolist() for each in own),
    ]
    cells = [
        ["longitude", "latitude", *map(str, own)],
        *([cell_text(each) for each in row] for row in zip(*columns, strict=True)),
    ]
    return Grid(name, cells, [0, *(rows + 1).tolist()], "", sheet, "feature", shapes, tuple(notes))
