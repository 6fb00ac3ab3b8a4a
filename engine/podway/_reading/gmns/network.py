"""GMNS, the General Modeling Network Specification: node.csv, link.csv, demand.csv and config.csv."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from podway._base import MAX_LINKS, InputError, listing, require_at_most
from podway._model import Demand, Network, Scenario, Vehicle
from podway._reading.account import network_notes
from podway._reading.files import File
from podway._reading.geodata.coordinates import Coordinates
from podway._reading.gmns.geometry import drawn_lengths, own_lines
from podway._reading.gmns.links import open_to_cars, read_links
from podway._reading.gmns.measures import contradicts_degrees, lengths_m, speeds_kph
from podway._reading.gmns.rows import joined_directions, joined_halves, with_own_ids
from podway._reading.gmns.tables import (
    VEHICLE,
    LinkTable,
    column_notes,
    link_table,
    node_table,
    read_config,
    table_settings,
    without_point_zero,
)
from podway._reading.matrices.trips import trip_table, with_trip_table
from podway._reading.network_options import Reading
from podway._reading.tables.table import Table
from podway._reading.units import unit_named

_FILE_NAMES = ("node.csv", "link.csv", "demand.csv", "config.csv", "geometry.csv")


def read_gmns(files: Mapping[str, File], name: str, reading: Reading) -> Scenario:
    """Return the scenario in GMNS files, which are keyed by their lower-case names. One trip is one vehicle."""
    for needed in ("node.csv", "link.csv"):
        if needed not in files:
            raise InputError(f"{name} has no {needed}, which a GMNS network needs.")
    notes: list[str] = []
    config = read_config(files.get("config.csv"))
    nodes = node_table(files["node.csv"], reading)
    links = link_table(files["link.csv"], reading)
    network = _network(nodes, links, files.get("geometry.csv"), config, reading, notes)
    notes += column_notes(nodes, ("zone_id",)) + column_notes(links, ("length", "free_speed"))

    trips = trip_table(files["demand.csv"], **table_settings(reading)) if "demand.csv" in files else None
    stations = _stations(nodes, trips, notes)
    if trips is None:
        notes.append("There is no demand.csv, so there are no trips.")
    demand = Demand(pd.DataFrame(), synthetic=config["synthetic_demand"].lower() == "true")
    scenario = Scenario(
        network,
        stations,
        demand.replace(elasticity=config["elasticity"].replace(",", ".") or 0),
        name=config["dataset_name"] or name,
        vehicle=Vehicle().replace(
            **{field: config[key].replace(",", ".") for key, field in VEHICLE.items() if config[key]}
        ),
        cost=config["cost"] or "prt",
        objective=config["objective"] or None,
        credit=config["credit"],
        notes=network_notes(notes),
    )
    if trips is not None:
        scenario = with_trip_table(scenario, trips)
    return with_own_ids(scenario, nodes) if "podway_node_id" in nodes else scenario


def gmns_part(name: str) -> str | None:
    """Return the name by which `read_gmns` knows a file, if it reads it."""
    name = name.lower().removesuffix(".gz")
    return name if name in _FILE_NAMES else None


def _network(
    points: Table, table: LinkTable, shapes: File | None, config: dict[str, str], reading: Reading, notes: list[str]
) -> Network:
    require_at_most(len(table), MAX_LINKS * (4 if "podway_link_id" in table else 1), "links", table.name)
    crs = reading.crs or config["crs"]
    coordinates = Coordinates(points, "x_coord", "y_coord", crs, notes)
    x, y = coordinates.points.T
    ids = without_point_zero(points.ids("node_id", unique=True))
    nodes = pd.DataFrame({"node_id": ids, "x": x, "y": y, "through": points.flags("through", True)})

    links = read_links(table, ids, reading, notes)
    links["geometry"] = own_lines(table, shapes, links, nodes, coordinates)
    geographic = coordinates.geographic
    if geographic and not crs and contradicts_degrees(table, drawn_lengths(nodes, links, geographic=True)):
        geographic = False
        notes.append("As longitude and latitude, the coordinates fit no unit of length: the map is a plane.")

    stated = config["long_length"]
    chosen = reading.unit("length")
    drawn = drawn_lengths(nodes, links, geographic=geographic)
    links["length_m"], unit = lengths_m(table, drawn, stated, chosen, notes, geographic=geographic)
    if stated and not chosen and not table.heading_unit("length"):
        unit = unit_named("length", stated)
    links["speed_kph"] = speeds_kph(table, config["speed"], reading.unit("speed"), unit, notes)
    if "track_cost" not in table:  # a track then costs its length in the file's unit; km needs no column
        lengths = table.numbers("length", default=np.nan)
        links["track_cost"] = np.where(np.isclose(1000 * lengths, links.length_m), np.nan, lengths)

    links = links[open_to_cars(table, notes)]
    if "podway_link_id" in table:
        nodes, links = joined_halves(nodes, links, points)
    return Network(nodes, joined_directions(links, table, notes), geographic=geographic)


def _stations(nodes: Table, trips: Table | None, notes: list[str]) -> pd.DataFrame:
    """Return a station for each zone or, where trips plainly name nodes, for each node that they use."""
    zone = nodes.text("zone_id").str.replace(r"^(\d+)\.0+$", r"\1", regex=True)
    table = pd.DataFrame(
        {"station_id": zone, "node_id": without_point_zero(nodes.text("node_id")), "name": nodes.text("name")}
    )
    table = table.assign(**{name: nodes.numbers(name, default=1.0, least=0) for name in ("residents", "jobs")})
    if trips is not None:
        named = pd.concat([trips.text("origin"), trips.text("destination")]).drop_duplicates()
        named = named.where(named.isin(table.node_id), named.str.replace(r"^(\d+)\.0+$", r"\1", regex=True))
        named = named.drop_duplicates()
        used = table[table.node_id.isin(named)]
        zones_agree = (used.station_id == used.node_id).sum() >= 0.9 * named.isin(zone).sum() > 0
        if (zone == "").all() or (len(used) == len(named) and zones_agree and not named.isin(zone).all()):
            if (zone != "").any():
                odd = listing(named[~named.isin(zone)])
                notes.append(f"{trips.name} names nodes that are no zones ({odd}), so its ids are read as nodes.")
            else:
                notes.append(f"{nodes.name} has no zones, so the ids in {trips.name} are read as nodes.")
            return used.assign(station_id=used.node_id)
    centroid = (nodes.text("node_type").str.lower() == "centroid") * 2 + (zone == table.node_id)
    table = table.loc[centroid[zone != ""].sort_values(ascending=False, kind="stable").index]
    if shared := table.station_id[table.station_id.duplicated()].nunique():
        notes.append(f"{shared:,} zones have several nodes. Each has its station at its centroid, or first node.")
    return table.drop_duplicates("station_id").sort_index()
