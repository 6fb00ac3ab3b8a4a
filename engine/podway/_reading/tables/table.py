"""Tables as people save them. Every fault is reported with its file, row and cause, and every choice accounted for."""

import copy
from collections.abc import Collection, Sequence
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd

from podway._base import Bools, Floats, InputError, Ints, listing
from podway._reading.files import File
from podway._reading.tables import numbers
from podway._reading.tables.grid import Grid
from podway._reading.tables.headings import Aliases, find_header, simple_name
from podway._reading.tables.numbers import Kind
from podway._reading.tables.options import TableOptions, UnclearError

_TRUE = ["true", "t", "yes", "y", "1", "1.0", "wahr", "ja", "vrai"]
_FALSE = ["false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux"]
NO_VALUE = ("na", "n/a", "nan", "null", "none", "-", "\N{EN DASH}", "\N{EM DASH}", ".", "\\n")
_FAULTY_SHARE = 0.05


class Table:
    """The rows under a header, by the names that Podway knows the columns by.

    Parameters
    ----------
    missing
        Cells that count as blank, in lower case.
    loosely
        Whether a heading may have more words than a known name, as people's own tables do.
    """

    def __init__(
        self,
        grid: Grid,
        columns: Aliases,
        required: Sequence[str],
        *,
        options: TableOptions | None = None,
        missing: Collection[str] = (),
        loosely: bool = False,
    ) -> None:
        self.name = grid.name
        self.options = options or TableOptions()
        self.shapes = grid.shapes
        self.notes = list(grid.notes)
        self.column_labels: list[str] | None = None  # for rows that were a matrix's cells
        self._delimiter = grid.delimiter
        self.row_word = grid.row_word
        self._skipped: dict[tuple[str, str], list[int]] = {}  # rows, by heading and fault
        self._missing = list(missing)
        if not grid.rows:
            raise InputError(f"{grid.name} is empty.")
        chosen = {name: heading for name, heading in self.options.columns.items() if name in columns}
        candidates = grid.rows if grid.shapes is None else grid.rows[:1]
        header, self._fitting = find_header(candidates, columns, required or columns, chosen, loosely=loosely)
        self.headings = grid.rows[header]
        self._places = {name: places[0] for name, places in self._fitting.items()}
        self._rows = grid.rows[header + 1 :]
        self.row_numbers: Ints = np.array(grid.row_numbers[header + 1 :], dtype=np.int64)
        self._check_header(columns, required, chosen)
        self._check_widths()

    def _check_header(self, columns: Aliases, required: Sequence[str], chosen: dict[str, str]) -> None:
        wanted = [f"'{heading}'" for name, heading in chosen.items() if heading and name not in self]
        wanted = wanted or [" or ".join([name, *columns[name][:2]]) for name in required if name not in self]
        if wanted:
            raise UnclearError(
                f"{self.name} lacks a column: {'; '.join(wanted)}. Its columns are: {listing(self.headings, 12)}. "
                "Say which is which (--column NAME=HEADING)."
            )
        for places in self._fitting.values():
            if [simple_name(self.headings[at]) for at in places].count(simple_name(self.headings[places[0]])) > 1:
                raise InputError(f"{self.name} has two columns named '{self.headings[places[0]]}'. Remove one.")

    def _check_widths(self) -> None:
        width = len(self.headings)
        for index, row in enumerate(self._rows):
            if len(row) > width and any(row[width:]):
                hint = " A number with a decimal comma needs quotation marks." if self._delimiter == "," else ""
                self.fail(index, f"there are more cells than the header has.{hint}")

    @classmethod
    def read(cls, file: File, columns: Aliases, required: Sequence[str], **how: Any) -> "Table":
        return cls(Grid.of_text(file), columns, required, **how)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self._places

    def heading(self, column: str) -> str:
        """Return a column's name as the file has it."""
        return self.headings[self._places[column]] if column in self else column

    @property
    def unread(self) -> list[str]:
        """The headings that stand for none of Podway's columns."""
        return [heading for at, heading in enumerate(self.headings) if heading and at not in self._places.values()]

    @property
    def renamed(self) -> dict[str, str]:
        """The file's heading for each column that it knows by another name."""
        return {
            name: self.heading(name) for name in self._places if simple_name(self.heading(name)) != simple_name(name)
        }

    def account(self) -> list[str]:
        """Return what was taken for what, what was left unread, and all that has been noted."""
        taken = ", ".join(
            f"'{self.heading(name)}' as {name}" for name in sorted(self._places, key=self._places.__getitem__)
        )
        unread = f" Not read: {listing(self.unread, 12)}." if self.unread else ""
        skipped = [
            f"'{heading}' is left out in {len(rows):,} rows of {self.name}, as it is {fault}: "
            f"{self.row_word} {listing(rows, 3)}."
            for (heading, fault), rows in self._skipped.items()
        ]
        read = [] if self.column_labels is not None else [f"Read {taken}.{unread}"]
        return [*read, *dict.fromkeys(self.notes), *skipped]

    def take(self, column: str, heading: str | None) -> None:
        """From now on read a column from under this heading; with None, not at all."""
        self._fitting.pop(column, None)
        if heading is None:
            self._places.pop(column, None)
        else:
            self._places[column] = self.headings.index(heading)

    def rivals(self, column: str) -> list[str]:
        """Return the headings that fit a column equally well, if their cells differ."""
        others = {at for name, at in self._places.items() if name != column}
        places = [at for at in self._fitting.get(column, ()) if at not in others]
        differ = any(not self._cells(at).equals(self._cells(places[0])) for at in places[1:])
        return [self.headings[at] for at in places] if differ else []

    def require_one(self, column: str) -> None:
        """Ask which is meant, if several headings fit a column."""
        if rivals := self.rivals(column):
            raise UnclearError(
                f"{self.name} has several columns that could be the {column}: {listing(rivals, 12)}. "
                f"Pick one (--column {column}=HEADING)."
            )

    def where(self, keep: Bools | pd.Series) -> Self:
        """Return some of the rows, as a table that shares this one's notes."""
        twin = copy.copy(self)
        twin.keep_rows(np.flatnonzero(keep))
        return twin

    def keep_rows(self, rows: Ints) -> None:
        self._rows = [self._rows[row] for row in rows]
        self.row_numbers = self.row_numbers[rows]
        self.shapes = None if self.shapes is None else self.shapes[rows]
        self.column_labels = self.column_labels and [self.column_labels[row] for row in rows]

    def row_name(self, index: int) -> str:
        column = f", column {self.column_labels[index]}" if self.column_labels else ""
        return f"{self.name}, {self.row_word} {self.row_numbers[index]}{column}"

    def fail(self, index: int, cause: str) -> NoReturn:
        raise InputError(f"{self.row_name(index)}: {cause}")

    def refuse(self, wrong: Bools | pd.Series, column: str, cause: str) -> None:
        """Fail at the first wrong cell of a column, if there is one."""
        rows = np.flatnonzero(wrong)
        if len(rows):
            value = self.text(column)[rows[0]]
            shown = f"'{value[:60]}'" if value else "blank"
            more = f" {len(rows) - 1:,} more rows have this fault." if len(rows) > 1 else ""
            self.fail(rows[0], f"{self.heading(column)} is {shown}, {cause}.{more}")

    def skip(self, wrong: Bools | pd.Series, column: str, fault: str, refusal: str) -> None:
        """Account for a few wrong cells that the caller leaves out. More than a few are refused, as by `refuse`."""
        if np.count_nonzero(wrong) > most_faulty_rows(len(self)):
            self.refuse(wrong, column, refusal)
        self.note_skipped(wrong, column, fault)

    def note_skipped(self, wrong: Bools | pd.Series, column: str, fault: str) -> None:
        if rows := self.row_numbers[np.asarray(wrong)].tolist():
            self._skipped.setdefault((self.heading(column), fault), []).extend(rows)

    def text(self, column: str) -> pd.Series:
        """Return a column's cells; blanks if the file lacks it."""
        if column not in self:
            return pd.Series("", index=range(len(self)), dtype="str")
        return self._cells(self._places[column])

    def under(self, heading: str) -> pd.Series:
        """Return the cells under one of the file's own headings."""
        return self._cells(self.headings.index(heading))

    def holds_numbers(self, heading: str) -> bool:
        """Whether most of the filled cells under a heading are numbers."""
        cells = self.under(heading)
        return bool(cells.str.fullmatch(r"[+-]?[\d.,]+(?:[eE][+-]?\d+)?").sum() > (cells != "").sum() / 2)

    def _cells(self, place: int) -> pd.Series:
        cells = pd.Series([row[place] if place < len(row) else "" for row in self._rows], dtype="str")
        if self._missing:
            cells = cells.where(~cells.str.lower().isin(self._missing), "")
        return cells.str.replace(r"^'('*[=+\-@])", r"\1", regex=True)  # see csv_text

    def ids(self, column: str, *, unique: bool = False) -> pd.Series:
        """Return a column that must be filled in, as text, so that 007 stays 007."""
        cells = self.text(column)
        self.refuse(cells == "", column, "but is needed")
        rounded = cells.str.fullmatch(r"\d(?:[.,]\d+)?E\+\d\d")
        self.refuse(rounded, column, "an id that a spreadsheet has rounded. Format the column as text")
        if unique:
            self.refuse(cells.duplicated(), column, "which an earlier row has too")
        return cells

    def references(self, column: str, known: pd.Series, where: str) -> pd.Series:
        """Return a column of ids that must all be among `known`, spelt as they are there."""
        cells = as_known(self.ids(column), known)
        unknown = ~cells.isin(known)
        if unknown.any():
            alike = known[known.str.lstrip("0").str.casefold() == cells[unknown].iloc[0].lstrip("0").casefold()]
            if len(alike):
                where += f". Is '{alike.iloc[0]}' meant? Ids must match to the letter"
        self.refuse(unknown, column, f"which is not {where}")
        return cells

    def flags(self, column: str, default: bool) -> Bools:
        cells = self.text(column).str.casefold()
        self.refuse(~cells.isin([*_TRUE, *_FALSE, ""]), column, "but must be true or false")
        return np.where(cells == "", default, cells.isin(_TRUE))

    def numbers(
        self,
        column: str,
        *,
        default: float | None = None,
        least: float | None = None,
        kind: Kind = "measure",
        leniently: bool = False,
    ) -> Floats:
        """Return a column's numbers. Blanks take the default, and are a fault without one.

        If read `leniently`, a cell that is no number gives infinity, for the caller to judge.
        """
        cells = numbers.tidy(self.text(column))
        if default is not None:
            cells = cells.where(~cells.str.lower().isin(NO_VALUE), "")
        values = numbers.parse(cells, self._decimal_mark(column, cells, kind))
        blank = (cells == "").to_numpy()
        if leniently:
            return np.where(
                blank, np.nan if default is None else default, np.where(abs(values) <= 1e15, values, np.inf)
            )
        self.refuse(np.isnan(values) & ~(blank & (default is not None)), column, "but must be a number")
        self.refuse(np.abs(values) > 1e15, column, "which is too large")
        if least is not None:
            self.refuse(values < least, column, "but cannot be negative" if least == 0 else f"below {least:g}")
        return values if default is None else np.where(blank, default, values)

    def amounts(self, column: str, kind: Kind = "measure") -> Floats:
        """Return a column of amounts, in which a blank or a dash is none, with a note."""
        self.require_one(column)
        values = self.numbers(column, default=np.nan, least=0, kind=kind)
        if blank := np.flatnonzero(np.isnan(values)).tolist():
            rows = listing(dict.fromkeys(self.row_numbers[blank].tolist()), 3)
            self.notes.append(f"'{self.heading(column)}' has no value in {self.row_word} {rows}: read as 0.")
        return np.nan_to_num(values)

    def _decimal_mark(self, column: str, cells: pd.Series, kind: Kind) -> str:
        """Return a column's decimal mark, judged by that column alone. Where it could be either, ask."""
        if (
            self.options.decimal is not None
            and self._delimiter
            and kind != "degrees"
            and numbers.parses(cells, self.options.decimal)
        ):
            return self.options.decimal
        if (mark := numbers.evident_mark(cells)) is not None:
            return mark
        doubtful = numbers.doubtful(cells)
        if not doubtful.any():
            return "."
        mark = numbers.usual_mark(cells, self._delimiter, kind) or self.options.decimal
        example = cells[doubtful].iloc[0]
        if mark is None:
            place = int(np.flatnonzero(doubtful)[0])
            raise UnclearError(
                f"{self.row_name(place)}: {self.heading(column)} is '{example}', where the mark may be a decimal one "
                "or group thousands. Say which is the decimal mark (--decimal . or --decimal ,)."
            )
        if kind != "degrees" and self._delimiter:
            self.notes.append(f"In '{self.heading(column)}', '{example}' is read with a decimal mark (see --decimal).")
        return mark


def most_faulty_rows(rows: int) -> int:
    """Return how many of so many rows are few enough to be left out, where more would be a fault of the file."""
    return max(int(_FAULTY_SHARE * rows), int(rows >= 4))


def whole_ids(ids: pd.Series) -> pd.Series:
    """Return ids without the decimals that a column of floats gives them: 12 for 12.0."""
    return ids.str.replace(r"^(\d+)[.,]0{1,2}$|^(\d+)[.,]0{4,}$", r"\1\2", regex=True)


def as_known(cells: pd.Series, known: pd.Series) -> pd.Series:
    """Return cells as `known` spells them, where the two differ only as 12 and 12.0 do."""
    found = cells.isin(known)
    if found.all():
        return cells
    plain = r"^(\d+)[.,]0+$", r"\1"
    spelling = dict(zip(known.str.replace(*plain, regex=True), known, strict=True))
    return cells.where(found, cells.str.replace(*plain, regex=True).map(spelling)).fillna(cells).astype("str")
