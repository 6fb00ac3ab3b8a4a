"""Today's transit from GTFS feeds: one hour of one day, in and near the study area."""

import datetime
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, NoteCode, PathLike, listing, require_at_most
from podway._model import LocalPlane, Provenance, Scenario, Transit, distance_m, points_in, study_area
from podway._reading.account import with_account
from podway._reading.files import File
from podway._reading.gtfs.archives import find_feeds
from podway._reading.gtfs.calendar import WEEKDAYS, Calendar
from podway._reading.gtfs.checks import doubts_about, layovers, replacement
from podway._reading.gtfs.duplicates import repeating, twice_in_a_feed, twice_in_two_feeds
from podway._reading.gtfs.frequencies import read_repeats
from podway._reading.gtfs.lines import track_lines
from podway._reading.gtfs.runs import MORNING, departing, runs_of, usual_hour
from podway._reading.gtfs.stops import merged_stops, read_platforms
from podway._reading.gtfs.tables import Feed, NoServiceError
from podway._reading.gtfs.time_zones import clock_shift_s
from podway._reading.gtfs.trips import DAY_S, read_calls, read_feed_trips

_NEAR_M = 1200.0  # beyond the study area: as far as anyone in it walks to a stop
_MOST_STOPS = 10_000


class _Day(NamedTuple):
    """One feed on one day. Its calls are ``local`` near the study area, where a vehicle ``departs`` or ``ends``."""

    feed: Feed
    date: datetime.date
    platforms: pd.DataFrame
    calls: pd.DataFrame
    is_one_of_several: bool = False  # in its file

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
        A zip archive or a folder, or several. An archive may hold several feeds. All count, but a trip that is given
        twice counts once.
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
    left_out: list[str] = []
    days = [read for each in files for read in _read_days(each, day, plane, near, left_out)]
    start = _usual_hour_of_all(days) if hour is None else int(hour)
    hours = f"{start:02}:00 to {start + 1:02}:00"
    days = _running_in(days, start, hours, left_out)
    name = " and ".join(dict.fromkeys(each.feed.name for each in days))
    platforms, calls = _calls_of_an_hour(days, start)

    local = calls[calls.local]
    stops, stop = merged_stops(local, platforms, plane)
    require_at_most(len(stops), _MOST_STOPS, "stops near the study area", name)
    local = _one_call_a_stop(local.assign(stop=stop))
    repeated = twice_in_a_feed(calls, local)
    repeated_lines = listing(local.line[local.vehicle.isin(repeated)].unique(), 3)
    local = local[~local.vehicle.isin(repeated)]
    twice = twice_in_two_feeds(local, [each.date for each in days])
    local = local[~local.vehicle.isin(twice)]
    calls = calls[~calls.vehicle.isin(repeated + twice)]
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
        *left_out,
        *layovers(transit, local),
    ]
    if repeated:
        account.append(
            f"{len(repeated):,} trips repeat another's stops and times, and count once (line {repeated_lines})."
        )
    if together := repeating(calls, "feed"):
        names = listing(local.line[local.vehicle.isin(together)].unique(), 3)
        account.append(f"Trips with the stops and times of another line's count too: {len(together):,} (line {names}).")
    if twice:
        account.append(f"{len(twice):,} trips are in an earlier feed too, and count once.")
    if "bus" not in lines:
        account.append("It has no buses here, so buses of the assumed speed and wait stand in.")
    doubts = doubts_about(transit, local, scenario.transit)
    account += [*replacement(transit, scenario.transit), *doubts]
    read = with_account(scenario.replace(transit=transit), "Transit", name, account)
    return read.replace(notes=(*read.notes[:-1], NoteCode.TRANSIT_SOURCE.warning(read.notes[-1]))) if doubts else read


def _read_days(
    file: PathLike | File,
    day: datetime.date | str | None,
    plane: LocalPlane,
    near: shapely.Geometry,
    left_out: list[str],
) -> list[_Day]:
    """Read a file's feeds. Of several, those that do not serve the area are `left_out`, unless none does."""
    feeds = find_feeds(file)
    days = []
    causes = []
    for name, tables in feeds.items():
        try:
            days.append(_read_day(Feed(name, tables), day, plane, near)._replace(is_one_of_several=len(feeds) > 1))
        except NoServiceError as error:
            causes.append(str(error))
        except InputError as error:
            raise InputError(str(error) if name in str(error) else f"{name}: {error}") from None
    if not days:
        raise InputError(" ".join(causes[:3]))
    left_out += [f"Left out: {cause}" for cause in causes]
    return days


