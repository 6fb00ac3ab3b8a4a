"""The tracks of a GTFS feed, to draw: each stretch once, however many lines share it."""

from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, listing
from podway._model import LocalPlane, points_in
from podway._reading.gtfs.stops import are_degrees, merged_stops
from podway._reading.gtfs.tables import Feed, numbers_in

_SAME_TRACK_M = 25.0
_DETAIL_M = 5.0
_ON_SHAPE_M = 300.0  # a shape that misses one of its stops by more is cut off, or another trip's
_EXPRESS_DETOUR = 1.5  # a hop past stops is not drawn if the way by them is no longer than this many times its own


def track_lines(
    feed: Feed, calls: pd.DataFrame, platforms: pd.DataFrame, plane: LocalPlane, near: shapely.Geometry
) -> pd.DataFrame:
    """Return the lines on rails within `near`, which is in metres: by their shapes, or else from stop to stop."""
    calls = calls[calls.kind != "bus"].drop_duplicates(["trip", "call"])
    if calls.empty:
        return pd.DataFrame()
    stops, stop = merged_stops(calls, platforms, plane)
    points = plane.metres(points_in(stops))
    shapes = _shapes(feed, set(calls.shape_id) - {""}, plane)
    courses = calls.assign(stop=stop).groupby(["kind", "line", "shape_id", "trip"]).stop.agg(tuple)
    rows = []
    straight = False
    for kind, of_kind in courses.reset_index().drop_duplicates(["kind", "line", "shape_id", "stop"]).groupby("kind"):
        drawn = shapely.Polygon()
        hops = _passing_hops(set(of_kind.stop), points)
        for name, shape_id, course in zip(of_kind.line, of_kind.shape_id, of_kind.stop, strict=True):
            line = shapes.get(shape_id)
            if line is None or shapely.distance(line, shapely.points(points[list(course)])).max() > _ON_SHAPE_M:
                new = {frozenset(hop) for hop in pairwise(course) if hop[0] != hop[1]} - hops
                hops |= new
                line = shapely.MultiLineString([points[ends] for ends in sorted(map(sorted, new))])
                straight = True
            else:
                line = line.difference(drawn)
            parts = shapely.get_parts(line.intersection(near))
            parts = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts[shapely.length(parts) > 0])))
            for part in shapely.simplify(parts[shapely.length(parts) > _SAME_TRACK_M], _DETAIL_M):
                drawn = drawn.union(part.buffer(_SAME_TRACK_M, quad_segs=2))
                rows.append((name, kind, shapely.transform(part, lambda at: plane.degrees(at).round(6))))
    if straight:
        feed.remarks.append("Lines without a shape are drawn straight from stop to stop.")
    return pd.DataFrame(rows, columns=["name", "kind", "geometry"])


def _passing_hops(courses: set[tuple[int, ...]], points: np.ndarray) -> set[frozenset[int]]:
    """Return the pairs of stops between which some course calls at others, without going far out of its way."""
    found: set[frozenset[int]] = set()
    for course in courses:
        at = points[list(course)]
        along = np.append(0, np.cumsum(np.linalg.norm(np.diff(at, axis=0), axis=1)))
        direct = along - along[:, None] < _EXPRESS_DETOUR * np.linalg.norm(at - at[:, None], axis=2)
        for start, end in np.argwhere(np.triu(direct, 2)):
            if len(set(course[start : end + 1])) > 2:
                found.add(frozenset((course[start], course[end])))
    return found


def _shapes(feed: Feed, wanted: set[str], plane: LocalPlane) -> dict[str, shapely.Geometry]:
    columns = ["shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"]
    try:
        pieces = [piece[piece.shape_id.isin(wanted)] for piece in feed.pieces("shapes", columns)] if wanted else []
    except InputError as error:  # shapes are only drawn
        feed.remarks.append(f"Its shapes are not used: {error}")
        return {}
    if not pieces:
        return {}
    table = pd.concat(pieces)
    table = table.assign(**{name: numbers_in(table[name]) for name in columns[1:]})
    sound = are_degrees(table.shape_pt_lon, table.shape_pt_lat) & table.shape_pt_sequence.notna()
    if len(rows := table.index[~sound]):
        feed.remarks.append(f"Left out: {len(rows):,} faulty rows of shapes.txt ({listing(rows, 3)}).")
    table = table[sound]
    return {
        str(shape_id): shapely.LineString(plane.metres(rows[columns[1:3]].to_numpy())).simplify(1)
        for shape_id, rows in table.sort_values("shape_pt_sequence").groupby("shape_id")
        if len(rows) > 1
    }
