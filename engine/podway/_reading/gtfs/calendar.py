"""Which of a GTFS feed's services run on which day, and which day is typical."""

import datetime

import numpy as np
import pandas as pd

from podway._base import Bools, Floats, InputError, listing
from podway._reading.gtfs.tables import Feed, NoServiceError, numbers_in, rows_of

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FULL_SERVICE = 0.7  # of a full day's trips: a day with fewer is a holiday, or beyond most services' end
_SOME_SERVICE = 0.3  # of a full day's trips: days with fewer do not make it a rare one
_RARE_DAYS = 1 / 3  # of the days with some service
_RARE_TRIPS = 0.1  # of all days' trips
_RARE_TRIPS_OF_ONE_DAY = 0.5
_MOST_DAYS = 3660  # that are searched for a typical one: some feeds run until 9999


class Calendar:
    """The days of some services, each with its number of `trips`. A day is a date's ordinal."""

    def __init__(self, feed: Feed, services: pd.Series, trips: Floats) -> None:
        weekly = feed.table("calendar", ["service_id", *WEEKDAYS, "start_date", "end_date"])
        dated = feed.table("calendar_dates", ["service_id", "date", "exception_type"])
        if weekly.empty and dated.empty:
            raise InputError(f"{feed.name} has neither calendar.txt nor calendar_dates.txt to say when its trips run.")
        weekly = weekly[weekly.service_id.isin(services)]
        dated = dated[dated.service_id.isin(services)]
        if weekly.empty and dated.empty:
            raise InputError(f"The calendar of {feed.name} lacks its trips' services, such as '{services.iloc[0]}'.")
        if len(unknown := services[~services.isin(weekly.service_id) & ~services.isin(dated.service_id)]):
            feed.remarks.append(f"Left out: the trips of services that the calendar lacks ({listing(unknown)}).")
        self._feed = feed
        self._trips = trips
        weekly = _sound_rows(feed, "calendar", weekly, pd.Series(trips, services))
        dated = _sound_rows(feed, "calendar_dates", dated)
        if weekly.empty and dated.empty:
            raise InputError(" ".join([f"The calendar of {feed.name} has no usable row.", *feed.remarks]))
        self._weekly = rows_of(services, weekly.service_id)
        self._dated = rows_of(services, dated.service_id)
        self._on = weekly[list(WEEKDAYS)].to_numpy().T == 1
        self._start = weekly.start_date.to_numpy(np.int64)
        self._end = weekly.end_date.to_numpy(np.int64)
        self._date = dated.date.to_numpy(np.int64)
        self._added = dated.exception_type.to_numpy() == 1

    def running(self, day: int) -> Bools:
        """Return which services run on a day."""
        runs = np.zeros(len(self._trips), bool)
        today = self._date == day
        runs[self._weekly[self._on[(day - 1) % 7] & (self._start <= day) & (day <= self._end)]] = True
        runs[self._dated[today]] = self._added[today]
        return runs

    def choose(self, wanted: datetime.date | str | None) -> datetime.date:
        """Return the date asked for, or a typical one. The feed's remarks say what is unusual about either."""
        weekdays: list[tuple[int, ...]] = [(1, 2, 3), (0, 4), (5, 6)]
        if isinstance(wanted, str) and wanted.strip().lower() in WEEKDAYS:
            weekdays = [(WEEKDAYS.index(wanted.strip().lower()),)]
        elif wanted is not None:
            return self._checked(_date(wanted))
        for choice in weekdays:
            if len(counts := self._trips_by_day(choice)):
                day = _typical(counts)
                if len(busier := counts[_FULL_SERVICE * counts > counts[day]]):
                    self._feed.remarks.append(
                        f"Passed over: {len(busier):,} of {len(counts):,} days with far more trips, such as "
                        f"{datetime.date.fromordinal(busier.idxmax())} with {busier.max():,.0f} "
                        f"against {counts[day]:,.0f}."
                    )
                return datetime.date.fromordinal(day)
        raise self._no_service(f"any {wanted or 'day'}")

    def _checked(self, date: datetime.date) -> datetime.date:
        today = self._trips @ self.running(date.toordinal())
        if not today and not self._trips @ self.running(date.toordinal() - 1):  # whose night may reach into it
            raise self._no_service(str(date))
        if len(counts := self._trips_by_day((date.weekday(),))):
            usual = counts[_typical(counts)]
            if not _FULL_SERVICE <= today / usual <= 1 / _FULL_SERVICE:
                self._feed.remarks.append(
                    f"That day is unusual: it has {today:,.0f} trips near the area, and a typical "
                    f"{WEEKDAYS[date.weekday()].title()} has {usual:,.0f}."
                )
        return date

    def _trips_by_day(self, weekdays: tuple[int, ...]) -> pd.Series:
        """Return the number of trips on each of these weekdays that has any."""
        spans = [
            np.arange(start, min(end, start + 366) + 1) for start, end in {*zip(self._start, self._end, strict=True)}
        ]
        days = np.unique(np.concatenate([self._date[self._added], *spans]))[-_MOST_DAYS:]
        days = days[np.isin((days - 1) % 7, weekdays)]
        counts = pd.Series([self._trips @ self.running(day) for day in days], days, float)
        return counts[counts > 0]

    def _no_service(self, when: str) -> InputError:
        days = np.concatenate([self._start, self._end, self._date])
        first, last = (datetime.date.fromordinal(each) for each in (days.min(), days.max()))
        return NoServiceError(
            f"{self._feed.name} has no trip near the area on {when}. Its calendar is from {first} to {last}."
        )


