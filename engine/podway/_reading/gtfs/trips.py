"""A GTFS feed's trips and their calls, each with its time."""

import numpy as np
import pandas as pd

from podway._base import MAX_LINES, InputError, listing, require_at_most
from podway._model import distance_m, points_in
from podway._reading.gtfs.tables import Feed, numbers_in, refuse, rows_of, seconds_in

DAY_S = 86_400
# Ferries and cableways count as buses. Flights, taxis and the like have no kind.
_ROUTE_TYPES = {
    "rail": [2, *range(100, 200), *range(300, 400)],
    "subway": [1, 12, *range(400, 700)],
    "tram": [0, 5, 7, *range(900, 1000), *range(1400, 1500)],
    "bus": [3, 4, 6, 11, *range(200, 300), *range(700, 900), *range(1000, 1100), *range(1200, 1400)],
}
KINDS_OF_ROUTE_TYPES = {code: kind for kind, codes in _ROUTE_TYPES.items() for code in codes}


def read_feed_trips(feed: Feed) -> pd.DataFrame:
    """Return the trips, each with its ``line`` and its ``kind``, which is missing if it is no transit."""
    routes = feed.keyed("routes", ["route_id", "route_type"], ["route_short_name", "route_long_name"])
    trips = feed.keyed("trips", ["trip_id", "route_id", "service_id"], ["shape_id"])
    refuse(routes.route_type[routes.route_type == ""], "routes", "a number")
    routes["kind"] = pd.Series(numbers_in(routes.route_type, "routes", whole=True)).map(KINDS_OF_ROUTE_TYPES)
    name = routes.route_short_name.where(routes.route_short_name != "", routes.route_long_name)
    routes["line"] = name.where(name != "", routes.route_id)
    if len(odd := routes.route_type[routes.kind.isna()].unique()):
        feed.remarks.append(f"Left out: routes of type {listing(odd)}, which is no local transit.")
    if len(unknown := trips.route_id[~trips.route_id.isin(routes.route_id)].unique()):
        feed.remarks.append(f"Left out: the trips of routes that routes.txt lacks ({listing(unknown)}).")
    return trips.merge(routes[["route_id", "kind", "line"]], how="left", on="route_id")


def read_calls(feed: Feed, trips: pd.DataFrame, platforms: pd.DataFrame) -> pd.DataFrame:
    """Return the calls of the trips that stop at a platform that is ``near``, in order.

    Each has the rows of its ``trip`` and ``platform``, a ``time``, and whether it is ``served`` or only passed.
    """
    needed = ["trip_id", "stop_id", "stop_sequence", "departure_time"]
    pieces = []
    timed = np.zeros(len(trips), bool)
    near = np.zeros(len(trips), bool)
    placed = np.append(platforms.x.notna(), False)
    is_transit = np.append(trips.kind.notna(), False)
    no_trip = no_place = 0
    for piece in feed.pieces("stop_times", needed, ["arrival_time", "pickup_type", "drop_off_type"]):
        trip = rows_of(trips.trip_id, piece.trip_id)
        platform = rows_of(platforms.stop_id, piece.stop_id)
        refuse(piece.stop_sequence[piece.stop_sequence == ""], "stop_times", "a number")
        time = piece.departure_time.where(piece.departure_time != "", piece.arrival_time)
        columns = {
            "trip": trip.astype(np.int32),
            "platform": platform.astype(np.int32),
            "sequence": numbers_in(piece.stop_sequence, "stop_times", whole=True),
            "time": seconds_in(time, "stop_times").astype(np.float32),
            "served": ((piece.pickup_type != "1") | (piece.drop_off_type != "1")).to_numpy(),
        }
        no_trip = no_trip + int((trip < 0).sum())
        no_place = no_place + int((~placed[platform]).sum())
        kept = is_transit[trip] & placed[platform]
        timed[trip[trip >= 0]] = True
        near[trip[kept & platforms.near.to_numpy()[platform]]] = True
        pieces.append(pd.DataFrame(columns)[kept])
    if no_trip:
        feed.remarks.append(f"Left out: {no_trip:,} stop times of trips that trips.txt lacks.")
    if no_place:
        feed.remarks.append(f"Left out: {no_place:,} stop times at stops that stops.txt lacks or does not locate.")
    if not timed.all():
        feed.remarks.append(
            f"Only {timed.sum():,} of its {len(trips):,} trips have stop times: the feed is cut off or an excerpt."
        )
    if not near.any():
        raise InputError(" ".join([f"No trip in {feed.name} stops near the study area.", *feed.remarks]))
    calls = pd.concat([piece[near[piece.trip]] for piece in pieces]).drop_duplicates(["trip", "sequence"])
    calls = calls.sort_values(["trip", "sequence"], ignore_index=True).drop(columns="sequence")
    return _with_all_times(feed, calls, platforms)


