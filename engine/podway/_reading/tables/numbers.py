"""Numbers as people type them: with a decimal point or comma, and with or without grouped thousands."""

from typing import Literal

import numpy as np
import pandas as pd

from podway._base import Floats

# What a column holds: any amount, whole things such as people or money, or longitude or latitude.
Kind = Literal["measure", "count", "degrees"]


def _pattern(mark: str, group: str) -> str:
    """Digits are spelled out as a range, since Arrow cannot convert those of other scripts."""
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+)"
    return rf"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_FULL_WIDTH = {ord(plain) + 0xFEE0: plain for plain in "0123456789+-.,"}  # as East Asian keyboards type them


def tidy(cells: pd.Series) -> pd.Series:
    """Replace typographic minus signs, spaces and apostrophes, and full-width digits, with plain ones."""
    if cells.str.contains("[\uff10-\uff19]").any():
        cells = cells.str.translate(_FULL_WIDTH)
    cells = cells.str.replace("[\u00a0\u202f\u2009]", " ", regex=True)
    return cells.str.replace("\u2212", "-").str.replace("\u2019", "'")


def parse(cells: pd.Series, mark: str) -> Floats:
    """Return the numbers in tidy cells under one decimal mark, and NaN where a cell is none."""
    valid = cells.str.fullmatch(_PATTERNS[mark])
    plain = cells.str.replace("[, ']" if mark == "." else "[. ']", "", regex=True).str.replace(",", ".")
    numbers = plain.where(valid, "nan").astype("float64[pyarrow]").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def evident_mark(cells: pd.Series) -> str | None:
    """Return the decimal mark under which more of the tidy cells are numbers, if there is one."""
    point, comma = (int(cells.str.fullmatch(_PATTERNS[mark]).sum()) for mark in ".,")
    return None if point == comma else "." if point > comma else ","


def doubtful(cells: pd.Series) -> pd.Series:
    """Return which tidy cells are one number under one decimal mark, and another under the other."""
    return cells.str.fullmatch(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def usual_mark(cells: pd.Series, delimiter: str, kind: Kind) -> str | None:
    """Return the decimal mark of a column with doubtful cells, unless they could well be grouped thousands."""
    marked = cells[doubtful(cells)]
    marks = set(marked.str[-4])
    if len(marks) > 1:
        return None
    mark = marks.pop()
    if kind == "degrees":
        return mark
    if mark != {",": ".", "": ".", ";": ","}.get(delimiter):
        return None
    # No program writes 1.200 beside 850. And a number that was stored as one has no zeros at its end.
    padded = marked.str.endswith("0").any()
    beside_whole = cells.str.fullmatch(r"[+-]?[1-9][0-9]*").any()
    if not delimiter:
        return None if padded else mark
    return None if kind == "count" or (padded and beside_whole) else mark


def parses(cells: pd.Series, mark: str) -> bool:
    """Whether all filled cells are numbers under a decimal mark."""
    return bool((cells.str.fullmatch(_PATTERNS[mark]) | (cells == "")).all())
