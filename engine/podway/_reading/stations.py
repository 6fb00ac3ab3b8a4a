"""Stations, and their weights of residents and jobs, from tables and geodata."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from podway._base import MAX_STATIONS, Floats, InputError, PathLike, listing, require_at_most, require_choice
from podway._model import (
    FARTHEST_M,
    Network,
    Plane,
    Scenario,
    fresh_ids,
    nearest_links,
    node_points,
    place_nodes,
    positions,
    station_points,
    with_stations,
)
from podway._reading.account import with_account
from podway._reading.files import File
from podway._reading.geodata.coordinates import to_degrees
from podway._reading.matrices.matrix import is_total
from podway._reading.matrices.trips import station_ids
from podway._reading.tables.grid import Grid
from podway._reading.tables.grids import grids, has_columns, the_one
from podway._reading.tables.headings import Aliases
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import Table, as_known, whole_ids

STATION_HEADINGS = {
    "station_id": ["stop_id", "id", "station", "station_code", "zone_id", "code"],
    "name": ["station_name", "stop_name", "label"],
    "longitude": ["lon", "x", "lng", "long", "stop_lon", "x_coord", "easting"],
    "latitude": ["lat", "y", "stop_lat", "y_coord", "northing"],
    "node_id": ["node"],
    "residents": ["population", "pop", "inhabitants", "einwohner", "bevölkerung"],
    "jobs": ["employment", "emp", "employees", "workplaces", "arbeitsplätze", "beschäftigte"],
    "weight": [],
}
_OF_OTHER_PROGRAMS: Aliases = {"feature_id": [], "location_type": [], "parent_station": []}
_WALK_M = 800.0
_SAME_PLACE_M = 100.0  # a station this near an old one is that one: further finds more moved stations, and wrong ones


def read_stations(scenario: Scenario, source: PathLike | File, *, options: TableOptions | None = None) -> Scenario:
    """Return the scenario with the stations in a file in place of its own, and a note on how they were read.

    Each is put on the nearest link, by its coordinates, or at its ``node_id``. Where the file has no ids, stations
    keep theirs by name or by position. Generated demand is generated anew. Of other trips, those of stations that
    are gone are dropped.
    """
    table = _without_platforms(_table(source, options, "stations", [["longitude", "latitude"], ["node_id"]]))
    require_at_most(len(table), MAX_STATIONS, "stations", table.name)
    network, nodes = _placed(table, scenario.network)
    stations = pd.DataFrame({"node_id": nodes, "name": table.text("name"), **_weights(table)})
    placed = scenario.replace(network=network)
    stations["station_id"] = _ids(table, placed, stations)
    changed = with_stations(placed, stations)
    if lacking := [name for name in ("residents", "jobs") if name not in stations]:
        table.notes.append(f"No column gives {' or '.join(lacking)}, so all stations weigh the same in that.")
    if (dropped := scenario.demand.total - changed.demand.total) > 1e-9 and scenario.demand.model is None:
        table.notes.append(f"{dropped:,.6g} trips an hour are dropped, as their stations are not in the file.")
    if shared := int(stations.node_id.duplicated().sum()):
        table.notes.append(f"{shared:,} stations share their node with another.")
    return with_account(changed, "Stations", table.name, table.account())


def read_weights(scenario: Scenario, source: PathLike | File, *, options: TableOptions | None = None) -> Scenario:
    """Return the scenario with its stations' residents, jobs or both from a file, and a note on how they were read.

    Rows name a station, or are points or areas whose weights go to the nearest station within 800 m.
    """
    table = _table(source, options, "residents or jobs", [["residents"], ["jobs"], ["weight"]])
    stations = scenario.stations
    weights = _weights(table)
    if not len(stations):
        raise InputError("There are no stations.")
    if not weights:
        raise UnclearError(
            f"{table.name} lacks a column: residents or jobs. Its columns are: {listing(table.headings, 12)}. "
            "Say which is which (--column NAME=HEADING)."
        )
    if "longitude" in table and "latitude" in table:
        plane = Plane(scenario.network)
        points = _points(table, scenario.network, _WALK_M)
        away, rows = KDTree(plane.metres(station_points(scenario))).query(plane.metres(points))
        near = away <= _WALK_M
        table.notes.append("Each row goes to the station nearest its centre.")
        for name, values in weights.items():
            if left := values[~near].sum():
                table.notes.append(f"{left:,.0f} {name} are over {_WALK_M:.0f} m from any station, and left out.")
            stations[name] = np.bincount(rows[near], values[near], len(stations))
    else:
        column = "station_id" if "station_id" in table or "name" not in table else "name"
        table.ids(column, unique=True)
        rows = pd.Index(stations.station_id).get_indexer(station_ids(table, column, stations))
        stations.loc[rows, list(weights)] = np.column_stack(list(weights.values()))
        if len(rows) < len(stations):
            table.notes.append(
                f"{len(stations) - len(rows):,} stations are not in {table.name}, and keep their weights."
            )
    return with_account(
        with_stations(scenario, stations), " and ".join(weights).capitalize(), table.name, table.account()
    )


def _table(source: PathLike | File, options: TableOptions | None, what: str, wanted: list[list[str]]) -> Table:
    """Return the one table in a file that has any of the `wanted` sets of columns."""
    how = options or TableOptions()
    for name in how.columns:
        require_choice("column of stations", name, STATION_HEADINGS)

    def fits(grid: Grid) -> bool:
        is_links = has_columns(grid, {"link_id": []}, ["link_id"], how)
        return not is_links and any(has_columns(grid, STATION_HEADINGS, each, how) for each in wanted)

    grid = the_one(grids(source, how), fits, what)
    table = Table(grid, {**STATION_HEADINGS, **_OF_OTHER_PROGRAMS}, [], options=how, loosely=True)
    if table.shapes is None and "longitude" in table:
        labels = table.text("station_id" if "station_id" in table else "name")
        if len(table) > 2 and labels.iloc[-1] and is_total(labels.iloc[-1]) and " " not in labels.iloc[-1]:
            table.notes.append(f"Row {table.row_numbers[-1]} is a total, and left out.")
            table = table.where(np.arange(len(table)) < len(table) - 1)
    if not len(table):
        raise InputError(f"{table.name} has no rows.")
    return table


def _without_platforms(table: Table) -> Table:
    """Leave out the platforms and entrances that GTFS lists beside their stations."""
    parts = table.text("parent_station").isin(table.text("station_id")) & (table.text("parent_station") != "")
    parts |= ~whole_ids(table.text("location_type")).isin(["", "0", "1"])
    if not parts.any():
        return table
    table.notes.append(f"{parts.sum():,} platforms and entrances are left to their parent_station.")
    return table.where(~parts)


def _placed(table: Table, network: Network) -> tuple[Network, list[str]]:
    """Return the network with a node for each row, and those nodes."""
    if "longitude" not in table or "latitude" not in table:
        if "node_id" not in table:
            raise UnclearError(
                f"{table.name} lacks the columns longitude and latitude, or node_id. Its columns are: "
                f"{listing(table.headings, 12)}. Say which is which (--column NAME=HEADING)."
            )
        return network, table.references("node_id", network.nodes.node_id, "a node of the network").tolist()
    points = _points(table, network, FARTHEST_M)
    away = nearest_links(network, points)[1]
    if len(far := np.flatnonzero(away > FARTHEST_M)):
        called = ", ".join(filter(None, (table.text(column)[far[0]] for column in ("station_id", "name"))))
        station = f"the station {called}" if called else "the station"
        more = f" So are {len(far) - 1:,} more." if len(far) > 1 else ""
        table.fail(
            far[0], f"{station} is {away[far[0]]:,.0f} m from the nearest link: more than {FARTHEST_M:.0f} m.{more}"
        )
    return place_nodes(network, points)


def _ids(table: Table, scenario: Scenario, stations: pd.DataFrame) -> list[str]:
    """Return the file's ids or, where it has none, those of the stations that are there by that name or place."""
    if "station_id" not in table and "feature_id" in table and not _could_be_row_numbers(table.text("feature_id")):
        table.take("station_id", table.heading("feature_id"))
        table.take("feature_id", None)
    old = scenario.stations
    if "station_id" in table:
        ids = as_known(whole_ids(table.ids("station_id", unique=True)), old.station_id)
        owner = stations.name.map(old.drop_duplicates("name", keep=False).set_index("name").station_id)
        swapped = ids.isin(old.station_id) & owner.notna() & (owner != ids)
        if swapped.any() and scenario.demand.model is None and scenario.demand.total:
            first = swapped.idxmax()
            raise UnclearError(
                f"{table.name} gives '{stations.name[first]}' the id {ids[first]}, which is another station's, so "
                "trips would change places. Match by name (--column station_id=), or by id (--column name=)."
            )
        return ids.tolist()
    found = _by_name_or_place(scenario, stations)
    table.notes.append(
        f"It has no ids. {len(found):,} of its {len(stations):,} stations keep theirs, by name or by place."
    )
    has_trips_to_keep = scenario.demand.model is None and len(scenario.demand.trips) > 0
    taken = set(old.station_id) if found or has_trips_to_keep else set()
    fresh = fresh_ids(taken, "S")
    own = table.text("feature_id")
    spare = own.is_unique and not own.isin([*taken, "", "0"]).any()
    return [found.get(row) or (own[row] if spare else next(fresh)) for row in range(len(stations))]


