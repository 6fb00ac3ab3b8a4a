"""Trip tables."""

import pandas as pd

from podway._formats.files import File, PathLike
from podway._formats.table import Table
from podway._limits import MAX_PAIRS, require_at_most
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


def trip_table(file: File) -> Table:
    """Return a file that lists one pair a row."""
    return Table.read(file, TRIP_COLUMNS, list(TRIP_COLUMNS))


def trips_from_list(table: Table, stations: pd.DataFrame) -> pd.DataFrame:
    """Return the trips in a table with one pair a row."""
    require_at_most(len(table), MAX_PAIRS, "station pairs", table.name)
    ends = {end: table.references(end, stations.station_id, "a station") for end in ("origin", "destination")}
    return pd.DataFrame({**ends, "trips": table.numbers("trips", least=0)})


def read_trips(scenario: Scenario, source: PathLike | File) -> Scenario:
    """Return the scenario with the trips in a file in place of its own."""
    trips = trips_from_list(trip_table(File.read(source)), scenario.stations)
    return scenario.replace(demand=scenario.demand.replace(trips=trips, model=None, scale=1.0))
