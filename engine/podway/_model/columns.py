"""Typed, checked columns for the model's tables."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, listing, require_choice

_REQUIRED = object()
_LARGEST = 1e15


@dataclass(frozen=True)
class Column:
    """What a column holds. A column with a default may be missing or have gaps."""

    kind: Literal["id", "text", "number", "count", "flag", "line"]
    default: Any = _REQUIRED
    least: float = -_LARGEST
    choices: tuple[str, ...] = ()


Schema = Mapping[str, Column]


def conform(table: pd.DataFrame, schema: Schema, what: str) -> pd.DataFrame:
    """Return a table with just the schema's columns, typed and checked.

    `what` names one row in messages, such as "link".
    """
    table = pd.DataFrame(table).reset_index(drop=True)
    missing = [name for name, column in schema.items() if column.default is _REQUIRED and name not in table]
    if missing and len(table):
        raise InputError(f"The {what} table lacks the column {listing(missing)}.")
    columns = {}
    for name, column in schema.items():
        values = table[name] if name in table else pd.Series(None, index=table.index, dtype=object)
        columns[name], wrong, wanted = _convert(values, column)
        if wrong.any():
            row = int(np.flatnonzero(wrong)[0])
            found = "blank" if pd.isna(values[row]) or values[row] == "" else f"'{values[row]}'"
            key = next(iter(schema))
            label = f"{what} {table[key][row]}" if key.endswith("_id") and key != name else f"{what} table"
            raise InputError(f"Row {row + 1} ({label}): {name} is {found}, but must be {wanted}.")
    return pd.DataFrame(columns)


def _convert(values: pd.Series, column: Column) -> tuple[pd.Series, pd.Series, str]:
    """Return the typed values, which of them are wrong, and what was wanted instead."""
    if column.kind == "line":
        lines = values.astype(object).where(values.notna(), None)
        return lines, lines.map(_is_no_line).astype(bool), "a line"
    if column.default is not _REQUIRED and values.isna().any():
        values = values.astype(object).where(values.notna(), column.default)
    if column.kind in ("id", "text"):
        text = values.astype("str")
        if column.choices:
            return text, ~text.isin(column.choices), f"one of {', '.join(column.choices)}"
        return text, text.isna() | ((text == "") & (column.kind == "id")), "filled in"
    if column.kind == "flag":
        return values.isin([True]), ~values.isin([True, False]), "true or false"
    numbers = pd.to_numeric(values, errors="coerce").astype(float)
    wrong = ~numbers.between(column.least, _LARGEST)
    if column.default is None:
        wrong &= values.notna()
    floor = "" if column.least == -_LARGEST else f" of at least {column.least:g}"
    if column.kind == "count":
        wrong |= numbers % 1 != 0
        return numbers.where(~wrong, 0).astype(np.int64), wrong, f"a whole number{floor}"
    return numbers, wrong, f"a number{floor}"


def _is_no_line(value: object) -> bool:
    return value is not None and (not isinstance(value, shapely.LineString) or value.is_empty)


def require_unique(ids: pd.Series, what: str) -> None:
    """Refuse ids that occur twice."""
    twice = ids[ids.duplicated()].unique()
    if len(twice):
        raise InputError(f"Each {what} needs its own id, but these occur twice: {listing(twice)}.")


def positions(ids: pd.Series, wanted: pd.Series, fault: str) -> np.ndarray:
    """Return the row of each wanted id. `fault` opens the message about those that are missing."""
    rows = pd.Index(ids).get_indexer(wanted)
    if (rows < 0).any():
        raise InputError(f"{fault}: {listing(wanted[rows < 0].unique())}.")
    return rows


def digest(*parts: object) -> str:
    """Return a fingerprint of tables and plain values, equal where their contents are."""
    total = hashlib.blake2b(digest_size=12)
    for part in parts:
        if isinstance(part, pd.DataFrame):
            plain = part.assign(geometry=shapely.to_wkb(part.geometry, hex=True)) if "geometry" in part else part
            total.update(pd.util.hash_pandas_object(plain, index=False).to_numpy().tobytes())
        else:
            total.update(repr(part).encode())
        total.update(b"\0")
    return total.hexdigest()


def row_of(table: pd.DataFrame, what: str, key: str) -> int:
    """Return the place of the station or link with this id."""
    return int(positions(table[f"{what}_id"], pd.Series([str(key)], dtype="str"), f"There is no such {what}")[0])


def with_cells(table: pd.DataFrame, what: str, key: str, values: Mapping[str, Any]) -> pd.DataFrame:
    """Return a table of stations or links with some cells of one row changed."""
    row, changed = row_of(table, what, key), table.copy(deep=False)
    for name, value in values.items():
        require_choice(f"{what} column", name, table.columns.drop(f"{what}_id"))
        column = table[name].to_numpy(dtype=object, copy=True)
        column[row] = value
        changed[name] = column
    return changed
