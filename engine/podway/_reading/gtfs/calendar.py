"""Which of a GTFS feed's services run on which day, and which day is typical."""

import datetime

import numpy as np
import pandas as pd

from podway._base import Bools, Floats, InputError, Ints, listing
from podway._reading.gtfs.tables import Feed, numbers_in, refuse, rows_of

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FULL_SERVICE = 0.7  # of the busiest day's trips: a day with fewer is a holiday, or beyond most services' end
_MOST_DAYS = 3660  # that are searched for a typical one: some feeds run until 9999


class Calendar:
    """The days of some services. A day is a date's ordinal."""

    def __init__(self, feed: Feed, services: pd.Series) -> None:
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
        self._name = feed.name
        self._count = len(services)
        self._weekly = rows_of(services, weekly.service_id)
        self._dated = rows_of(services, dated.service_id)
        self._on = np.array([_either(weekly[name], "calendar", 1, 0) for name in WEEKDAYS])
        self._start, self._end = _days(weekly.start_date, "calendar"), _days(weekly.end_date, "calendar")
        self._date = _days(dated.date, "calendar_dates")
        self._added = _either(dated.exception_type, "calendar_dates", 1, 2)

    def running(self, day: int) -> Bools:
        """Return which services run on a day."""
        runs = np.zeros(self._count, bool)
        today = self._date == day
        runs[self._weekly[self._on[(day - 1) % 7] & (self._start <= day) & (day <= self._end)]] = True
        runs[self._dated[today]] = self._added[today]
        return runs

    def choose(self, wanted: datetime.date | str | None, trips: Floats) -> datetime.date:
        """Return the date asked for, or a typical one: that with the median of `trips`, which are by service."""
        weekdays: list[tuple[int, ...]] = [(1, 2, 3), (0, 4), (5, 6)]
        if isinstance(wanted, str) and wanted.strip().lower() in WEEKDAYS:
            weekdays = [(WEEKDAYS.index(wanted.strip().lower()),)]
        elif wanted is not None:
            date = _date(wanted)
            if not trips @ (self.running(date.toordinal()) | self.running(date.toordinal() - 1)):  # or its night
                raise self._no_service(str(date))
            return date
        spans = [
            np.arange(start, min(end, start + 366) + 1) for start, end in {*zip(self._start, self._end, strict=True)}
        ]
        days = np.unique(np.concatenate([self._date[self._added], *spans]))[-_MOST_DAYS:]
        for choice in weekdays:
            among = days[np.isin((days - 1) % 7, choice)]
            counts = np.array([trips @ self.running(day) for day in among])
            if counts.any():
                full = np.sort(counts[counts >= _FULL_SERVICE * counts.max()])
                return datetime.date.fromordinal(among[np.argmax(counts == full[len(full) // 2])])
        raise self._no_service(f"any {wanted or 'day'}")

    def _no_service(self, when: str) -> InputError:
        days = np.concatenate([self._start, self._end, self._date])
        first, last = (datetime.date.fromordinal(each) for each in (days.min(), days.max()))
        return InputError(f"{self._name} has no trip near the area on {when}. Its calendar is from {first} to {last}.")


def _date(day: datetime.date | str) -> datetime.date:
    if isinstance(day, datetime.date):
        return datetime.date(day.year, day.month, day.day)
    try:
        return datetime.date.fromisoformat(str(day).strip())
    except ValueError:
        raise InputError(f"The day is '{day}', but must be a date (2024-05-14) or a weekday (saturday).") from None


def _days(cells: pd.Series, table: str) -> Ints:
    days = {}
    for text in cells.unique():
        try:
            days[text] = datetime.date.fromisoformat(text).toordinal()
        except ValueError:
            refuse(cells[cells == text], table, "a date such as 20240514")
    return cells.map(days).to_numpy(np.int64)


def _either(cells: pd.Series, table: str, yes: int, no: int) -> Bools:
    numbers = numbers_in(cells, table)
    refuse(cells[~np.isin(numbers, (yes, no))], table, f"{min(yes, no)} or {max(yes, no)}")
    return numbers == yes
