"""The centre line of each built link, and the room that it leaves at its ends for turns.

A link runs from its node through the corners of `bends_of` to its other node. Each corner asks for a tangent length:
that of its bend's radius or, at a node, `CORNER_ROOM_M`. Where the straight between two corners is too short for both,
they share it so that their radii are equal. So the arcs are those of the model wherever those fit side by side.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import shapely

from podway._analysis.alignment.curves import Corner, Points, coordinates, direction
from podway._base import Bools, Floats, derived
from podway._model import (
    CORNER_ROOM_M,
    Plane,
    Scenario,
    Surroundings,
    bends_of,
    built_state,
    dead_ends,
    link_ends,
    node_points,
    plane_unit_m,
    turn_angle,
)

TRACK_SPACING_M = 3.0  # from centre to centre: assumed, as are the next two
TRACK_WIDTH_M = 2.0
_LEAST_LOOP_RADIUS_M = 10.0
_LEAST_CLAIM = 0.05  # on a shared straight, as tan(angle / 2): a track may have to move sideways without a turn


class Ground:
    """A network's coordinates as points in metres, and the buildings that stand there."""

    def __init__(self, scenario: Scenario) -> None:
        self._plane = Plane(scenario.network)
        self._unit_m = plane_unit_m(scenario.network)
        self._surroundings = scenario.surroundings

    def points(self, places: Floats) -> Points:
        return self._unit_m * self._plane.metres(places) @ np.array([1, 1j])

    def back(self, shapes: np.ndarray) -> np.ndarray:
        return shapely.transform(shapes, lambda metres: self._plane.back(metres / self._unit_m))

    def is_built_on(self, points: Points) -> Bools:
        found = np.zeros(points.size, bool)
        if self._surroundings is not None:
            places = shapely.points(self._plane.back(coordinates(points.ravel()) / self._unit_m))
            found[_buildings(self._surroundings).query(places, "intersects")[0]] = True
        return found.reshape(points.shape)


@derived
def _buildings(surroundings: Surroundings) -> shapely.STRtree:
    return shapely.STRtree(surroundings.footprints.geometry.to_numpy())


@dataclass(frozen=True)
class CentreLines:
    """A link's end is numbered twice the link plus its side, so that ``end ^ 1`` is its other end.

    Attributes
    ----------
    outward
        For each end of a built link: the corners from its own node to the other. At a node, the tangent length is the
        room for turns.
    node, ends_at
        Each end's node, and each node's ends.
    offsets_m
        For each end: how far to the right of the centre line the tracks lie that leave by it. Traffic keeps right.
    turns
        The ends by which a vehicle can come to a node and leave it.
    loop_radius_m
        For each end that has a turning loop.
    """

    outward: dict[int, list[Corner]]
    node: list[int]
    ends_at: dict[int, list[int]]
    offsets_m: dict[int, list[float]]
    turns: list[tuple[int, int]]
    loop_radius_m: dict[int, float]

    def cut(self, end: int) -> Corner:
        """Return where a link's own track starts, clear of the turns at its node."""
        first, second = self.outward[end][:2]
        step = second.point - first.point
        return Corner(first.point + step * first.tangent_m / (abs(step) or 1.0))

    def corner(self, one: int, other: int) -> Corner:
        """Return the corner between two ends at a node."""
        own = self.outward[one][0]
        return Corner(own.point, min(own.tangent_m, self.outward[other][0].tangent_m))


def loop_swing(offset_m: float, radius_m: float) -> float:
    """Return the angle by which a track swings out before it circles round a centre on the centre line."""
    return math.acos((offset_m + radius_m) / (2 * radius_m))


def centre_lines(scenario: Scenario, ground: Ground) -> CentreLines:
    network = scenario.network
    links = network.links
    built = np.flatnonzero(built_state(network)).tolist()
    node = np.column_stack(link_ends(network)).ravel().tolist()
    ends_at = defaultdict(list)
    offsets = {}
    for link, tracks, is_two_way in zip(built, links.tracks.iloc[built], links.two_way.iloc[built], strict=True):
        own = ((np.arange(tracks) + (0.5 if is_two_way else (1 - tracks) / 2)) * TRACK_SPACING_M).tolist()
        offsets[2 * link] = own
        offsets[2 * link + 1] = own if is_two_way else []
        for end in (2 * link, 2 * link + 1):
            ends_at[node[end]].append(end)
    turns = [
        (come, leave)
        for ends in ends_at.values()
        for come, leave in permutations(ends, 2)
        if come // 2 != leave // 2 and offsets[come ^ 1] and offsets[leave]
    ]

    room_m = np.zeros(len(node))
    room_m[np.array(turns, int).ravel()] = CORNER_ROOM_M
    loops = {}
    if scenario.building.turning_loop:
        for at in dead_ends(network)[0]:
            (end,) = ends_at[at]
            outer_m = offsets[end][-1]
            loops[end] = max(scenario.building.least_radius_m, _LEAST_LOOP_RADIUS_M, 2 * outer_m)
            # The loop circles the node, where streets meet and there is most room.
            room_m[end] = 2 * loops[end] * math.sin(loop_swing(offsets[end][0], loops[end]))
    outward = _corners(scenario, ground, built, turns, room_m)
    return CentreLines(outward, node, dict(ends_at), offsets, turns, loops)


def _corners(
    scenario: Scenario, ground: Ground, built: list[int], turns: list[tuple[int, int]], room_m: Floats
) -> dict[int, list[Corner]]:
    network = scenario.network
    bends = bends_of(network)
    every = np.arange(len(network.links))
    nodes = ground.points(node_points(network))
    tail, head = link_ends(network)
    link = np.concatenate([every, bends.link, every])
    order = np.argsort(link, kind="stable")
    point = np.concatenate([nodes[tail], ground.points(bends.points), nodes[head]])[order]
    first = np.searchsorted(link[order], every)
    last = np.searchsorted(link[order], every, "right") - 1
    at_end = np.column_stack([first, last]).ravel()

    step = np.diff(point)
    heading = np.angle(step)
    claim = np.zeros(len(point))
    claim[1:-1] = np.tan(turn_angle(heading[:-1], heading[1:]) / 2)
    wanted = claim * np.concatenate([np.zeros(len(every)), bends.radius_m, np.zeros(len(every))])[order]
    wanted[at_end] = room_m
    leaving = np.column_stack([direction(step[first]), -direction(step[last - 1])]).ravel()
    come, leave = np.array(turns, int).reshape(-1, 2).T
    turning = np.tan(turn_angle(np.angle(-leaving[come]), np.angle(leaving[leave])) / 2)
    claim[at_end] = 0.0
    for ends in (come, leave):
        np.maximum.at(claim, at_end[ends], turning)
    claim = np.maximum(claim, _LEAST_CLAIM)

    straight_m = np.abs(step)
    straight_m[last[:-1]] = np.inf  # from one link's end to the next one's start
    share = claim[:-1] / (claim[:-1] + claim[1:])
    tangent = wanted.copy()
    tangent[:-1] = np.minimum(tangent[:-1], np.maximum(straight_m * share, straight_m - wanted[1:]))
    tangent[1:] = np.minimum(tangent[1:], np.maximum(straight_m * (1 - share), straight_m - wanted[:-1]))

    outward = {}
    for each in built:
        own = slice(first[each], last[each] + 1)
        outward[2 * each] = list(map(Corner, point[own].tolist(), tangent[own].tolist()))
        outward[2 * each + 1] = outward[2 * each][::-1]
    return outward