def _typical(counts: pd.Series) -> int:
    """Return the day with the median number of trips among those of full service.

    That is the highest level of service that is not rare, as a fair is, or the overlap of two timetables.
    """
    for level in np.unique(counts)[::-1]:
        full = counts[counts.between(_FULL_SERVICE * level, level)]
        others = counts[counts <= level]
        is_rare = len(full) <= _RARE_DAYS * (others >= _SOME_SERVICE * level).sum()
        least_share = _RARE_TRIPS if len(full) > 1 else _RARE_TRIPS_OF_ONE_DAY
        if not is_rare and full.sum() >= least_share * others.sum():
            break
    return int((counts == np.sort(full)[len(full) // 2]).idxmax())


def _date(day: datetime.date | str) -> datetime.date:
    if isinstance(day, datetime.date):
        return datetime.date(day.year, day.month, day.day)
    try:
        return datetime.date.fromisoformat(str(day).strip())
    except ValueError:
        raise InputError(f"The day is '{day}', but must be a date (2024-05-14) or a weekday (saturday).") from None


def _sound_rows(feed: Feed, name: str, table: pd.DataFrame, trips: pd.Series | None = None) -> pd.DataFrame:
    """Return a calendar's table as numbers, without a few faulty rows. With `trips` by service, they count by those."""
    numbers = table[["service_id"]].copy()
    for column in table.columns.drop("service_id"):
        if column.endswith("date"):
            wanted = "a date such as 20240514"
            values = table[column].map({text: _ordinal(text) for text in table[column].unique()}).astype(float)
        else:
            choices = (0, 1) if column in WEEKDAYS else (1, 2)
            wanted = f"{choices[0]} or {choices[1]}"
            values = pd.Series(numbers_in(table[column]), table.index)
            values = values.where(values.isin(choices))
        wrong = values.isna() & numbers.notna().all(axis=1)
        if trips is None:
            feed.tolerate(name, table[column][wrong], wanted, of=len(table))
        else:
            harmed = int(trips[table.service_id[wrong].unique()].sum())
            feed.tolerate(name, table[column][wrong], wanted, of=int(trips.sum()), harmed=harmed)
        numbers[column] = values
    return numbers.dropna()


def _ordinal(text: str) -> float:
    try:
        return datetime.date.fromisoformat(text).toordinal()
    except ValueError:
        return np.nan
