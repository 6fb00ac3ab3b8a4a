"""Counting each zone once, though a file repeats it, splits it into parts, or holds the district around it too."""

import re

import numpy as np
import pandas as pd
import shapely

from podway._base import Bools, listing
from podway._reading.tables.headings import simple_name
from podway._reading.tables.joining import id_headings, is_row_number
from podway._reading.tables.one_period import period_headings
from podway._reading.tables.repeats import differing, refuse_repeats
from podway._reading.tables.table import Table

_OF_A_PART = re.compile(r"area|length|leng$|perimeter|fl(ä|ae)che|part|^id$")  # headings that differ within a zone
_WITHIN = 0.9  # a zone with this share of its surface in a larger one lies within it
_FILLED = 0.8  # a zone with this share of its surface under smaller ones is made of them
_SAME_TOTAL = 0.05  # and so is one whose figures are theirs, give or take this share


def refuse_repeated_places(table: Table, shapes: np.ndarray, what: str) -> None:
    """Refuse rows that give one cell, zone or point again, as for another year or variable.

    Points that merely coincide, as the firms at one address do, are added up with a note.
    """
    place = pd.Series(pd.factorize(shapely.to_wkb(shapely.normalize(shapes)))[0])
    periods = period_headings(table)
    if "zone_id" in table and differing(table, ids := table.text("zone_id").replace("", None), periods):
        refuse_repeats(table, ids, what)
        return
    repeats = place.duplicated()
    if not repeats.any():
        return
    has_ids = "zone_id" in table
    same_id = has_ids and pd.DataFrame({"place": place, "id": table.text("zone_id")}).duplicated().any()
    variables = differing(table, place, [each for each in table.unread if not table.holds_numbers(each)])
    # In a table with one row a variable, most places have a row for each of its values.
    by_variable = bool(variables) and place.value_counts().median() == table.under(variables[0]).nunique()
    if what == "cell" or shapely.area(shapes).any() or same_id or by_variable or differing(table, place, periods):
        refuse_repeats(table, place, what)
    else:
        table.notes.append(f"{repeats.sum():,} rows lie at the point of an earlier one, and are added to it.")


def shared_among_parts(table: Table, shapes: np.ndarray, figures: pd.DataFrame) -> pd.DataFrame:
    """Return the figures, with those that each part of a zone repeats shared among its parts by their surface."""
    headings = [
        each for each in id_headings(table, "zone_id") if not (is_row_number(each) or _OF_A_PART.search(each.lower()))
    ]
    if "zone_id" in table and (simple_name(table.heading("zone_id")) != "id" or not table.text("zone_id").is_unique):
        headings = [table.heading("zone_id")]
    if not headings:
        return figures
    ids = pd.DataFrame({heading: table.under(heading) for heading in headings})
    zone = ids.groupby(headings, sort=False).ngroup()
    size = pd.Series(np.nan_to_num(shapely.area(shapes)))
    whole = size.groupby(zone).transform("sum")
    is_split = (figures.groupby(zone).transform("nunique") == 1).all(axis=1) & figures.any(axis=1)
    is_split &= zone.duplicated(keep=False) & (ids != "").any(axis=1) & (whole > 0)
    # Rows with the very same shape are no parts, and have been added up on request.
    is_split &= ~pd.Series(shapely.to_wkb(np.where(is_split, shapes, np.array(None)))).duplicated(keep=False) | (
        size == 0
    )
    if not is_split.any():
        return figures
    names = listing(ids[headings[0]][is_split].unique(), 3)
    table.notes.append(f"The parts of zone {names} each repeat its figures, and so share them by their surface.")
    return figures.mul((size / whole).where(is_split, 1.0), axis=0)


def enclosing_zones(table: Table, shapes: np.ndarray, figures: pd.DataFrame) -> Bools:
    """Return which zones only sum up smaller ones within them, as a district does its wards."""
    size = np.nan_to_num(shapely.area(shapes))
    values = figures.to_numpy()
    used = np.flatnonzero((size > 0) & values.any(axis=1))
    outer, inner = used[shapely.STRtree(shapely.point_on_surface(shapes[used])).query(shapes[used], "contains")]
    outer, inner = outer[size[outer] > size[inner]], inner[size[outer] > size[inner]]
    common = shapely.area(shapely.intersection(shapely.make_valid(shapes[outer]), shapely.make_valid(shapes[inner])))
    within = pd.Series(inner).groupby(np.where(common >= _WITHIN * size[inner], outer, -1)).unique()
    enclosing = np.zeros(len(shapes), bool)
    for zone in sorted(within.index[within.index >= 0], key=size.__getitem__):
        parts = within[zone][~enclosing[within[zone]]]
        theirs = values[parts].sum(axis=0)
        is_filled = size[parts].sum() >= _FILLED * size[zone] and theirs[values[zone] > 0].all()
        enclosing[zone] = is_filled or np.allclose(theirs, values[zone], rtol=_SAME_TOTAL)
    if enclosing.any():
        table.notes.append(
            f"{enclosing.sum():,} zones cover smaller ones, whose people they would count again, and are left out: "
            f"{table.row_word} {listing(table.row_numbers[enclosing], 3)}."
        )
    return enclosing
