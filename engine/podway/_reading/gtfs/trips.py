"""A GTFS feed's trips and their calls, each with its time."""

import numpy as np
import pandas as pd

from podway._base import Bools, listing
from podway._model import distance_m, points_in
from podway._reading.gtfs.tables import A_TIME, Feed, NoServiceError, numbers_in, rows_of, seconds_in, whole_numbers_in

DAY_S = 86_400
# Ferries and cableways count as buses. Flights, taxis and the like have no kind.
_ROUTE_TYPES = {
    "rail": [2, *range(100, 200), *range(300, 400)],
    "subway": [1, 12, *range(400, 700)],
    "tram": [0, 5, 7, *range(900, 1000), *range(1400, 1500)],
    "bus": [3, 4, 6, 11, *range(200, 300), *range(700, 900), *range(1000, 1100), *range(1200, 1400)],
}
KINDS_OF_ROUTE_TYPES = {code: kind for kind, codes in _ROUTE_TYPES.items() for code in codes}
_DEMAND_RESPONSIVE_BUS = 715
_NOT_AT_ALL, _BY_PHONE = 1, 2  # as a pickup_type or a drop_off_type


def read_feed_trips(feed: Feed) -> pd.DataFrame:
    """Return the trips, each with its ``line``, ``type`` and ``kind``. The last is missing if it is no transit."""
    routes = feed.required("routes", ["route_id", "route_type"], ["route_short_name", "route_long_name"])
    trips = feed.required("trips", ["trip_id", "route_id", "service_id"], ["shape_id"])
    trips = _one_of_each(feed, "trips", trips, "trip_id", ["route_id", "service_id"])
    routes["type"] = whole_numbers_in(routes.route_type, "routes")
    untyped = routes.type.isna()
    harmed = int(trips.route_id.isin(set(routes.route_id[untyped]) - set(routes.route_id[~untyped])).sum())
    feed.tolerate("routes", routes.route_type[untyped], "a number", of=len(trips), harmed=harmed)
    if len(unknown := trips.route_id[~trips.route_id.isin(routes.route_id)].unique()):
        feed.remarks.append(f"Left out: the trips of routes that routes.txt lacks ({listing(unknown)}).")
    routes = routes[~untyped].assign(kind=lambda typed: typed.type.map(KINDS_OF_ROUTE_TYPES))
    routes = _one_of_each(feed, "routes", routes, "route_id", ["type"])
    name = routes.route_short_name.where(routes.route_short_name != "", routes.route_long_name)
    routes["line"] = name.where(name != "", routes.route_id)
    if len(odd := routes.route_type[routes.kind.isna()].unique()):
        feed.remarks.append(f"Left out: routes of type {listing(odd)}, which is no local transit.")
    return trips.merge(routes[["route_id", "type", "kind", "line"]], how="left", on="route_id")


def _one_of_each(feed: Feed, name: str, table: pd.DataFrame, key: str, telling: list[str]) -> pd.DataFrame:
    """Return one row for each `key`, but none for a key whose rows differ in the `telling` columns."""
    at_odds = table.duplicated(key) & ~table.duplicated([key, *telling])
    return table.loc[feed.one_of_each(name, table[key], at_odds)]


def read_calls(feed: Feed, trips: pd.DataFrame, platforms: pd.DataFrame) -> pd.DataFrame:
    """Return the calls of the scheduled trips that stop at a platform that is ``near``, in order.

    Each has the rows of its ``trip`` and ``platform``, whether it is ``served`` or only passed, the ``time`` of its
    departure, and the ``dwell`` in seconds before that. A trip's last call has the time of its arrival.

    The stop times are streamed twice, so that only those of these trips are ever held.
    """
    trip_ids = pd.Index(trips.trip_id, dtype=object)
    stop_ids = pd.Index(platforms.stop_id, dtype=object)
    near = _trips_near(feed, trip_ids, stop_ids, platforms) & trips.kind.notna().to_numpy()
    if not near.any():
        raise NoServiceError(" ".join([f"No trip in {feed.name} stops near the study area.", *feed.remarks]))
    calls = _stop_times(feed, trip_ids, stop_ids, near)
    placed = np.append(platforms.x.notna(), False)[calls.platform]
    if len(rows := calls.index[~placed]):
        feed.remarks.append(
            f"Left out: {len(rows):,} stop times at stops that stops.txt lacks or does not locate "
            f"(rows {listing(rows[:3])})."
        )
    calls = calls[placed]
    again = calls.duplicated(["trip", "sequence"])
    if len(rows := calls.index[again]):
        feed.remarks.append(
            f"Left out: {len(rows):,} stop times that repeat a trip's stop_sequence (rows {listing(rows[:3])})."
        )
    calls = calls[~again].sort_values(["trip", "sequence"], ignore_index=True).drop(columns="sequence")
    return _with_all_times(feed, _without_booked(feed, calls, trips), platforms)


def _trips_near(feed: Feed, trip_ids: pd.Index, stop_ids: pd.Index, platforms: pd.DataFrame) -> Bools:
    """Return which trips call at a platform that is ``near``."""
    is_near = np.append(platforms.near, False)
    timed = np.zeros(len(trip_ids), bool)
    near = np.zeros(len(trip_ids), bool)
    no_trip = 0
    for piece in feed.pieces("stop_times", ["trip_id", "stop_id"]):
        trip = rows_of(trip_ids, piece.trip_id)
        known = trip >= 0
        no_trip += int((~known).sum())
        timed[trip[known]] = True
        near[trip[known & is_near[rows_of(stop_ids, piece.stop_id)]]] = True
    if no_trip:
        feed.remarks.append(f"Left out: {no_trip:,} stop times of trips that trips.txt lacks.")
    if not timed.all():
        feed.remarks.append(
            f"Only {timed.sum():,} of its {len(timed):,} trips have stop times: the feed is cut off or an excerpt."
        )
    return near


