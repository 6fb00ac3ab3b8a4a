"""xlsx workbooks, in and out."""

import io
import math
import re
import warnings
from collections.abc import Iterator

import pandas as pd

from podway._errors import InputError
from podway._formats.files import File
from podway._formats.table import Grid
from podway._limits import MAX_PAIRS, require_at_most

_MOST_ROWS = 2**20 - 1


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


def workbook_bytes(sheets: dict[str, pd.DataFrame]) -> bytes:
    """Return a workbook in which all text is stored as text, so that none is taken for a formula."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook(write_only=True)

    def cell(sheet: object, value: object, *, bold: bool = False) -> object:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        made = WriteOnlyCell(sheet, re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", value))
        made.data_type = "s"
        if bold:
            made.font = Font(bold=True)
        return made

    for title, table in sheets.items():
        for part, first in enumerate(range(0, len(table) or 1, _MOST_ROWS)):
            sheet = book.create_sheet(f"{title} {part + 1}" if part else title)
            sheet.freeze_panes = "A2"
            for place, name in enumerate(table, 1):
                widest = max(map(len, [name, *(each for each in table[name][:50] if isinstance(each, str))]))
                sheet.column_dimensions[get_column_letter(place)].width = min(max(widest + 2, 11), 70)
            sheet.append([cell(sheet, name, bold=True) for name in table])
            for row in table[first : first + _MOST_ROWS].itertuples(index=False):
                sheet.append([cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
