"""A file's cells as text, before anything is known of what they mean."""

import csv
import io
import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from podway._base import MAX_LINES, MAX_PAIRS, MAX_STATIONS, InputError, require_at_most
from podway._reading.files import File

_DELIMITERS = ",;\t|"
_WIDE = 200  # cells: a row this long is a matrix's, whose cells repeat and are worth sharing
csv.field_size_limit(2**27)  # a link's geometry can be long


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text.

    Attributes
    ----------
    delimiter
        Empty where numbers were stored as numbers.
    shapes
        For geodata: the shape, in longitude and latitude, of each row below the first.
    notes
        What was assumed or left out on the way here.
    """

    name: str
    rows: list[list[str]]
    row_numbers: list[int]
    delimiter: str
    sheet: str = ""
    row_word: str = "row"
    shapes: np.ndarray | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of_text(cls, file: File) -> "Grid":
        """Split a delimited file, leaving out blank rows."""
        text = file.text()
        declared = re.match(r'"?sep=(.)"?\s*?(?=[\r\n])', text)
        if declared:
            text = text[declared.end() :]
        delimiter = declared[1] if declared else delimiter_of(text)
        require_at_most(max(text.count("\n"), text.count("\r")), MAX_LINES, "lines", file.name)
        lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")  # a quarter the size of a StringIO
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
        rows = []
        row_numbers = []
        number = 1
        filled = 0
        for row in reader:
            if len(row) < _WIDE:
                cells = [cell.strip() for cell in row]
            else:
                cells, count = shared_cells(row)
                filled += count
                require_room_for_matrix(filled, file.name)
            if any(cells):
                rows.append(cells)
                row_numbers.append(number)
            number = reader.line_num + 1
        if rows and reader.line_num > row_numbers[-1] and text.count('"') % 2 and "\n" in "".join(rows[-1]):
            raise InputError(f"{file.name}, row {row_numbers[-1]}: a quotation mark is never closed.")
        return cls(file.name, rows, row_numbers, delimiter)


def is_nothing(cell: str) -> bool:
    """Whether a cell is blank, a dash or zero."""
    return not cell.strip(" 0.,-\N{EN DASH}\N{EM DASH}")


def shared_cells(row: list[str]) -> tuple[list[str], int]:
    """Return a row trimmed, with one object for all equal cells, and how many of its cells hold something."""
    counts = Counter(row)
    trimmed = {cell: cell.strip() for cell in counts}
    return list(map(trimmed.__getitem__, row)), sum(count for cell, count in counts.items() if not is_nothing(cell))


def require_room_for_matrix(filled_cells: int, name: str) -> None:
    """Refuse a matrix as soon as it is known to be too full, even if some of its cells are labels and totals."""
    require_at_most(filled_cells - 8 * MAX_STATIONS, MAX_PAIRS, "pairs with trips, or filled cells", name)


def delimiter_of(text: str) -> str:
    """Return the delimiter that cuts the start of a text most evenly."""
    return max(_DELIMITERS, key=lambda each: _fit(text[:200_000], each))


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """Score a delimiter by how many rows it cuts into as many cells as some header could have."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    widths = [len(row) for row in islice(reader, 60) if any(row)]
    return max(((widths.count(width), width) for width in set(widths) if width > 1), default=(0, 0))


def cell_text(value: object) -> str:
    """Return a value that was stored with its type as the text of a cell."""
    if value is None or value is pd.NaT or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
