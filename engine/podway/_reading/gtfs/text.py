"""A GTFS file's text, as blocks of whole rows and then as cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from podway._base import MAX_UNPACKED_BYTES, InputError
from podway._reading.files import File
from podway._reading.gtfs.archives import Member

_LONGEST_ROW_BYTES = 2**22
_MOST_LINES_IN_A_CELL = 20


def blocks_of_rows(member: Member) -> Iterator[bytes]:
    """Yield a file as UTF-8, in blocks that end where a row does. What follows its last line break comes alone."""
    name = member.path.name
    blocks = member.blocks()
    first = next(blocks, b"")
    blocks = chain([first], blocks)
    if b"\0" in first[:200]:  # UTF-16 or UTF-32, which cannot be cut at a byte
        if member.size > MAX_UNPACKED_BYTES:
            raise InputError(f"{name} is too large to be read in its encoding. Save it as UTF-8.")
        blocks = iter([File(name, b"".join(blocks)).text().encode()])
    rest = b""
    for block in blocks:
        data = rest + block
        end = _end_of_rows(data)
        rest = data[end:]
        if len(rest) > _LONGEST_ROW_BYTES:
            raise InputError(f"{name} is no table: it has a line of over {_LONGEST_ROW_BYTES // 2**20} MB.")
        if end:
            yield _as_utf8(name, data[:end])
    rest = rest.rstrip(b"\0\x1a")
    end = max(rest.rfind(b"\n"), rest.rfind(b"\r")) + 1
    yield from (_as_utf8(name, part) for part in (rest[:end], rest[end:]) if part)


def cells_of_line(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def cells_of_block(block: bytes, delimiter: str, width: int, wanted: list[int]) -> pd.DataFrame:
    """Return the `wanted` columns of rows that should have `width` cells. An empty line is a row of blanks.

    Arrow is several times as fast, but only pandas takes rows of other widths and spaces before quotes.
    """
    names = [str(column) for column in range(width)]
    kept = [names[column] for column in wanted]
    if block.count(b'"') % 2 == 0 and f'{delimiter} "'.encode() not in block and f"{delimiter}  ".encode() not in block:
        try:
            return arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
                arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(include_columns=kept, column_types=dict.fromkeys(kept, pa.large_string())),
            ).to_pandas(use_threads=False)
        except pa.ArrowInvalid:
            pass
    return pd.read_csv(
        io.BytesIO(delimiter.join(names).encode() + b"\n" + block),
        sep=delimiter,
        usecols=kept,
        index_col=False,
        dtype="str",
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
    )[kept]


def parser_fault(error: ValueError, rows_before: int) -> str:
    """Say what `cells_of_block` met, with the row in the whole file."""
    if unclosed := re.search(r"EOF inside string starting at row (\d+)", str(error)):
        return f"a quotation mark in row {rows_before + int(unclosed[1]):,} is never closed."
    return f"after row {rows_before:,}: {error}"


def _end_of_rows(data: bytes) -> int:
    """Return where the last line ends that is outside quotes or, after a stray quote, the last of all."""
    mark = b"\n" if b"\n" in data else b"\r"
    last = end = data.rfind(mark) + 1
    quotes = data.count(b'"', 0, end)
    for _ in range(_MOST_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return end
        before = data.rfind(mark, 0, end - 1) + 1
        quotes -= data.count(b'"', before, end)
        end = before
    return last


def _as_utf8(name: str, data: bytes) -> bytes:
    return data if data.isascii() and b"\0" not in data else File(name, data).text().encode()
