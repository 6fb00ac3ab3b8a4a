"""Trip tables: a list of pairs or a matrix, as CSV, xlsx, OMX or a Visum matrix."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from podway._base import InputError, PathLike, listing, require_at_most, require_choice
from podway._model import DemandCase, Scenario
from podway._reading.account import with_account
from podway._reading.files import File
from podway._reading.matrices import omx
from podway._reading.matrices.matrix import find_matrix, is_total, matrix_as_list
from podway._reading.matrices.periods import by_clock_hour, hours_of, names_a_period, period_heading
from podway._reading.matrices.visum import is_visum, visum_table
from podway._reading.tables.grid import Grid
from podway._reading.tables.grids import grids, has_columns, the_one
from podway._reading.tables.headings import words_of
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import Table

TRIP_HEADINGS = {
    "origin": [
        "o_zone_id", "from", "orig_taz", "origin_id", "origin_zone", "origin_station", "from_station", "from_zone",
        "from_id", "o_zone", "o_node_id", "from_node_id", "orig", "source", "o", "von", "quelle",
        "o_taz", "start", "start_station", "entry_station",
    ],
    "destination": [
        "d_zone_id", "to", "dest_taz", "destination_id", "destination_zone", "destination_station", "to_station",
        "to_zone", "to_id", "d_zone", "d_node_id", "to_node_id", "dest", "target", "d", "nach", "ziel",
        "d_taz", "end", "end_station", "exit_station",
    ],
    "trips": [
        "volume", "demand", "trips_per_hour", "trips/h", "total", "flow", "count", "passengers", "value", "fahrten",
        "riders", "pax", "journeys", "daily_trips", "trips_per_day",
    ],
    "scenario": ["case", "scenario_id"],
    "period": ["time_period", "demand_period"],
    "probability": ["prob"],
}  # fmt: skip
_REQUIRED = ["origin", "destination", "trips"]
_MOST_PERIODS = 1000


class TripTable(NamedTuple):
    """Trips an hour as a file has them: as one table, or as several cases, which may be periods."""

    name: str
    trips: pd.DataFrame
    cases: list[DemandCase]
    notes: list[str]


def read_trips(
    scenario: Scenario, source: PathLike | File, *, matrix: str | None = None, options: TableOptions | None = None
) -> Scenario:
    """Return the scenario with the trips in a file in place of its own, and a note on how they were read.

    Stations are named by id or by name. Periods become demand cases, and the busiest becomes the demand. A
    ``scenario`` column makes cases too, whose expected trips become the demand.

    Parameters
    ----------
    source
        A list of pairs or a matrix, as CSV, xlsx, OMX or a Visum ``$O`` or ``$V`` file.
    matrix
        Which matrix of an OMX file, or which sheet of a workbook, if there are several.
    options
        What the file leaves open, or should be read otherwise.
    """
    options = options or TableOptions()
    for name in options.columns:
        require_choice("column of trips", name, TRIP_HEADINGS)
    found = trips_between(scenario.stations, source, options if matrix is None else options.replace(sheet=matrix))
    if not found.trips.trips.any():
        raise InputError(f"{found.name} holds no trips.")
    scenario = scenario.replace(demand=scenario.demand.replace(model=None, synthetic=False, scale=1.0))
    return _with_found(scenario, found)


def with_trip_table(scenario: Scenario, table: Table) -> Scenario:
    """Return the scenario with the trips that a table lists."""
    return _with_found(scenario, _listed(table, scenario.stations))


def trips_between(stations: pd.DataFrame, source: PathLike | File, options: TableOptions) -> TripTable:
    """Return the trips in a file between some stations or zones, which have a ``station_id`` and a ``name``."""
    file = File.read(source)
    if omx.is_omx(file):
        trips, notes = omx.read_omx(file, stations.station_id, options)
        return TripTable(file.name, _hourly(trips, options.hours, notes), [], notes)
    if is_visum(file):
        table = visum_table(file, options)
        trips = trips_from_list(table, stations)
        return TripTable(file.name, _hourly(trips, table.options.hours, []), [], table.account())
    labels = pd.concat([stations.station_id, stations.name[stations.name != ""]])
    grid = the_one(grids(file, options), lambda grid: _holds_trips(grid, labels, options), "trips")
    frame = None if has_columns(grid, TRIP_HEADINGS, _REQUIRED[:2], options) else find_matrix(grid, labels)
    if frame is not None:
        return _listed(matrix_as_list(grid, frame, labels, options), stations)
    try:
        table = Table(grid, TRIP_HEADINGS, _REQUIRED[:2], options=options, loosely=True)
    except UnclearError as error:
        known = listing(stations.station_id, 3)
        raise UnclearError(
            f"{error} A matrix needs ids or names, to the letter, along its top and side: {known}."
        ) from None
    if "trips" not in table and not _period_columns(table):
        Table(grid, TRIP_HEADINGS, _REQUIRED, options=options, loosely=True)  # says what it lacks
    return _listed(table, stations)


def trip_table(file: File, **how: Any) -> Table:
    """Return a text file that lists one pair a row."""
    return Table.read(file, TRIP_HEADINGS, _REQUIRED, **how)


def trips_from_list(table: Table, stations: pd.DataFrame, notes: list[str] | None = None) -> pd.DataFrame:
    """Return the trips in a table with one pair a row. What is noted on the way is also added to `notes`."""
    noted = len(table.notes)
    trips = _pairs(table, stations).assign(trips=table.amounts("trips"))
    if notes is not None:
        notes += [f"{table.name}: {note}" for note in table.notes[noted:]]
    return trips


def station_ids(table: Table, column: str, stations: pd.DataFrame) -> pd.Series:
    """Return the ids of the stations that a column names, by id or by a name that no other has."""
    named = stations[
        ~stations.name.duplicated(keep=False) & ~stations.name.isin(stations.station_id) & (stations.name != "")
    ]
    cells = table.references(column, pd.concat([stations.station_id, named.name]), "a station")
    return cells.map(named.set_index("name").station_id).fillna(cells).astype("str") if len(named) else cells


def _pairs(table: Table, stations: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({end: station_ids(table, end, stations) for end in ("origin", "destination")})


def _holds_trips(grid: Grid, labels: pd.Series, options: TableOptions) -> bool:
    if has_columns(grid, {"link_id": []}, ["link_id"], options):  # flows on links also run from somewhere to somewhere
        return False
    return has_columns(grid, TRIP_HEADINGS, _REQUIRED[:2], options) or find_matrix(grid, labels) is not None


def _period_columns(table: Table) -> list[str]:
    return [heading for heading in table.unread if names_a_period(heading)]


def _listed(table: Table, stations: pd.DataFrame) -> TripTable:
    """Read a list of pairs, whose periods may be a column's values, or have a column each."""
    table = _without_totals(table, stations)
    pairs = _pairs(table, stations)
    options = table.options
    if "trips" not in table:
        parts = {}
        for heading in _period_columns(table):
            table.take(heading, heading)
            parts[heading] = pairs.assign(trips=table.amounts(heading))
        return _in_periods(table, parts)
    if options.hours is None and {"daily", "day", "weekday", "tag", "annual", "year"} & set(
        words_of(table.heading("trips"))
    ):
        raise UnclearError(
            f"{table.name}: '{table.heading('trips')}' is not for one hour. "
            "Say over how many to spread it (--over-hours)."
        )
    trips = pairs.assign(trips=table.amounts("trips"))
    if "scenario" in table:
        return _in_cases(table, trips)
    if "period" not in table and "period" not in options.columns:
        table.take("period", period_heading(table, pairs))
    if "period" in table:
        names = by_clock_hour(table.ids("period"), table.notes)
        require_at_most(names.nunique(), _MOST_PERIODS, f"periods in '{table.heading('period')}'", table.name)
        _note_repeats(table, pairs.assign(period=table.text("period")))
        return _in_periods(table, dict(iter(trips.groupby(names, sort=False))))
    if options.period is not None:
        raise UnclearError(f"{table.name} has no column of periods. Say which it is (--column period=HEADING).")
    _note_repeats(table, pairs)
    return TripTable(table.name, _hourly(trips, options.hours, table.notes), [], table.account())