def _stop_times(feed: Feed, trip_ids: pd.Index, stop_ids: pd.Index, wanted: Bools) -> pd.DataFrame:
    """Return the stop times of the `wanted` trips as numbers. A time that cannot be read is blank."""
    needed = ["trip_id", "stop_id", "stop_sequence", "departure_time"]
    faults: dict[str, list[pd.Series]] = {"stop_sequence": [], "departure_time": [], "arrival_time": []}
    pieces = []
    for whole in feed.pieces("stop_times", needed, ["arrival_time", "pickup_type", "drop_off_type"]):
        trip = rows_of(trip_ids, whole.trip_id)
        kept = np.append(wanted, False)[trip]
        piece = whole[kept]
        sequence = whole_numbers_in(piece.stop_sequence, "stop_times")
        departure = seconds_in(piece.departure_time)
        arrival = seconds_in(piece.arrival_time)
        faults["stop_sequence"].append(piece.stop_sequence[np.isnan(sequence)])
        for column, times in (("departure_time", departure), ("arrival_time", arrival)):
            faults[column].append(piece[column][np.isnan(times) & (piece[column] != "")])
        columns = {
            "trip": trip[kept].astype(np.int32),
            "platform": rows_of(stop_ids, piece.stop_id).astype(np.int32),
            "sequence": sequence,
            "time": np.where(np.isnan(departure), arrival, departure).astype(np.float32),
            "dwell": np.nan_to_num((departure - arrival) % DAY_S).astype(np.float32),
            "pickup": numbers_in(piece.pickup_type).astype(np.float32),
            "drop_off": numbers_in(piece.drop_off_type).astype(np.float32),
        }
        pieces.append(pd.DataFrame(columns, piece.index))
    calls = pd.concat(pieces)
    for column, wrong in faults.items():
        feed.tolerate(
            "stop_times", pd.concat(wrong), "a number" if column == "stop_sequence" else A_TIME, of=len(calls)
        )
    return calls[calls.sequence.notna()]


def _without_booked(feed: Feed, calls: pd.DataFrame, trips: pd.DataFrame) -> pd.DataFrame:
    """Leave out the trips that run only if booked, and say which calls of the others are ``served`` unbooked."""
    no_pickup = calls.pickup.isin([_NOT_AT_ALL, _BY_PHONE])
    by_phone = (calls.pickup == _BY_PHONE) | (calls.drop_off == _BY_PHONE)
    goes_on = calls.trip.duplicated(keep="last")
    booked = np.array(trips.type == _DEMAND_RESPONSIVE_BUS)
    booked[np.setdiff1d(calls.trip[goes_on & (calls.pickup == _BY_PHONE)], calls.trip[goes_on & ~no_pickup])] = True
    kept = ~booked[calls.trip]
    if len(left_out := calls.trip[~kept].unique()):
        lines = listing(trips.line[left_out].unique(), 3)
        feed.remarks.append(f"Left out: {len(left_out):,} trips that run only if booked (line {lines}).")
    served = ~(no_pickup & calls.drop_off.isin([_NOT_AT_ALL, _BY_PHONE]))
    if on_request := (kept & by_phone & ~served).sum():
        feed.remarks.append(f"Left out: {on_request:,} calls that are made only if booked.")
    return calls.drop(columns=["pickup", "drop_off"]).assign(served=served)[kept].reset_index(drop=True)


def _with_all_times(feed: Feed, calls: pd.DataFrame, platforms: pd.DataFrame) -> pd.DataFrame:
    """Count on past midnight, fill blank times in by distance, and drop trips whose times cannot be."""
    time = calls.time.astype(float)
    wrapped = time.groupby(calls.trip).ffill().groupby(calls.trip).diff() < -DAY_S / 2
    time += DAY_S * wrapped.groupby(calls.trip).cumsum()
    since_last_s = time - time.groupby(calls.trip).ffill().groupby(calls.trip).shift()
    dwell = calls.dwell.where(calls.dwell <= since_last_s, 0)  # no vehicle arrives before it left the stop before
    if (blank := time.isna()).any():
        points = points_in(platforms)[calls.platform]
        along = pd.Series(np.append(0, np.cumsum(distance_m(points[:-1], points[1:]) + 1e-3)))
        known = pd.DataFrame({"time": time, "arrival": time - dwell, "along": along.mask(blank)}).groupby(calls.trip)
        before = known.ffill()
        after = known.bfill()
        time = time.fillna(
            before.time + (after.arrival - before.time) * (along - before.along) / (after.along - before.along)
        )
        if filled := (blank & time.notna()).sum():
            feed.remarks.append(f"{filled:,} blank times were estimated by distance.")
        if lost := time.isna().sum():
            feed.remarks.append(f"Left out: {lost:,} calls without a time at the start or end of a trip.")
    calls = calls.assign(time=time, dwell=dwell).dropna()
    last = ~calls.trip.duplicated(keep="last")
    calls = calls.assign(time=calls.time - calls.dwell * last, dwell=calls.dwell * ~last)
    backwards = calls.trip[calls.time.groupby(calls.trip).diff() < -60].unique()
    if len(backwards):
        feed.remarks.append(f"Left out: {len(backwards):,} trips whose times run backwards.")
    return calls[~calls.trip.isin(backwards)]
