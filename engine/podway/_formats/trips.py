"""Trip tables."""

import pandas as pd

from podway._design.cases import mean_case
from podway._formats.files import File, PathLike
from podway._formats.table import Table
from podway._limits import MAX_PAIRS, require_at_most
from podway._model.demand import DemandCase
from podway._model.scenario import Scenario

TRIP_COLUMNS = {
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
}  # fmt: skip


_CASE_COLUMNS = {"scenario": ["case", "scenario_id", "period"], "probability": ["prob"]}


def trip_table(file: File) -> Table:
    """Return a file that lists one pair a row."""
    return Table.read(file, TRIP_COLUMNS | _CASE_COLUMNS, list(TRIP_COLUMNS))


def trips_from_list(table: Table, stations: pd.DataFrame) -> pd.DataFrame:
    """Return the trips in a table with one pair a row."""
    require_at_most(len(table), MAX_PAIRS, "station pairs", table.name)
    ends = {end: table.references(end, stations.station_id, "a station") for end in ("origin", "destination")}
    return pd.DataFrame({**ends, "trips": table.numbers("trips", least=0)})


def read_trips(scenario: Scenario, source: PathLike | File) -> Scenario:
    """Return the scenario with the trips in a file in place of its own.

    A ``scenario`` column makes several demand cases, whose expected trips become the demand.
    """
    table = trip_table(File.read(source))
    trips = trips_from_list(table, scenario.stations)
    scenario = scenario.replace(demand=scenario.demand.replace(trips=trips, model=None, scale=1.0), cases=())
    if "scenario" not in table or not len(table):
        return scenario
    names = table.ids("scenario")
    chance = pd.Series(table.numbers("probability") if "probability" in table else 1 / names.nunique(), names.index)
    table.refuse(~chance.between(0, 1, inclusive="right"), "probability", "but must be above 0 and at most 1")
    table.refuse(chance != chance.groupby(names).transform("first"), "probability", "unlike its scenario's first row")
    cases = [DemandCase(name, chance[rows.index[0]], rows) for name, rows in trips.groupby(names, sort=False)]
    return mean_case(scenario.replace(cases=cases)).replace(cases=cases)
