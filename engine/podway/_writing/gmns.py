"""Writing GMNS as Path4GMNS and AequilibraE read it. Extra columns keep Podway's own ids and settings."""

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from podway._model import Scenario, is_prt, link_lines, link_speeds_kph, trip_ends
from podway._reading import BY_LENGTH, MIDPOINT, OWN_LINK_NUMBERS, PLANE
from podway._writing.csv import csv_text

# AequilibraE knows the use "car" and no "auto", which is Path4GMNS's default.
_PATH4GMNS_SETTINGS = b"""agents:
  - {type: a, name: car, vot: 10, flow_type: 0, pce: 1, free_speed: 60, use_link_ffs: true}
demand_periods:
  - {period: AM, time_period: 0700-0800}
demand_files:
  - {file_name: demand.csv, period: AM, agent_type: a}
"""


def gmns_files(scenario: Scenario) -> dict[str, bytes]:
    """Return the built network and the demand, in vehicles an hour."""
    network = scenario.network
    stations = scenario.stations
    demand = scenario.demand
    links = network.links.assign(geometry=link_lines(network), speed_kph=link_speeds_kph(scenario))
    links = links[links.built & (links.tracks > 0)]
    nodes = _nodes(scenario, links)
    numbers = nodes.set_index("podway_node_id")
    links = links.assign(**{end: links[end].map(numbers.node_id) for end in ("from_node_id", "to_node_id")})
    nodes, links = _parted_at_midpoints(nodes, links)
    zone = stations.node_id.map(numbers.zone_id).array
    tables = {
        "node": nodes,
        "link": _link_rows(_one_way(links), roads=not is_prt(scenario)),
        "demand": pd.DataFrame(
            {
                "o_zone_id": zone.take(trip_ends(scenario).origins),
                "d_zone_id": zone.take(trip_ends(scenario).destinations),
                "volume": demand.trips.trips * demand.scale / demand.riders_per_vehicle,
            }
        ),
        "config": pd.DataFrame(
            {
                "dataset_name": [scenario.name],
                "long_length": "km",
                "speed": "kph",
                "crs": "EPSG:4326" if network.geographic else PLANE,
                "geometry_field_format": "wkt",
                "credit": scenario.credit,
                "synthetic_demand": demand.synthetic,
                "elasticity": demand.elasticity,
                "cost": scenario.cost,
                "objective": scenario.objective,
                **{f"vehicle_{name}": value for name, value in scenario.vehicle},
            }
        ),
    }
    # Without a byte-order mark, which other tools would take for a part of the first heading.
    files = {f"{name}.csv": csv_text(table).encode() for name, table in tables.items()}
    return files | {"settings.yml": _PATH4GMNS_SETTINGS}


def _whole_numbers(ids: pd.Series, otherwise: pd.Series) -> pd.Series:
    """Return the ids as numbers, if all are small whole ones."""
    return (ids if ids.str.fullmatch(r"[1-9][0-9]{0,6}").all() else otherwise).astype("int64")


def _nodes(scenario: Scenario, links: pd.DataFrame) -> pd.DataFrame:
    zones = scenario.stations.drop_duplicates("node_id")  # a node has one zone, so stations that share one are merged
    nodes = scenario.network.nodes
    nodes = nodes[nodes.node_id.isin(pd.concat([links.from_node_id, links.to_node_id, zones.node_id]))]
    nodes = nodes.merge(zones, "left", "node_id")
    numbers = _whole_numbers(nodes.node_id, nodes.index.to_series() + 1)
    is_zone = nodes.station_id.notna()
    return pd.DataFrame(
        {
            "node_id": numbers,
            "name": nodes.name,
            "x_coord": nodes.x,
            "y_coord": nodes.y,
            "node_type": np.where(is_zone, "centroid", ""),
            "zone_id": _whole_numbers(nodes.station_id[is_zone], numbers[is_zone]).astype("Int64"),
            **{name: nodes[name] for name in ("residents", "jobs", "through")},
            "podway_node_id": nodes.node_id,
            "podway_zone_id": nodes.station_id,
        }
    )


def _parted_at_midpoints(nodes: pd.DataFrame, links: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Part each link that joins the same nodes as an earlier one, since AequilibraE would merge the two.

    The halves of a link keep its label in the index. Opposite one-way links that are alike may be merged.
    """
    low, high = np.sort(links[["from_node_id", "to_node_id"]].to_numpy(), axis=1).T
    pairs = links.assign(low=low, high=high)
    mirrored = pairs.duplicated(["low", "high", "length_m", "speed_kph", "tracks", "capacity", "free_time"])
    mirrored &= ~pairs.duplicated(["from_node_id", "to_node_id"]) & ~pairs.groupby(["low", "high"]).two_way.transform(
        "any"
    )
    mirrored &= pairs.groupby(["low", "high"]).cumcount() == 1
    parted = pairs.duplicated(["low", "high"]) & ~mirrored & (low != high) & (shapely.length(links.geometry) > 0)
    if not parted.any():
        return nodes, links
    halves = links[parted].assign(**{name: links[name][parted] / 2 for name in BY_LENGTH})
    numbers = nodes.node_id.max() + 1 + np.arange(len(halves))
    # Straight parallel links are cut at different places, since AequilibraE allows one node at a point.
    cuts = 1 / 2 + (pairs.groupby(["low", "high"]).cumcount()[parted] - 1) / (2 * len(links) + 100)
    starts = [substring(line, 0, cut, normalized=True) for line, cut in zip(halves.geometry, cuts, strict=True)]
    ends = [substring(line, cut, 1, normalized=True) for line, cut in zip(halves.geometry, cuts, strict=True)]
    x, y = shapely.get_coordinates(shapely.get_point(ends, 0)).T
    midpoints = pd.DataFrame({"node_id": numbers, "x_coord": x, "y_coord": y, "node_type": MIDPOINT, "through": True})
    pieces = [
        links[~parted],
        halves.assign(to_node_id=numbers, geometry=starts),
        halves.assign(from_node_id=numbers, geometry=ends),
    ]
    return pd.concat([nodes, midpoints], ignore_index=True), pd.concat(pieces).sort_index(kind="stable")


def _one_way(links: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each direction, since Path4GMNS reads every row as one-way."""
    both = links[links.two_way].iloc[::-1]
    back = both.assign(
        from_node_id=both.to_node_id.array,
        to_node_id=both.from_node_id.array,
        geometry=shapely.reverse(both.geometry.to_numpy()),
    )
    return pd.concat([links, back]).sort_index(kind="stable").reset_index(drop=True)


def _link_rows(links: pd.DataFrame, *, roads: bool) -> pd.DataFrame:
    rows = links.index.to_series() + 1
    delay_function = {
        "VDF_fftt1": links.free_time.fillna(0.06 * links.length_m / links.speed_kph) + links.extra_cost,
        "VDF_alpha1": links.alpha,
        "VDF_beta1": links.power,
    }
    return pd.DataFrame(
        {
            "link_id": _whole_numbers(links.link_id, rows) if links.link_id.is_unique else rows,
            **{name: links[name] for name in ("name", "from_node_id", "to_node_id")},
            "directed": "true",
            "dir_flag": 1,
            "length": links.length_m / 1000,
            "free_speed": links.speed_kph,
            "lanes": links.tracks,
            "allowed_uses": "car",
            **{name: links[name] for name in ("tracks", "capacity", "plan", "shared", *OWN_LINK_NUMBERS)},
            **(delay_function if roads else {}),
            "podway_link_id": links.link_id,
            "geometry": shapely.to_wkt(links.geometry.to_numpy(), rounding_precision=-1),
        }
    )
