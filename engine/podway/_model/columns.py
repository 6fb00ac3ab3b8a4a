"""Typed, checked columns for the model's tables."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from podway._base import Bools, InputError, listing, require_choice

_REQUIRED = object()
_LARGEST = 1e15


@dataclass(frozen=True)
class Column:
    """What a column holds. A column with a default may be missing or have gaps."""

    kind: Literal["id", "text", "number", "count", "flag", "line", "shape"]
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
        values = table[name].array if name in table else pd.array(np.full(len(table), None), dtype=object)
        columns[name], wrong, wanted = _convert(values, column)
        if wrong.any():
            row = int(np.flatnonzero(wrong)[0])
            found = "blank" if pd.isna(values[row]) or values[row] == "" else f"'{values[row]}'"
            key = next(iter(schema))
            label = f"{what} {table[key][row]}" if key.endswith("_id") and key != name else f"{what} table"
            raise InputError(f"Row {row + 1} ({label}): {name} is {found}, but must be {wanted}.")
    return pd.DataFrame(columns)


def _convert(values: Any, column: Column) -> tuple[Any, Bools, str]:
    """Return the typed values, which of them are wrong, and what was wanted instead.

    Every edit passes through here, so it works on arrays: a Series costs several times as much for a small table.
    """
    blank = np.asarray(values.isna())
    if column.kind == "shape":
        shapes = np.array(values, dtype=object)
        return pd.Series(shapes, dtype=object), ~shapely.is_geometry(shapes), "a shape"
    if column.kind == "line":
        lines = np.array(values, dtype=object)
        lines[blank] = None
        return pd.Series(lines, dtype=object), np.array([_is_no_line(line) for line in lines], bool), "a line"
    if column.default is not _REQUIRED and blank.any():
        values = np.where(blank, column.default, np.asarray(values, dtype=object))
    if column.kind in ("id", "text"):
        text = values if values.dtype.name == "str" else pd.Series(values).astype("str").array
        if column.choices:
            return text, ~text.isin(column.choices), f"one of {', '.join(column.choices)}"
        return text, (text.isna() | (text == "")) if column.kind == "id" else text.isna(), "filled in"
    values = np.asarray(values)
    if column.kind == "flag":
        if values.dtype == bool:
            return values, np.zeros(len(values), bool), "true or false"
        flags = pd.Series(values)
        return flags.isin([True]), ~flags.isin([True, False]).to_numpy(), "true or false"
    numbers = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=float)
    wrong = ~((numbers >= column.least) & (numbers <= _LARGEST))
    if column.default is None:
        wrong &= ~blank
    floor = "" if column.least == -_LARGEST else f" of at least {column.least:g}"
    if column.kind == "count":
        wrong |= numbers != np.floor(numbers)
        return np.where(wrong, 0, numbers).astype(np.int64), wrong, f"a whole number{floor}"
    return numbers, wrong, f"a number{floor}"


def _is_no_line(value: object) -> bool:
    return value is not None and (not isinstance(value, shapely.LineString) or value.is_empty)


def require_unique(ids: pd.Series, what: str) -> None:
    """Refuse ids that occur twice."""
    if not ids.is_unique:
        twice = ids[ids.duplicated()].unique()
        raise InputError(f"Each {what} needs its own id, but these occur twice: {listing(twice)}.")


def positions(ids: pd.Series, wanted: pd.Series, fault: str) -> np.ndarray:
    """Return the row of each wanted id. `fault` opens the message about those that are missing."""
    known, asked = (pa.array(each.array, pa.large_string()) for each in (ids, wanted))
    rows = pc.index_in(asked, value_set=known).fill_null(-1).to_numpy().astype(np.intp)
    if (rows < 0).any():
        raise InputError(f"{fault}: {listing(wanted[rows < 0].unique())}.")
    return rows


def digest(*parts: object) -> str:
    """Return a fingerprint of tables and plain values, equal where their contents are."""
    total = hashlib.blake2b(digest_size=12)
    for part in parts:
        if isinstance(part, pd.DataFrame):
            plain = (
                part.assign(geometry=shapely.to_wkb(part.geometry.to_numpy(), hex=True)) if "geometry" in part else part
            )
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
    return with_rows(table, what, [row_of(table, what, key)], values)


def with_rows(table: pd.DataFrame, what: str, rows: Iterable[int], values: Mapping[str, Any]) -> pd.DataFrame:
    """Return a table of stations or links with the same cells changed in each of these rows."""
    rows = list(rows)
    changed = table.copy(deep=False)
    for name, value in values.items():
        require_choice(f"{what} column", name, table.columns.drop(f"{what}_id"))
        column = table[name].to_numpy(dtype=object, copy=True)
        for row in rows:
            column[row] = value
        changed[name] = column
    return changed
