"""The sites among which the station search chooses: a scenario's own stations and, if stations may move, many more."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from podway._base import Bools
from podway._demand import LEAST_APART_M, with_further_sites
from podway._design.guideway.corridors import Corridors
from podway._design.stations.demand_sample import riders_follow
from podway._model import Network, Plane, Scenario, station_nodes, station_points


class Sites(NamedTuple):
    """The corridors, with a node at each site, and the sites as a table of stations.

    Attributes
    ----------
    is_own
        Whether each site is one of the scenario's stations.
    too_near
        For two sites, whether they exclude each other. The scenario's own stations never do.
    """

    network: Network
    stations: pd.DataFrame
    is_own: Bools
    too_near: Bools


def sites_of(scenario: Scenario) -> Sites:
    """Return the sites. Given trips are tied to their stations, so only a scenario with riders has further ones."""
    own_count = len(scenario.stations)
    if scenario.building.move_stations and riders_follow(scenario):
        scenario = with_further_sites(scenario, _reachable_links(scenario))
    is_own = np.arange(len(scenario.stations)) < own_count
    metres = Plane(scenario.network).metres(station_points(scenario))
    too_near = (np.linalg.norm(metres[:, None] - metres, axis=2) < LEAST_APART_M) & ~(is_own[:, None] & is_own)
    np.fill_diagonal(too_near, False)
    return Sites(scenario.network, scenario.stations, is_own, too_near)


def _reachable_links(scenario: Scenario) -> Bools:
    """Return the links that may be built, and that vehicles could reach from the stations and return from."""
    corridors = Corridors.of(scenario)
    net = corridors.net
    part = corridors.setup.arcs.graph.strong_parts()
    return (net.free | (net.fixed > 0)) & (part[net.ends] == part[station_nodes(scenario)[0]]).all(axis=1)
