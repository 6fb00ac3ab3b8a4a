"""Turns from one link to the next: the time that they cost, those that are too tight, and dead ends.

A turn by an angle is an arc of radius r (`bends.corner_radius_m`), which allows the speed u = sqrt(lateral * r). With
line speed v, a vehicle loses::

    seconds = (v - u)^2 / (acceleration * v) + r * angle * (1 / u - 1 / v)

Flows know links, not turns. So each built link's end is charged a share of these times, the largest for which::

    share[a] + share[b] <= seconds of the turn from a to b,    for every turn that the built links allow

That is exact at a corner, a fork and a T, and errs low where lines cross: there each link also leads straight on.
"""

from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, derived, inner_kernel, kernel
from podway._model.bends import (
    CORNER_ROOM_M,
    SHARPEST,
    SLOWEST_TURN_MS,
    bends_of,
    corner_radius_m,
    end_headings,
    turn_angle,
)
from podway._model.network import Network, link_ends
from podway._model.scenario import Scenario, is_prt

# A link's state has a bit for each direction that is built.
UNBUILT = 0
FORWARD = 1
BACKWARD = 2
TWO_WAY = 3
_GENTLE_TURN = 0.15  # radians: a smaller change of heading costs no time


class Turns(NamedTuple):
    """Every turn that a network's links could make. A link's end is numbered twice the link plus its side.

    Attributes
    ----------
    first_end, ends
        Node i has the ends ``ends[first_end[i]:first_end[i + 1]]``.
    node, place
        Each end's node, and its place among the ends there.
    seconds, is_tight
        By one end, and the other's place: the time that the turn costs, and whether it is under the least radius.
    has_tight_bend
        For each link.
    """

    first_end: Ints
    ends: Ints
    node: Ints
    place: Ints
    seconds: Floats
    is_tight: Bools
    has_tight_bend: Bools


def turn_loss_s(angle: Floats, speed_ms: Floats, acceleration: float, lateral: float) -> Floats:
    """Return the time lost in slowing for a corner, taking it, and speeding up again. Kernels compile this too."""
    radius = CORNER_ROOM_M / np.tan(np.minimum(np.maximum(angle, _GENTLE_TURN), SHARPEST) / 2)
    slow = np.minimum(np.maximum(np.sqrt(lateral * radius), SLOWEST_TURN_MS), speed_ms)
    lost = (speed_ms - slow) ** 2 / (acceleration * speed_ms) + radius * angle * (1 / slow - 1 / speed_ms)
    return lost * (angle >= _GENTLE_TURN)


def turns_of(scenario: Scenario) -> Turns:
    """Return the turns under a scenario's rules. A rule that is off makes all of them free, or none tight."""
    network = scenario.network
    rules = scenario.building
    service = scenario.service
    node = np.column_stack([link_ends(network).tail, link_ends(network).head]).ravel()
    ends = np.argsort(node, kind="stable")
    first_end = np.searchsorted(node[ends], np.arange(len(network.nodes) + 1))
    place = np.argsort(ends) - first_end[node]
    seconds = np.zeros((len(ends), place.max(initial=0) + 1))
    is_tight = np.zeros(seconds.shape, bool)
    has_tight_bend = np.zeros(len(network.links), bool)
    if rules.turns_take_time or rules.avoid_tight_turns:
        other = ends[np.minimum(first_end[node, None] + np.arange(seconds.shape[1]), first_end[node + 1, None] - 1)]
        start, end = end_headings(network)
        leaving = np.column_stack([start, end + np.pi]).ravel()
        angle = turn_angle(leaving[:, None] + np.pi, leaving[other])
        if rules.turns_take_time:
            speed_ms = np.repeat(network.links.speed_kph.to_numpy() / 3.6, 2)
            slower = np.minimum(speed_ms[:, None], speed_ms[other])
            seconds = turn_loss_s(angle, slower, service.acceleration_ms2, service.lateral_ms2)
        if rules.avoid_tight_turns:
            is_tight = corner_radius_m(angle) < rules.least_radius_m
            bends = bends_of(network)
            has_tight_bend[bends.link[bends.radius_m < rules.least_radius_m]] = True
    return Turns(first_end, ends, node.astype(np.int64), place, seconds, is_tight, has_tight_bend)


@inner_kernel
def _can_turn(state: Ints, one: int, other: int) -> bool:
    """Return whether the built directions lead from one of two ends at a node to the other, either way round."""
    if one // 2 == other // 2:
        return False
    leaves_one = FORWARD << (one % 2)
    leaves_other = FORWARD << (other % 2)
    if state[one // 2] & (TWO_WAY - leaves_one) and state[other // 2] & leaves_other:
        return True
    return bool(state[other // 2] & (TWO_WAY - leaves_other) and state[one // 2] & leaves_one)


@kernel
def turn_seconds(turns: Turns, state: Ints) -> Floats:
    """Return each link's share of the time lost in turns at its two ends."""
    share = np.zeros(len(turns.ends))
    seconds = np.zeros(len(state))
    built = np.nonzero(state)[0]
    # Each end first gets half of its quickest turn. Then each in turn takes what the others have left.
    for is_raising in (False, True):
        for link in built:
            for one in range(2 * link, 2 * link + 2):
                least = np.inf
                for at in range(turns.first_end[turns.node[one]], turns.first_end[turns.node[one] + 1]):
                    other = turns.ends[at]
                    if _can_turn(state, one, other):
                        whole = turns.seconds[one, turns.place[other]]
                        least = min(least, whole - share[other] if is_raising else whole / 2)
                share[one] = max(least, 0.0) if least < np.inf else 0.0
                seconds[link] += share[one] * is_raising
    return seconds


@kernel
def count_tight_turns(turns: Turns, state: Ints) -> int:
    """Return how many turns between the built links are too tight, plus the built links with such a bend."""
    count = 0
    for link in range(len(state)):
        if state[link]:
            count += turns.has_tight_bend[link]
            for one in range(2 * link, 2 * link + 2):
                for at in range(turns.first_end[turns.node[one]], turns.first_end[turns.node[one]] + turns.place[one]):
                    other = turns.ends[at]
                    count += turns.is_tight[one, turns.place[other]] and _can_turn(state, one, other)
    return count


def built_state(network: Network) -> Ints:
    """Return the state of each link as the network stands."""
    links = network.links
    return np.where(links.built & (links.tracks > 0), np.where(links.two_way, TWO_WAY, FORWARD), UNBUILT)


@derived
def link_turn_s(scenario: Scenario) -> Floats:
    """Return the time that each built link is charged for turns at its ends; none if that rule is off."""
    if not (scenario.building.turns_take_time and is_prt(scenario) and len(scenario.network.links)):
        return np.zeros(len(scenario.network.links))
    return turn_seconds(turns_of(scenario), built_state(scenario.network))


def dead_ends(network: Network) -> tuple[Ints, Ints]:
    """Return the nodes at which a two-way line ends, and the link that leads to each."""
    state = built_state(network)
    node = np.column_stack([link_ends(network).tail, link_ends(network).head])
    degree = np.bincount(node[state != UNBUILT].ravel(), minlength=len(network.nodes))
    link, side = np.nonzero((degree[node] == 1) & (state == TWO_WAY)[:, None])
    return node[link, side], link
