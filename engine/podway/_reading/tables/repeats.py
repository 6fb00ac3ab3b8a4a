"""Rows that are about the same zone or pair: picking one year or variable of them, or refusing to add them up."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from podway._base import listing
from podway._reading.tables.long_table import LongTable
from podway._reading.tables.one_period import period_headings
from podway._reading.tables.options import UnclearError
from podway._reading.tables.table import Table, whole_ids


def chosen_parts(table: LongTable) -> Iterator[LongTable]:
    """Yield a table's parts, with only the rows of the year, date or variable that the options name as the period."""
    period = table.options.period
    if period is None:
        yield from table.parts()
        return
    labels = [heading for heading in table.unread if not table.holds_numbers(heading)]
    headings = list(dict.fromkeys([*period_headings(table), *labels]))
    is_found = False
    for part in table.parts():
        columns = [whole_ids(part.under(heading)).str.casefold() for heading in headings]
        cells = np.array([each.to_numpy(object) for each in columns]).reshape(len(headings), len(part))
        each_value = [(cells == value.strip()).any(axis=0) for value in period.casefold().split(",")]
        kept = (cells == period.casefold()).any(axis=0) | np.all(each_value, axis=0)
        is_found |= bool(kept.any())
        yield part.where(kept)
    if not is_found:
        known = listing((f"'{each}' is {listing(table.under(each).unique(), 4)}" for each in headings), 4)
        raise UnclearError(f"{table.name} has no rows for the period '{period}'. {known or 'It has no periods'}.")
    table.notes.append(f"Only the rows for {period} count.")


def differing(table: Table, subject: pd.Series, headings: list[str]) -> list[str]:
    """Return those of the headings under which rows of one subject differ, the one with the fewest values first."""
    found = [each for each in headings if (table.under(each).groupby(subject.to_numpy()).nunique() > 1).any()]
    return sorted(found, key=lambda heading: table.under(heading).nunique())


def refuse_repeats(table: Table, subject: pd.Series, what: str) -> None:
    """Refuse rows of the same subject, unless the options have them added up. A subject of NaN does not matter."""
    repeats = (subject.duplicated() & subject.notna()).to_numpy()
    if not repeats.any():
        return
    if table.options.columns.get("period") == "":
        table.notes.append(f"{repeats.sum():,} rows repeat a {what}, and are added to it.")
        return
    involved = subject.isin(subject[repeats])
    rows = table.where(involved)
    subject = subject[involved]
    cause = f"A {what} comes up to {subject.value_counts().max():,} times."
    pick = ""
    if headings := differing(rows, subject, period_headings(rows)) or differing(rows, subject, rows.unread):
        values = whole_ids(rows.under(headings[0])).unique()
        cause = f"{cause[:-1]}, as '{headings[0]}' has {len(values):,} values: {listing(values, 6)}."
        pick = ", pick one value (--period VALUE)"
    raise UnclearError(
        f"{table.row_name(int(repeats.argmax()))}: an earlier row has this {what} too, so it would count twice. "
        f"{cause} Keep one row a {what}{pick} or, if the rows are parts of a whole, have them added up "
        "(--column period=)."
    )
