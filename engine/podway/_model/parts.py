"""What the optional parts of a scenario share: checked tables that cannot be changed, and a labelled source."""

from typing import Literal

import pandas as pd

from podway._base import Floats, InputError, Settings
from podway._model.columns import Column, Schema, conform

Label = Literal["observed", "estimated", "assumed", "synthetic"]


class Provenance(Settings):
    """Where some figures come from, and how far they can be trusted."""

    label: Label
    text: str

    def __str__(self) -> str:
        return f"{self.label}: {self.text}"


class TableField:
    """A field of a frozen dataclass that checks the table that it is given, and hands out copies."""

    def __init__(self, schema: Schema, what: str, *, optional: bool = False) -> None:
        self.schema = schema
        self._optional = optional
        self._what = what

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> pd.DataFrame:
        if instance is None and self._optional:
            return None  # the dataclass's default, which stands for a table without rows
        if instance is None:
            raise AttributeError(self._name)  # which tells the dataclass that the field has no default
        return vars(instance)[self._name].copy(deep=False)

    def __set__(self, instance: object, table: pd.DataFrame) -> None:
        vars(instance)[self._name] = conform(table, self.schema, self._what)


POINT_COLUMNS = {"x": Column("number", least=-180), "y": Column("number", least=-90)}


def points_in(table: pd.DataFrame) -> Floats:
    """Return a table's longitudes and latitudes."""
    return table[["x", "y"]].to_numpy()


def require_rows(numbers: pd.Series, count: int, fault: str) -> None:
    """Refuse row numbers that a table of `count` rows lacks."""
    if (numbers >= count).any():
        raise InputError(fault)
