"""The few figures that a planner asks for first, and links named by where they are."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from podway._analysis.indicators import Indicator, cost_indicators, indicators
from podway._assignment import Assignment
from podway._design import costs
from podway._model import Plane, Standing, is_prt, node_points, positions, service_standing, station_points


def headline(flows: Assignment) -> list[Indicator]:
    """Return riders, fleet, times, size and cost. The wait is among them while its simulation is up to date."""
    scenario, usual = flows.scenario, {each.label: each for each in indicators(flows)}
    if not is_prt(scenario):
        return list(usual.values())
    capital, _, a_trip, _ = cost_indicators(costs(flows))
    label = "Riders an hour" if scenario.demand.basis else "Trips an hour"
    return [
        Indicator(label, flows.trips_carried, "", 0, "The passenger trips that are carried."),
        fleet_in_service(flows),
        *mean_wait(flows),
        *(usual[name] for name in ("Mean trip", "Guideway", "Congested")),
        capital,
        a_trip,
    ]


def fleet_in_service(flows: Assignment) -> Indicator:
    floor, factor = flows.fleet + flows.fleet_at_stations, flows.scenario.service.fleet_factor
    if factor is None:
        return Indicator("Fleet", floor, "", 0, "Vehicles that the trips keep busy. Short waits take more.")
    meaning = f"In service, for the waiting target, without spares. The trips keep {floor:,.0f} of them busy."
    return Indicator("Fleet", factor * floor, "", 0, meaning)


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


def whereabouts(flows: Assignment, links: pd.DataFrame) -> list[str]:
    """Name some rows of a result's links by their street, their heading and the nearest station."""
    scenario, network = flows.scenario, flows.scenario.network
    plane, ids = Plane(network), network.nodes.node_id
    start, end = (
        plane.metres(node_points(network)[positions(ids, links[name], "")]) for name in ("from_node_id", "to_node_id")
    )
    if not len(links) or not len(scenario.stations):
        return [name or f"Link {link_id}" for link_id, name in zip(links.link_id, links.name, strict=True)]
    nearest = KDTree(plane.metres(station_points(scenario))).query((start + end) / 2)[1]
    east, north = (end - start).T
    headings = np.where(
        abs(east) > abs(north), np.where(east > 0, "east", "west"), np.where(north > 0, "north", "south")
    )
    names = []
    for link, heading, station in zip(links.itertuples(), headings, scenario.stations.name.iloc[nearest], strict=True):
        near = "" if station == link.name else f", near {station}"
        names.append(f"{link.name or f'Link {link.link_id}'}, {heading}bound{near}")
    return names