def _read_day(feed: Feed, day: datetime.date | str | None, plane: LocalPlane, near: shapely.Geometry) -> _Day:
    platforms = _platforms(feed, plane, near)
    trips = read_feed_trips(feed)
    date, calls = _calls_of_a_day(feed, trips, read_calls(feed, trips, platforms), platforms, day)
    calls["local"] = calls.served & platforms.near.to_numpy()[calls.platform]
    calls["departs"] = calls.local & departing(calls)
    # A train from outside that ends at its first stop here departs nowhere, but brings people in.
    is_train = trips.kind.isin(["rail", "subway"]).to_numpy()[calls.trip]
    came_in = calls.vehicle.duplicated() & ~calls.vehicle.isin(calls.vehicle[calls.departs])
    calls["ends"] = calls.local & is_train & came_in
    return _Day(feed, date, platforms, calls.join(trips[["kind", "line", "shape_id", "service_id"]], on="trip"))


def _usual_hour_of_all(days: list[_Day]) -> int:
    """Return the usual hour among those in which every feed runs, if there are any."""
    times = [each.calls.time[each.calls.departs | each.calls.ends] for each in days]
    shared = set(range(24)).intersection(*(each // 3600 for each in times))
    together = pd.concat(times)
    return usual_hour(together[(together // 3600).isin(shared)] if shared else together)


def _running_in(days: list[_Day], start: int, hours: str, left_out: list[str]) -> list[_Day]:
    """Return the feeds that run in an hour. One that does not is refused or, if its file has others, `left_out`."""
    runs = [((day.calls.departs | day.calls.ends) & (day.calls.time // 3600 == start)).any() for day in days]
    for day in compress(days, np.logical_not(runs)):
        cause = f"Nothing in {day.feed.name} departs near the study area on {day}, {hours}."
        if not (day.is_one_of_several and any(runs)):
            raise InputError(f"{cause} Choose another day or hour.")
        left_out.append(cause)
    return list(compress(days, runs))


def _one_call_a_stop(calls: pd.DataFrame) -> pd.DataFrame:
    """Join a vehicle's calls in a row at one ``stop``, as at two platforms: from the first arrival to the last call."""
    stays = departing(calls) & (calls.stop == calls.stop.shift(-1))
    visit = (~stays.shift(fill_value=False)).cumsum()
    arrival = (calls.time - calls.dwell).groupby(visit).transform("first")
    return calls.assign(dwell=calls.time - arrival)[~stays]


def _calls_of_an_hour(days: list[_Day], start: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return all feeds' platforms, and the calls of the vehicles of one hour. Each has the number of its ``feed``."""
    platforms: list[pd.DataFrame] = []
    pieces = []
    vehicles = 0
    for number, day in enumerate(days):
        calls = day.calls.assign(in_hour=day.calls.time // 3600 == start, feed=number)
        calls = calls[calls.vehicle.isin(calls.vehicle[(calls.departs | calls.ends) & calls.in_hour])]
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
        raise NoServiceError(
            f"{feed.name} lies wholly outside the study area: its nearest stop, '{nearest}', "
            f"is {np.nanmin(away) / 1000:,.0f} km from the centre."
            + (" Its stop_lat and stop_lon seem to be swapped." if swapped else "")
        )
    return platforms


def _calls_of_a_day(
    feed: Feed, trips: pd.DataFrame, calls: pd.DataFrame, platforms: pd.DataFrame, day: datetime.date | str | None
) -> tuple[datetime.date, pd.DataFrame]:
    """Return the day, and the calls of each ``vehicle`` on it. Times count from its local midnight."""
    repeats = read_repeats(feed, trips, calls)
    if repeats.empty:
        raise NoServiceError(
            " ".join([f"No trip in {feed.name} runs near the area at fixed, usable times.", *feed.remarks])
        )
    service, services = pd.factorize(trips.service_id.iloc[repeats.trip])
    calendar = Calendar(feed, pd.Series(services), np.bincount(service).astype(float))
    date = calendar.choose(day)
    clock_s = clock_shift_s(feed, platforms[platforms.near], date)
    repeats["shift"] += clock_s
    ends = calls.groupby("trip").time.max()[repeats.trip].to_numpy() + repeats["shift"]
    days = []
    for ago in range(-1 if clock_s < 0 else 0, int(ends.max() // DAY_S) + 1):
        running = repeats[calendar.running(date.toordinal() - ago)[service] & (ends >= ago * DAY_S)]
        days.append(running.assign(shift=running["shift"] - ago * DAY_S))
    vehicles = pd.concat(days, ignore_index=True).reset_index(names="vehicle")
    calls = vehicles.merge(calls.reset_index(names="call"), on="trip").sort_values(
        ["vehicle", "call"], ignore_index=True
    )
    return date, calls.assign(time=calls.time + calls["shift"])