def _with_all_times(feed: Feed, calls: pd.DataFrame, platforms: pd.DataFrame) -> pd.DataFrame:
    """Count on past midnight, fill blank times in by distance, and drop trips whose times cannot be."""
    time = calls.time.astype(float)
    wrapped = time.groupby(calls.trip).ffill().groupby(calls.trip).diff() < -DAY_S / 2
    time += DAY_S * wrapped.groupby(calls.trip).cumsum()
    if (blank := time.isna()).any():
        points = points_in(platforms)[calls.platform]
        along = pd.Series(np.append(0, np.cumsum(distance_m(points[:-1], points[1:]) + 1e-3)))
        known = pd.DataFrame({"time": time, "along": along.mask(blank)}).groupby(calls.trip)
        before = known.ffill()
        after = known.bfill()
        time = time.fillna(
            before.time + (after.time - before.time) * (along - before.along) / (after.along - before.along)
        )
        if filled := (blank & time.notna()).sum():
            feed.remarks.append(f"{filled:,} blank times were estimated by distance.")
        if lost := time.isna().sum():
            feed.remarks.append(f"Left out: {lost:,} calls without a time at the start or end of a trip.")
    calls = calls.assign(time=time).dropna()
    backwards = calls.trip[calls.time.groupby(calls.trip).diff() < -60].unique()
    if len(backwards):
        feed.remarks.append(f"Left out: {len(backwards):,} trips whose times run backwards.")
    return calls[~calls.trip.isin(backwards)]


def read_repeats(feed: Feed, trips: pd.DataFrame, calls: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each time that a ``trip`` runs in its day, with the ``shift`` in seconds from its stop times."""
    table = feed.table("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"])
    first = calls.groupby("trip").time.first()
    table = table.assign(trip=rows_of(trips.trip_id, table.trip_id))
    table = table[table.trip.isin(first.index)]
    start, end = seconds_in(table.start_time, "frequencies"), seconds_in(table.end_time, "frequencies")
    headway = numbers_in(table.headway_secs, "frequencies", whole=True)
    refuse(table.headway_secs[~(headway >= 1)], "frequencies", "at least 1")
    refuse(table.start_time[np.isnan(start)], "frequencies", "a time")
    refuse(table.end_time[np.isnan(end)], "frequencies", "a time")
    counts = np.ceil(np.where(end < start, (end - start) % DAY_S, end - start) / headway).astype(int)
    sizes = calls.groupby("trip").size()[table.trip].to_numpy()
    require_at_most(int(counts @ sizes), MAX_LINES, "calls", "frequencies.txt")
    row = np.repeat(np.arange(len(table)), counts)
    trip = table.trip.to_numpy()[row]
    turn = np.arange(len(row)) - np.searchsorted(row, row)
    repeated = pd.DataFrame({"trip": trip, "shift": start[row] + turn * headway[row] - first[trip].to_numpy()})
    once = pd.DataFrame({"trip": first.index.difference(pd.Index(table.trip)), "shift": 0.0})
    return pd.concat([once, repeated], ignore_index=True)
