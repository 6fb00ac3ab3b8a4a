"""What Eurostat, the US Census Bureau and Germany's Zensus do in their own way."""

import re

import numpy as np

from podway._base import Bools, Floats
from podway._reading.tables.long_table import LongTable

# The heading of the whole population, by publisher.
POPULATION_HEADINGS = [
    "bevoelkerung",
    "tot_p", "obs_value_t",
    "B01003_001E", "B01001_001E", "DP05_0001E", "S0101_C01_001E", "P1_001N", "P0010001", "P001001", "DP1_0001C",
]  # fmt: skip
LODES_HEADINGS = {"workers": ["C000"], "workplace": ["w_geocode"], "home": ["h_geocode"]}
_ONLY_OF_EUROSTAT = {"Y_LT15", "Y_1564", "Y_GE65", "EU_OTH", "CHG_IN", "CHG_OUT"}
# Such as Eurostat's -8888 and -9999, and the American Community Survey's -666666666.
_WITHHELD = [-int(digit * length) for digit in "2356789" for length in range(3, 10)]
_LABEL = re.compile(r"!!|^(Geograph|GIS Join|id$)")


def is_withheld(values: Floats) -> Bools:
    """Return which figures are a publisher's code for one that is confidential or missing."""
    return np.isin(values, _WITHHELD)


def settle_publisher(table: LongTable) -> None:
    """Take the columns that have a meaning only in one publisher's layout."""
    _settle_eurostat(table)
    if "workers" in table and ("workplace" in table) != ("home" in table):
        name, block = ("jobs", "workplace") if "workplace" in table else ("residents", "home")
        table.take("key", table.heading(block))
        _take_if_open(table, name, table.heading("workers"))
    for name in LODES_HEADINGS:
        table.take(name, None)


def _settle_eurostat(table: LongTable) -> None:
    headings = {heading.upper(): heading for heading in table.headings}
    has_total = "T" in headings and ("GRD_ID" in headings or {"M", "F"} <= headings.keys())
    if has_total:
        _take_if_open(table, "residents", headings["T"])
    if {"STAT", "OBS_VALUE"} <= headings.keys():  # one row for each cell and variable
        _take_if_open(table, "residents", headings["OBS_VALUE"])
        table.options = table.options.replace(period=table.options.period or "T")
    is_eurostat = has_total or not _ONLY_OF_EUROSTAT.isdisjoint(headings)
    if is_eurostat and table.heading("jobs").upper() == "EMP" and "jobs" not in table.options.columns:
        table.notes.append(f"'{table.heading('jobs')}' counts employed people where they live, and so is not jobs.")
        table.take("jobs", None)


def _take_if_open(table: LongTable, name: str, heading: str) -> None:
    if name not in table and name not in table.options.columns:
        table.take(name, heading)


def without_labels(table: LongTable) -> LongTable:
    """Leave out a second row of headings, in which a US Census table spells out its codes."""
    if len(table) < 2:
        return table
    cells = [table.under(heading)[0] for heading in table.headings if heading]
    if not all(cell[:1].isalpha() for cell in cells) or not any(map(_LABEL.search, cells)):
        return table
    table.notes.append(f"Row {table.row_numbers[0]} has labels, and is left out.")
    return table.where(np.arange(len(table)) > 0)
