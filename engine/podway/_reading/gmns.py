"""GMNS, the General Modeling Network Specification: node.csv, link.csv, demand.csv and config.csv."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from podway._base import MAX_LINKS, Floats, InputError, listing, require_at_most, require_choice
from podway._model import LINE_SPEED_KPH, PLANS, Demand, Network, Scenario, Vehicle, line_lengths_m, link_lines
from podway._reading.coordinates import Coordinates
from podway._reading.files import File
from podway._reading.headings import Aliases
from podway._reading.table import Table
from podway._reading.trips import trip_table, trips_from_list

_FILE_NAMES = ("node.csv", "link.csv", "demand.csv", "config.csv", "geometry.csv")
LENGTH_UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_LENGTH_NAMES = {
    "m": ["m", "meter", "meters", "metre", "metres"],
    "km": ["km", "kilometer", "kilometers", "kilometre", "kilometres"],
    "ft": ["ft", "foot", "feet"],
    "mi": ["mi", "mile", "miles"],
}
_SPEED_UNITS = {"kph": 1.0, "km/h": 1.0, "kmh": 1.0, "kmph": 1.0, "mph": 1.609344, "m/s": 3.6, "mps": 3.6}

OWN_LINK_NUMBERS = ("build_cost", "track_cost", "free_time", "alpha", "power", "extra_cost")
_VEHICLE = {f"vehicle_{name}": name for name in Vehicle.model_fields}
_CONFIG: Aliases = {
    name: []
    for name in (
        "dataset_name",
        "long_length",
        "speed",
        "crs",
        "credit",
        "synthetic_demand",
        "elasticity",
        "cost",
        "objective",
        *_VEHICLE,
    )
}
_NODES = {
    "node_id": ["id", "node"],
    "x_coord": ["x", "longitude", "lon", "lng", "long", "easting"],
    "y_coord": ["y", "latitude", "lat", "northing"],
    "zone_id": ["zone", "taz", "station_id"],
    "name": ["node_name"],
    **{name: [] for name in ("node_type", "residents", "jobs", "through")},
}
_LINKS = {
    "link_id": ["id", "link"],
    "from_node_id": ["from_node", "from", "a_node", "source", "a"],
    "to_node_id": ["to_node", "to", "b_node", "target", "b"],
    "directed": [],
    "length": ["distance"],
    "free_speed": ["speed", "free_flow_speed", "speed_limit"],
    "tracks": [],
    "capacity": [],
    "lanes": [],
    **{name: [] for name in ("built", "plan", "shared", *OWN_LINK_NUMBERS)},
    "name": ["link_name", "street"],
    "geometry": ["wkt"],
    "geometry_id": [],
}


def read_gmns(files: Mapping[str, File], name: str, *, length_unit: str | None = None) -> Scenario:
    """Return the scenario in GMNS files, which are keyed by their lower-case names. One trip is one vehicle."""
    for needed in ("node.csv", "link.csv"):
        if needed not in files:
            raise InputError(f"{name} has no {needed}, which a GMNS network needs.")
    notes: list[str] = []
    config = _config(files.get("config.csv"))
    node_table = Table.read(files["node.csv"], _NODES, ["node_id", "x_coord", "y_coord"])
    coordinates = Coordinates(node_table, "x_coord", "y_coord", config["crs"], notes)
    x, y = coordinates.points.T
    nodes = pd.DataFrame(
        {
            "node_id": node_table.ids("node_id", unique=True),
            "x": x,
            "y": y,
            "through": node_table.flags("through", True),
        }
    )

    table = Table.read(files["link.csv"], _LINKS, ["link_id", "from_node_id", "to_node_id"])
    require_at_most(len(table), MAX_LINKS, "links", table.name)
    links = _links(table, nodes, config, notes)
    links["geometry"] = _lines(table, files.get("geometry.csv"), links, nodes, coordinates)
    network = Network(nodes, links, geographic=coordinates.geographic)
    links["length_m"] = _lengths_m(table, network, config["long_length"], length_unit, notes)

    if "track_cost" not in table:  # a track then costs its length in the file's unit; km needs no column
        stated = table.numbers("length", default=np.nan)
        links["track_cost"] = np.where(np.isclose(1000 * stated, links.length_m), np.nan, stated)

    trips_table = trip_table(files["demand.csv"]) if "demand.csv" in files else None
    stations = _stations(node_table, trips_table, notes)
    if trips_table is None:
        notes.append("There is no demand.csv, so there are no trips.")
    trips = pd.DataFrame() if trips_table is None else trips_from_list(trips_table, stations)
    return Scenario(
        network.replace(links=links),
        stations,
        Demand(trips, synthetic=config["synthetic_demand"].lower() == "true").replace(
            elasticity=config["elasticity"].replace(",", ".") or 0
        ),
        name=config["dataset_name"] or name,
        vehicle=Vehicle().replace(
            **{field: config[key].replace(",", ".") for key, field in _VEHICLE.items() if config[key]}
        ),
        cost=config["cost"] or "prt",
        objective=config["objective"] or None,
        credit=config["credit"],
        notes=tuple(notes),
    )


def gmns_part(name: str) -> str | None:
    """Return the name by which `read_gmns` knows a file, if it reads it."""
    name = name.lower().removesuffix(".gz")
    return name if name in _FILE_NAMES else None


def length_unit_named(name: str) -> str:
    """Return the key in `LENGTH_UNITS` for any usual spelling of a unit."""
    unit = next((unit for unit, names in _LENGTH_NAMES.items() if name.lower() in names), name)
    require_choice("length unit", unit, LENGTH_UNITS)
    return unit


def _config(file: File | None) -> dict[str, str]:
    config = dict.fromkeys(_CONFIG, "")
    if file is not None:
        table = Table.read(file, _CONFIG, [])
        config.update({key: table.text(key)[0] for key in _CONFIG if len(table)})
    return config


def _links(table: Table, nodes: pd.DataFrame, config: dict[str, str], notes: list[str]) -> pd.DataFrame:
    unit = config["speed"].lower() or ("mph" if config["long_length"].lower() in _LENGTH_NAMES["mi"] else "kph")
    require_choice("speed unit in config.csv:", unit, _SPEED_UNITS)
    speed = table.numbers("free_speed", default=np.nan, least=0.1) * _SPEED_UNITS[unit]
    if not config["speed"] and not np.isnan(speed).all():
        notes.append(f"No config.csv gives the unit of speeds, so they are read as {unit}.")
    if blank := int(np.isnan(speed).sum()):
        notes.append(f"{blank:,} links have no free_speed, and get {LINE_SPEED_KPH:g} km/h.")
    if blank := int((table.text("directed") == "").sum()):
        notes.append(f"{blank:,} links do not say whether they are directed, and are read as one-way.")
    tracks = table.numbers("tracks", default=1, least=0)
    table.refuse(tracks % 1 != 0, "tracks", "but must be a whole number")
    plan = table.text("plan").str.lower().replace("", PLANS[0])
    table.refuse(~plan.isin(PLANS), "plan", f"but must be one of {', '.join(PLANS)}")
    # GMNS counts capacity by the lane. Only road costs read it, so a fault in it must not stop a PRT study.
    try:
        capacity = table.numbers("capacity", default=np.nan) * np.maximum(table.numbers("lanes", default=1), 1)
    except InputError as error:
        capacity = np.full(len(table), np.nan)
        notes.append(f"Road capacities are left out. {error}")
    return pd.DataFrame(
        {
            "link_id": table.ids("link_id", unique=True),
            "from_node_id": table.references("from_node_id", nodes.node_id, "in node.csv"),
            "to_node_id": table.references("to_node_id", nodes.node_id, "in node.csv"),
            "length_m": 0.0,
            "speed_kph": speed,
            "tracks": tracks,
            "two_way": ~table.flags("directed", True),
            "name": table.text("name"),
            "built": table.flags("built", True),
            "plan": plan,
            "shared": table.flags("shared", True) & ~table.flags("directed", True),
            "capacity": np.where(capacity > 0, capacity, np.nan),
            **{name: table.numbers(name, default=np.nan, least=0) for name in OWN_LINK_NUMBERS},
        }
    )


def _lines(
    table: Table, shapes: File | None, links: pd.DataFrame, nodes: pd.DataFrame, coordinates: Coordinates
) -> np.ndarray:
    """Return each link's own line, if it has one, drawn from its from-node to its to-node."""
    lines = _parse_lines(table)
    if shapes is not None and "geometry_id" in table:
        shared = Table.read(shapes, {"geometry_id": [], "geometry": ["wkt"]}, ["geometry_id", "geometry"])
        rows = pd.Index(shared.ids("geometry_id", unique=True)).get_indexer(table.text("geometry_id"))
        lines = np.where(pd.isna(lines), np.append(_parse_lines(shared), [None])[rows], lines)
    lines = shapely.transform(lines, coordinates.convert)
    points = nodes.set_index("node_id")[["x", "y"]]
    start, end = (shapely.points(points.loc[links[column]].to_numpy()) for column in ("from_node_id", "to_node_id"))
    first = shapely.get_point(lines, 0)
    return np.where(shapely.distance(first, end) < shapely.distance(first, start), shapely.reverse(lines), lines)


