"""Stations, and weights of residents and jobs, from CSV, xlsx or GeoJSON."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from podway._base import MAX_STATIONS, Floats, InputError, PathLike, require_at_most
from podway._model import (
    FARTHEST_M,
    Network,
    Plane,
    Scenario,
    fresh_ids,
    nearest_links,
    place_nodes,
    station_points,
    with_stations,
)
from podway._reading.files import File
from podway._reading.geojson import geojson_grid
from podway._reading.table import Table
from podway._reading.trips import station_ids
from podway._reading.workbook import grids

_COLUMNS = {
    "station_id": ["id", "stop_id", "zone_id", "station", "code"],
    "name": ["station_name", "stop_name", "label"],
    "longitude": ["lon", "x", "lng", "long", "stop_lon", "x_coord"],
    "latitude": ["lat", "y", "stop_lat", "y_coord"],
    "node_id": ["node"],
    "residents": ["population", "pop", "inhabitants", "einwohner"],
    "jobs": ["employment", "employees", "workplaces", "arbeitsplätze"],
    "weight": [],
}
_WALK_M = 800.0


def read_stations(scenario: Scenario, source: PathLike | File) -> Scenario:
    """Return the scenario with the stations in a file in place of its own.

    Each is put on the nearest link, by its longitude and latitude, or at its ``node_id``. Generated demand is
    generated anew. Of other trips, those of stations that are gone are dropped, with a note.
    """
    table, network = _table(source), scenario.network
    require_at_most(len(table), MAX_STATIONS, "stations", table.name)
    if "longitude" in table and "latitude" in table:
        points = _points(table, network, FARTHEST_M)
        away = nearest_links(network, points)[1]
        table.refuse(away > FARTHEST_M, "longitude", f"which is more than {FARTHEST_M:.0f} m from any link")
        network, nodes = place_nodes(network, points)
    elif "node_id" in table:
        nodes = table.references("node_id", network.nodes.node_id, "a node of the network").tolist()
    else:
        raise InputError(f"{table.name} lacks the columns longitude and latitude, or node_id.")
    numbered = pd.Series([each for each, _ in zip(fresh_ids([], "S"), nodes, strict=False)])
    ids = table.ids("station_id", unique=True) if "station_id" in table else numbered
    stations = pd.DataFrame({"station_id": ids, "node_id": nodes, "name": table.text("name"), **_weights(table)})
    changed, notes = with_stations(scenario.replace(network=network), stations), []
    if (dropped := scenario.demand.total - changed.demand.total) > 1e-9 and scenario.demand.model is None:
        notes.append(f"{dropped:,.6g} trips an hour are dropped, as their stations are not in {table.name}.")
    if shared := int(stations.node_id.duplicated().sum()):
        notes.append(f"{shared:,} stations of {table.name} share their node with another.")
    return changed.replace(notes=(*scenario.notes, *notes))


def read_weights(scenario: Scenario, source: PathLike | File) -> Scenario:
    """Return the scenario with its stations' residents, jobs or both from a file.

    Rows name a station, or are points or areas whose weights go to the nearest station within 800 m.
    """
    table, stations, notes = _table(source), scenario.stations, []
    weights = _weights(table)
    if not weights or not len(stations):
        raise InputError(
            f"{table.name} lacks a column: residents or jobs." if len(stations) else "There are no stations."
        )
    if "longitude" in table and "latitude" in table:
        plane, points = Plane(scenario.network), _points(table, scenario.network, _WALK_M)
        away, rows = KDTree(plane.metres(station_points(scenario))).query(plane.metres(points))
        near = away <= _WALK_M
        for name, values in weights.items():
            if left := values[~near].sum():
                notes.append(
                    f"{left:,.0f} {name} in {table.name} are over {_WALK_M:.0f} m from any station, and left out."
                )
            stations[name] = np.bincount(rows[near], values[near], len(stations))
    else:
        column = "station_id" if "station_id" in table or "name" not in table else "name"
        table.ids(column, unique=True)
        rows = pd.Index(stations.station_id).get_indexer(station_ids(table, column, stations))
        stations.loc[rows, list(weights)] = np.column_stack(list(weights.values()))
        if len(rows) < len(stations):
            notes.append(f"{len(stations) - len(rows):,} stations are not in {table.name}, and keep their weights.")
    return with_stations(scenario, stations).replace(notes=(*scenario.notes, *notes))


def _table(source: PathLike | File) -> Table:
    file = File.read(source)
    is_json = not file.is_zip and file.data[:2] != b"\xd0\xcf" and file.text().lstrip().startswith("{")
    found = [geojson_grid(file)] if is_json else grids(file)
    table = Table(max(found, key=lambda grid: len(grid.find_header(_COLUMNS, [])[1])), _COLUMNS, [])
    if not len(table):
        raise InputError(f"{table.name} has no rows.")
    return table


def _weights(table: Table) -> dict[str, Floats]:
    columns = {name: name if name in table else "weight" for name in ("residents", "jobs")}
    return {name: table.numbers(column, least=0) for name, column in columns.items() if column in table}


def _points(table: Table, network: Network, reach_m: float) -> Floats:
    """Return the rows' places. One that only lies near the network with its two values swapped is refused."""
    points = np.column_stack([table.numbers("longitude"), table.numbers("latitude")])
    if network.geographic:
        away, swapped = (nearest_links(network, each)[1] for each in (points, points[:, ::-1]))
        table.refuse(
            (away > reach_m) & (swapped < np.minimum(away / 10, 50_000)),
            "longitude",
            "but longitude and latitude seem to be swapped",
        )
        table.refuse(np.abs(points[:, 0]) > 180, "longitude", "which is no longitude. Use WGS 84 degrees")
        table.refuse(np.abs(points[:, 1]) > 90, "latitude", "which is no latitude. Use WGS 84 degrees")
    return points
