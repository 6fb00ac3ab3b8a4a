"""Trips that are given twice, in one GTFS feed or in two."""

import datetime
from collections import defaultdict

import numpy as np
import pandas as pd

_SAME_TIME_S = 60  # by which two timetables may differ on one trip, as some round to minutes


def repeating(calls: pd.DataFrame, alike_in: str) -> set[int]:
    """Return the vehicles whose whole trip has an earlier one's platforms and times, and one more column alike."""
    hashes = pd.util.hash_pandas_object(calls[["platform", "time", "kind", alike_in]], index=False)
    whole = hashes.groupby(calls.vehicle).sum()
    return set(whole.index[whole.duplicated()])


def twice_in_a_feed(calls: pd.DataFrame, local: pd.DataFrame) -> list[int]:
    """Return the vehicles that repeat an earlier one of their ``feed`` and ``line``. `local` calls have a ``stop``.

    Either their whole trips have the same platforms and times. Or they are under two ``service_id``s, and have the
    same local stops within a minute of the same times.
    """
    twice = repeating(calls, "line")
    local = local[~local.vehicle.isin(twice)]
    stop, time, feed, line, service = (
        local[name].to_numpy() for name in ("stop", "time", "feed", "line", "service_id")
    )
    kept: dict[tuple[object, ...], dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
    for vehicle, rows in local.groupby("vehicle").indices.items():
        first = rows[0]
        alike = kept[feed[first], line[first], *stop[rows].tolist()]
        if len(rows) > 1 and any(
            np.abs(time[rows] - times).max(axis=1).min() <= _SAME_TIME_S
            for other, times in alike.items()
            if other != service[first]
        ):
            twice.add(vehicle)
        else:
            alike[service[first]].append(time[rows])
    return sorted(twice)


def twice_in_two_feeds(calls: pd.DataFrame, dates: list[datetime.date]) -> list[int]:
    """Return the vehicles that an earlier ``feed`` has too. `dates` has the day that each feed was read for.

    They call at the same stops, either at the same times or, in timetables of different days, as the same line.
    """
    stop, time, feed, line = (calls[name].to_numpy() for name in ("stop", "time", "feed", "line"))
    kept: dict[tuple[int, ...], list[np.ndarray]] = defaultdict(list)
    twice = []
    for rows in calls.groupby("vehicle").indices.values() if len(dates) > 1 else ():
        first = rows[0]
        alike = kept[tuple(stop[rows].tolist())]
        if any(
            np.abs(time[rows] - time[other]).max() <= _SAME_TIME_S
            or (line[first] == line[other[0]] and dates[feed[first]] != dates[feed[other[0]]])
            for other in alike
            if feed[other[0]] != feed[first]
        ):
            twice.append(int(calls.vehicle.iloc[first]))
        else:
            alike.append(rows)
    return twice