def _without_totals(table: Table, stations: pd.DataFrame) -> Table:
    known = {*stations.station_id, *stations.name}
    total = np.zeros(len(table), bool)
    for end in ("origin", "destination"):
        cells = table.text(end)
        total |= cells.isin([each for each in cells.unique() if each not in known and is_total(each)]).to_numpy()
    if not total.any():
        return table
    table.notes.append(f"Totals are left out: row {listing(table.row_numbers[total], 3)}.")
    return table.where(~total)


def _note_repeats(table: Table, keys: pd.DataFrame) -> None:
    """Say how many rows are added to another, and in which unread columns they differ from it."""
    repeats = keys.duplicated().sum()
    if not repeats:
        return
    differing = [each for each in table.unread if keys.assign(_=table.under(each)).duplicated().sum() < repeats]
    advice = f", though they differ in {listing(differing)} (to keep them apart: --column period=HEADING)"
    table.notes.append(f"{repeats:,} rows repeat a pair, and are added to it{advice if differing else ''}.")


def _hourly(trips: pd.DataFrame, hours: float | None, notes: list[str]) -> pd.DataFrame:
    if hours not in (None, 1):
        notes.append(f"The trips of {hours:g} hours are divided by that.")
    return trips.assign(trips=trips.trips / (hours or 1))