def _could_be_row_numbers(ids: pd.Series) -> bool:
    return bool(ids.str.fullmatch("[0-9]{1,9}").all() and ids.astype(int).is_monotonic_increasing)


def _by_name_or_place(scenario: Scenario, stations: pd.DataFrame) -> dict[int, str]:
    """Return the old station's id for each row that has a match."""
    old = scenario.stations
    names = stations.name.str.casefold()
    old_names = old.name.str.casefold()
    by_name = {name: row for row, name in old_names.drop_duplicates(keep=False).items()}
    matches = {row: by_name[name] for row, name in names.drop_duplicates(keep=False).items() if name in by_name}
    if len(old):
        plane = Plane(scenario.network)
        network = scenario.network
        points = node_points(network)[positions(network.nodes.node_id, stations.node_id, "")]
        away, nearest = KDTree(plane.metres(station_points(scenario))).query(plane.metres(points))
        used = set(matches.values())
        for row in np.argsort(away, kind="stable").tolist():
            if away[row] <= _SAME_PLACE_M and row not in matches and nearest[row] not in used:
                matches[row] = nearest[row]
                used.add(nearest[row])
    return {row: old.station_id[match] for row, match in matches.items()}


def _weights(table: Table) -> dict[str, Floats]:
    columns = {name: name if name in table else "weight" for name in ("residents", "jobs")}
    return {
        name: table.amounts(column, "measure" if column == "weight" else "count")
        for name, column in columns.items()
        if column in table
    }


def _points(table: Table, network: Network, reach_m: float) -> Floats:
    """Return the rows' places. One that only lies near the network with its two values swapped is refused."""
    crs = table.options.crs if table.shapes is None else None
    in_degrees = network.geographic and not crs
    points = np.column_stack(
        [table.numbers(each, kind="degrees" if in_degrees else "measure") for each in ("longitude", "latitude")]
    )
    if crs:
        points = np.column_stack(to_degrees(crs).transform(*points.T.tolist()))
        table.notes.append(f"The coordinates are converted from {crs}.")
    if network.geographic:
        for column, wrong in zip(("longitude", "latitude"), (~(np.abs(points) <= 180)).T, strict=True):
            table.refuse(wrong, column, f"which is no {column}. Use degrees, or name the coordinate system (--crs)")
        away, swapped = (nearest_links(network, each)[1] for each in (points, points[:, ::-1]))
        table.refuse(
            (away > reach_m) & (swapped < np.minimum(away / 10, 50_000)),
            "longitude",
            "but longitude and latitude seem to be swapped",
        )
        table.refuse(np.abs(points[:, 1]) > 90, "latitude", "which is no latitude. Use WGS 84 degrees")
    return points
