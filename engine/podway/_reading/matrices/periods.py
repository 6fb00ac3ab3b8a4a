"""The periods of a trip table: which column names them, and how long each is."""

import re

import pandas as pd

from podway._reading.tables.headings import words_of
from podway._reading.tables.table import Table

_TIME_WORDS = {
    "period",
    "time",
    "hour",
    "hours",
    "hr",
    "date",
    "day",
    "weekday",
    "interval",
    "tod",
    "timestamp",
    "datetime",
    "year",
    "month",
    "stunde",
    "zeit",
    "uhrzeit",
    "datum",
    "tag",
    "zeitraum",
}
_PERIOD_NAME = re.compile(
    r"am|pm|md|ip|op|nt|ev|ea|(am|pm|off|inter)? ?peak|morning|midday|afternoon|evening|night|morgens?|abends?|[hn]vz"
)
_CLOCK = r"(\d{1,2})(?:[:.h](\d\d))?(?::\d\d)?"
_SPAN = re.compile(rf"{_CLOCK} ?(?:-|\N{{EN DASH}}|to|bis) ?{_CLOCK}(?: ?(?:h|uhr))?", re.IGNORECASE)
_MOMENT = r"^(.*?\b|.*T)(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)?( ?[AaPp][Mm]|Z|[+-]\d\d:?\d\d)?$"


def names_a_period(heading: str) -> bool:
    """Whether a text such as ``AM``, ``07:00`` or ``16-19`` names a part of the day."""
    return bool(
        _PERIOD_NAME.fullmatch(" ".join(words_of(heading))) or hours_of(heading) or re.fullmatch(_MOMENT, heading)
    )


def period_heading(table: Table, pairs: pd.DataFrame) -> str | None:
    """Return the unread column that tells a table's periods apart, if there is one.

    One that is only named like a time could be a travel time. It counts where it parts rows of the same pair.
    """
    repeats = pairs.duplicated().sum()
    for heading in table.unread:
        cells = table.under(heading)
        values = cells.unique()
        parts_rows = pairs.assign(period=cells.array).duplicated().sum() < repeats if repeats else False
        like_periods = all(map(names_a_period, values[:200]))
        if parts_rows and (like_periods or _TIME_WORDS & set(words_of(heading))):
            return heading
        if like_periods and not any(re.fullmatch(r"[\d:]+", value) for value in values[:200]):
            return heading
    return None


def by_clock_hour(names: pd.Series, notes: list[str]) -> pd.Series:
    """Return periods' names, with those that are shorter than an hour gathered under the hour that they start in."""
    distinct = pd.Series(names.unique())
    spans = [_SPAN.fullmatch(name) for name in distinct]
    if all(span and 0 < hours_of(span[0]) < 1 for span in spans):
        hourly = pd.Series([f"{span[1]}:00" for span in spans if span])
    else:
        parts = distinct.str.extract(_MOMENT)
        if any(spans) or parts[1].isna().any():
            return names
        hourly = parts[0] + parts[1] + ":00" + parts[3].fillna("")
        if hourly.is_unique:
            return names
    notes.append("Times within one hour of the clock are added together.")
    return names.map(dict(zip(distinct, hourly, strict=True)))


def hours_of(name: str) -> float:
    """Return the length of a period such as ``07:00-10:00``, or 0 if its name does not tell."""
    span = _SPAN.fullmatch(name.strip())
    if span is None or max(int(span[1]), int(span[3])) > 30:
        return 0.0
    start, end = (int(hour) + int(minute or 0) / 60 for hour, minute in ((span[1], span[2]), (span[3], span[4])))
    return round((end - start) % 24 + (1 / 60 if span[4] == "59" else 0), 6) or (24.0 if end != start else 0.0)
