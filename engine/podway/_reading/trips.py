"""Trip tables: a list of pairs or a square matrix, as CSV, xlsx or OMX."""

import pandas as pd

from podway._base import MAX_PAIRS, InputError, PathLike, listing, require_at_most
from podway._model import DemandCase, Scenario, mean_case
from podway._reading import omx
from podway._reading.files import File
from podway._reading.matrix import matrix_as_list, matrix_header
from podway._reading.table import Grid, Table
from podway._reading.workbook import grids

_COLUMNS = {
    "origin": [
        "o_zone_id", "from", "orig_taz", "origin_id", "origin_zone", "origin_station", "from_station", "from_zone",
        "from_id", "o_zone", "o_node_id", "from_node_id", "orig", "source", "o", "von", "quelle",
    ],
    "destination": [
        "d_zone_id", "to", "dest_taz", "destination_id", "destination_zone", "destination_station", "to_station",
        "to_zone", "to_id", "d_zone", "d_node_id", "to_node_id", "dest", "target", "d", "nach", "ziel",
    ],
    "trips": [
        "volume", "demand", "trips_per_hour", "trips/h", "total", "flow", "count", "passengers", "value", "fahrten",
    ],
    "scenario": ["case", "scenario_id", "period"],
    "probability": ["prob"],
}  # fmt: skip
_REQUIRED = ["origin", "destination", "trips"]


def read_trips(scenario: Scenario, source: PathLike | File, *, matrix: str | None = None) -> Scenario:
    """Return the scenario with the trips in a file in place of its own.

    Stations are named by id or by name. In a list, a ``scenario`` column makes several demand cases, whose
    expected trips become the demand.

    Parameters
    ----------
    source
        A list of pairs or a square matrix, as CSV, xlsx or OMX.
    matrix
        Which matrix of an OMX file, or which sheet of a workbook, if there are several.
    """
    file, stations = File.read(source), scenario.stations
    table = None if omx.is_omx(file) else _table(file, stations, matrix)
    trips = omx.read_omx(file, stations.station_id, matrix) if table is None else trips_from_list(table, stations)
    if not trips.trips.any():
        raise InputError(f"{file.name} holds no trips.")
    demand = scenario.demand.replace(trips=trips[trips.trips > 0], model=None, synthetic=False, scale=1.0)
    scenario = scenario.replace(demand=demand, cases=())
    if table is None or "scenario" not in table:
        return scenario
    names = table.ids("scenario")
    chance = pd.Series(table.numbers("probability") if "probability" in table else 1 / names.nunique(), names.index)
    table.refuse(~chance.between(0, 1, inclusive="right"), "probability", "but must be above 0 and at most 1")
    table.refuse(chance != chance.groupby(names).transform("first"), "probability", "unlike its scenario's first row")
    cases = [DemandCase(name, chance[rows.index[0]], rows) for name, rows in trips.groupby(names, sort=False)]
    return mean_case(scenario.replace(cases=cases)).replace(cases=cases)


def matrices_in(file: File, stations: pd.DataFrame) -> list[str]:
    """Return what `read_trips` could take as `matrix`."""
    return omx.matrix_names(file) if omx.is_omx(file) else [each.sheet for each in _with_trips(grids(file), stations)]


def trip_table(file: File) -> Table:
    """Return a text file that lists one pair a row."""
    return Table.read(file, _COLUMNS, _REQUIRED)


def trips_from_list(table: Table, stations: pd.DataFrame) -> pd.DataFrame:
    """Return the trips in a table with one pair a row."""
    require_at_most(len(table), MAX_PAIRS, "station pairs", table.name)
    ends = {end: station_ids(table, end, stations) for end in ("origin", "destination")}
    return pd.DataFrame({**ends, "trips": table.numbers("trips", least=0)})


def station_ids(table: Table, column: str, stations: pd.DataFrame) -> pd.Series:
    """Return the ids of the stations that a column names, by id or by a name that no other has."""
    named = stations[
        ~stations.name.duplicated(keep=False) & ~stations.name.isin(stations.station_id) & (stations.name != "")
    ]
    cells = table.references(column, pd.concat([stations.station_id, named.name]), "a station")
    return cells.map(named.set_index("name").station_id).fillna(cells).astype("str") if len(named) else cells


def _labels(stations: pd.DataFrame) -> pd.Series:
    return pd.concat([stations.station_id, stations.name])


def _is_list(grid: Grid) -> bool:
    return set(_REQUIRED) <= set(grid.find_header(_COLUMNS, _REQUIRED)[1])


def _with_trips(found: list[Grid], stations: pd.DataFrame) -> list[Grid]:
    return [grid for grid in found if _is_list(grid) or matrix_header(grid, _labels(stations)) is not None]


def _table(file: File, stations: pd.DataFrame, sheet: str | None) -> Table:
    found = grids(file)
    usable = _with_trips(found, stations) or found[:1]
    chosen = [grid for grid in usable if sheet in (None, grid.sheet) or not grid.sheet]
    if len(chosen) != 1:
        raise InputError(f"{file.name} has trips on these sheets: {listing(each.sheet for each in usable)}. Name one.")
    header = None if _is_list(chosen[0]) else matrix_header(chosen[0], _labels(stations))
    return Table(chosen[0], _COLUMNS, _REQUIRED) if header is None else matrix_as_list(chosen[0], header)
