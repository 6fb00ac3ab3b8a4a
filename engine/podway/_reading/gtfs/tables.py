"""The tables of a GTFS feed, from a zip archive or a folder. Long ones are read in pieces."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from podway._base import MAX_UNPACKED_BYTES, Floats, InputError, Ints, PathLike, listing, remember_input
from podway._reading.files import File
from podway._reading.tables.numbers import doubtful, parse, tidy

_TABLES = ("stops", "routes", "trips", "stop_times", "calendar", "calendar_dates", "frequencies", "shapes")
_PIECE_ROWS = 200_000
_PIECE_BYTES = 2**22
_TIME = r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$"


class Feed:
    """A feed's tables. `remarks` gathers what the reader left out or assumed."""

    def __init__(self, source: PathLike | File) -> None:
        if not isinstance(source, File) and Path(source).is_dir():
            self.name = Path(source).resolve().name
            files = _in_folder(Path(source))
        else:
            archive = File.read(source)
            if not archive.is_zip:
                raise InputError(f"{archive.name} is no GTFS feed. Give the whole zip archive, or its folder.")
            self.name = archive.name
            files = archive.members()
        named = [(path, each) for each in files if _is_table(path := PurePosixPath(each.name.replace("\\", "/")))]
        folders = sorted({path.parent for path, _ in named if path.stem.lower() == "stop_times"})
        if not folders:
            raise InputError(f"{self.name} is no GTFS feed: it has no stop_times.txt.")
        if len(folders) > 1:
            raise InputError(f"{self.name} holds several feeds, in {listing(folders)}. Give one of them.")
        self._files = {path.stem.lower(): each for path, each in named if path.parent == folders[0]}
        self.remarks: list[str] = []

    def table(self, name: str, needed: Sequence[str], optional: Sequence[str] = ()) -> pd.DataFrame:
        """Return some columns of a table as trimmed text, without repeated rows. An absent table has no rows."""
        pieces = list(self.pieces(name, needed, optional))
        if not pieces:
            return pd.DataFrame(columns=[*needed, *optional], dtype="str")
        return pd.concat(pieces).drop_duplicates(ignore_index=True)

    def keyed(self, name: str, needed: Sequence[str], optional: Sequence[str] = ()) -> pd.DataFrame:
        """Return a table that every feed has, in which the first column tells the rows apart."""
        table = self.table(name, needed, optional)
        if table.empty:
            raise InputError(f"{self.name} lacks {name}.txt, or it has no rows.")
        ids = table[needed[0]]
        if not ids.is_unique:
            raise InputError(f"In {name}.txt, rows that differ share a {ids.name}: {listing(ids[ids.duplicated()])}.")
        return table

    def pieces(self, name: str, needed: Sequence[str], optional: Sequence[str] = ()) -> Iterator[pd.DataFrame]:
        """Yield a table some rows at a time. Optional columns that it lacks are blank."""
        data = _as_utf8(self._files[name]) if name in self._files else b""
        first = re.search(rb"[^\r\n]*\w[^\r\n]*", data)
        if first is None:
            return
        header = first[0][:10_000].decode(errors="replace").lstrip("\ufeff")
        delimiter = max(",;\t", key=header.count)
        headings = [each.strip().lower() for each in _cells(header, delimiter)]
        if missing := [each for each in needed if each not in headings]:
            raise InputError(f"{name}.txt lacks the column {listing(missing)}. Its first line is: {header[:120]}")
        last = max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
        tail = data[last : last + 10_000].decode(errors="replace")
        if tail.strip() and (len(_cells(tail, delimiter)) < len(headings) or tail.count('"') % 2):
            self.remarks.append(f"{name}.txt is cut off within its last row, which was left out.")
            data = data[:last]
        wanted = {headings.index(each): each for each in (*needed, *optional) if each in headings}
        stream = io.BytesIO(data)
        stream.seek(first.start())
        try:
            for piece in pd.read_csv(
                stream,
                sep=delimiter,
                usecols=list(wanted),
                index_col=False,
                dtype="str",
                na_filter=False,
                skipinitialspace=True,
                chunksize=_PIECE_ROWS,
            ):
                cells = pd.DataFrame(
                    {wanted[at]: piece.iloc[:, rank].str.strip() for rank, at in enumerate(sorted(wanted))}
                )
                cells = cells[(cells != "").any(axis=1) & (cells[needed[0]] != needed[0])]  # blank, or headings again
                yield cells.assign(**{each: "" for each in optional if each not in cells})
        except ValueError as error:
            raise InputError(f"{name}.txt cannot be read as a table: {error}") from None


def rows_of(ids: pd.Series, wanted: pd.Series) -> Ints:
    """Return the row of each wanted id, or -1."""
    codes, distinct = pd.factorize(wanted)
    return pd.Index(ids).get_indexer(distinct)[codes]


def numbers_in(cells: pd.Series, table: str, *, whole: bool = False) -> Floats:
    """Return a column's numbers, with NaN for blanks. GTFS groups no thousands, so a comma is a decimal mark."""
    codes, distinct = pd.factorize(cells)
    text = tidy(pd.Series(distinct, dtype="str")).str.replace(",", ".")
    numbers = parse(text, ".")
    refuse(pd.Series(distinct, name=cells.name)[np.isnan(numbers) & (text != "")], table, "a number")
    if whole:
        refuse(pd.Series(distinct, name=cells.name)[doubtful(text)], table, "a whole number without separators")
    return numbers[codes]


def seconds_in(cells: pd.Series, table: str) -> Floats:
    """Return a column's times as seconds of the service day, with NaN for blanks."""
    codes, distinct = pd.factorize(cells)
    text = pd.Series(distinct, dtype="str", name=cells.name)
    parts = text.str.extract(_TIME).astype(float)
    refuse(text[parts[0].isna() & (text != "")], table, "a time such as 07:30:00 or 25:10:00")
    return (3600 * parts[0] + 60 * parts[1] + parts[2].fillna(0)).to_numpy(float)[codes]


def refuse(wrong: pd.Series, table: str, wanted: str) -> None:
    """Name the first of some wrong cells, if there are any."""
    if len(wrong):
        found = f"'{wrong.iloc[0][:60]}'" if wrong.iloc[0] else "blank"
        raise InputError(f"In {table}.txt, a {wrong.name} is {found}, but must be {wanted}.")


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _is_table(path: PurePosixPath | Path) -> bool:
    return path.stem.lower() in _TABLES and path.suffix.lower() in (".txt", ".csv") and "__MACOSX" not in path.parts


def _in_folder(folder: Path) -> list[File]:
    try:
        paths = [each for each in folder.glob("*") if _is_table(each)]
        paths = paths or [each for each in folder.glob("*/*") if _is_table(each)]
        if sum(each.stat().st_size for each in paths) > MAX_UNPACKED_BYTES:
            raise InputError(f"{folder} holds more than {MAX_UNPACKED_BYTES // 2**20} MB, which is Podway's limit.")
        for each in paths:
            remember_input(each)
        return [File(each.relative_to(folder).as_posix(), each.read_bytes()) for each in paths]
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror or error}.") from None


def _as_utf8(file: File) -> bytes:
    """Return a file's text as UTF-8, without a copy if it is that already."""
    if b"\0" not in file.data and not file.data.endswith(b"\x1a"):
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for start in range(0, len(file.data), _PIECE_BYTES):
                decoder.decode(file.data[start : start + _PIECE_BYTES])
        except UnicodeDecodeError:
            return file.text().encode()
        return file.data
    return file.text().encode()
