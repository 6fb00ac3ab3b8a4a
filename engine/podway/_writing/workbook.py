"""Tables as an xlsx workbook."""

import io
import math
import re

import pandas as pd

_MOST_ROWS = 2**20 - 1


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
