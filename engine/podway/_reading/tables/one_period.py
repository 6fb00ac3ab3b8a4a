"""Keeping the rows of several years, dates, hours or types of day from being added up."""

import re

import numpy as np
import pandas as pd

from podway._base import Bools, listing
from podway._reading.tables.headings import words_of
from podway._reading.tables.options import UnclearError
from podway._reading.tables.table import Table, whole_ids

_HEADING = re.compile(
    r"(year|date|month|week|weekday|day|daytype|dow|hour|time|timestamp|period|quarter|season)s?|fy|yr"
    r"|jahr|datum|monat|tag|wochentag|tagtyp|tagesart|stunde|zeit|uhrzeit|zeitraum|année|annee|mois|jour|heure"
)
_CELL = (
    r"(?i)(fy ?)?(19[89]|20[0-4])\d([-/]\d{1,4}\b.*)?|\d{1,2}[./-]\d{1,2}[./-]\d{2,4}\b.*|\d{1,2}:\d\d\b.*"
    r"|(week|work|mon|tues|wednes|thurs|fri|satur|sun|holi)days?|weekends?|mon|tue|wed|thu|fri|sat|sun|mo-fr|sa|so"
    r"|(am|pm|off)?[ _-]?peak|am|pm|morning|midday|evening|night"
)


def one_period(table: Table, subject: pd.Series, what: str) -> Bools:
    """Return which rows are of the period that the options name. Ask if a subject still has rows of several.

    `subject` numbers what each row is about, and is NaN for rows that do not matter. The options' period may name a
    value for each of several columns, as ``2019,weekday`` does.
    """
    columns = {heading: whole_ids(table.under(heading)) for heading in period_headings(table)}
    kept = np.ones(len(table), bool)
    period = table.options.period
    is_one_value = any((cells == period).any() for cells in columns.values())
    for value in [] if period is None else [period] if is_one_value else map(str.strip, period.split(",")):
        fitting = {heading: cells.str.casefold() == value.casefold() for heading, cells in columns.items()}
        heading = next((heading for heading, fits in fitting.items() if (fits & kept).any()), None)
        if heading is None:
            known = listing((each for cells in columns.values() for each in cells[kept].unique()), 12) or "none"
            raise UnclearError(f"{table.name} has no rows for the period '{value}'. It has: {known}.")
        kept &= fitting[heading].to_numpy()
        table.notes.append(f"Only the rows count whose '{heading}' is {value}.")
    matters = kept & subject.notna().to_numpy()
    for heading, cells in columns.items():
        values = listing(cells[matters].unique(), 8)
        if not (cells[matters].groupby(subject.to_numpy()[matters]).nunique() > 1).any():
            if period is None:
                table.notes.append(f"'{heading}' is {values}.")
        elif table.options.columns.get("period") == "":
            table.notes.append(f"The rows of each '{heading}' are added up: {values}.")
        else:
            raise UnclearError(
                f"{table.name} has rows of several periods for {what}: '{heading}' is {values}. Pick one "
                f"(--period {f'{period},' if period else ''}VALUE) or, if they are the parts of one weekday, have them "
                "added up (--column period=)."
            )
    return kept


def period_headings(table: Table) -> list[str]:
    """Return the headings of the columns that look like a year, a date, a time or a type of day."""
    found = [table.heading("period")] if "period" in table else []
    for heading in table.unread:
        cells = whole_ids(table.under(heading))
        cells = cells[cells != ""]
        words = words_of(heading)
        is_named = any(map(_HEADING.fullmatch, words[-1:])) or (words[:1] in (["day"], ["time"], ["date"], ["year"]))
        if len(cells) and (is_named or cells.str.fullmatch(_CELL).mean() > 0.9):
            found.append(heading)
    return found
