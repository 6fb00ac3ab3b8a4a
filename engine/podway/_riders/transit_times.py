"""What a journey by today's transit costs, in minutes of riding. Walking and waiting count double."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from podway._model import LocalPlane, ModeChoice, Transit, derived, points_in
from podway._riders.walking import WALK_M_A_MINUTE, Reach

OUT_OF_VEHICLE = 2.0  # minutes of riding that a minute of walking or waiting feels like
_ASSUMED_WALK_MINUTES = 4.0  # at each end, without a timetable
_STOP_REACH_M, _STOPS = 1200.0, 5
_CHANGE_M, _CHANGE_MINUTES = 300.0, 5.0  # the longest walk between two lines, and the nuisance of changing
_LONGEST_WAIT_MINUTES = 15.0  # for a rare line, people look at the timetable


def transit_minutes(way_m: np.ndarray, reach: Reach, transit: Transit | None, choice: ModeChoice) -> np.ndarray:
    """Return the minutes between each two places, without the fare.

    Where a timetable has no buses, a bus of the assumed speed and wait stands in beside it.
    """
    wait, walk = choice.transit_wait_s / 60, 2 * _ASSUMED_WALK_MINUTES
    assumed = way_m * np.float32(0.06 / choice.transit_speed_kph) + np.float32(OUT_OF_VEHICLE * (wait + walk))
    if transit is None or transit.calls.empty:
        return assumed
    if (transit.stops.kind == "bus").any():  # the timetable is whole, so what it does not serve is served badly
        assumed += np.float32(OUT_OF_VEHICLE * 2 * _LONGEST_WAIT_MINUTES)
    between = _between_stops(transit)
    stop, metres = reach.nearest(points_in(transit.stops), _STOP_REACH_M, _STOPS)
    walks = (OUT_OF_VEHICLE * metres / WALK_M_A_MINUTE).astype(np.float32)
    to_stop = np.min([walks[:, rank, None] + between[stop[:, rank]] for rank in range(_STOPS)], axis=0)
    for rank in range(_STOPS):
        np.minimum(assumed, to_stop[:, stop[:, rank]] + walks[:, rank], out=assumed)
    return assumed


@derived
def _between_stops(transit: Transit) -> np.ndarray:
    """Return the minutes from arriving at each stop to leaving a vehicle at each other one.

    The graph has two nodes for each stop, to wait at and to get off at, and one for each call, on board.
    """
    stops, calls = transit.stops, transit.calls
    count, stop, run = len(stops), calls.stop.to_numpy(), calls.run.to_numpy()
    on_board, going_on = 2 * count + np.arange(len(calls)), np.flatnonzero(run[:-1] == run[1:])
    ride = np.maximum(np.diff(calls.seconds.to_numpy())[going_on], 0) / 60
    # Some of the runs to the same next stop will do as well as the rider's own: the wait lies between the two.
    hourly = pd.Series(3600 / calls.headway_s.to_numpy()[going_on])
    together = hourly.groupby([stop[going_on], stop[going_on + 1]]).transform("sum")
    wait = np.minimum(30 / np.sqrt(hourly * together).to_numpy(), _LONGEST_WAIT_MINUTES)
    points = LocalPlane(points_in(stops).mean(axis=0)).metres(points_in(stops))
    near = KDTree(points).sparse_distance_matrix(KDTree(points), _CHANGE_M, output_type="ndarray")
    arcs = [
        (stop[going_on], on_board[going_on + 1], OUT_OF_VEHICLE * wait + ride),
        (on_board[going_on], on_board[going_on + 1], ride),
        (on_board, count + stop, np.zeros(len(calls))),
        (count + near["i"], near["j"], _CHANGE_MINUTES + OUT_OF_VEHICLE * near["v"] / WALK_M_A_MINUTE),
    ]
    tail, head, minutes = map(np.concatenate, zip(*arcs, strict=True))
    graph = sparse.csr_array((minutes + 1e-6, (tail, head)), shape=(2 * count + len(calls),) * 2)
    batches = np.array_split(np.arange(count), count // 200 + 1)
    table = np.vstack([dijkstra(graph, indices=batch)[:, count : 2 * count].astype(np.float32) for batch in batches])
    np.fill_diagonal(table, np.inf)
    return table
