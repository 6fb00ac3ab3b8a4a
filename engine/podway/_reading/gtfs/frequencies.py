"""How often each of a GTFS feed's trips runs in its day: once, or as frequencies.txt repeats it."""

import numpy as np
import pandas as pd

from podway._base import MAX_LINES, Bools, Floats, Ints, listing, require_at_most
from podway._reading.gtfs.tables import A_TIME, Feed, numbers_in, rows_of, seconds_in, whole_numbers_in
from podway._reading.gtfs.trips import DAY_S


def read_repeats(feed: Feed, trips: pd.DataFrame, calls: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each time that a ``trip`` runs in its day, with the ``shift`` in seconds from its stop times."""
    first = calls.groupby("trip").time.first()
    table = feed.table("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], ["exact_times"])
    table = table.assign(trip=rows_of(trips.trip_id, table.trip_id))
    table = table[table.trip.isin(first.index)]
    once = pd.DataFrame({"trip": first.index.difference(pd.Index(table.trip)), "shift": 0.0})
    if table.empty:
        return once
    windows = _windows(feed, table, len(first))
    counts = np.ceil((windows.end - windows.start) / windows.headway).clip(lower=1).to_numpy(int)
    sizes = calls.groupby("trip").size()[windows.trip].to_numpy()
    require_at_most(int(counts @ sizes), MAX_LINES, "calls", "frequencies.txt")
    window = np.repeat(np.arange(len(windows)), counts)
    turn = np.arange(len(window)) - np.searchsorted(window, window)
    starts = windows.start.to_numpy()[window] + turn * windows.headway.to_numpy()[window]
    covered = _overlapping(feed, windows.assign(service=_services(windows, trips, calls)), window, starts)
    trip = windows.trip.to_numpy()[window]
    repeated = pd.DataFrame({"trip": trip, "shift": starts - first[trip].to_numpy()})
    return pd.concat([once, repeated[~covered]], ignore_index=True)


def _windows(feed: Feed, table: pd.DataFrame, trip_count: int) -> pd.DataFrame:
    """Return the sound rows, each with its ``trip``, ``start``, ``end``, ``headway`` and whether it is ``exact``."""
    start = seconds_in(table.start_time)
    end = seconds_in(table.end_time)
    headway = whole_numbers_in(table.headway_secs, "frequencies")
    single = start == end
    faults = [
        ("start_time", np.isnan(start), A_TIME),
        ("end_time", np.isnan(end), A_TIME),
        ("headway_secs", ~(headway >= 1) & ~single, "at least 1"),
    ]
    for column, wrong, wanted in faults:
        feed.tolerate("frequencies", table[column][wrong], wanted, of=max(trip_count, len(table)))
    if single.any():
        named = (f"'{trip}' in row {row:,}" for row, trip in table.trip_id[single].items())
        feed.remarks.append(
            f"{single.sum():,} windows in frequencies.txt end as they start, and are one trip each whatever their "
            f"headway ({listing(named, 3)})."
        )
    windows = table[["trip"]].assign(
        start=start,
        end=np.where(end < start, start + (end - start) % DAY_S, end),
        headway=np.where(single, DAY_S, headway),
        exact=numbers_in(table.exact_times) == 1,
    )
    return windows[~np.any([wrong for _, wrong, _ in faults], axis=0)]


def _services(windows: pd.DataFrame, trips: pd.DataFrame, calls: pd.DataFrame) -> pd.Series:
    """Number the windows alike whose trips have one line, ``service_id`` and stops."""
    patterns = calls[calls.trip.isin(windows.trip)].groupby("trip").platform.agg(tuple)
    keys = windows.join(trips[["line", "service_id"]], on="trip")
    keys["pattern"] = pd.factorize(patterns[windows.trip])[0]
    return keys.groupby(["line", "service_id", "pattern"]).ngroup()


def _overlapping(feed: Feed, windows: pd.DataFrame, window: Ints, starts: Floats) -> Bools:
    """Return which departures, each of a `window`, another window of their ``service`` stands for.

    A headway holds for its whole window, so the most frequent one counts. Windows with exact times are only short
    for their departures, and may take turns: each time counts once.
    """
    start, end, headway, exact = (windows[name].to_numpy() for name in ("start", "end", "headway", "exact"))
    bounds = np.searchsorted(window, np.arange(len(windows) + 1))
    within = np.zeros(len(starts), bool)
    for rows in windows.groupby("service").indices.values():
        ranked = rows[np.lexsort((start[rows], headway[rows]))]
        for rank in range(1, len(ranked)):
            own = slice(bounds[ranked[rank]], bounds[ranked[rank] + 1])
            better = ranked[:rank]
            within[own] = ((starts[own, None] >= start[better]) & (starts[own, None] < end[better])).any(axis=1)
    left_out = within & ~exact[window]
    departures = pd.DataFrame({"service": windows.service.to_numpy()[window], "start": starts})
    left_out[~left_out] = departures[~left_out].duplicated()
    if left_out.any():
        feed.remarks.append(
            f"Left out: {left_out.sum():,} departures where a line's windows in frequencies.txt overlap "
            f"(rows {listing(windows.index[np.unique(window[left_out])], 3)})."
        )
    between = np.bincount(window[within & ~left_out], minlength=len(windows))
    if len(in_turn := windows.index[between > 1]):
        feed.remarks.append(
            f"{len(in_turn):,} windows in frequencies.txt overlap another of their line, but have other exact times "
            f"and are added to it (rows {listing(in_turn, 3)})."
        )
    return left_out
