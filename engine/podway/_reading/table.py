"""Tables as people save them. Every fault is reported with its file, row and cause."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NoReturn

import numpy as np
import pandas as pd

from podway._base import MAX_PAIRS, Bools, Floats, InputError, Ints, listing, require_at_most
from podway._reading import numbers
from podway._reading.files import File

Aliases = Mapping[str, Sequence[str]]

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 30  # rows
_TRUE = ["true", "t", "yes", "y", "1", "1.0", "wahr", "ja", "vrai"]
_FALSE = ["false", "f", "no", "n", "0", "0.0", "falsch", "nein", "faux"]

csv.field_size_limit(2**27)  # a link's geometry can be long


def simple_name(heading: str) -> str:
    """Reduce a heading to its lower-case letters and digits."""
    return re.sub(r"[\W_]+", "", heading.casefold())


@dataclass(frozen=True)
class Grid:
    """A file's cells as trimmed text. `delimiter` is empty where numbers were stored as numbers."""

    name: str
    rows: list[list[str]]
    row_numbers: list[int]
    delimiter: str
    sheet: str = ""
    row_word: str = "row"

    @classmethod
    def of_text(cls, file: File) -> "Grid":
        """Split a delimited file, leaving out blank rows."""
        text = file.text()
        declared = re.match(r'"?sep=(.)"?\s*?(?=[\r\n])', text)
        if declared:
            text = text[declared.end() :]
        delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _fit(text[:50_000], each))
        require_at_most(max(text.count("\n"), text.count("\r")), 2 * MAX_PAIRS, "lines", file.name)
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=False)
        rows, row_numbers, number = [], [], 1
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                rows.append(cells)
                row_numbers.append(number)
            number = reader.line_num + 1
        if rows and reader.line_num > row_numbers[-1] and text.count('"') % 2 and "\n" in "".join(rows[-1]):
            raise InputError(f"{file.name}, row {row_numbers[-1]}: a quotation mark is never closed.")
        return cls(file.name, rows, row_numbers, delimiter)

    def find_header(self, columns: Aliases, required: Sequence[str]) -> tuple[int, dict[str, int]]:
        """Return the row that names most of the required columns, and where each known column is in it."""
        best: tuple[int, dict[str, int]] = (0, {})
        wanted = required or columns
        for index, row in enumerate(self.rows[:_HEADER_WITHIN]):
            found = _match(row, columns)
            if sum(name in found for name in wanted) > sum(name in best[1] for name in wanted):
                best = index, found
        return best


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """Score a delimiter by how many rows it cuts into as many cells as some header could have."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    widths = [len(row) for row in islice(reader, 60) if any(row)]
    return max(((widths.count(width), width) for width in set(widths) if width > 1), default=(0, 0))


def _match(row: list[str], columns: Aliases) -> dict[str, int]:
    headings = [simple_name(cell) for cell in row]
    found: dict[str, int] = {}
    for name, aliases in columns.items():
        for alias in map(simple_name, [name, *aliases]):
            if alias in headings and headings.index(alias) not in found.values():
                found[name] = headings.index(alias)
                break
    return found


class Table:
    """The rows under a header, by the names that Podway knows the columns by."""

    def __init__(self, grid: Grid, columns: Aliases, required: Sequence[str]) -> None:
        self.name = grid.name
        if not grid.rows:
            raise InputError(f"{grid.name} is empty.")
        header, self._places = grid.find_header(columns, required)
        self.headings = grid.rows[header]
        if missing := [name for name in required if name not in self._places]:
            wanted = "; ".join(" or ".join([name, *columns[name][:2]]) for name in missing)
            raise InputError(f"{grid.name} lacks a column: {wanted}. Its columns are: {listing(self.headings, 12)}.")
        simple = [simple_name(heading) for heading in self.headings]
        for place in self._places.values():
            if simple.count(simple[place]) > 1:
                raise InputError(f"{grid.name} has two columns named '{self.headings[place]}'. Remove one.")
        self._delimiter, self._row_word = grid.delimiter, grid.row_word
        self.column_labels: list[str] | None = None  # for rows that were a matrix's cells
        self._rows = grid.rows[header + 1 :]
        self.row_numbers: Ints = np.array(grid.row_numbers[header + 1 :], dtype=np.int64)
        width = max(place for place, heading in enumerate(self.headings) if heading) + 1
        for index, row in enumerate(self._rows):
            if len(row) > width and any(row[len(self.headings) :]):
                hint = " A number with a decimal comma needs quotation marks." if grid.delimiter == "," else ""
                self.fail(index, f"there are more cells than the header has.{hint}")

    @classmethod
    def read(cls, file: File, columns: Aliases, required: Sequence[str]) -> "Table":
        return cls(Grid.of_text(file), columns, required)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self._places

    def heading(self, column: str) -> str:
        """Return a column's name as the file has it."""
        return self.headings[self._places[column]] if column in self else column

    def fail(self, index: int, cause: str) -> NoReturn:
        column = f", column {self.column_labels[index]}" if self.column_labels else ""
        raise InputError(f"{self.name}, {self._row_word} {self.row_numbers[index]}{column}: {cause}")

    def refuse(self, wrong: Bools | pd.Series, column: str, cause: str) -> None:
        """Fail at the first wrong cell of a column, if there is one."""
        rows = np.flatnonzero(wrong)
        if len(rows):
            value = self.text(column)[rows[0]]
            shown = f"'{value[:60]}'" if value else "blank"
            more = f" {len(rows) - 1:,} more rows have this fault." if len(rows) > 1 else ""
            self.fail(rows[0], f"{self.heading(column)} is {shown}, {cause}.{more}")

    def text(self, column: str) -> pd.Series:
        """Return a column's cells; blanks if the file lacks it."""
        place = self._places.get(column)
        cells = [row[place] if place is not None and place < len(row) else "" for row in self._rows]
        return pd.Series(cells, dtype="str").str.replace(r"^'('*[=+\-@])", r"\1", regex=True)  # see csv_bytes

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
        """Return a column of ids that must all be among `known`."""
        cells = self.ids(column)
        whole = cells.str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)  # 12.0 from a column of floats
        cells = cells.where(cells.isin(known), whole)
        unknown = ~cells.isin(known)
        if unknown.any() and len(
            alike := known[known.str.lstrip("0").str.casefold() == cells[unknown].iloc[0].lstrip("0").casefold()]
        ):
            where += f". Is '{alike.iloc[0]}' meant? Ids must match to the letter"
        self.refuse(unknown, column, f"which is not {where}")
        return cells

    def flags(self, column: str, default: bool) -> Bools:
        cells = self.text(column).str.casefold()
        self.refuse(~cells.isin([*_TRUE, *_FALSE, ""]), column, "but must be true or false")
        return np.where(cells == "", default, cells.isin(_TRUE))

    def numbers(self, column: str, *, default: float | None = None, least: float | None = None) -> Floats:
        """Return a column's numbers. Blanks take the default, and are a fault without one."""
        cells = numbers.tidy(self.text(column))
        mark = numbers.evident_mark(cells) or self._evident_mark if self._delimiter else "."
        values = numbers.parse(cells, mark or ("," if self._delimiter == ";" else "."))
        if mark is None:
            unusual = cells.str.contains("." if self._delimiter == ";" else ",", regex=False) & ~np.isnan(values)
            advice = "where the mark may be a decimal one or group thousands. Save numbers without grouping"
            self.refuse(unusual, column, f"{advice}, and with other than three decimals")
        blank = (cells == "").to_numpy()
        self.refuse(np.isnan(values) & ~(blank & (default is not None)), column, "but must be a number")
        self.refuse(np.abs(values) > 1e15, column, "which is too large")
        if least is not None:
            self.refuse(values < least, column, "but cannot be negative" if least == 0 else f"below {least:g}")
        return values if default is None else np.where(blank, default, values)

    @cached_property
    def _evident_mark(self) -> str | None:
        """The decimal mark that the file's other cells show."""
        cells = [cell for row in self._rows[:2000] for cell in row[:100]]
        return numbers.evident_mark(numbers.tidy(pd.Series(cells, dtype="str")))
