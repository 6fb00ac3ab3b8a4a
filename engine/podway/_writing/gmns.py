"""Writing GMNS. Podway's own settings go into extra columns, so that a round trip solves alike."""

import numpy as np
import pandas as pd
import shapely

from podway._model import Scenario, trip_ends
from podway._reading import OWN_LINK_NUMBERS, PLANE
from podway._writing.csv import csv_bytes


def gmns_files(scenario: Scenario) -> dict[str, bytes]:
    """Return the built network and the demand, in vehicles an hour."""
    network, stations, demand = scenario.network, scenario.stations, scenario.demand
    links = network.links[network.links.built & (network.links.tracks > 0)]
    zones = stations.drop_duplicates("node_id")  # a node has one zone, so stations that share one are merged
    nodes = network.nodes[network.nodes.node_id.isin(pd.concat([links.from_node_id, links.to_node_id, zones.node_id]))]
    nodes = nodes.merge(zones, "left", "node_id").rename(
        columns={"x": "x_coord", "y": "y_coord", "station_id": "zone_id"}
    )
    zone = stations.node_id.map(zones.set_index("node_id").station_id).array
    tables = {
        "node": nodes[["node_id", "name", "x_coord", "y_coord", "zone_id", "residents", "jobs", "through"]],
        "link": links[["link_id", "name", "from_node_id", "to_node_id"]].assign(
            directed=np.where(links.two_way, "false", "true"),
            length=links.length_m / 1000,
            free_speed=links.speed_kph,
            **{name: links[name] for name in ("tracks", "capacity", "plan", "shared", *OWN_LINK_NUMBERS)},
            geometry=shapely.to_wkt(links.geometry.to_numpy(), rounding_precision=7),
        ),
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
    return {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