def _parse_lines(table: Table) -> np.ndarray:
    text = table.text("geometry")
    with np.errstate(invalid="ignore"):
        lines = shapely.from_wkt(np.where(text == "", None, text.to_numpy(object)), on_invalid="ignore")
    several = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[several] = shapely.line_merge(lines[several])
    wrong = (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING) & (text != "")
    table.refuse(wrong, "geometry", "but must be a WKT LINESTRING")
    return shapely.force_2d(np.where(shapely.is_empty(lines), None, lines))


def _lengths_m(table: Table, network: Network, stated: str, chosen: str | None, notes: list[str]) -> Floats:
    """Return the links' lengths. A unit that the map belies by far gives way to the one that the map shows."""
    lengths = table.numbers("length", default=np.nan if network.geographic else None, least=0)
    drawn = line_lengths_m(link_lines(network), geographic=network.geographic)
    unit = length_unit_named(chosen or stated) if chosen or stated else None
    known = (lengths > 0) & (drawn > 0)
    advice = "To set the unit, use --length-unit, or the choice beside the upload."
    if chosen is None and network.geographic and known.any():
        ratio = float(np.median(drawn[known] / lengths[known]))
        misfit = {name: abs(np.log(ratio / metres)) for name, metres in LENGTH_UNITS.items()}
        best = min(misfit, key=misfit.__getitem__)
        if unit is None:
            notes.append(f"No config.csv gives the unit of lengths. By the map they are in {best}. {advice}")
            unit = best
        elif misfit[unit] > np.log(100) and misfit[best] < np.log(1.25):
            notes.append(
                f"config.csv gives lengths in '{stated}', but by the map they are in {best}, "
                f"and are read as such. {advice}"
            )
            unit = best
        elif misfit[unit] > np.log(1.5):
            factor = LENGTH_UNITS[unit] / ratio
            notes.append(f"Read in {unit}, links are {factor:.3g} times as long as on the map. {advice}")
    elif unit is None and known.any():
        notes.append(f"No config.csv gives the unit of lengths, so they are read as km. {advice}")
    if blank := int(np.isnan(lengths).sum()):
        notes.append(f"{blank:,} links have no length, and get the one on the map.")
    return np.where(np.isnan(lengths), drawn, lengths * LENGTH_UNITS[unit or "km"])


