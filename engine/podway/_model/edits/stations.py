"""A planner's edits to stations. Each returns a new scenario."""

from typing import Any

import pandas as pd

from podway._base import InputError
from podway._model.city.streets import Point
from podway._model.columns import conform, row_of, with_cells
from podway._model.demand import DemandCase
from podway._model.demand_models import generate_demand
from podway._model.edits.placing import FARTHEST_M, fresh_ids, nearest_links, place_nodes, point_of
from podway._model.network import Network
from podway._model.scenario import STATION_COLUMNS, Scenario


def with_stations(scenario: Scenario, stations: pd.DataFrame) -> Scenario:
    """Return the scenario with another table of stations.

    Trips of stations that are gone are dropped. Generated demand is generated anew, if the stations' places or
    weights have changed.
    """
    stations = conform(stations, STATION_COLUMNS, "station")

    def kept(trips: pd.DataFrame) -> pd.DataFrame:
        return trips[trips.origin.isin(stations.station_id) & trips.destination.isin(stations.station_id)]

    changed = scenario.replace(
        stations=stations,
        demand=scenario.demand.replace(trips=kept(scenario.demand.trips), basis=scenario.demand.basis),
        locked_stations=[each for each in scenario.locked_stations if each in set(stations.station_id)],
        cases=[DemandCase(case.name, case.probability, kept(case.trips)) for case in scenario.cases],
    )
    same = stations.drop(columns="name").equals(scenario.stations.drop(columns="name"))
    if same or scenario.demand.model is None:
        return changed
    return generate_demand(changed, scenario.demand.model)


def add_station(scenario: Scenario, place: Point, *, name: str | None = None) -> Scenario:
    """Add a station on the link nearest a place, which is a longitude and a latitude.

    It is the last in the table, has the other stations' median weights, and is by default named after its street.
    """
    network, node = _free_node(scenario, place)
    stations = scenario.stations
    links = network.links
    if name is None:
        streets = links.name[(links.from_node_id == node) | (links.to_node_id == node)]
        name = next((street for street in streets if street and street not in set(stations.name)), "")
    added = {"station_id": next(fresh_ids(stations.station_id, "S")), "node_id": node, "name": name}
    if len(stations):
        added |= {"residents": stations.residents.median(), "jobs": stations.jobs.median()}
    return with_stations(scenario.replace(network=network), pd.concat([stations, pd.DataFrame([added])]))


def move_station(scenario: Scenario, station_id: str, place: Point) -> Scenario:
    """Move a station to the link nearest a place, which is a longitude and a latitude."""
    network, node = _free_node(scenario, place, moving=str(station_id))
    return change_station(scenario.replace(network=network), station_id, node_id=node)


def change_station(scenario: Scenario, station_id: str, **values: Any) -> Scenario:
    """Change some of a station's columns, such as ``name``, ``residents`` or ``jobs``; or whether it is ``locked``."""
    if "locked" in values:
        others = [each for each in scenario.locked_stations if each != str(station_id)]
        scenario = scenario.replace(locked_stations=[*others, station_id] if values.pop("locked") else others)
    return with_stations(scenario, with_cells(scenario.stations, "station", station_id, values))


def remove_station(scenario: Scenario, station_id: str) -> Scenario:
    """Remove a station, and its trips with it."""
    stations = scenario.stations
    return with_stations(scenario, stations.drop(row_of(stations, "station", station_id)))


def _free_node(scenario: Scenario, place: Point, moving: str | None = None) -> tuple[Network, str]:
    """Return the network with a node for a station at a place, and that node."""
    points = point_of(place, scenario.network)[None]
    away = nearest_links(scenario.network, points)[1][0]
    if away > FARTHEST_M:
        raise InputError(f"That is {away:,.0f} m from the nearest link. Draw a link there first.")
    network, (node,) = place_nodes(scenario.network, points)
    there = scenario.stations[(scenario.stations.node_id == node) & (scenario.stations.station_id != moving)]
    if len(there):
        raise InputError(f"The station {there.name.iloc[0]} stands there already.")
    return network, node
