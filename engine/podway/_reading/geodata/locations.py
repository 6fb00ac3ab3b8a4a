"""Where a table's rows lie: as shapes, as points, or as the cells of a European census grid."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from podway._base import Bools, Floats, InputError, listing
from podway._reading.geodata.coordinates import to_degrees
from podway._reading.stations import STATION_HEADINGS
from podway._reading.tables.options import UnclearError
from podway._reading.tables.table import NO_VALUE, Table

_SIZES = ("100m", "200m", "250m", "500m", "1km", "10km")
LOCATION_HEADINGS = {
    "longitude": [*STATION_HEADINGS["longitude"], "blklondd", "intptlon", "intptlon20", "centroid_lon", "centroid_x"],
    "latitude": [*STATION_HEADINGS["latitude"], "blklatdd", "intptlat", "intptlat20", "centroid_lat", "centroid_y"],
    "cell_x": [f"x_mp_{size}" for size in _SIZES],
    "cell_y": [f"y_mp_{size}" for size in _SIZES],
    "cell_id": [],
    "geometry": [],
}
_GRID_CRS = "EPSG:3035"
_CELL_ID = (
    r"(?i)^(?:[a-z]{2}_)?(?P<long>CRS3035RES)?(?P<size>[1-9]\d{0,5})(?P<km>k?)mN(?P<north>\d{1,8})E(?P<east>\d{1,8})$"
)
_NO_CELL = r"(?i).*unallocated.*"  # Eurostat's row for a country's people who are in no cell
_WKT = r"(?i)(MULTI)?(POLYGON|POINT) ?Z? ?\("
_POINT_LIKE_M = 150.0  # a cell up to this size counts as its centre
_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


class Located(NamedTuple):
    """Which rows have a place at all, which of them touch an area, and the shapes of those.

    Where the table has shapes, and not just points or cells, `all_shapes` has that of every row.
    """

    known: Bools
    near: Bools
    shapes: np.ndarray
    all_shapes: np.ndarray | None = None


def settle_location(table: Table) -> bool:
    """Choose the columns that say where the rows lie, leave the other kinds unread, and return whether any do."""
    if table.shapes is None:
        top = table.where(np.arange(len(table)) < 50)
        for name, pattern in (("cell_id", _CELL_ID), ("geometry", _WKT)):
            firsts = {heading: cell for heading in table.headings for cell in _filled(top.under(heading))[:1]}
            fitting = [heading for heading, cell in firsts.items() if re.match(pattern, cell)]
            if fitting and name not in table.options.columns:
                table.take(name, min(fitting, key=lambda heading: _size_m(firsts[heading])))
    kinds = [["cell_x", "cell_y"], ["cell_id"], ["geometry"], ["longitude", "latitude"]]
    kinds.sort(key=lambda kind: not table.options.columns.get(kind[0]))
    there = [kind for kind in kinds if all(name in table for name in kind)]
    chosen = ["longitude", "latitude"] if table.shapes is not None else next(iter(there), [])
    for name in LOCATION_HEADINGS:
        if name not in chosen:
            table.take(name, None)
        elif table.shapes is None:
            table.require_one(name)
    return bool(chosen)


def is_grid(table: Table) -> bool:
    return "cell_x" in table or "cell_id" in table


def no_location(table: Table) -> UnclearError:
    return UnclearError(
        f"{table.name} does not say where its rows lie: it has no shapes, longitude and latitude, or ids of grid "
        f"cells. Its columns are: {listing(table.headings, 12)}. Say which is which (--column longitude=HEADING), "
        "or give the zones with this table to join (--places ZONES --join TABLE)."
    )


def locate(table: Table, area: shapely.Geometry) -> Located:
    """Return where the rows of a table lie, once `settle_location` has seen it."""
    shapely.prepare(area)
    if is_grid(table):
        return _cells(table, area)
    if table.shapes is None and "geometry" not in table:
        points = points_of(table, "longitude", "latitude", area)
        near = shapely.intersects_xy(area, *points.T)
        return Located(~np.isnan(points.sum(axis=1)), near, np.asarray(shapely.points(points[near])))
    shapes = _from_wkt(table) if table.shapes is None else table.shapes
    if (beyond := np.flatnonzero((np.abs(shapely.bounds(shapes)) > 180).any(axis=1))).size:
        table.fail(beyond[0], "its coordinates are not degrees. Name the coordinate system (--crs).")
    near = shapely.intersects(area, shapes)
    _refuse_swapped(table, shapely.bounds(shapes)[:, :2], near, area)
    return Located(~shapely.is_missing(shapes), near, shapely.make_valid(shapes[near]), shapes)


def points_of(table: Table, x: str, y: str, area: shapely.Geometry) -> Floats:
    """Return two columns as longitude and latitude, with NaN for blank cells and for a few faulty ones."""
    crs = table.options.crs
    points = np.column_stack(
        [table.numbers(each, default=np.nan, kind="measure" if crs else "degrees", leniently=True) for each in (x, y)]
    )
    for column, wrong in zip((x, y), np.isinf(points).T, strict=True):
        table.skip(wrong, column, "no number", "but must be a number")
    points[np.isinf(points)] = np.nan
    if crs:
        points = _in_degrees(points, crs)
        table.notes.append(f"The coordinates are converted from {crs}.")
    for column, wrong in zip((x, y), (np.abs(points) > 180).T, strict=True):
        table.skip(wrong, column, "not on Earth", "which is not in degrees. Name the coordinate system (--crs)")
    points[np.abs(points) > 180] = np.nan
    _refuse_swapped(table, points, shapely.intersects_xy(area, *points.T), area)
    return points


def nothing_inside(name: str, what: str, area: shapely.Geometry) -> InputError:
    west, south, east, north = area.bounds
    return InputError(
        f"{name} has no {what} within the study area, which spans longitude {west:.2f} to {east:.2f} and latitude "
        f"{south:.2f} to {north:.2f}. Is it of another city, or in another coordinate system (--crs)?"
    )


def _refuse_swapped(table: Table, points: Floats, inside: Bools, area: shapely.Geometry) -> None:
    swapped = shapely.intersects_xy(area, points[:, 1], points[:, 0]) & ~inside
    if swapped.sum() > inside.sum():
        table.fail(int(swapped.argmax()), "longitude and latitude seem to be swapped.")


def _cells(table: Table, area: shapely.Geometry) -> Located:
    if "cell_x" in table:
        centres = np.column_stack([table.numbers(each, default=np.nan, kind="count") for each in ("cell_x", "cell_y")])
        sizes = np.full(len(table), _size_m(table.heading("cell_x")))
    else:
        centres, sizes = _decoded(table)
    table.notes += [f"The rows are cells of {size:,.0f} m in {_GRID_CRS}." for size in np.unique(sizes[sizes > 0])]
    # Only the cells around the area are worth converting.
    outline = shapely.get_coordinates(shapely.segmentize(area, 0.01)).T
    outline = np.column_stack(to_degrees(_GRID_CRS).transform(*outline, direction="INVERSE"))
    near = ((centres + sizes[:, None] >= outline.min(axis=0)) & (centres - sizes[:, None] <= outline.max(axis=0))).all(
        1
    )
    corners = centres[near, None] + sizes[near, None, None] * _CORNERS
    squares = _in_degrees(corners.reshape(-1, 2), _GRID_CRS).reshape(-1, 4, 2)
    shapes = np.where(sizes[near] > _POINT_LIKE_M, shapely.polygons(squares), shapely.points(squares.mean(axis=1)))
    touching = shapely.intersects(area, shapes)
    near[near] = touching
    return Located(~np.isnan(centres.sum(axis=1)), near, shapes[touching])


def _decoded(table: Table) -> tuple[Floats, Floats]:
    """Return the centres and sizes of the cells whose ids give their south-west corners."""
    cells = table.text("cell_id")
    found = pc.extract_regex(pa.array(cells), _CELL_ID)
    wrong = np.asarray(pc.is_null(found)) & (cells != "").to_numpy()
    wrong[wrong] = ~cells[wrong].str.fullmatch(_NO_CELL)
    table.skip(wrong, "cell_id", "no cell's id", "which is no cell's id, such as 100mN30930E40998")
    size, east, north = (
        np.asarray(pc.cast(pc.struct_field(found, name), pa.float64())) for name in ("size", "east", "north")
    )
    in_km, in_metres = (
        np.asarray(pc.fill_null(pc.struct_field(found, name), "").cast(pa.string()).to_pandas() != "")
        for name in ("km", "long")
    )
    size = np.where(in_km, 1000 * size, size)
    # A short id leaves out as many zeros as the cell's size in metres ends in.
    zeros = sum(size % 10**power == 0 for power in range(1, 6))
    unit = np.where(in_metres, 1.0, 10.0**zeros)
    return np.column_stack([east, north]) * unit[:, None] + size[:, None] / 2, size


def _size_m(text: str) -> float:
    """Return the size that a cell's id or a heading names."""
    found = re.search(r"(\d+) ?(k?)m", text, re.IGNORECASE)
    return float(found[1]) * (1000 if found[2] else 1) if found else 100.0


def _from_wkt(table: Table) -> np.ndarray:
    cells = table.text("geometry")
    with np.errstate(invalid="ignore"):
        shapes = shapely.force_2d(shapely.from_wkt(cells.to_numpy(object), on_invalid="ignore"))
    table.refuse(shapely.is_missing(shapes) & (cells != ""), "geometry", "which is no shape in WKT")
    if crs := table.options.crs:
        table.notes.append(f"The coordinates are converted from {crs}.")
        return shapely.transform(shapes, lambda points: _in_degrees(points, crs))
    return shapes


def _in_degrees(points: Floats, crs: str) -> Floats:
    converted = np.column_stack(to_degrees(crs).transform(*points.T.tolist())).reshape(-1, 2)
    return np.where(np.isnan(points).any(axis=1, keepdims=True), np.nan, converted)


def _filled(cells: pd.Series) -> list[str]:
    return [cell for cell in cells if cell and cell.lower() not in NO_VALUE and not re.match(_NO_CELL, cell)]
