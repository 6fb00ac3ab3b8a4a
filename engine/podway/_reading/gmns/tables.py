"""The tables of GMNS: their columns, their missing values, and units in headings and cells."""

import re
from typing import Any

import numpy as np
import pandas as pd

from podway._base import Bools, Floats, listing
from podway._model import Vehicle
from podway._reading.files import File
from podway._reading.network_options import Reading
from podway._reading.tables.grid import Grid
from podway._reading.tables.headings import Aliases, simple_name
from podway._reading.tables.options import TableOptions
from podway._reading.tables.table import Table
from podway._reading.units import UNITS, spellings

OWN_LINK_NUMBERS = ("build_cost", "track_cost", "free_time", "alpha", "power", "extra_cost")
VEHICLE = {f"vehicle_{name}": name for name in Vehicle.model_fields}
_MISSING = ("nan", "null")
_MEASURES = {"length": "length", "free_speed": "speed"}  # column: kind of unit


def _with_units(kind: str, *names: str) -> list[str]:
    return [*names, *(f"{name}_{spelling}" for name in names for spelling in spellings(kind))]


_CONFIG: Aliases = {
    name: []
    for name in (
        "dataset_name", "long_length", "speed", "crs", "credit", "synthetic_demand", "elasticity", "cost", "objective",
        *VEHICLE,
    )
}  # fmt: skip
_NODES = {
    "node_id": ["id", "node"],
    "x_coord": ["x", "longitude", "lon", "lng", "long", "easting"],
    "y_coord": ["y", "latitude", "lat", "northing"],
    "zone_id": ["zone", "taz", "station_id"],
    "name": ["node_name"],
    **{name: [] for name in ("node_type", "residents", "jobs", "through", "podway_node_id", "podway_zone_id")},
}
_LINKS = {
    "link_id": ["id", "link"],
    "from_node_id": ["from_node", "from", "a_node", "source", "a"],
    "to_node_id": ["to_node", "to", "b_node", "target", "b"],
    "length": _with_units("length", "length", "distance"),
    "free_speed": _with_units("speed", "free_speed", "speed", "free_flow_speed", "speed_limit", "maxspeed"),
    "lanes": ["number_of_lanes", "num_lanes"],
    "allowed_uses": ["allowed_use"],
    **{name: [] for name in ("directed", "dir_flag", "direction", "tracks", "capacity", "built", "plan", "shared")},
    **{name: [] for name in (*OWN_LINK_NUMBERS, "podway_link_id")},
    **{name: [f"{name}1"] for name in ("vdf_fftt", "vdf_cap", "vdf_alpha", "vdf_beta")},
    "name": ["link_name", "street"],
    "geometry": ["wkt"],
    "geometry_id": [],
}


class LinkTable(Table):
    """link.csv, whose lengths and speeds may carry their units, as in ``25 mph``."""

    def text(self, column: str) -> pd.Series:
        cells = super().text(column)
        if column not in _MEASURES:
            return cells
        units = "|".join(spellings(_MEASURES[column]))
        return cells.str.replace(rf"(?i)([0-9])\s*(?:{units})$", r"\1", regex=True)

    def unit_factors(self, column: str) -> Floats:
        """Return the size of the unit that each cell names, and NaN where it names none."""
        kind = _MEASURES[column]
        cells = super().text(column)
        sizes = {spelling: UNITS[kind][unit] for spelling, unit in spellings(kind).items()}
        return np.array(cells.str.lower().str.replace(r"^.*[0-9]\s*", "", regex=True).map(sizes), dtype=float)

    def listed(self, rows: Bools) -> str:
        """Name some links for a note."""
        return listing(self.text("link_id")[rows].unique(), 3)

    def heading_unit(self, column: str) -> str | None:
        """Return the unit that a column's heading ends in, if any."""
        units = {simple_name(spelling): unit for spelling, unit in spellings(_MEASURES[column]).items()}
        found = re.fullmatch(r".*(?:length|distance|speed|limit)(.+)", simple_name(self.heading(column)))
        return units.get(found[1]) if found else None


def read_config(file: File | None) -> dict[str, str]:
    """Return every setting, blank where config.csv has none."""
    config = dict.fromkeys(_CONFIG, "")
    if file is not None:
        table = Table.read(file, _CONFIG, [], missing=_MISSING)
        config.update({key: table.text(key)[0] for key in _CONFIG if len(table)})
    return config


def table_settings(reading: Reading) -> dict[str, Any]:
    """Return how to read any GMNS table."""
    return {"options": TableOptions().replace(decimal=reading.decimal), "missing": _MISSING}


def node_table(file: File, reading: Reading) -> Table:
    return Table.read(file, _NODES, ["node_id", "x_coord", "y_coord"], **table_settings(reading))


def link_table(file: File, reading: Reading) -> LinkTable:
    return LinkTable(Grid.of_text(file), _LINKS, ["link_id", "from_node_id", "to_node_id"], **table_settings(reading))


def column_notes(table: Table, wanted: tuple[str, ...]) -> list[str]:
    """Say which columns were taken under other names and, if a wanted one is absent, which were left unread."""
    notes = [f"{table.name}: {note}" for note in dict.fromkeys(table.notes)]
    taken = [
        f"{theirs} as {ours}"
        for ours, theirs in table.renamed.items()
        if not ours.startswith("vdf") and simple_name(ours) != simple_name(theirs)
    ]
    if taken:
        notes.append(f"{table.name}: read {', '.join(taken)}.")
    if (absent := [name for name in wanted if name not in table]) and table.unread:
        notes.append(f"{table.name} has no {' or '.join(absent)}. Left unread: {listing(table.unread, 12)}.")
    return notes


def without_point_zero(ids: pd.Series) -> pd.Series:
    """Return ids with 12 for 12.0, as a column of floats has it, unless that would make two ids one."""
    whole = ids.str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)
    return whole if whole.nunique() == ids.nunique() else ids
