"""What a journey by today's transit costs, in minutes of riding. Walking and waiting count double."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from podway._base import Floats, Ints, derived
from podway._demand.walking import WALK_M_A_MINUTE, Reach
from podway._model import LocalPlane, ModeChoice, Transit, points_in

OUT_OF_VEHICLE = 2.0  # minutes of riding that a minute of walking or waiting feels like
_ASSUMED_WALK_MINUTES = 4.0  # at each end, without a timetable
# So many of the nearest are tried: of buses, and of the rest.
_STOP_REACH_M = 1200.0
_STOPS = 4
_BUS_NEAR_M = 600.0  # a timetable has the city's buses if most places are this near one of its bus stops
# The longest walk between two lines, and the nuisance of changing.
_CHANGE_M = 300.0
_CHANGE_MINUTES = 5.0
_LONGEST_WAIT_MINUTES = 15.0  # for a rare line, people look at the timetable


def transit_minutes(way_m: np.ndarray, reach: Reach, transit: Transit | None, choice: ModeChoice) -> np.ndarray:
    """Return the minutes between each two places, without the fare.

    Where a timetable lacks the city's buses, a bus of the assumed speed and wait stands in beside it.
    """
    wait = choice.transit_wait_s / 60
    walk = 2 * _ASSUMED_WALK_MINUTES
    assumed = way_m * np.float32(0.06 / choice.transit_speed_kph) + np.float32(OUT_OF_VEHICLE * (wait + walk))
    if transit is None or transit.calls.empty:
        return assumed
    is_bus = (transit.stops.kind == "bus").to_numpy()
    by_bus, by_track = (_nearest_stops(reach, transit, np.flatnonzero(each), len(way_m)) for each in (is_bus, ~is_bus))
    if np.mean(by_bus[1][:, 0] <= _BUS_NEAR_M) > 0.5:  # the timetable is whole: what it does not serve is served badly
        assumed += np.float32(OUT_OF_VEHICLE * 2 * _LONGEST_WAIT_MINUTES)
    stop = np.hstack([by_bus[0], by_track[0]])
    metres = np.hstack([by_bus[1], by_track[1]])
    walks = (OUT_OF_VEHICLE * metres / WALK_M_A_MINUTE).astype(np.float32)
    between = _between_stops(transit)
    ranks = np.flatnonzero(np.isfinite(walks).any(axis=0))
    to_stop = np.full((len(way_m), len(between)), np.inf, np.float32)
    for rank in ranks:
        np.minimum(to_stop, walks[:, rank, None] + between[stop[:, rank]], out=to_stop)
    for rank in ranks:
        np.minimum(assumed, to_stop[:, stop[:, rank]] + walks[:, rank], out=assumed)
    return assumed


def _nearest_stops(reach: Reach, transit: Transit, among: Ints, places: int) -> tuple[Ints, Floats]:
    """Return each place's nearest few of some stops, and the metres to them, which are infinite where there is none."""
    if not len(among):
        return np.zeros((places, 1), int), np.full((places, 1), np.inf)
    rows, metres = reach.nearest(points_in(transit.stops)[among], _STOP_REACH_M, _STOPS)
    return among[rows], metres


@derived
def _between_stops(transit: Transit) -> np.ndarray:
    """Return the minutes from arriving at each stop to leaving a vehicle at each other one.

    The graph has two nodes for each stop: one to wait at, and one to get off at.
    """
    count = len(transit.stops)
    direct = _direct_rides(transit.calls)
    points = points_in(transit.stops)
    tree = KDTree(LocalPlane(points.mean(axis=0)).metres(points))
    near = tree.sparse_distance_matrix(tree, _CHANGE_M, output_type="ndarray")
    arcs = [
        (direct.start, count + direct.end, direct.minutes),
        (count + near["i"], near["j"], _CHANGE_MINUTES + OUT_OF_VEHICLE * near["v"] / WALK_M_A_MINUTE),
    ]
    tail, head, minutes = map(np.concatenate, zip(*arcs, strict=True))
    graph = sparse.csr_array((minutes, (tail, head)), shape=(2 * count, 2 * count))
    batches = np.array_split(np.arange(count), count // 200 + 1)
    table = np.vstack([dijkstra(graph, indices=batch)[:, count:].astype(np.float32) for batch in batches])
    np.fill_diagonal(table, np.inf)
    return table


def _direct_rides(calls: pd.DataFrame) -> pd.DataFrame:
    """Return the ``minutes`` of waiting and riding from a ``start`` to each ``end`` that needs no change.

    A rider takes the first to come of the quickest few runs that go there, as many as make the journey shortest.
    """
    calls = calls.reset_index(names="call")
    rides = calls.merge(calls[["run", "call", "stop", "seconds"]], on="run", suffixes=("", "_off"))
    rides = rides[(rides.call < rides.call_off) & (rides.stop != rides.stop_off)]
    rides = rides.assign(start=rides.stop, end=rides.stop_off, ride=(rides.seconds_off - rides.seconds).clip(0) / 60)
    rides = rides.sort_values("ride").drop_duplicates(["run", "start", "end"])  # a loop may call twice
    rides = rides.assign(hourly=3600 / rides.headway_s, riding=3600 / rides.headway_s * rides.ride)
    so_far = rides.groupby(["start", "end"])[["hourly", "riding"]].cumsum()
    wait = np.minimum(30 / so_far.hourly, _LONGEST_WAIT_MINUTES)
    rides = rides.assign(minutes=OUT_OF_VEHICLE * wait + so_far.riding / so_far.hourly)
    return rides.groupby(["start", "end"], as_index=False)[["minutes"]].min()
