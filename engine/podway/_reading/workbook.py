"""The sheets of an xlsx workbook, as grids of text."""

import io
import warnings
from collections.abc import Iterator

from podway._base import MAX_PAIRS, InputError, require_at_most
from podway._reading.files import File
from podway._reading.table import Grid


def grids(file: File) -> list[Grid]:
    """Return the tables in a file: a workbook's visible sheets that hold anything, or one delimited text."""
    if file.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.name} is an old Excel file, or has a password. Save it as xlsx or CSV.")
    if not file.is_zip:
        return [Grid.of_text(file)]
    file.members()  # refuses a damaged or oversized archive
    try:
        return list(_sheets(file)) or [Grid(file.name, [], [], "")]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML reader meets
        raise InputError(f"{file.name} is no xlsx workbook, or is damaged.") from None


def _sheets(file: File) -> Iterator[Grid]:
    import openpyxl  # slow to load

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
    cells = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        rows, numbers = [], []
        for number, values in enumerate(sheet.iter_rows(values_only=True) if sheet.sheet_state == "visible" else (), 1):
            cells += len(values) + 1
            require_at_most(cells, 4 * MAX_PAIRS, "cells", file.name)
            if any(row := [_text(value) for value in values]):
                rows.append(row)
                numbers.append(number)
        if rows:
            yield Grid(f"{file.name}, sheet '{sheet.title}'", rows, numbers, "", sheet.title)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()
