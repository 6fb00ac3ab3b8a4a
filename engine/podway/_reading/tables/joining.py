"""Finding the columns by which a table belongs to some zones."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from podway._base import Ints, listing
from podway._reading.tables.headings import simple_name
from podway._reading.tables.options import UnclearError
from podway._reading.tables.repeats import refuse_repeats
from podway._reading.tables.table import Table, whole_ids

ZONE_IDS = ["tabblk2020", "tabblk2010", "geoid", "geoid20", "zone", "taz", "taz_id", "zone_no", "id"]
_ROW_NUMBERS = {"", "objectid", "fid", "gid", "ogcfid", "index", "unnamed0", "featureid"}
_SAMPLE = 2000


class Join(NamedTuple):
    """The heading of the key in each table, and for each zone its row in the joined table, or -1."""

    zone_heading: str
    key_heading: str
    rows: Ints


def keys_of(cells: pd.Series) -> pd.Series:
    """Return ids without what a spreadsheet may have changed: letter case, leading zeros and a float's decimals.

    The US Census Bureau's tables have a prefix such as ``1400000US`` that its maps lack, which goes too.
    """
    cells = cells.str.replace(r"^\d{3}[0-9A-Z]{2,4}US(\d)", r"\1", regex=True)
    return whole_ids(cells).str.replace(r"^0+(\d+)$", r"\1", regex=True).str.lower()


def id_headings(table: Table, own: str) -> list[str]:
    """Return the headings that could be of ids: the options' one for `own`, or all, the likeliest first."""
    if table.options.columns.get(own):
        return [table.heading(own)]
    read = [table.heading(name) for name in (own, "cell_id") if name in table]
    sample = table.where(np.arange(len(table)) < _SAMPLE)
    found = []
    for heading in dict.fromkeys([*read, *table.unread]):
        cells = whole_ids(sample.under(heading))
        if heading in read or (2 * cells.nunique() > len(cells) and not cells.str.fullmatch(r"-?\d+\.\d{4,}").any()):
            found.append(heading)
    return sorted(found, key=is_row_number)


def is_row_number(heading: str) -> bool:
    """Whether a heading is one under which programs number their rows."""
    return simple_name(heading) in _ROW_NUMBERS


def find_join(zones: Table, table: Table) -> Join:
    """Return the join by which most rows match. If two are about as good and differ, ask."""
    joins = _joins(zones, table, id_headings(table, "key"))
    if not joins and not table.options.columns.get("key"):  # ids that repeat do not look like ids
        joins = _joins(zones, table, [each for each in table.unread if table.under(each).nunique() > 1])
    how = "(--column zone_id=HEADING --column key=HEADING)"
    if not joins:
        raise UnclearError(
            f"No column of {table.name} ({_examples(table, 'key')}) matches one of {zones.name} "
            f"({_examples(zones, 'zone_id')}) in at least half of the rows. Check the ids, or name the columns {how}."
        )
    joins.sort(key=lambda each: -each[0])
    good = [join for matched, join in joins if matched >= 0.8 * joins[0][0]]
    good = [join for join in good if not (is_row_number(join.zone_heading) or is_row_number(join.key_heading))] or good
    good = [join for join in good if simple_name(join.zone_heading) == simple_name(join.key_heading)] or good
    best = good[0]
    if any(((join.rows != best.rows) & (join.rows >= 0) & (best.rows >= 0)).any() for join in good):
        ways = listing(f"'{join.zone_heading}' with '{join.key_heading}'" for join in good)
        raise UnclearError(f"{zones.name} and {table.name} can be joined in several ways: {ways}. Pick one {how}.")
    zones.take("zone_id", best.zone_heading)
    table.take("key", best.key_heading)
    refuse_repeats(table, keys_of(table.text("key")).replace("", None), "zone")
    return best


def _joins(zones: Table, table: Table, headings: list[str]) -> list[tuple[int, Join]]:
    """Return the joins by one of these headings in which at least half of the ids match, each with how many do."""
    theirs = {heading: keys_of(table.under(heading)) for heading in headings}
    joins = []
    for zone_heading in id_headings(zones, "zone_id"):
        ours = keys_of(zones.under(zone_heading))
        for heading, keys in theirs.items():
            distinct = keys[keys != ""].drop_duplicates()
            rows = np.append(distinct.index, -1)[pd.Index(distinct).get_indexer(ours)]
            matched = len(np.unique(rows[rows >= 0]))
            if matched and 2 * matched >= min(len(distinct), ours.nunique()):
                joins.append((matched, Join(zone_heading, heading, rows)))
    return joins


def _examples(table: Table, own: str) -> str:
    headings = id_headings(table, own) if len(table) else []
    return listing(f"{heading}: '{table.under(heading)[0][:30]}'" for heading in headings) or "it has no ids"
