"""Today's transit from GTFS feeds: one hour of one day, in and near the study area."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, PathLike, require_at_most
from podway._model import LocalPlane, Provenance, Scenario, Transit, distance_m, points_in, study_area
from podway._reading.account import with_account
from podway._reading.files import File
from podway._reading.gtfs.calendar import WEEKDAYS, Calendar
from podway._reading.gtfs.lines import track_lines
from podway._reading.gtfs.runs import MORNING, departing, given_twice, runs_of, usual_hour
from podway._reading.gtfs.stops import merged_stops, read_platforms
from podway._reading.gtfs.tables import Feed
from podway._reading.gtfs.trips import DAY_S, read_calls, read_feed_trips, read_repeats

_NEAR_M = 1200.0  # beyond the study area: as far as anyone in it walks to a stop
_MOST_STOPS = 10_000


class _Day(NamedTuple):
    """One feed on one day. Its calls are ``local`` near the study area, where a vehicle ``departs`` or ``ends``."""

    feed: Feed
    date: datetime.date
    platforms: pd.DataFrame
    calls: pd.DataFrame

    def __str__(self) -> str:
        return f"{WEEKDAYS[self.date.weekday()].title()} {self.date}"


def read_transit(
    scenario: Scenario,
    file: PathLike | File | Sequence[PathLike | File],
    *,
    day: datetime.date | str | None = None,
    hour: int | None = None,
) -> Scenario:
    """Return the scenario with today's transit from GTFS feeds, and a note on how they were read.

    Parameters
    ----------
    file
        A zip archive or a folder, or several. All count, but a trip that two of them have counts once.
    day
        A date, or a weekday's name. By default each feed's typical day from Tuesday to Thursday.
    hour
        When the hour starts, from 0 to 23. By default the morning peak or, if little runs then, the busiest hour.
    """
    if hour is not None and hour not in range(24):
        raise InputError(f"The hour is {hour!r}, but must be a whole number from 0 to 23.")
    files = list(file) if isinstance(file, Sequence) and not isinstance(file, str) else [file]
    if not files:
        raise InputError("There is no GTFS feed to read.")
    area = study_area(scenario)
    plane = LocalPlane(shapely.get_coordinates(area.centroid)[0])
    near = shapely.transform(area, plane.metres).buffer(_NEAR_M)
    days = [_read_day(Feed(each), day, plane, near) for each in files]
    name = " and ".join(dict.fromkeys(each.feed.name for each in days))
    start = _usual_hour_of_all(days) if hour is None else int(hour)
    hours = f"{start:02}:00 to {start + 1:02}:00"
    platforms, calls = _calls_of_an_hour(days, start, hours)

    local = calls[calls.local]
    stops, stop = merged_stops(local, platforms, plane)
    require_at_most(len(stops), _MOST_STOPS, "stops near the study area", name)
    local = local.assign(stop=stop)
    local = local[~(departing(local) & (local.stop == local.stop.shift(-1)))]  # two platforms of one stop in a row
    twice = given_twice(local, [each.date for each in days])
    local = local[~local.vehicle.isin(twice)]
    calls = calls[~calls.vehicle.isin(twice)]
    stops["departures"] = np.maximum(
        *(np.bincount(local.stop[local[each] & local.in_hour], minlength=len(stops)) for each in ("departs", "ends"))
    )
    runs: list[pd.DataFrame] = []
    tracks = []
    for number, each in enumerate(days):
        times = each.calls.time
        own = runs_of(local[local.feed == number], (times[times >= 0].min(), times.max()))
        runs.append(own.assign(run=own.run + sum(earlier.run.nunique() for earlier in runs)))
        tracks.append(track_lines(each.feed, calls[calls.feed == number], platforms, plane, near))
    when = f"{' and '.join(dict.fromkeys(map(str, days)))}, {hours}"
    source = Provenance(label="observed", text=f"the timetable in {name} for {when}")
    transit = Transit(stops, pd.concat(runs), pd.concat(tracks), source)

    lines = local.drop_duplicates(["feed", "kind", "line"]).groupby("kind").size()
    which_hour = "the hour asked for" if hour is not None else f"its busiest {'morning ' * (start in MORNING)}hour"
    several = len(days) > 1
    whose = "feeds'" if several else "feed's"
    account = [
        f"{when} ({'a typical day' if day is None else 'the day asked for'}, and {which_hour}).",
        f"Kept within {_NEAR_M:,.0f} m of the study area: {len(stops):,} stops, from {local.platform.nunique():,} of "
        f"the {whose} {len(platforms):,} stops and platforms.",
        f"Lines: {', '.join(f'{count} {kind}' for kind, count in lines.items())}.",
        *(f"{each.feed.name}: " * several + remark for each in days for remark in each.feed.remarks),
    ]
    if twice:
        account.append(f"{len(twice):,} trips are in an earlier feed too, and count once.")
    if "bus" not in lines:
        account.append("It has no buses here, so buses of the assumed speed and wait stand in.")
    return with_account(scenario.replace(transit=transit), "Transit", name, account)


def _read_day(feed: Feed, day: datetime.date | str | None, plane: LocalPlane, near: shapely.Geometry) -> _Day:
    platforms = _platforms(feed, plane, near)
    trips = read_feed_trips(feed)
    date, calls = _calls_of_a_day(feed, trips, read_calls(feed, trips, platforms), day)
    calls["local"] = calls.served & platforms.near.to_numpy()[calls.platform]
    calls["departs"] = calls.local & departing(calls)
    # A train from outside that ends at its first stop here departs nowhere, but brings people in.
    is_train = trips.kind.isin(["rail", "subway"]).to_numpy()[calls.trip]
    came_in = calls.vehicle.duplicated() & ~calls.vehicle.isin(calls.vehicle[calls.departs])
    calls["ends"] = calls.local & is_train & came_in
    return _Day(feed, date, platforms, calls.join(trips[["kind", "line", "shape_id"]], on="trip"))


def _usual_hour_of_all(days: list[_Day]) -> int:
    """Return the usual hour among those in which every feed runs, if there are any."""
    times = [each.calls.time[each.calls.departs | each.calls.ends] for each in days]
    shared = set(range(24)).intersection(*(each // 3600 for each in times))
    together = pd.concat(times)
    return usual_hour(together[(together // 3600).isin(shared)] if shared else together)


def _calls_of_an_hour(days: list[_Day], start: int, hours: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return all feeds' platforms, and the calls of the vehicles of one hour. Each has the number of its ``feed``."""
    platforms: list[pd.DataFrame] = []
    pieces = []
    vehicles = 0
    for number, day in enumerate(days):
        calls = day.calls.assign(in_hour=day.calls.time // 3600 == start, feed=number)
        calls = calls[calls.vehicle.isin(calls.vehicle[(calls.departs | calls.ends) & calls.in_hour])]
        if calls.empty:
            raise InputError(
                f"Nothing in {day.feed.name} departs near the study area on {day}, {hours}. Choose another day or hour."
            )
        pieces.append(
            calls.assign(vehicle=calls.vehicle + vehicles, platform=calls.platform + sum(map(len, platforms)))
        )
        platforms.append(day.platforms.assign(feed=number))
        vehicles += calls.vehicle.max() + 1
    return pd.concat(platforms, ignore_index=True), pd.concat(pieces, ignore_index=True)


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
