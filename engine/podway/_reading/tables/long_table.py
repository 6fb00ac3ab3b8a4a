"""Tables of millions of rows, read a part at a time and column by column."""

import copy
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from podway._base import Floats, InputError, Ints, PathLike, listing
from podway._reading.files import File
from podway._reading.geodata.layers import is_geodata
from podway._reading.tables.grid import Grid
from podway._reading.tables.grids import grids, has_columns, the_one
from podway._reading.tables.headings import Aliases
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import Table

_HEAD_BYTES = 2**16  # read as any table is, to find the delimiter and the header
_PART_BYTES = 2**23  # larger parts are hardly faster, and take more memory
_LONG_MEMBER_BYTES = 2**20


class LongTable(Table):
    """The first rows of a table, which `parts` goes on from. A short table is its own only part."""

    def __init__(self, grid: Grid, columns: Aliases, options: TableOptions, text: bytes = b"", start: int = 0) -> None:
        # The options may be meant for two files, so a heading that this one lacks is no fault yet.
        chosen = {
            name: heading
            for name, heading in options.columns.items()
            if name in columns
            and (not heading or has_columns(grid, columns, [name], TableOptions(columns={name: heading})))
        }
        super().__init__(grid, columns, [], options=options.replace(columns=chosen), loosely=True)
        self._text = text
        self._start = start
        self._columns: pa.Table | None = None

    @classmethod
    def open(
        cls, source: PathLike | File, columns: Aliases, options: TableOptions, fits: Callable[[Grid], bool], what: str
    ) -> "LongTable":
        """Return a file's table or, of several, the one that the options name or that `fits`."""
        file = _long_member(File.read(source), options.sheet)
        if len(file.data) > _HEAD_BYTES and not file.is_zip and not is_geodata(file):
            text = file.text().encode() if 0 in file.data[:200] else file.data
            start = _end_of_row(text, 0, _HEAD_BYTES)
            head = File(file.name, text[:start])
            if not head.text().lstrip().startswith("{"):
                return cls(Grid.of_text(head), columns, options, text, start)
        found = grids(file, options.replace(sheet=None))
        if options.sheet is not None and len(found) > 1:
            found = [grid for grid in found if grid.sheet == options.sheet] or grids(file, options)
        return cls(the_one(found, fits, what), columns, options)

    def parts(self) -> Iterator["LongTable"]:
        """Yield all rows, as tables that share this one's header and notes."""
        yield self
        text = self._text
        start = self._start
        line = _lines_in(text[:start]) + 1
        while start < len(text):
            end = _end_of_row(text, start, _PART_BYTES)
            piece = File(self.name, text[start:end]).text().encode()
            part = copy.copy(self)
            part.fill(*self._split(piece, line))
            yield part
            start = end
            line = line + _lines_in(piece)

    def whole(self, parts: Iterable["LongTable"] | None = None) -> "LongTable":
        """Return all rows, or those that are left of this table's parts, as one table."""
        parts = list(self.parts() if parts is None else parts)
        table = copy.copy(parts[0])
        table.fill(
            pa.concat_tables([part.by_column() for part in parts]), np.concatenate([part.row_numbers for part in parts])
        )
        return table

    def fill(self, columns: pa.Table, row_numbers: Ints) -> None:
        """From now on hold these rows, and no more."""
        self._columns = columns
        self.row_numbers = row_numbers
        self._rows = []
        self._text = b""
        self._start = 0

    def by_column(self) -> pa.Table:
        return self._as_columns(self._rows) if self._columns is None else self._columns

    def account(self) -> list[str]:
        shapes = "'longitude' as longitude, 'latitude' as latitude"
        return [line if self.shapes is None else line.replace(shapes, "the shapes") for line in super().account()]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def keep_rows(self, rows: Ints) -> None:
        self.shapes = None if self.shapes is None else self.shapes[rows]
        self.fill(self.by_column().take(rows), self.row_numbers[rows])

    def numbers(self, column: str, **how: Any) -> Floats:
        """Return a column's numbers, parsing each spelling once."""
        codes, _ = pd.factorize(self.text(column))
        is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
        try:
            return Table.numbers(self.where(is_first), column, **how)[codes]
        except InputError:
            return super().numbers(column, **how)  # fails too, and counts the rows with the fault

    def _cells(self, place: int) -> pd.Series:
        if self._columns is None:
            return super()._cells(place)
        return pd.Series(self._columns.column(place), dtype="str").str.strip()

    def _as_columns(self, rows: list[list[str]]) -> pa.Table:
        return pa.table(
            {
                str(at): pa.array([row[at] if at < len(row) else "" for row in rows], pa.large_string())
                for at in range(len(self.headings))
            }
        )

    def _split(self, piece: bytes, line: int) -> tuple[pa.Table, Ints]:
        """Return the cells and numbers of the rows in a piece of text, without the blank ones."""
        names = [str(at) for at in range(len(self.headings))]
        delimiter = self._delimiter
        if f'{delimiter} "'.encode() not in piece:
            try:
                columns = pyarrow.csv.read_csv(
                    pa.BufferReader(piece),
                    pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(piece) + 1),
                    pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
                    pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
                )
            except pa.ArrowInvalid:
                return self._split_untidy(piece, line)
            if len(columns) == _lines_in(piece) + (not piece.endswith((b"\n", b"\r"))):
                filled = np.flatnonzero(sum(pc.binary_length(each).to_numpy() for each in columns.columns))
                return columns if len(filled) == len(columns) else columns.take(filled), line + filled
        return self._split_untidy(piece, line)

    def _split_untidy(self, piece: bytes, line: int) -> tuple[pa.Table, Ints]:
        """As `_split`, but slowly, for rows of unequal width or of several lines."""
        reader = csv.reader(io.StringIO(piece.decode(), newline=""), delimiter=self._delimiter, skipinitialspace=True)
        rows = []
        numbers = []
        number = line
        for row in reader:
            if any(cell.strip() for cell in row[len(self.headings) :]):
                raise InputError(f"{self.name}, row {number}: there are more cells than the header has.")
            if any(cell.strip() for cell in row):
                rows.append(row)
                numbers.append(number)
            number = line + reader.line_num
        if piece.count(b'"') % 2 and rows and "\n" in "".join(rows[-1]):
            raise InputError(f"{self.name}, row {numbers[-1]}: a quotation mark is never closed.")
        return self._as_columns(rows), np.array(numbers, np.int64)


