"""A timetable that has been read, held against common sense and against the one that it replaces."""

import pandas as pd

from podway._base import listing
from podway._model import Transit
from podway._reading.gtfs.runs import departing

_MOST_OF_A_LINE = 60  # departures an hour from a stop in one direction: only cableways have more
_MOST_OF_A_STOP = 600  # departures an hour, from all its platforms
_LAYOVER_S = 300
_GREAT_CHANGE = 2  # the factor between two timetables' departures


def doubts_about(transit: Transit, calls: pd.DataFrame, replaced: Transit | None) -> list[str]:
    """Return what the planner should look at. `calls` are those of the hour's vehicles at the timetable's stops."""
    doubts = []
    stops = transit.stops
    hops = calls.assign(next_stop=calls.stop.shift(-1))[departing(calls) & calls.in_hour]
    by_line = hops.groupby(["line", "stop", "next_stop"]).size()
    if len(by_line) and by_line.max() > _MOST_OF_A_LINE:
        line, stop, _ = by_line.idxmax()
        doubts.append(
            f"Line {line} leaves {stops.name[stop]} {by_line.max():,} times an hour in one direction, which is hard "
            "to believe. Look for repeated trips, or for minutes under headway_secs."
        )
    elif stops.departures.max() > _MOST_OF_A_STOP:
        name = stops.name[stops.departures.idxmax()]
        doubts.append(f"{name} has {stops.departures.max():,.0f} departures an hour, which is hard to believe.")
    if replaced is not None:
        fewer, more = sorted(each.stops.departures.sum() for each in (transit, replaced))
        if more >= _GREAT_CHANGE * fewer:
            doubts.append("It differs greatly from the timetable that it replaces.")
    return doubts


def replacement(transit: Transit, replaced: Transit | None) -> list[str]:
    """Say what a timetable takes the place of, if anything."""
    if replaced is None:
        return []
    before, after = (f"{each.stops.departures.sum():,.0f} at {len(each.stops):,} stops" for each in (replaced, transit))
    return [
        f"It replaces {replaced.source.text}. Departures an hour were {before}, and are {after}. "
        "To keep several feeds, give them together."
    ]


def layovers(transit: Transit, calls: pd.DataFrame) -> list[str]:
    """Say where vehicles wait long in the middle of a run, which has one time for each stop."""
    long = calls[(calls.dwell >= _LAYOVER_S) & departing(calls) & calls.vehicle.duplicated()]
    if long.empty:
        return []
    return [
        f"{long.vehicle.nunique():,} trips wait {_LAYOVER_S // 60} minutes or more on their way "
        f"({listing(transit.stops.name[long.stop].unique(), 3)}), which counts as part of the ride to there."
    ]
