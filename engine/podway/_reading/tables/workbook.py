"""The sheets of an xlsx workbook, as grids of text."""

import io
import re
import warnings
from collections.abc import Iterator

from podway._base import MAX_PAIRS, InputError, require_at_most
from podway._reading.files import File
from podway._reading.tables.grid import Grid, cell_text


def workbook_grids(file: File, members: list[File]) -> list[Grid]:
    """Return a workbook's visible sheets that hold anything."""
    if any(_has_bare_formulas(each.data) for each in members):
        raise InputError(f"{file.name} has formulas that were never worked out. Open it in a spreadsheet, and save it.")
    try:
        return list(_sheets(file)) or [Grid(file.name, [], [], "")]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML reader meets
        raise InputError(f"{file.name} is no xlsx workbook, or is damaged.") from None


def _has_bare_formulas(sheet: bytes) -> bool:
    """Whether a sheet has formulas, none with its value: a program wrote it, and the cells would pass for blanks."""
    return b"</f>" in sheet and re.search(rb"</f><v>[^<]", sheet) is None and b't="str"' not in sheet


def _sheets(file: File) -> Iterator[Grid]:
    import openpyxl  # slow to load

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
    cells = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        rows = []
        numbers = []
        for number, values in enumerate(sheet.iter_rows(values_only=True) if sheet.sheet_state == "visible" else (), 1):
            cells += len(values) + 1
            require_at_most(cells, 4 * MAX_PAIRS, "cells", file.name)
            if any(row := [cell_text(value) for value in values]):
                rows.append(row)
                numbers.append(number)
        if rows:
            yield Grid(f"{file.name}, sheet '{sheet.title}'", rows, numbers, "", sheet.title)
