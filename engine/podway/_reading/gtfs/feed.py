"""Today's transit from a GTFS feed: one hour of one day, in and near the study area."""

import datetime

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, PathLike, require_at_most
from podway._model import LocalPlane, Provenance, Scenario, Transit, distance_m, points_in, study_area
from podway._reading.account import with_account
from podway._reading.files import File
from podway._reading.gtfs.calendar import WEEKDAYS, Calendar
from podway._reading.gtfs.lines import track_lines
from podway._reading.gtfs.runs import MORNING, departing, runs_of, usual_hour
from podway._reading.gtfs.stops import merged_stops, read_platforms
from podway._reading.gtfs.tables import Feed
from podway._reading.gtfs.trips import DAY_S, read_calls, read_feed_trips, read_repeats

_NEAR_M = 1200.0  # beyond the study area: as far as anyone in it walks to a stop
_MOST_STOPS = 10_000


def read_transit(
    scenario: Scenario, file: PathLike | File, *, day: datetime.date | str | None = None, hour: int | None = None
) -> Scenario:
    """Return the scenario with today's transit from a GTFS feed, and a note on how it was read.

    Parameters
    ----------
    file
        A zip archive or a folder.
    day
        A date, or a weekday's name. By default a typical day from Tuesday to Thursday.
    hour
        When the hour starts, from 0 to 23. By default the morning peak or, if little runs then, the busiest hour.
    """
    if hour is not None and hour not in range(24):
        raise InputError(f"The hour is {hour!r}, but must be a whole number from 0 to 23.")
    area = study_area(scenario)
    plane = LocalPlane(shapely.get_coordinates(area.centroid)[0])
    near = shapely.transform(area, plane.metres).buffer(_NEAR_M)
    feed = Feed(file)
    platforms = _platforms(feed, plane, near)
    trips = read_feed_trips(feed)
    date, calls = _calls_of_a_day(feed, trips, read_calls(feed, trips, platforms), day)
    calls["local"] = calls.served & platforms.near.to_numpy()[calls.platform]
    calls["departs"] = calls.local & departing(calls)
    start = usual_hour(calls.time[calls.departs]) if hour is None else int(hour)
    when = f"{WEEKDAYS[date.weekday()].title()} {date}, {start:02}:00 to {start + 1:02}:00"
    span = calls.time[calls.time >= 0].min(), calls.time.max()
    calls["in_hour"] = calls.time // 3600 == start
    calls = calls[calls.vehicle.isin(calls.vehicle[calls.departs & calls.in_hour])]
    if calls.empty:
        raise InputError(f"Nothing in {feed.name} departs near the study area on {when}. Choose another day or hour.")
    calls = calls.join(trips[["kind", "line", "shape_id"]], on="trip")

    local = calls[calls.local]
    stops, stop = merged_stops(local, platforms, plane)
    require_at_most(len(stops), _MOST_STOPS, "stops near the study area", feed.name)
    local = local.assign(stop=stop)
    local = local[~(departing(local) & (local.stop == local.stop.shift(-1)))]  # two platforms of one stop in a row
    stops["departures"] = np.bincount(local.stop[local.departs & local.in_hour], minlength=len(stops))
    transit = Transit(
        stops,
        runs_of(local, span),
        track_lines(feed, calls, platforms, plane, near),
        Provenance(label="observed", text=f"the timetable in {feed.name} for {when}"),
    )
    lines = local.groupby("kind").line.nunique()
    which_hour = "the hour asked for" if hour is not None else f"its busiest {'morning ' * (start in MORNING)}hour"
    account = [
        f"{when} ({'a typical day' if day is None else 'the day asked for'}, and {which_hour}).",
        f"Kept within {_NEAR_M:,.0f} m of the study area: {len(stops):,} stops, from {local.platform.nunique():,} of "
        f"the feed's {len(platforms):,} stops and platforms.",
        f"Lines: {', '.join(f'{count} {kind}' for kind, count in lines.items())}.",
        *feed.remarks,
    ]
    if "bus" not in lines:
        account.append("It has no buses here, so buses of the assumed speed and wait stand in.")
    return with_account(scenario.replace(transit=transit), "Transit", feed.name, account)


def _platforms(feed: Feed, plane: LocalPlane, near: shapely.Geometry) -> pd.DataFrame:
    """Return the feed's platforms, with whether each is ``near``."""
    platforms = read_platforms(feed)
    points = points_in(platforms)
    if np.isnan(points).all():
        raise InputError(f"No stop in {feed.name} has coordinates.")
    platforms["near"] = shapely.contains_xy(near, plane.metres(points))
    if not platforms.near.any():
        away = distance_m(points, plane.degrees(np.zeros(2)))
        nearest = platforms.name[np.nanargmin(away)]
        swapped = shapely.contains_xy(near, plane.metres(points[:, ::-1])).any()
        raise InputError(
            f"{feed.name} lies wholly outside the study area: its nearest stop, '{nearest}', "
            f"is {np.nanmin(away) / 1000:,.0f} km from the centre."
            + (" Its stop_lat and stop_lon seem to be swapped." if swapped else "")
        )
    return platforms


def _calls_of_a_day(
    feed: Feed, trips: pd.DataFrame, calls: pd.DataFrame, day: datetime.date | str | None
) -> tuple[datetime.date, pd.DataFrame]:
    """Return the day, and the calls of each ``vehicle`` on it. Times count from the day's midnight."""
    repeats = read_repeats(feed, trips, calls)
    if repeats.empty:
        raise InputError(" ".join([f"No trip in {feed.name} has usable times.", *feed.remarks]))
    service, services = pd.factorize(trips.service_id.iloc[repeats.trip])
    calendar = Calendar(feed, pd.Series(services))
    date = calendar.choose(day, np.bincount(service).astype(float))
    ends = calls.groupby("trip").time.max()[repeats.trip].to_numpy() + repeats["shift"]
    days = []
    for ago in range(int(ends.max() // DAY_S) + 1):
        running = repeats[calendar.running(date.toordinal() - ago)[service] & (ends >= ago * DAY_S)]
        days.append(running.assign(shift=running["shift"] - ago * DAY_S))
    vehicles = pd.concat(days, ignore_index=True).reset_index(names="vehicle")
    calls = vehicles.merge(calls.reset_index(names="call"), on="trip").sort_values(
        ["vehicle", "call"], ignore_index=True
    )
    return date, calls.assign(time=calls.time + calls["shift"])