def require_chosen(options: TableOptions, tables: list[LongTable]) -> None:
    """Refuse a heading that the options name, and none of the tables has."""
    for name, heading in options.columns.items():
        if not any(name in table.options.columns for table in tables):
            columns = " ".join(f"The columns of {each.name} are: {listing(each.headings, 12)}." for each in tables)
            raise UnclearError(f"There is no column '{heading}' for the {name}. {columns}")


def _long_member(file: File, sheet: str | None) -> File:
    """Return the text table that is meant in an archive with a long one, and any other file as it is."""
    members = [each for each in file.members() if "__MACOSX/" not in each.name] if file.is_zip else []
    tables = {
        each.name.rpartition("/")[2]: each for each in members if each.name.lower().endswith((".csv", ".tsv", ".gz"))
    }
    if not any(len(each.data) > _LONG_MEMBER_BYTES for each in tables.values()) or any(map(is_geodata, members)):
        return file
    if len(tables) > 1 and sheet not in tables:
        raise UnclearError(f"{file.name} holds these tables: {listing(tables, 12)}. Name one (--sheet).")
    return File.read(tables.get(sheet or "") or next(iter(tables.values())))


def _end_of_row(text: bytes, start: int, size: int) -> int:
    """Return where the first row ends that is at least `size` bytes on. A line's end within quotes is none."""
    quotes = 0
    ends: list[int] = []
    for found in re.compile(rb"\r\n?|\n").finditer(text, start + size):
        quotes += text.count(b'"', ends[-1] if ends else start, found.end())
        ends.append(found.end())
        if quotes % 2 == 0:
            return ends[-1]
        if len(ends) > 1000:  # the mark was a stray one
            return ends[0]
    return len(text)


def _lines_in(text: bytes) -> int:
    return text.count(b"\n") or text.count(b"\r")
