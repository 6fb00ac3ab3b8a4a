"""Today's weekday boardings by stop, from a table or geodata."""

import re

import numpy as np
import pandas as pd
import shapely

from podway._base import Bools, InputError, PathLike, are_few, listing, require_choice
from podway._model import Counts, LocalPlane, Provenance, Scenario, Transit, points_in, stops_of_counts, study_area
from podway._reading.account import with_account
from podway._reading.files import File
from podway._reading.geodata.locations import LOCATION_HEADINGS, locate, settle_location
from podway._reading.gtfs.lookup import find_stops
from podway._reading.gtfs.trips import KINDS_OF_ROUTE_TYPES
from podway._reading.tables import numbers
from podway._reading.tables.grids import grids, has_columns, the_one
from podway._reading.tables.headings import simple_name, words_of
from podway._reading.tables.one_period import one_period
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import NO_VALUE, Table, whole_ids

_BOARDINGS = ["boardings", "boarding", "ons", "entries", "riders", "ridership", "passengers"]
_A_DAY = ["", "weekday_", "daily_", "avg_", "average_", "avg_weekday_", "average_weekday_", "average_daily_"]
COUNT_HEADINGS = {
    "stop_id": ["id", "station_id", "gtfs_stop_id", "parent_station", "haltestellen_id"],
    "stop_code": ["code", "station_code", "stop_number", "stop_no"],
    "name": ["stop_name", "station_name", "stop", "station", "haltestelle", "haltestellenname"],
    "kind": ["mode", "transport_mode", "route_type", "verkehrsmittel"],
    "boardings": [
        *(before + word for before in _A_DAY for word in _BOARDINGS),
        *(word + after for word in _BOARDINGS for after in ("_weekday", "_per_weekday", "_per_day")),
        *("on", "einsteiger", "einstiege", "fahrgäste", "montées", "count", "total"),
    ],
    "period": [],
    **LOCATION_HEADINGS,
}
_KIND_WORDS = {
    "rail": "rail railway train commuterrail regionalrail suburbanrail sbahn zug",
    "subway": "subway metro métro underground tube ubahn",
    "tram": "tram tramway streetcar lightrail lrt strassenbahn stadtbahn cablecar funicular",
    "bus": "bus coach trolleybus brt ferry boat fähre",
}
_KINDS = {word: kind for kind, words in _KIND_WORDS.items() for word in words.split()} | {
    str(code): kind for code, kind in KINDS_OF_ROUTE_TYPES.items()
}
_PART_OF_A_DAY = re.compile(r"am|pm|peak|hour|hourly|hr|h")
_NEAR_M = 500.0  # beyond the study area: further than any count lies from its stop


def read_counts(scenario: Scenario, source: PathLike | File, *, options: TableOptions | None = None) -> Scenario:
    """Return the scenario with today's weekday boardings from a file, and a note on how they were read.

    A row lies at its coordinates or, without any, at the timetable's stop of its id or name.
    """
    if scenario.transit is None:
        raise InputError("Counts are compared with a timetable's stops, and there is none. Add one (--transit GTFS).")
    table = _sound_rows(_table(source, options or TableOptions()))
    area = study_area(scenario)
    plane = LocalPlane(shapely.get_coordinates(area.centroid)[0])
    near = shapely.transform(shapely.transform(area, plane.metres).buffer(_NEAR_M), plane.degrees)
    rows = _placed_rows(table, scenario.transit, near, plane)
    stop = stops_of_counts(rows, scenario.transit.stops, plane)
    inside = shapely.contains_xy(area, points_in(scenario.transit.stops))
    matched = np.append(inside, False)[stop]
    if not matched.any():
        raise InputError(
            " ".join([f"No row of {table.name} is at a stop of the timetable within the study area.", *table.account()])
        )
    table.notes.append(
        f"Matched: {rows.row[matched].nunique():,} rows with {rows.boardings[matched].sum():,.0f} boardings a weekday, "
        f"at {len(set(stop[matched])):,} of the timetable's {inside.sum():,} stops within the study area."
    )
    if shared := int((rows[matched].assign(stop=stop[matched]).groupby("stop").row.nunique() > 1).sum()):
        table.notes.append(f"At {shared:,} stops several rows are added up, as those of platforms or lines.")
    lost = rows[(stop < 0) & shapely.contains_xy(area, points_in(rows))]
    if len(lost):
        table.notes.append(
            f"Not matched: {len(lost):,} rows with {lost.boardings.sum():,.0f} boardings, near which the timetable "
            "has no such stop in its hour."
        )
    counts = Counts(rows, Provenance(label="observed", text=f"the boardings in {table.name}"))
    return with_account(scenario.replace(counts=counts), "Counts", table.name, table.account())


