"""The city as it is: where one can walk, what stands there, and its transit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from podway._base import Floats, InputError, Ints, derived
from podway._model.columns import Column
from podway._model.geometry import LocalPlane
from podway._model.network import Network, link_ends, link_lines
from podway._model.parts import POINT_COLUMNS, Provenance, TableField, points_in, require_rows

FEATURE_KINDS = ("water", "park", "rail", "subway", "tram", "bridge", "tunnel")
LANDMARK_KINDS = ("rail", "subway", "tram", "bus", "university", "hospital", "sight")
TRANSIT_KINDS = ("rail", "subway", "tram", "bus")
_AREA_COLUMNS = {"geometry": Column("shape")}
_PATH_COLUMNS = {
    "from_node": Column("count", least=0),
    "to_node": Column("count", least=0),
    "geometry": Column("shape"),
}
_FEATURE_COLUMNS = {"kind": Column("text", choices=FEATURE_KINDS), "geometry": Column("shape")}
_LANDMARK_COLUMNS = {"name": Column("text", ""), "kind": Column("text", choices=LANDMARK_KINDS), **POINT_COLUMNS}
_STOP_COLUMNS = {
    "name": Column("text", ""),
    "kind": Column("text", choices=TRANSIT_KINDS),
    **POINT_COLUMNS,
    "departures": Column("number", least=0),
    "ids": Column("text", ""),
    "codes": Column("text", ""),
}
_CALL_COLUMNS = {
    "run": Column("count", least=0),
    "stop": Column("count", least=0),
    "seconds": Column("number", least=0),
    "headway_s": Column("number", least=1),
}
_COUNT_COLUMNS = {
    "name": Column("text", ""),
    "kind": Column("text", "", choices=("", *TRANSIT_KINDS)),
    **POINT_COLUMNS,
    "boardings": Column("number", least=0),
}
_LINE_COLUMNS = {"name": Column("text", ""), "kind": Column("text", choices=TRANSIT_KINDS), "geometry": Column("shape")}
_NEAREST_STOP_M = 150.0  # a count goes to the nearest stop within this
SAME_STOP_M = 400.0  # or this, if the stop has the count's name or kind: a railway station is long
_MARGIN_M = 400.0  # around the streets, in which people still count as within the area


@dataclass(frozen=True, eq=False, repr=False)
class Surroundings:
    """What lies around the guideway, in longitude and latitude. Immutable.

    Parameters
    ----------
    area
        One row, whose ``geometry`` is the study area.
    paths
        Streets and paths to walk along: a line from one numbered node to another.
    features
        Each with a ``kind``: water and parks as areas or lines, and as lines, tracks and the bridges and tunnels of
        roads. Water and rail bar a walk that is not along a path.
    landmarks
        Stops and large attractors, each with a ``name``, a ``kind``, ``x`` and ``y``.
    footprints
        The outlines of buildings, as polygons in ``geometry``. Those that touch are one. None by default.
    footprints_area
        Polygons within which no building is missing from `footprints`. Guideway's fit is checked only there.
    """

    area: TableField = TableField(_AREA_COLUMNS, "area")
    paths: TableField = TableField(_PATH_COLUMNS, "path")
    features: TableField = TableField(_FEATURE_COLUMNS, "feature")
    landmarks: TableField = TableField(_LANDMARK_COLUMNS, "landmark")
    footprints: TableField = TableField(_AREA_COLUMNS, "footprint", optional=True)
    footprints_area: TableField = TableField(_AREA_COLUMNS, "footprints' area", optional=True)

    def __post_init__(self) -> None:
        lines = shapely.get_type_id(self.paths.geometry.to_numpy()) == shapely.GeometryType.LINESTRING
        if len(self.area) != 1 or not len(lines) or not lines.all():
            raise InputError("Surroundings need one area, and paths that are lines.")
        for table in (self.footprints, self.footprints_area):
            if (shapely.get_type_id(table.geometry.to_numpy()) != shapely.GeometryType.POLYGON).any():
                raise InputError("Footprints, and the parts of their area, must be polygons.")


@dataclass(frozen=True, eq=False, repr=False)
class Transit:
    """Today's transit in one hour, within and near the study area. Immutable.

    Parameters
    ----------
    stops
        Each with a ``name``, its highest ``kind``, ``x``, ``y``, and its ``departures`` an hour. Its ``ids`` (of its
        platforms and station) and its ``codes`` are the feed's, one a line, and may be blank.
    calls
        For each numbered ``run`` (a line in one direction), in order: the row of a ``stop``, the ``seconds`` since
        the run's first, and the run's ``headway_s``.
    lines
        What to draw: a ``name``, a ``kind`` and a ``geometry``.
    source
        Where it comes from.
    """

    stops: TableField = TableField(_STOP_COLUMNS, "stop")
    calls: TableField = TableField(_CALL_COLUMNS, "call")
    lines: TableField = TableField(_LINE_COLUMNS, "line")
    source: Provenance = Provenance(label="observed", text="a timetable")

    def __post_init__(self) -> None:
        require_rows(self.calls.stop, len(self.stops), "Transit calls at a stop that it lacks.")


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """Today's boardings on a weekday. Immutable.

    Parameters
    ----------
    table
        A row for each counted stop or platform: ``x``, ``y``, ``boardings`` and, if known, its ``name`` and ``kind``.
    source
        Where they come from.
    """

    table: TableField = TableField(_COUNT_COLUMNS, "count")
    source: Provenance = Provenance(label="observed", text="supplied by the planner")


def stops_of_counts(counts: pd.DataFrame, stops: pd.DataFrame, plane: LocalPlane) -> Ints:
    """Return the row of the stop that each count is of, or -1: the nearest of its kind, and best of its name."""
    trees = [KDTree(plane.metres(points_in(each))) for each in (counts, stops)]
    pairs = trees[0].sparse_distance_matrix(trees[1], SAME_STOP_M, output_type="ndarray")
    count, stop, away_m = pairs["i"], pairs["j"], pairs["v"]
    kind = counts.kind.to_numpy(str)[count]
    name = counts.name.str.casefold().to_numpy(str)[count]
    same_kind = kind == stops.kind.to_numpy(str)[stop]
    same_name = (name == stops.name.str.casefold().to_numpy(str)[stop]) & (name != "")
    is_station = same_kind & np.isin(kind, ("rail", "subway"))
    fits = (same_kind | (kind == "")) & (same_name | is_station | (away_m <= _NEAREST_STOP_M))
    ranked = pd.DataFrame({"count": count, "other_name": ~same_name, "away_m": away_m, "stop": stop})[fits]
    best = ranked.sort_values(["other_name", "away_m", "stop"]).groupby("count").stop.first()
    return best.reindex(range(len(counts)), fill_value=-1).to_numpy(np.int64)


def area_around(points: Floats, margin_m: float = _MARGIN_M) -> pd.DataFrame:
    """Return the study area that some points of streets span, as the table that `Surroundings` takes."""
    plane = LocalPlane(points.mean(axis=0))
    hull = shapely.convex_hull(shapely.multipoints(plane.metres(points))).buffer(margin_m, quad_segs=2)
    return pd.DataFrame({"geometry": [shapely.transform(hull, lambda at: plane.degrees(at).round(6))]})


@derived
def along_corridors(network: Network) -> Surroundings:
    """Return the surroundings of a network whose streets are unknown: people walk along its corridors."""
    if not network.geographic or not len(network.links):
        raise InputError("Places, journeys and transit need a network with links, in longitude and latitude.")
    ends = link_ends(network)
    lines = link_lines(network)
    paths = pd.DataFrame({"from_node": ends.tail, "to_node": ends.head, "geometry": lines})
    return Surroundings(
        area_around(shapely.get_coordinates(lines), 2 * _MARGIN_M), paths, pd.DataFrame(), pd.DataFrame()
    )