def _in_periods(table: Table, parts: dict[str, pd.DataFrame]) -> TripTable:
    options = table.options
    cases = [
        DemandCase(
            name, 1 / len(parts), _hourly(rows[rows.trips > 0], options.hours or hours_of(name) or None, table.notes)
        )
        for name, rows in parts.items()
    ]
    if not cases:
        raise InputError(f"{table.name} holds no trips.")
    if options.period is not None:
        require_choice("period", options.period, parts)
    busiest = max(cases, key=lambda case: case.trips.trips.sum())
    chosen = next((case for case in cases if case.name == options.period), busiest)
    if options.hours is None and not all(map(hours_of, parts)):
        table.notes.append("Each period is taken to be one hour (see --over-hours).")
    if len(cases) > 1:
        totals = listing((f"{case.name} ({case.trips.trips.sum():,.6g} trips an hour)" for case in cases), 6)
        table.notes.append(f"{len(cases):,} periods are kept apart: {totals}.")
    return TripTable(table.name, chosen.trips, cases if len(cases) > 1 else [], table.account())


def _in_cases(table: Table, trips: pd.DataFrame) -> TripTable:
    names = table.ids("scenario")
    chance = pd.Series(
        table.numbers("probability") if "probability" in table else 1 / max(names.nunique(), 1), names.index
    )
    table.refuse(~chance.between(0, 1, inclusive="right"), "probability", "but must be above 0 and at most 1")
    table.refuse(chance != chance.groupby(names).transform("first"), "probability", "unlike its scenario's first row")
    if "period" in table and table.text("period").nunique() > 1:
        periods = table.text("period")
        if table.options.period is None:
            raise UnclearError(
                f"{table.name} has scenarios and periods: {listing(periods.unique())}. Pick a period (--period)."
            )
        require_choice("period", table.options.period, periods.unique())
        trips = trips.assign(trips=trips.trips.where(periods == table.options.period, 0.0))
        table.notes.append(f"Only the period {table.options.period} is read.")
    _note_repeats(table, trips[["origin", "destination"]].assign(case=names, period=table.text("period")))
    trips = _hourly(trips, table.options.hours, table.notes)
    cases = [DemandCase(name, chance[rows.index[0]], rows) for name, rows in trips.groupby(names, sort=False)]
    table.notes.append(f"The demand is the mean of {len(cases):,} scenarios: {listing(case.name for case in cases)}.")
    return TripTable(table.name, trips.assign(trips=trips.trips * chance), cases, table.account())


def _with_found(scenario: Scenario, found: TripTable) -> Scenario:
    demand = scenario.demand.replace(trips=found.trips[found.trips.trips > 0])
    return with_account(scenario.replace(demand=demand, cases=found.cases), "Trips", found.name, found.notes)
