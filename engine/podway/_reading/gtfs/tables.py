"""The tables of a GTFS feed, read in pieces, and what is done about their faulty rows."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from podway._base import Floats, InputError, Ints, are_few, listing
from podway._reading.gtfs.archives import Member
from podway._reading.gtfs.text import blocks_of_rows, cells_of_block, cells_of_line, parser_fault
from podway._reading.tables.numbers import doubtful, parse, tidy

A_TIME = "a time such as 07:30:00 or 25:10:00"
_TIME = r"^(?P<hours>[0-9]{1,3}):(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9]))?$"


class NoServiceError(InputError):
    """A feed is sound, but has no trip near the study area."""


class Feed:
    """A feed's tables, whose index is the row in the file. `remarks` gathers what the reader left out or assumed."""

    def __init__(self, name: str, files: dict[str, Member]) -> None:
        self.name = name
        self.remarks: list[str] = []
        self._files = files

    def table(self, name: str, needed: Sequence[str], optional: Sequence[str] = ()) -> pd.DataFrame:
        """Return some columns of a table as trimmed text, without repeated rows. An absent table has no rows."""
        pieces = list(self.pieces(name, needed, optional))
        if not pieces:
            return pd.DataFrame(columns=[*needed, *optional], dtype="str")
        return pd.concat(pieces).drop_duplicates()

    def required(self, name: str, needed: Sequence[str], optional: Sequence[str] = ()) -> pd.DataFrame:
        """Return a table that every feed has."""
        table = self.table(name, needed, optional)
        if table.empty:
            raise InputError(f"{self.name} lacks {name}.txt, or it has no rows.")
        return table

    def pieces(self, name: str, needed: Sequence[str], optional: Sequence[str] = ()) -> Iterator[pd.DataFrame]:
        """Yield a table some rows at a time. Optional columns that it lacks are blank."""
        blocks = blocks_of_rows(self._files[name]) if name in self._files else iter(())
        start = next(blocks, b"")
        first = re.search(rb"(?m)(?:^|(?<=\r))([^\r\n\w]*\w[^\r\n]*)(?:\r\n|\r|\n)?", start)
        if first is None:
            return
        header = first[1][:10_000].decode(errors="replace")
        delimiter = max(",;\t", key=header.count)
        headings = [each.strip().lower() for each in cells_of_line(header, delimiter)]
        if missing := [each for each in needed if each not in headings]:
            raise InputError(f"{name}.txt lacks the column {listing(missing)}. Its first line is: {header[:120]}")
        wanted = [each for each in (*needed, *optional) if each in headings]
        rows = len(start[: first.end()].splitlines())
        for block in filter(None, chain([start[first.end() :]], blocks)):
            if _is_cut_off(block, delimiter, len(headings)):
                remark = f"{name}.txt is cut off within its last row, which was left out."
                if remark not in self.remarks:
                    self.remarks.append(remark)
                return
            try:
                piece = cells_of_block(block, delimiter, len(headings), [headings.index(each) for each in wanted])
            except ValueError as error:
                raise InputError(f"{name}.txt cannot be read as a table: {parser_fault(error, rows)}") from None
            cells = pd.DataFrame({each: piece[at].str.strip() for each, at in zip(wanted, piece, strict=True)})
            cells.index += rows + 1
            rows += len(cells)
            cells = cells[(cells != "").any(axis=1) & (cells[needed[0]] != needed[0])]  # blank, or headings again
            yield cells.assign(**{each: "" for each in optional if each not in cells})

    def tolerate(self, table: str, wrong: pd.Series, wanted: str, *, of: int, harmed: int | None = None) -> None:
        """Note the `wrong` cells that the caller leaves out, or refuse them if they are more than a few.

        They are measured against `of` rows, or else the trips that they have `harmed` against `of` trips.
        """
        if wrong.empty:
            return
        if not are_few(len(wrong) if harmed is None else harmed, of):
            refuse(wrong, table, wanted)
        self.remarks.append(
            f"Left out: {len(wrong):,} values in {table}.txt that are not {wanted} ({_first_fault(wrong)})."
        )

    def one_of_each(self, name: str, ids: pd.Series, at_odds: pd.Series) -> pd.Index:
        """Return the rows to keep: the first of each id, but none of an id that has a row `at_odds` with its first."""
        again = ids.duplicated()
        unclear = ids.isin(ids[at_odds])
        if unclear.any():
            example = ids[unclear].iloc[0]
            fault = f"'{example[:60]}' in rows {listing(ids.index[ids == example], 3)}"
            if not are_few(ids[unclear].nunique(), ids.nunique()):
                raise InputError(f"In {name}.txt, rows that differ share a {ids.name}, such as {fault}.")
            self.remarks.append(
                f"Left out: {unclear.sum():,} rows of {name}.txt that differ but share an id ({fault})."
            )
        if len(rows := ids.index[again & ~unclear]):
            self.remarks.append(f"Left out: {len(rows):,} rows of {name}.txt that repeat an id ({listing(rows, 3)}).")
        return ids.index[~again & ~unclear]


def rows_of(ids: pd.Series | pd.Index, wanted: pd.Series) -> Ints:
    """Return the position of each wanted id, or -1. An index keeps its hash table from one call to the next."""
    codes, distinct = pd.factorize(wanted)
    index = ids if isinstance(ids, pd.Index) else pd.Index(ids)
    return index.get_indexer(distinct.astype(index.dtype))[codes]


def numbers_in(cells: pd.Series) -> Floats:
    """Return a column's numbers, and NaN for other cells. GTFS groups no thousands, so a comma is a decimal mark."""
    codes, distinct = pd.factorize(cells)
    return parse(tidy(pd.Series(distinct, dtype="str")).str.replace(",", "."), ".")[codes]


def whole_numbers_in(cells: pd.Series, table: str) -> Floats:
    """As `numbers_in`, but refuse a number such as 1.200, whose thousands a spreadsheet may have grouped."""
    distinct = cells.drop_duplicates()
    refuse(distinct[doubtful(tidy(distinct))], table, "a whole number without separators")
    return numbers_in(cells)


def seconds_in(cells: pd.Series) -> Floats:
    """Return a column's times as seconds of the service day, and NaN for other cells."""
    codes, distinct = pd.factorize(cells)
    parts = pc.extract_regex(pa.array(distinct, pa.large_string()), _TIME).flatten()
    hours, minutes, seconds = (
        pc.utf8_lpad(part, 1, "0").cast(pa.float64()).to_numpy(zero_copy_only=False) for part in parts
    )
    return (3600 * hours + 60 * minutes + seconds)[codes]


def refuse(wrong: pd.Series, table: str, wanted: str) -> None:
    """Name the first of some wrong cells, if there are any."""
    if len(wrong):
        more = f" So it is with {len(wrong) - 1:,} more." if len(wrong) > 1 else ""
        raise InputError(f"In {table}.txt, {_first_fault(wrong)}, but must be {wanted}.{more}")


def _first_fault(wrong: pd.Series) -> str:
    found = f"'{wrong.iloc[0][:60]}'" if wrong.iloc[0] else "blank"
    return f"row {wrong.index[0]:,}: {wrong.name} is {found}"


def _is_cut_off(block: bytes, delimiter: str, width: int) -> bool:
    """Whether a block is a last line that lacks cells, or the end of one."""
    if block.endswith((b"\n", b"\r")) or not block.strip():
        return False
    line = block[:10_000].decode(errors="replace")
    return len(cells_of_line(line, delimiter)) < width or line.count('"') % 2 == 1
