"""A GTFS feed's platforms, and the stops that they make up."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from podway._base import Bools, Floats
from podway._model import LocalPlane, distance_m, points_in
from podway._reading.gtfs.tables import Feed, numbers_in, rows_of

_ONE_STOP_M = 100.0  # between platforms of one name
_SAME_PLATFORM_M = 25.0  # between two feeds' platforms, whatever they are called


def are_degrees(x: Floats, y: Floats) -> Bools:
    """Return which points are a longitude and a latitude. Programs write zeros for none."""
    return (np.abs(x) <= 180) & (np.abs(y) <= 90) & ((x != 0) | (y != 0))


def read_platforms(feed: Feed) -> pd.DataFrame:
    """Return each stop of stops.txt with its ``stop_id``, ``code``, ``station``, ``name``, ``timezone``, ``x``, ``y``.

    The coordinates may be NaN.
    """
    optional = ["stop_name", "stop_code", "parent_station", "stop_timezone"]
    table = feed.required("stops", ["stop_id", "stop_lat", "stop_lon"], optional)
    table = table.assign(x=numbers_in(table.stop_lon), y=numbers_in(table.stop_lat))
    wrong_y = (table.stop_lat != "") & ~(table.y.abs() <= 90)
    wrong_x = (table.stop_lon != "") & ~(table.x.abs() <= 180) & ~wrong_y
    feed.tolerate("stops", table.stop_lat[wrong_y], "a latitude in degrees", of=len(table))
    feed.tolerate("stops", table.stop_lon[wrong_x], "a longitude in degrees", of=len(table))
    table.loc[~are_degrees(table.x, table.y), ["x", "y"]] = np.nan
    first = table.groupby("stop_id")[["x", "y"]].transform("first")
    elsewhere = pd.Series(distance_m(points_in(table), points_in(first)) > _ONE_STOP_M, table.index)
    table[["x", "y"]] = first
    table = table.loc[feed.one_of_each("stops", table.stop_id, elsewhere)].reset_index(drop=True)
    points = points_in(table)
    parent = rows_of(table.stop_id, table.parent_station)
    parent = np.where(parent < 0, np.arange(len(table)), parent)
    points = np.where(np.isnan(points), points[parent], points)
    names = table.stop_name.to_numpy()
    zones = table.stop_timezone.to_numpy()
    return pd.DataFrame(
        {
            "stop_id": table.stop_id,
            "code": table.stop_code,
            "station": table.parent_station.where(table.parent_station != "", table.stop_id),
            "name": np.where(names[parent] == "", names, names[parent]),
            "timezone": np.where(zones[parent] == "", zones, zones[parent]),
            "x": points[:, 0],
            "y": points[:, 1],
        }
    )


def merged_stops(calls: pd.DataFrame, platforms: pd.DataFrame, plane: LocalPlane) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the stops that some calls are at, and the row of each call's.

    Platforms are one stop if they share a station, or have one name and lie close. Each kind of transit has a stop
    of its own there, so that a railway station's departures are those of its trains. Platforms of two ``feed``s are
    also one stop if they have one id and lie close, or lie at one spot.
    """
    used = calls[["platform", "kind"]].drop_duplicates().sort_values(["platform", "kind"], ignore_index=True)
    used = used.join(platforms, on="platform")
    name = used.name.str.casefold().to_numpy()
    kind = used.kind.to_numpy()
    stop_id = used.stop_id.to_numpy()
    feed = used.feed.to_numpy()
    metres = plane.metres(points_in(used))
    one, other = KDTree(metres).query_pairs(_ONE_STOP_M, output_type="ndarray").T
    same_name = (name[one] == name[other]) & (name[one] != "")
    same_spot = np.linalg.norm(metres[one] - metres[other], axis=1) <= _SAME_PLATFORM_M
    in_both = (feed[one] != feed[other]) & (same_spot | (stop_id[one] == stop_id[other]))
    alike = (same_name | in_both) & (kind[one] == kind[other])
    station = used.groupby(["feed", "station", "kind"], sort=False).ngroup().to_numpy()
    joined = sparse.coo_array(
        (np.ones(alike.sum()), (station[one[alike]], station[other[alike]])), shape=(station.max() + 1,) * 2
    )
    used["stop"] = connected_components(joined, directed=False)[1][station]
    stops = used.groupby("stop").agg({"name": "first", "kind": "first", "x": "mean", "y": "mean"}).round(6)
    stops["ids"] = pd.concat([used.stop_id, used.station]).groupby(np.tile(used.stop, 2)).agg(_one_a_line)
    stops["codes"] = used.groupby("stop").code.agg(_one_a_line)
    return stops, calls[["platform", "kind"]].merge(used, how="left", on=["platform", "kind"]).stop.to_numpy()


def _one_a_line(ids: pd.Series) -> str:
    return "\n".join(sorted(set(ids) - {""}))
