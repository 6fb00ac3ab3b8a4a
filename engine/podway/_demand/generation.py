"""Journeys an hour between points: a planner's own, spread over their zones, or generated from places.

Generated journeys follow a doubly constrained gravity model. Their lengths are log-normal, and each place keeps only
the share that would end within the area. Of the rest, transit's share passes through the area's rail stops, and its
leg between the stop and the place is a journey too.
"""

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.special import ndtri

from podway._base import Floats
from podway._model import JourneyModel, Journeys, Surroundings, Transit, distance_m, points_in

_SPREAD = 1.2  # of the logarithm of a journey's length
_OUTWARD = {"morning": 0.85, "evening": 0.3, "off-peak": 0.5}  # the share of residents' journeys that leave home
_RESIDENT_PULL = 0.3  # jobs that one resident counts for as a destination, for schools, shops and visits
_TO_STOP_M = 400.0  # the distance over which the pull of a rail stop falls to 37%
_STOP_PULL = {"rail": 3.0, "subway": 1.0}
_ASSUMED_DEPARTURES = 12.0  # an hour, without a timetable: every ten minutes, both ways
_ONE_STATION_M = 200.0  # stops this close are one station
_BALANCING_ROUNDS = 25


def own_matrix(journeys: Journeys) -> np.ndarray:
    """Return the journeys between a planner's ends."""
    ends = journeys.ends
    flows = journeys.flows
    zone = ends.zone.to_numpy()
    count = int(ends.zone.max()) + 1
    by_zone = sparse.coo_array(
        (flows.journeys, (flows.origin, flows.destination)), shape=(count, count), dtype=np.float32
    )
    leaving, arriving = (
        (ends[name] / ends[name].groupby(zone).transform("sum")).fillna(0).to_numpy(np.float32)
        for name in ("leaving", "arriving")
    )
    return by_zone.toarray()[np.ix_(zone, zone)] * leaving[:, None] * arriving


def rail_stops(surroundings: Surroundings, transit: Transit | None) -> pd.DataFrame:
    """Return the rail stations within the area, with ``x``, ``y``, ``name`` and how strongly each draws: ``pull``.

    A timetable's stops replace the map's of the kinds that it has.
    """
    stops = surroundings.landmarks.assign(departures=_ASSUMED_DEPARTURES, mapped=True)
    if transit is not None:
        stops = pd.concat([transit.stops.assign(mapped=False), stops[~stops.kind.isin(transit.stops.kind)]])
    stops = stops.assign(pull=stops.kind.map(_STOP_PULL).astype(float) * stops.departures)
    stops = stops[(stops.pull > 0) & shapely.contains_xy(surroundings.area.geometry[0], stops.x, stops.y)]
    stops = stops.sort_values("pull", ascending=False, kind="stable").reset_index(drop=True)
    points = points_in(stops)
    station = np.full(len(stops), -1)
    for row in range(len(stops)):
        if station[row] < 0:
            station[(station < 0) & (distance_m(points, points[row]) <= _ONE_STATION_M)] = row
    stops = stops.assign(station=station)
    stops = stops[~(stops.mapped & stops.duplicated(["station", "kind"]))]  # a map may show a station several times
    merged = stops.groupby("station").agg({"x": "first", "y": "first", "name": "first", "pull": "sum"})
    return merged.reset_index(drop=True)


def generated_matrix(
    places: pd.DataFrame,
    model: JourneyModel,
    *,
    inside: Floats,
    way_m: np.ndarray,
    stop_pull: Floats,
    transit_share: float,
) -> np.ndarray:
    """Return the journeys between the places and then the rail stops, which `way_m` has the distances of."""
    count = len(places)
    residents = places.residents.to_numpy()
    jobs = places.jobs.to_numpy()
    hour_share = model.off_peak_share if model.period == "off-peak" else model.peak_share
    from_home = residents * model.per_resident * hour_share
    errands = jobs * model.per_job * hour_share
    outward = _OUTWARD[model.period]
    pull = _pull(way_m[:count, :count], model)
    activity = (jobs + _RESIDENT_PULL * residents) * inside
    home_to_activity = _balanced(pull, from_home * inside, activity)
    matrix = np.zeros(way_m.shape, np.float32)
    matrix[:count, :count] = outward * home_to_activity + (1 - outward) * home_to_activity.T
    matrix[:count, :count] += _balanced(pull, errands * inside, activity)
    if len(stop_pull):
        # A job draws about as many journeys from outside as a resident makes to there.
        residents_out = from_home * (1 - inside) * transit_share
        visitors_in = jobs * model.per_resident * hour_share * (1 - inside) * transit_share
        draw = stop_pull * np.exp(-np.minimum(way_m[:count, count:].astype(float), 20_000) / _TO_STOP_M)
        share = draw / draw.sum(axis=1, keepdims=True)
        # Beyond a long walk, more and more of them take a bus that is not modelled.
        share *= np.exp(-((way_m[:count, count:] / 2500.0) ** 2))
        matrix[:count, count:] = share * (outward * residents_out + (1 - outward) * visitors_in)[:, None]
        matrix[count:, :count] = (share * (outward * visitors_in + (1 - outward) * residents_out)[:, None]).T
    return matrix


def share_inside(points: Floats, area: shapely.Geometry, model: JourneyModel) -> Floats:
    """Return the share of the journeys from each point that would end within an area, were all land used alike.

    The points and the area are in metres.
    """
    turns = (np.arange(24) + 0.5) * np.pi / 12
    lengths = 1000 * model.median_km * np.exp(_SPREAD * ndtri((np.arange(32) + 0.5) / 32))
    x, y = np.outer(lengths, np.cos(turns)).ravel(), np.outer(lengths, np.sin(turns)).ravel()
    shapely.prepare(area)
    cells, cell_of = np.unique((points / 200).round(), axis=0, return_inverse=True)
    return shapely.contains_xy(area, 200 * cells[:, :1] + x, 200 * cells[:, 1:] + y).mean(axis=1)[cell_of]


def _pull(way_m: np.ndarray, model: JourneyModel) -> np.ndarray:
    """Return the density of journeys' ends by area, at each distance."""
    km = np.clip(way_m / np.float32(1200), 0.15, 1000)  # ways are a fifth longer than straight lines
    return np.exp(-0.5 * (np.log(km / np.float32(model.median_km)) / _SPREAD) ** 2) / km**2


def _balanced(pull: np.ndarray, leaving: Floats, arriving: Floats) -> np.ndarray:
    """Scale rows and columns in turn until they add up to what leaves and, in proportion, to what arrives (Furness)."""
    if not leaving.any() or not arriving.any():
        return np.zeros_like(pull)
    arriving = arriving * leaving.sum() / arriving.sum()
    by_column = arriving.astype(np.float32)
    for _ in range(_BALANCING_ROUNDS):
        by_row = (leaving / (pull @ by_column)).astype(np.float32)
        by_column = (arriving / (by_row @ pull)).astype(np.float32)
    return pull * (leaving / (pull @ by_column)).astype(np.float32)[:, None] * by_column