def _stations(nodes: Table, trips: Table | None, notes: list[str]) -> pd.DataFrame:
    """Return a station for each zone or, where trips plainly name nodes, for each node that they use."""
    zone = nodes.text("zone_id").str.replace(r"^(\d+)\.0+$", r"\1", regex=True)
    table = pd.DataFrame({"station_id": zone, "node_id": nodes.text("node_id"), "name": nodes.text("name")})
    table = table.assign(**{name: nodes.numbers(name, default=1.0, least=0) for name in ("residents", "jobs")})
    if trips is not None:
        named = pd.Series(pd.concat([trips.text("origin"), trips.text("destination")]).unique())
        used = table[table.node_id.isin(named)]
        zones_agree = (used.station_id == used.node_id).sum() >= 0.9 * named.isin(zone).sum() > 0
        if (zone == "").all() or (len(used) == len(named) and zones_agree and not named.isin(zone).all()):
            if (zone != "").any():
                odd = listing(named[~named.isin(zone)])
                notes.append(f"{trips.name} names nodes that are no zones ({odd}), so its ids are read as nodes.")
            return used.assign(station_id=used.node_id)
    centroid = (nodes.text("node_type").str.lower() == "centroid") * 2 + (zone == table.node_id)
    table = table.loc[centroid[zone != ""].sort_values(ascending=False, kind="stable").index]
    if shared := table.station_id[table.station_id.duplicated()].nunique():
        notes.append(f"{shared:,} zones have several nodes. Each has its station at its centroid, or first node.")
    return table.drop_duplicates("station_id").sort_index()
