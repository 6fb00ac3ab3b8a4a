"""Today's transit as stops, direct rides between them, and the lines that cross the study area's edge.

It comes from the timetable. Tram, metro and rail stops that only the map has are joined along the map's tracks, at
assumed speeds and headways.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from podway._base import Bools, Floats
from podway._demand.modes import OUT_OF_VEHICLE_WEIGHT
from podway._demand.walking import walkways_of
from podway._model import Surroundings, Transit, points_in

RAIL_KINDS = ("rail", "subway")
_LONGEST_WAIT_MINUTES = 15.0  # for a rare line, people look at the timetable
# Assumed for mapped lines: the speed with stops in km/h, the headway in minutes, and the kinds of track.
_MAPPED_SERVICE = {
    "tram": (18.0, 10.0, ("tram",)),
    "subway": (30.0, 5.0, RAIL_KINDS),
    "rail": (40.0, 10.0, RAIL_KINDS),
}
_MAPPED_DEPARTURES = 12.0  # an hour, across the edge: every ten minutes, both ways
_TIMETABLED_M = 200.0  # a mapped stop this near to a timetable's tram, metro or rail stop is that stop
_TRACK_STEP_M = 40.0  # between the points of a track; points nearer than one and a half steps are joined
_OFF_TRACK_M = 150.0  # the furthest that a stop lies from its track


@dataclass(frozen=True, eq=False)
class TransitNetwork:
    """Today's lines.

    Attributes
    ----------
    stops
        ``name``, ``kind``, ``x``, ``y``, and whether each is ``inside`` the study area.
    rides
        The weighted ``minutes`` of waiting and riding from a ``start`` to each ``end`` that needs no change, and the
        ``wait_minutes`` on the clock.
    calls_at, departures, is_rail
        For each line across the edge: whether it calls at each stop, its departures an hour, and whether it is a rail
        or metro line rather than one in the street.
    """

    stops: pd.DataFrame
    rides: pd.DataFrame
    calls_at: Bools
    departures: Floats
    is_rail: Bools


@lru_cache(maxsize=2)
def transit_network(surroundings: Surroundings, transit: Transit | None) -> TransitNetwork:
    """Return the lines of a timetable, if there is one, and of the map."""
    transit = transit or Transit(pd.DataFrame(), pd.DataFrame(), pd.DataFrame())
    mapped = _mapped_stops(surroundings, transit)
    mapped.index += len(transit.stops)
    stops = pd.concat([transit.stops, mapped])[["name", "kind", "x", "y"]]
    stops["inside"] = shapely.contains_xy(surroundings.area.geometry[0], stops.x, stops.y)
    rides = pd.concat(
        [_direct_rides(transit.calls), *(_mapped_rides(surroundings, mapped, kind) for kind in _MAPPED_SERVICE)]
    )

    inside = stops.inside.to_numpy()
    is_rail = stops.kind.isin(RAIL_KINDS).to_numpy()
    lines: dict[tuple[int, ...], float] = {}  # departures by the stops called at
    for _, run in transit.calls.groupby("run"):
        called = np.unique(run.stop)
        if inside[called].any() and (is_rail[called[0]] or not inside[called].all()):
            lines[tuple(called)] = lines.get(tuple(called), 0.0) + 3600 / run.headway_s.iloc[0]
    for terminus in np.setdiff1d(np.flatnonzero(is_rail & inside), [*transit.calls.stop, *mapped.index]):
        lines[terminus,] = max(transit.stops.departures[terminus], 1.0)
    if len(stations := mapped.index[(is_rail & inside)[mapped.index]]):
        lines[tuple(stations)] = _MAPPED_DEPARTURES
    calls_at = np.zeros((len(lines), len(stops)), bool)
    for row, line in enumerate(lines):
        calls_at[row, list(line)] = True
    departures = np.array(list(lines.values()), float)
    return TransitNetwork(stops, rides, calls_at, departures, (calls_at & is_rail).any(axis=1))


def _direct_rides(calls: pd.DataFrame) -> pd.DataFrame:
    """Return the rides of a timetable.

    A rider takes the first to come of the quickest few runs that go there, as many as make the journey shortest (the
    common lines of Chriqui and Robillard 1975).
    """
    calls = calls.reset_index(names="call")
    rides = calls.merge(calls[["run", "call", "stop", "seconds"]], on="run", suffixes=("", "_off"))
    rides = rides[(rides.call < rides.call_off) & (rides.stop != rides.stop_off)]
    rides = rides.assign(start=rides.stop, end=rides.stop_off, ride=(rides.seconds_off - rides.seconds).clip(0) / 60)
    rides = rides.sort_values("ride").drop_duplicates(["run", "start", "end"])  # a loop may call twice
    rides = rides.assign(hourly=3600 / rides.headway_s, riding=3600 / rides.headway_s * rides.ride)
    so_far = rides.groupby(["start", "end"])[["hourly", "riding"]].cumsum()
    wait = np.minimum(30 / so_far.hourly, _LONGEST_WAIT_MINUTES)
    rides = rides.assign(minutes=OUT_OF_VEHICLE_WEIGHT * wait + so_far.riding / so_far.hourly, wait_minutes=wait)
    best = rides.sort_values(["start", "end", "minutes"]).drop_duplicates(["start", "end"], ignore_index=True)
    return best[["start", "end", "minutes", "wait_minutes"]]


def _mapped_stops(surroundings: Surroundings, transit: Transit) -> pd.DataFrame:
    """Return the map's tram, metro and rail stops that the timetable lacks."""
    plane = walkways_of(surroundings).plane
    stops = surroundings.landmarks[surroundings.landmarks.kind.isin(_MAPPED_SERVICE)]
    known = transit.stops[transit.stops.kind != "bus"]
    away_m, _ = KDTree(plane.metres(points_in(known))).query(plane.metres(points_in(stops)))
    return stops[away_m > _TIMETABLED_M].reset_index(drop=True)


def _mapped_rides(surroundings: Surroundings, stops: pd.DataFrame, kind: str) -> pd.DataFrame:
    """Return a direct ride between each two mapped stops of a kind that tracks join."""
    speed_kph, headway_minutes, track_kinds = _MAPPED_SERVICE[kind]
    plane = walkways_of(surroundings).plane
    stops = stops[stops.kind == kind]
    tracks = surroundings.features.geometry[surroundings.features.kind.isin(track_kinds)].to_numpy()
    metres = np.full((len(stops), len(stops)), np.inf)
    if len(stops) > 1 and len(tracks):
        points = shapely.get_coordinates(shapely.segmentize(shapely.transform(tracks, plane.metres), _TRACK_STEP_M))
        tree = KDTree(points)
        near = tree.sparse_distance_matrix(tree, 1.5 * _TRACK_STEP_M, output_type="ndarray")
        graph = sparse.csr_array((near["v"] + 1e-6, (near["i"], near["j"])), shape=(len(points), len(points)))
        off_track_m, node = tree.query(plane.metres(points_in(stops)))
        on_track = np.flatnonzero(off_track_m <= _OFF_TRACK_M)
        metres[np.ix_(on_track, on_track)] = dijkstra(graph, indices=node[on_track])[:, node[on_track]]
    np.fill_diagonal(metres, np.inf)
    start, end = np.nonzero(np.isfinite(metres))
    minutes = OUT_OF_VEHICLE_WEIGHT * headway_minutes / 2 + 0.06 * metres[start, end] / speed_kph
    rides = pd.DataFrame({"start": stops.index[start], "end": stops.index[end], "minutes": minutes})
    return rides.assign(wait_minutes=headway_minutes / 2)
