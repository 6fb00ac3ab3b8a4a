"""From the vehicles of one day to the runs of one hour: patterns of stops, each with its headway."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from podway._base import Floats

MORNING = (7, 8)
_EXCERPT_S = 2 * 3600  # a day this short was cut out of a timetable
_EDGE_S = 600  # a trip this near either end of such a day may have been cut too

Pattern = tuple[int, ...]


class _Ride(NamedTuple):
    """One vehicle's way through the area."""

    times: Floats
    hops: int  # that start within the hour


def departing(calls: pd.DataFrame) -> pd.Series:
    """Return which calls have another of their vehicle after them."""
    return calls.vehicle == calls.vehicle.shift(-1)


def usual_hour(times: pd.Series) -> int:
    """Return the busier hour of the morning peak or, if that has under half its departures, the busiest of the day."""
    counts = np.bincount((times[times >= 0] // 3600).astype(int), minlength=24)[:24]
    peak = max(MORNING, key=lambda hour: counts[hour])
    return peak if 2 * counts[peak] >= counts.max() else int(counts.argmax())


def runs_of(calls: pd.DataFrame, day_span: tuple[float, float]) -> pd.DataFrame:
    """Return the table that `Transit` takes, from calls with a ``vehicle``, ``stop``, ``time``, ``dwell``, ``in_hour``.

    A vehicle counts by the share of its hops that start within the hour. So a line every ten minutes counts six
    times, however long it is. Its ride ends as it arrives at its last stop.
    """
    stop = calls.stop.to_numpy()
    time = calls.time.where(departing(calls), calls.time - calls.dwell).to_numpy()
    in_hour = calls.in_hour.to_numpy()
    rides: dict[Pattern, list[_Ride]] = defaultdict(list)
    for rows in calls.groupby("vehicle").indices.values():
        if hops := int(in_hour[rows[:-1]].sum()):
            rides[tuple(stop[rows].tolist())].append(_Ride(time[rows], hops))
    hops_of = {pattern: sum(ride.hops for ride in each) for pattern, each in rides.items()}
    if day_span[1] - day_span[0] <= _EXCERPT_S:
        _mend_cut_rides(rides, hops_of, day_span)
    table = []
    for run, pattern in enumerate(sorted(each for each in rides if hops_of[each])):
        seconds = np.mean([ride.times - ride.times[0] for ride in rides[pattern]], axis=0)
        headway = max(3600 * (len(pattern) - 1) / hops_of[pattern], 1)
        table += [(run, *call, headway) for call in zip(pattern, np.maximum.accumulate(seconds), strict=True)]
    return pd.DataFrame(table, columns=["run", "stop", "seconds", "headway_s"]).round(1)


def _mend_cut_rides(rides: dict[Pattern, list[_Ride]], hops_of: dict[Pattern, int], span: tuple[float, float]) -> None:
    """Count the rides that an excerpt cut short towards the whole patterns that they may be part of."""
    whole: list[Pattern] = []
    for part in sorted(rides, key=len, reverse=True):
        for ride in rides[part]:
            no_start = ride.times[0] < span[0] + _EDGE_S
            no_end = ride.times[-1] > span[1] - _EDGE_S
            hosts = [each for each in whole if _is_part(part, each, no_start=no_start, no_end=no_end)]
            if hosts:
                hops_of[part] -= ride.hops
                hops_of[min(hosts, key=lambda each: hops_of[each] / len(rides[each]) / (len(each) - 1))] += ride.hops
        if hops_of[part]:
            whole.append(part)


def _is_part(part: Pattern, whole: Pattern, *, no_start: bool, no_end: bool) -> bool:
    spare = len(whole) - len(part)
    return spare > 0 and any(
        whole[at : at + len(part)] == part and (no_end or at == spare) for at in range(spare + 1 if no_start else 1)
    )
