"""The switches, interchanges and turning loops that a network needs.

A vehicle may go on from any link to any other. A track that leads to several ways needs a diverge for each but one,
and a track that several lead to needs as many merges. So a one-way fork has 1 switch, a one-way crossing 4, a two-way
T 6 and a two-way crossing 16. Where two-way lines meet at a junction, tracks cross, which takes an interchange.
Where one ends, vehicles need a loop to turn round in.
"""

from typing import NamedTuple

import numpy as np

from podway._base import Bools, Ints, kernel
from podway._model import Network, Scenario, dead_ends, link_ends


class Junctions(NamedTuple):
    """What has yet to be built."""

    switches: int
    interchanges: int


@kernel
def count_junctions(ends: Ints, forward: Bools, backward: Bools, node_count: int) -> Junctions:
    """Count for links with these two `ends`, of which some directions are built."""
    inward, outward, two_way = np.zeros((3, node_count), np.int32)
    for link in range(len(ends)):
        if forward[link] or backward[link]:
            start, end = ends[link, 0], ends[link, 1]
            outward[start] += forward[link]
            inward[end] += forward[link]
            outward[end] += backward[link]
            inward[start] += backward[link]
            two_way[start] += forward[link] and backward[link]
            two_way[end] += forward[link] and backward[link]
    switches = interchanges = 0
    for node in range(node_count):
        ways = inward[node] * outward[node] - two_way[node]
        switches += max(ways - inward[node], 0) + max(ways - outward[node], 0)
        interchanges += two_way[node] >= 2 and inward[node] + outward[node] > 4
    return Junctions(switches, interchanges)


def junctions_of(network: Network, links: Bools) -> Junctions:
    """Return the junctions that some links need among themselves."""
    ends = np.column_stack([link_ends(network).tail, link_ends(network).head])
    two_way = network.links.two_way
    return count_junctions(ends, np.array(links), links & two_way.to_numpy(), len(network.nodes))


def new_junctions(network: Network) -> Junctions:
    """Return the junctions of the built links, less those among the locked ones, which are paid for."""
    links = network.links
    built = (links.built & (links.tracks > 0)).to_numpy()
    every = junctions_of(network, built)
    paid = junctions_of(network, built & (links.plan == "locked").to_numpy())
    return Junctions(every.switches - paid.switches, every.interchanges - paid.interchanges)


def junctions_price(scenario: Scenario) -> float:
    """Return what the new junctions cost, with a loop at the dead end of each link that is not locked."""
    rules = scenario.building
    network = scenario.network
    switches, interchanges = new_junctions(network) if rules.switch or rules.interchange else (0, 0)
    loops = np.count_nonzero(network.links.plan.to_numpy()[dead_ends(network)[1]] != "locked")
    return float(rules.switch * switches + rules.interchange * interchanges + rules.turning_loop * loops)
