"""A planner's edits. Each returns a new scenario."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from podway._arrays import Floats
from podway._errors import InputError
from podway._model.columns import conform, positions
from podway._model.demand import DemandCase
from podway._model.demand_models import generate_demand
from podway._model.geometry import distance_m, line_lengths_m
from podway._model.network import Network
from podway._model.placing import SNAP_M, Plane, fresh_ids, nearest_links, place_nodes
from podway._model.scenario import STATION_COLUMNS, Scenario

Place = tuple[float, float]
FARTHEST_M = 500.0  # from a link, for a point that is to be a station on it


def with_stations(scenario: Scenario, stations: pd.DataFrame, network: Network | None = None) -> Scenario:
    """Return the scenario with other stations.

    Trips of stations that are gone are dropped. Generated demand is generated anew, if the stations' places or
    weights have changed.
    """
    stations = conform(stations, STATION_COLUMNS, "station")

    def kept(trips: pd.DataFrame) -> pd.DataFrame:
        return trips[trips.origin.isin(stations.station_id) & trips.destination.isin(stations.station_id)]

    changed = scenario.replace(
        network=network or scenario.network,
        stations=stations,
        demand=scenario.demand.replace(trips=kept(scenario.demand.trips)),
        cases=[DemandCase(case.name, case.probability, kept(case.trips)) for case in scenario.cases],
    )
    same = stations.drop(columns="name").equals(scenario.stations.drop(columns="name"))
    return changed if same or scenario.demand.model is None else generate_demand(changed, scenario.demand.model)


def add_station(scenario: Scenario, place: Place) -> Scenario:
    """Add a station, with the usual weights, on the link nearest a place. It is the last in the table."""
    network, node = _station_node(scenario, place)
    stations, links = scenario.stations, network.links
    street = links.name[
        ((links.from_node_id == node) | (links.to_node_id == node)) & ~links.name.isin(["", *stations.name])
    ]
    added = {
        "station_id": next(fresh_ids(stations.station_id, "S")),
        "node_id": node,
        "name": street.iloc[0] if len(street) else "",
        **{weight: stations[weight].median() for weight in ("residents", "jobs") if len(stations)},
    }
    return with_stations(scenario, pd.concat([stations, pd.DataFrame([added])]), network)


def move_station(scenario: Scenario, station_id: str, place: Place) -> Scenario:
    network, node = _station_node(scenario, place, moving=station_id)
    return change_station(scenario.replace(network=network), station_id, node_id=node)


def change_station(scenario: Scenario, station_id: str, **values: Any) -> Scenario:
    return with_stations(scenario, _changed(scenario.stations, "station", station_id, values))


def remove_station(scenario: Scenario, station_id: str) -> Scenario:
    return with_stations(scenario, scenario.stations[scenario.stations.station_id != station_id])


def change_link(scenario: Scenario, link_id: str, **values: Any) -> Scenario:
    """Change some of a link's columns. A new ``plan`` also builds or closes the link, as the plan implies."""
    if values.get("plan", "free") != "free":
        values.setdefault("built", values["plan"] == "locked")
    links = _changed(scenario.network.links, "link", link_id, values)
    if "built" in values:
        contradicted = (links.link_id == link_id) & (links.plan == ("forbidden" if values["built"] else "locked"))
        links["plan"] = links.plan.where(~contradicted, "free")
    return with_links(scenario, links)


def reverse_link(scenario: Scenario, link_id: str) -> Scenario:
    links = scenario.network.links
    link = links.iloc[_row(links, "link", link_id)]
    turned = {"from_node_id": link.to_node_id, "to_node_id": link.from_node_id}
    return change_link(scenario, link_id, **turned, geometry=shapely.reverse(link.geometry))


def with_links(scenario: Scenario, links: pd.DataFrame) -> Scenario:
    return scenario.replace(network=scenario.network.replace(links=links))


def draw_link(scenario: Scenario, start: Place, end: Place, *, reach_m: float = SNAP_M) -> Scenario:
    """Add a straight two-way link, as the last in the table.

    An end within `reach_m` of a link joins it; any other is a new node off the streets.
    """
    network, ends = scenario.network, []
    for place in np.array([start, end], dtype=float):
        network, node = _node_at(network, place, reach_m)
        ends.append(node)
    if ends[0] == ends[1]:
        raise InputError("A link needs two different ends. Click further apart.")
    links = network.links
    points = network._points[positions(network.nodes.node_id, pd.Series(ends), "")]
    length = float(distance_m(points[0], points[1], geographic=network.geographic))
    if not network.geographic and len(links):  # a plane has no unit of its own
        length *= links.length_m.sum() / (line_lengths_m(network._lines, geographic=False).sum() or 1.0)
    added = {
        "link_id": next(fresh_ids(links.link_id)),
        "from_node_id": ends[0],
        "to_node_id": ends[1],
        "length_m": round(length, 1),
        "speed_kph": links.speed_kph.mode().iloc[0] if len(links) else None,
        "two_way": True,
    }
    return scenario.replace(network=network.replace(links=pd.concat([links, pd.DataFrame([added])])))


def _node_at(network: Network, place: Floats, reach_m: float) -> tuple[Network, str]:
    plane, nodes = Plane(network), network.nodes
    away = np.linalg.norm(plane.metres(network._points) - plane.metres(place), axis=1)
    if away.min() <= reach_m:
        return network, nodes.node_id.iloc[away.argmin()]
    if len(network.links) and nearest_links(network, place[None])[1][0] <= reach_m:
        network, (node,) = place_nodes(network, place[None])
        return network, node
    node = next(fresh_ids(nodes.node_id))
    return network.replace(
        nodes=pd.concat([nodes, pd.DataFrame([{"node_id": node, "x": place[0], "y": place[1]}])])
    ), node


def _station_node(scenario: Scenario, place: Place, moving: str | None = None) -> tuple[Network, str]:
    point = np.array([place], dtype=float)
    if (away := nearest_links(scenario.network, point)[1][0]) > FARTHEST_M:
        raise InputError(f"That is {away:,.0f} m from the nearest link. Draw a link there first.")
    network, (node,) = place_nodes(scenario.network, point)
    there = scenario.stations[(scenario.stations.node_id == node) & (scenario.stations.station_id != moving)]
    if len(there):
        raise InputError(f"The station {there.name.iloc[0]} stands there already.")
    return network, node


def _row(table: pd.DataFrame, what: str, key: str) -> int:
    return int(positions(table[f"{what}_id"], pd.Series([key], dtype="str"), f"There is no such {what}")[0])


def _changed(table: pd.DataFrame, what: str, key: str, values: dict[str, Any]) -> pd.DataFrame:
    row = _row(table, what, key)
    for name, value in values.items():
        column = table[name].to_numpy(dtype=object, copy=True)
        column[row] = value
        table[name] = column
    return table