def _table(source: PathLike | File, options: TableOptions) -> Table:
    for name in options.columns:
        require_choice("column of counts", name, COUNT_HEADINGS)
    grid = the_one(
        grids(source, options), lambda each: has_columns(each, COUNT_HEADINGS, ["boardings"], options), "boardings"
    )
    table = Table(grid, COUNT_HEADINGS, [], options=options, missing=NO_VALUE, loosely=True)
    is_located = settle_location(table)
    if "boardings" not in table or not (is_located or any(each in table for each in ("stop_id", "stop_code", "name"))):
        lacking = "stop_id, name, or longitude and latitude" if "boardings" in table else "boardings"
        raise UnclearError(
            f"{table.name} lacks a column: {lacking}. Its columns are: {listing(table.headings, 12)}. "
            "Say which is which (--column NAME=HEADING)."
        )
    if not len(table):
        raise InputError(f"{table.name} has no rows.")
    table.require_one("boardings")
    heading = table.heading("boardings")
    if "boardings" not in options.columns and any(map(_PART_OF_A_DAY.fullmatch, words_of(heading))):
        raise UnclearError(
            f"In {table.name}, '{heading}' seems to be for part of a day, but counts are a whole weekday's. "
            "Name the column that has those (--column boardings=HEADING)."
        )
    return table


def _sound_rows(table: Table) -> Table:
    """Leave out the rows without a count, those that are there twice, and a few faulty ones. Many are an error."""
    blank = (table.text("boardings") == "").to_numpy()
    faulty = ~blank & ~_is_within(table.text("boardings"), 0, 1e9)
    if table.shapes is None:
        most = np.inf if table.options.crs else 180
        for column in ("longitude", "latitude"):
            faulty |= (table.text(column) != "").to_numpy() & ~_is_within(table.text(column), -most, most)
    if not are_few(faulty.sum(), len(table)):
        faulty[:] = False  # reading them names the first fault
    twice = np.zeros(len(table), bool)
    if any(each in table for each in ("stop_id", "stop_code", "longitude")):
        twice = pd.DataFrame({heading: table.under(heading) for heading in table.headings}).duplicated().to_numpy()
    for rows, cause in (
        (blank, "without a count"),
        (faulty, "whose count or coordinates cannot be"),
        (twice & ~blank & ~faulty, "that repeat an earlier one in every cell"),
    ):
        if rows.any():
            table.notes.append(f"Left out: {rows.sum():,} rows {cause} ({listing(table.row_numbers[rows], 3)}).")
    if (blank | faulty).all():
        raise InputError(f"{table.name} has no number under '{table.heading('boardings')}'.")
    return table.where(~(blank | faulty | twice))


def _is_within(cells: pd.Series, least: float, most: float) -> Bools:
    """Return which cells are a number in a range, under either decimal mark."""
    values = np.array([numbers.parse(numbers.tidy(cells), mark) for mark in ".,"])
    return np.asarray(((values >= least) & (values <= most)).any(axis=0))


def _placed_rows(table: Table, transit: Transit, near: shapely.Geometry, plane: LocalPlane) -> pd.DataFrame:
    """Return one period's counts near the area, each with the ``row`` that it is from."""
    rows = pd.DataFrame(
        {"name": table.text("name").str.normalize("NFKC"), "kind": _kinds(table), "x": np.nan, "y": np.nan}
    )
    rows["boardings"] = table.numbers("boardings", least=0, kind="count")
    located = np.zeros(len(table), bool)
    if table.shapes is not None or any(each in table for each in LOCATION_HEADINGS):
        where = locate(table, near)
        rows.loc[where.near, ["x", "y"]] = shapely.get_coordinates(shapely.centroid(where.shapes))
        located = where.known
        if table.shapes is None and "longitude" in table:  # programs write zeros for no coordinates
            located = located & ~_is_within(table.text("longitude"), 0, 0) | where.near
    rows = rows.reset_index(names="row")
    if outside := int((located & rows.x.isna()).sum()):
        table.notes.append(f"Left out: {outside:,} rows outside the study area.")
    found = rows.dropna()
    if not located.all():
        ids = [whole_ids(table.text(each))[~located] for each in ("stop_id", "stop_code")]
        shares = find_stops(transit.stops, plane, rows[~located], ids, table.notes)
        at_stops = transit.stops.loc[shares.stop, ["name", "kind", "x", "y"]].assign(
            row=shares.row.to_numpy(), boardings=rows.boardings[shares.row].to_numpy() * shares.share.to_numpy()
        )
        found = pd.concat([found, at_stops], ignore_index=True)
    place = found.groupby(["x", "y", "kind"]).ngroup().groupby(found.row).first()
    kept = one_period(table, place.reindex(rows.row), "a stop")
    return found[kept[found.row]].reset_index(drop=True)


def _kinds(table: Table) -> pd.Series:
    cells = whole_ids(table.text("kind").str.normalize("NFKC"))
    kinds = cells.map(lambda cell: _KINDS.get(simple_name(cell), "")).astype("str")
    if len(unknown := cells[(cells != "") & (kinds == "")].unique()):
        table.notes.append(f"Rows of an unknown kind ({listing(unknown)}) count for a stop of any kind.")
    return kinds
