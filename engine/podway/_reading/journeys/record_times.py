"""When recorded trips started, which of them a planner picks, and over how many hours those were counted."""

import calendar
import datetime
import re
import zoneinfo
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from podway._base import Bools, InputError, listing
from podway._reading.journeys.record_columns import DATE_PARTS
from podway._reading.journeys.record_days import covered_days
from podway._reading.tables.options import UnclearError
from podway._reading.tables.table import NO_VALUE, Table, whole_ids

_MOMENT = (
    r"(?i)^(?P<date>.*?)[ T,]*(?:(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)? ?(?:(?P<half>[ap])\.?m\.?)? ?"
    r"(?:(?P<utc>Z|UTC|GMT|[+-]00(?::?00)?)|[+-]\d\d(?::?\d\d)?)?)?$"
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ISO_DAY = r"\d{4}-\d\d-\d\d"
_TO = r" *(?:\.\.|-|\N{EN DASH}|to) *"
_LAST_HOUR = 48  # a timetable's or a model's day runs past 24:00
_SPREADSHEET_1970 = 25569  # its number for that year's first day

DayTest = Callable[[pd.DatetimeIndex], Bools]


class Picked(NamedTuple):
    """Which records count, the hours that they were counted over, and the account of that."""

    rows: Bools
    hours: float
    notes: list[str]
    doubts: tuple[str, ...] = ()  # about `hours`, which do not apply where the user states them


def start_times(table: Table) -> pd.DataFrame:
    """Return each row's ``date`` as it is written, its ``hour`` of the day or NaN, and whether that is ``utc``."""
    found = {
        column: _moments(table, column, table.text(column))
        for column in ("start_date", "start_time")
        if column in table
    }
    if "day" in table:
        year, month, day = (whole_ids(table.text(name)) for name in DATE_PARTS)
        found["start_date"] = _moments(table, "day", (year + "-" + month + "-" + day).where(day != "", ""))
    times = found.get("start_time", found.get("start_date"))
    if times is None:
        return pd.DataFrame({"date": "", "hour": np.nan, "utc": False}, index=range(len(table)))
    if "minute" in table:
        times["hour"] += table.numbers("minute", default=0, least=0) / 60
    if len(found) > 1:
        times["date"] = found["start_date"].date.where(found["start_date"].date != "", times.date)
    return times


def _moments(table: Table, column: str, cells: pd.Series) -> pd.DataFrame:
    cells = cells.where(~cells.str.lower().isin(NO_VALUE), "")
    if cells.str.fullmatch(r"(\d+([.,]\d+)?)?").all() and (cells != "").any():
        cells = _numbers_as_text(table, column, cells)
    codes, distinct = pd.factorize(cells)
    found = pc.extract_regex(pa.array(distinct, pa.string()), _MOMENT)
    part = {each.name: pd.Series(pc.struct_field(found, each.name), dtype="str").fillna("?") for each in found.type}
    hour, minute = (part[name].where(part[name].str.isdigit(), "nan").astype(float) for name in ("hour", "minute"))
    half = part["half"].str.lower()
    hour = hour.where(half == "", hour % 12 + 12 * (half == "p"))
    no_dates = [text for text in part["date"].unique() if text and not _readings(text)]
    wrong = part["date"].isin(no_dates) | (hour >= _LAST_HOUR) | (minute > 59)
    table.skip(wrong.to_numpy()[codes], column, "no time", "which is no date or time, such as 2019-05-01 07:30")
    moments = pd.DataFrame(
        {"date": part["date"].mask(wrong, ""), "hour": (hour + minute / 60).mask(wrong), "utc": part["utc"] != ""}
    )
    return moments.take(codes).reset_index(drop=True)


def _numbers_as_text(table: Table, column: str, cells: pd.Series) -> pd.Series:
    """Spell out Unix times, a spreadsheet's numbers for days, and whole hours."""
    numbers = cells.where(cells != "", "nan").str.replace(",", ".").astype(float)
    usual = numbers.median()
    if cells.str.fullmatch(r"((19|20)\d{6})?").all():
        return cells
    if usual <= 24 and cells.str.fullmatch(r"\d{0,2}").all():
        return cells.where(cells == "", cells + ":00")
    if 20_000 < usual < 80_000 and (column == "start_date" or (numbers % 1 > 0).any()):
        seconds = ((numbers - _SPREADSHEET_1970) * 86400).round()
        zone = ""
    elif 3e8 < usual < 4e9 or 3e11 < usual < 4e12:
        seconds = numbers // (1 if usual < 4e9 else 1000)
        zone = "Z"
    else:
        return cells
    wrong = (seconds <= 0) | (seconds > 5e9)
    table.skip(wrong, column, "no time", "which is no time like the others")
    text = pa.array(seconds.mask(wrong)).cast(pa.int64()).cast(pa.timestamp("s")).cast(pa.string())
    return (pd.Series(text, dtype="str") + zone).fillna("")


def _readings(text: str) -> dict[str, datetime.date]:
    """Return the date that a text means with the ``day`` first, and with the ``month`` first, where it means one."""
    words = [word for word in re.findall(r"[a-z]+|\d+", text.lower()) if not _weekday(word) >= 0]
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    named = [word[:3] in _MONTHS for word in words]
    if len(words) != 3 or not all(is_name or word.isdigit() for word, is_name in zip(words, named, strict=True)):
        return {}
    a, b, c = (_MONTHS.index(word[:3]) + 1 if word[:3] in _MONTHS else int(word) for word in words)
    year = c + 2000 * (c < 100)
    orders = {"day": (year, b, a), "month": (year, a, b)}
    if len(words[0]) == 4 and not named[0]:
        orders = dict.fromkeys(orders, (a, b, c))
    elif any(named) or "." in text:
        orders = dict.fromkeys(orders, orders["month" if named[0] else "day"])
    return {
        order: datetime.date(y, m, d)
        for order, (y, m, d) in orders.items()
        if 1900 < y < 2200 and 1 <= m <= 12 and 1 <= d <= calendar.monthrange(y, m)[1]
    }


def _dates(name: str, texts: pd.Series, notes: list[str], *, must_be_sure: bool) -> pd.Series:
    """Return the dates that texts mean. If 05/01 can be read both ways, the way that keeps them closer wins."""
    readings = {text: _readings(text) for text in texts.unique() if text}
    ways = {
        order: {text: each[order] for text, each in readings.items()}
        for order in ("day", "month")
        if all(order in each for each in readings.values())
    }
    if not ways:
        raise InputError(
            f"{name} has some dates with the day first, and some with the month. Write them as 2019-05-31."
        )
    spans = {order: max(dates.values()) - min(dates.values()) for order, dates in ways.items()}
    order = min(spans, key=spans.__getitem__)
    if len(ways) > 1 and ways["day"] != ways["month"]:
        example = next(text for text in readings if ways["day"][text] != ways["month"][text])
        if spans["day"] == spans["month"] and must_be_sure:
            raise UnclearError(f"{name}: '{example}' may have its day or its month first. Write dates as 2019-05-31.")
        notes.append(f"'{example}' is read with the {order} first.")
    codes, distinct = pd.factorize(texts)
    return pd.Series(np.array([ways[order].get(text) for text in distinct], "datetime64[s]")[codes])


class TimeFilter:
    """The days and hours that a planner picks."""

    def __init__(self, days: str | None, hours: str | None, timezone: str | None) -> None:
        self.days = days or None
        self.hours = hours or None
        self._day_tests = _day_tests(days) if days else []
        self._spans = _hour_spans(hours) if hours else [(0.0, 24.0)]
        try:
            self._zone = zoneinfo.ZoneInfo(timezone) if timezone else None
        except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
            raise InputError(f"The time zone '{timezone}' is unknown. Name it as in Europe/Berlin.") from None

    def pick(self, name: str, times: pd.DataFrame) -> Picked:
        """Return the records that count, of those whose `start_times` these are."""
        notes: list[str] = []
        has_dates = bool((times.date != "").any())
        has_clock = bool(times.hour.notna().any())
        for wanted, there, what in ((self.days, has_dates, "dates"), (self.hours, has_clock, "times of day")):
            if wanted and not there:
                raise UnclearError(
                    f"{name} has no {what} to pick '{wanted}' by. Say which column has (--column start_time=HEADING)."
                )
        if not has_dates and not has_clock:
            return Picked(
                np.ones(len(times), bool), 1.0, [], ("It has no times, so it counts as one hour (see --over-hours).",)
            )
        day = _dates(name, times.date, notes, must_be_sure=bool(self.days)) if has_dates else pd.Timestamp(2000, 1, 1)
        clock = times.hour if has_clock else times.hour.fillna(0)
        overrun = pd.to_timedelta(clock // 24, unit="D")  # 25:10 is 1:10, in the night that ends its day
        moment = self._local(name, day + pd.to_timedelta(clock.mul(60).round(), unit="min") - overrun, times.utc, notes)
        if moment.isna().all():
            raise InputError(f"No row of {name} has both a date and a time.")
        if lacking := moment.isna().sum():
            notes.append(f"{lacking:,} rows have no time, and are left out.")
        covered = covered_days(moment.dt.normalize())
        if (stray := moment.notna() & ~moment.dt.normalize().isin(covered)).any():
            dates = listing(moment[stray].dt.strftime("%Y-%m-%d").unique(), 3)
            notes.append(f"{stray.sum():,} rows have a stray date, and are left out: {dates}.")
            moment = moment.mask(stray)
        hour = moment.dt.hour + moment.dt.minute / 60
        rows = self._on_days(pd.DatetimeIndex(moment)) & np.any(
            [(hour >= start) & (hour < end) for start, end in self._spans], axis=0
        )
        first, last = moment.min(), moment.max()
        dated = f" from {first:%Y-%m-%d} to {last:%Y-%m-%d}" if has_dates else ""
        if not rows.any():
            raise InputError(f"None of the trips in {name}{dated} start on those days and in those hours.")
        if self.days or self.hours:
            picked = " and ".join(
                f"{what} {text}" for what, text in (("days", self.days), ("hours", self.hours)) if text
            )
            notes.append(f"{rows.sum():,} of the {len(rows):,} rows start within the {picked}.")
        running = moment + overrun
        if has_clock and not self.hours and running.max() - running.min() < pd.Timedelta(days=1):
            hours = (running[rows].max().floor("h") - running[rows].min().floor("h")) / pd.Timedelta(hours=1) + 1
            return Picked(rows, hours, [*notes, f"The records{dated} span {hours:g} hours of one day."])
        days = int(self._on_days(covered).sum())
        if between := (covered[-1] - covered[0]).days + 1 - len(covered):
            notes.append(f"{between:,} days lie in gaps of over a week between the records, and do not count.")
        a_day = sum(end - start for start, end in self._spans)
        notes.append(f"The records{dated} span {days:,} such days of {a_day:g} hours.")
        if (empty := days - moment[self._on_days(pd.DatetimeIndex(moment))].dt.normalize().nunique()) > 0:
            doubt = f"{empty:,} of those days have no record, and count all the same (see --days, --over-hours)."
            return Picked(rows, days * a_day, notes, (doubt,))
        return Picked(rows, days * a_day, notes)

    def _on_days(self, moments: pd.DatetimeIndex) -> Bools:
        return np.all([moments.notna(), *(test(moments) for test in self._day_tests)], axis=0)

    def _local(self, name: str, moment: pd.Series, utc: pd.Series, notes: list[str]) -> pd.Series:
        if not utc.any():
            return moment
        if self._zone is None:
            if self.days or self.hours:
                raise UnclearError(
                    f"{name} has its times in UTC. To pick days or hours, name the local time zone "
                    "(--timezone Europe/Berlin)."
                )
            return moment
        notes.append(f"Times in UTC are converted to {self._zone.key}.")
        return moment.where(~utc, moment.dt.tz_localize("UTC").dt.tz_convert(self._zone).dt.tz_localize(None))


def _weekday(word: str) -> int:
    """Return the number of a day of the week, from 0 for Monday, or -1."""
    return next((at for at, day in enumerate(_WEEKDAYS) if len(word) > 2 and f"{day}s".startswith(word)), -1)


def _day_tests(text: str) -> list[DayTest]:
    """Return a test for the days of the week, and one for the dates, as far as a text names them."""
    weekdays: set[int] = set()
    of_month: set[int] = set()
    dates: list[tuple[pd.Timestamp, pd.Timestamp]] = []
    wrong = InputError(
        f"The days '{text}' are unclear. Write weekdays, weekends, mon,tue, 1-15 or 2019-05-01..2019-05-15."
    )
    for item in re.sub(r"weekends?", "sat-sun", re.sub(r"weekdays?", "mon-fri", text.lower())).split(","):
        found = re.fullmatch(rf"({_ISO_DAY}|\d\d?|[a-z]+)(?:{_TO}({_ISO_DAY}|\d\d?|[a-z]+))?", item.strip())
        if not found:
            raise wrong
        first, last = found[1], found[2] or found[1]
        if min(start := _weekday(first), end := _weekday(last)) >= 0:
            weekdays |= {(start + step) % 7 for step in range((end - start) % 7 + 1)}
        elif first.isdigit() and last.isdigit() and 1 <= int(first) <= int(last) <= 31:
            of_month |= set(range(int(first), int(last) + 1))
        elif _readings(first) and _readings(last) and first <= last:
            dates.append((pd.Timestamp(first), pd.Timestamp(last) + pd.Timedelta(days=1)))
        else:
            raise wrong

    def on_weekdays(moments: pd.DatetimeIndex) -> Bools:
        return moments.day_of_week.isin(weekdays)

    def on_dates(moments: pd.DatetimeIndex) -> Bools:
        return np.any([moments.day.isin(of_month), *((moments >= a) & (moments < b) for a, b in dates)], axis=0)

    return [test for test, named in ((on_weekdays, weekdays), (on_dates, of_month or dates)) if named]


def _hour_spans(text: str) -> list[tuple[float, float]]:
    """Return the parts of a day that a text names, without overlaps. A lone 7 is from 7:00 to 8:00."""
    minutes = np.zeros(24 * 60, bool)
    for item in text.split(","):
        found = re.fullmatch(rf"(\d\d?)(?::([0-5]\d))?(?:{_TO}(\d\d?)(?::([0-5]\d))?)?", item.strip())
        start = 60 * int(found[1]) + int(found[2] or 0) if found else 0
        end = start if not found else 60 * int(found[3]) + int(found[4] or 0) if found[3] else start + 60
        if start == end or start >= len(minutes) or end > len(minutes):
            raise InputError(f"The hours '{text}' are unclear. Write 7-9, 7:30-8:30 or 7-9,16-18.")
        minutes[np.arange(start, end if end > start else end + len(minutes)) % len(minutes)] = True
    edges = np.flatnonzero(np.diff(minutes, prepend=False, append=False))
    return [(start // 60 + start % 60 / 60, end // 60 + end % 60 / 60) for start, end in edges.reshape(-1, 2).tolist()]
