"""The few figures that a planner asks for first, and the busiest stretches by where they are."""

import itertools

import numpy as np
import pandas as pd

from podway._analysis.indicators import Indicator, cost_indicators, indicators, worst_links
from podway._assignment import Assignment
from podway._economics import costs
from podway._model import (
    Plane,
    Scenario,
    Standing,
    is_prt,
    node_points,
    positions,
    service_standing,
    station_points,
    trips_are_riders,
    vehicles_bought,
)

_LINKS_A_STRETCH = 20  # as many links are looked at for each stretch that is asked for


def headline(flows: Assignment) -> list[Indicator]:
    """Return riders, fleet, times, size and cost. The wait is among them while its simulation is up to date."""
    scenario = flows.scenario
    usual = {each.label: each for each in indicators(flows)}
    if not is_prt(scenario):
        return list(usual.values())
    investment, _, a_trip, _ = cost_indicators(costs(flows))
    label = "Riders an hour" if trips_are_riders(scenario) else "Trips an hour"
    return [
        Indicator(label, flows.trips_carried, "", 0, "The passenger trips that are carried."),
        fleet_figure(flows),
        *mean_wait(flows),
        *(usual[name] for name in ("Mean trip", "Guideway", "Congested")),
        investment,
        a_trip,
    ]


def fleet_figure(flows: Assignment) -> Indicator:
    """Return the fleet that is bought or, until one is simulated, the least that the trips need."""
    floor = flows.fleet + flows.fleet_at_stations
    factor = flows.scenario.service.fleet_factor
    if factor is None:
        return Indicator("Fleet", floor, "", 0, "Vehicles that the trips keep busy. Short waits and spares take more.")
    meaning = f"All vehicles that are bought: {factor * floor:,.0f} in service for the waiting target, and the spares."
    return Indicator("Fleet", floor * vehicles_bought(flows.scenario.service), "", 0, meaning)


def mean_wait(flows: Assignment) -> list[Indicator]:
    """Return the simulated wait, or nothing if there is none that is up to date."""
    wait_s = flows.scenario.record.mean_wait_s
    if wait_s is None or service_standing(flows.scenario) is not Standing.DONE:
        return []
    return [Indicator("Mean wait", wait_s, "s", 0, "Simulated: from reaching the station until boarding starts.")]


def route_km(flows: Assignment) -> float:
    """Return the length of the built links, each counted once."""
    links = flows.scenario.network.links
    return float(links.length_m[links.built & (links.tracks > 0)].sum()) / 1000


def worst_stretches(flows: Assignment, count: int) -> pd.DataFrame:
    """Return the most loaded stretches: each one's ``place`` in words, ``flow`` each way, ``load`` and ``link_ids``.

    A stretch is the links of one street that carry the same flow, in either direction.
    """
    links = worst_links(flows, _LINKS_A_STRETCH * count)
    street = links.name.where(links.name != "", "Link " + links.link_id)
    groups = links.groupby([street, links.flow.round(), links.load.round(2)], sort=False)
    rows = [
        (_place(flows.scenario, name, stretch), flow, stretch.load.max(), stretch.link_id.unique().tolist())
        for (name, flow, _), stretch in itertools.islice(groups, count)
    ]
    return pd.DataFrame(rows, columns=["place", "flow", "load", "link_ids"])


def _place(scenario: Scenario, street: str, stretch: pd.DataFrame) -> str:
    """Name a stretch by its street and the nearest station."""
    network = scenario.network
    plane = Plane(scenario.network)
    if not len(scenario.stations):
        return street
    ends = positions(network.nodes.node_id, pd.concat([stretch.from_node_id, stretch.to_node_id]), "")
    middle = plane.metres(node_points(network)[ends]).mean(axis=0)
    nearest = np.linalg.norm(plane.metres(station_points(scenario)) - middle, axis=1).argmin()
    station = scenario.stations.iloc[nearest]
    if station["name"] == street:
        return street
    return f"{street}, near {'station ' if station['name'] == station.station_id else ''}{station['name']}"
