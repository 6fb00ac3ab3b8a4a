"""Making one node of each junction, and of the points where a dual carriageway's halves face each other.

osmnx's consolidation merges any chain of close nodes, however long, and cannot pair carriageways. Here the
closest nodes merge first, and no junction grows beyond a fixed width.

A junction's node lies where its streets would cross, not at the mean of its nodes. With the axis of each arm i
through the point p_i, at right angles to n_i, it is the x that minimises::

    sum of weight_i * (n_i . (x - p_i))^2

That is the middle between two carriageways, and a side street pulls it only along the main street, never off it.
Two junctions stay apart if one node for both would take a street off its line.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from podway._base import Floats
from podway._city.stretch import SLIP_ROAD_RANK, Stretch

CARRIAGEWAY_GAP_M = 45.0
_SHORT_M = 40.0  # a stretch this short may lie within a junction
_ALWAYS_JOINED_M = 15.0  # nodes this close, and those that face each other, merge even if a street must then bend
_MOST_MISS_M = 8.0  # how far to the side of a street its node may lie
_JUNCTION_WIDTH_M = 75.0
_SNAP_M = 20.0
_AXIS_M = (12.0, 45.0)  # the part of an arm that gives its axis: nearer the junction, carriageways flare or close in
_CLASS_WEIGHT = 4.0  # how much more an arm counts than one of the next lower class
_LEAST_WEIGHT = 1 / 64
_PULL_TO_MEAN = 0.002  # as a weight, which settles where along a street a node lies if nothing crosses there
_TAPER = 4.0  # an arm that misses its node leads over to it at one in this many
_LONGEST_TAPER_M = 50.0  # a longer one would cut through the block beside the street


class _Arm(NamedTuple):
    """A stretch as it leaves a node, and its axis there."""

    stretch: Stretch
    point: Floats
    normal: Floats
    is_street: bool  # and no carriageway, slip road or piece of a junction, which may all give way


class _Junction(NamedTuple):
    nodes: list[int]
    arms: list[_Arm]
    centre: Floats

    @property
    def miss_m(self) -> float:
        """How far the centre lies beside the axis of a street, at most."""
        misses = [float(arm.normal @ (self.centre - arm.point)) for arm in self.arms if arm.is_street]
        return max(map(abs, misses), default=0.0)


def consolidate(stretches: list[Stretch], places: list[Floats]) -> list[Stretch]:
    """Return the stretches between merged nodes. `places` holds each node's position, and is updated."""
    stretches, joins = _face_carriageways(stretches, places)
    facing = {node for _, *pair in joins for node in pair}
    joins += [(each.length, each.start, each.end) for each in stretches if each.length < _SHORT_M]
    junctions = {node: _Junction([node], [], place) for node, place in enumerate(places)}
    for each in stretches:
        is_carriageway = each.one_way and not facing.isdisjoint((each.start, each.end))
        for node in (each.start, each.end):
            junctions[node].arms.append(_arm(each.leaving(node), is_carriageway))
    leader = list(junctions)
    for apart_m, one, other in sorted(joins):
        one, other = sorted((leader[one], leader[other]))
        if one == other:
            continue
        nodes = junctions[one].nodes + junctions[other].nodes
        points = np.array([places[node] for node in nodes])
        if np.linalg.norm(points[:, None] - points, axis=2).max() > _JUNCTION_WIDTH_M:
            continue
        arms = [arm for arm in junctions[one].arms + junctions[other].arms if arm.stretch.end not in nodes]
        both = _Junction(nodes, arms, _crossing(points, arms))
        allowed_m = max(_MOST_MISS_M, junctions[one].miss_m, junctions[other].miss_m)
        if apart_m < _ALWAYS_JOINED_M or both.miss_m <= allowed_m:
            for node in junctions.pop(other).nodes:
                leader[node] = one
            junctions[one] = both
    for node, junction in junctions.items():
        places[node] = junction.centre
    return [
        _between(each, leader[each.start], leader[each.end], places)
        for each in stretches
        if leader[each.start] != leader[each.end]
    ]


def _face_carriageways(
    stretches: list[Stretch], places: list[Floats]
) -> tuple[list[Stretch], list[tuple[float, int, int]]]:
    """Give each node on a carriageway a partner on the opposite one. Returns the pairs, with their distance."""
    halves = [each for each in stretches if each.one_way]
    index = shapely.STRtree([each.line for each in halves])
    cuts: dict[Stretch, list[tuple[float, int]]] = defaultdict(list)
    joins = []
    for half in halves:
        for node, along in ((half.start, 0.0), (half.end, half.length)):
            point = shapely.Point(places[node])
            heading = half.heading(along)
            facing = []
            for row in index.query(point, "dwithin", CARRIAGEWAY_GAP_M):
                other = halves[row]
                if other.name == half.name and node not in (other.start, other.end):
                    at = other.line.project(point)
                    offset = shapely.get_coordinates(other.line.interpolate(at))[0] - places[node]
                    if other.heading(at) @ heading < -0.85 and abs(offset @ heading) < _SNAP_M:
                        facing.append((float(np.hypot(*offset)), row, at, offset))
            if facing:
                gap, row, at, offset = min(facing, key=lambda found: found[:2])
                other = halves[row]
                known = [(0.0, other.start), (other.length, other.end), *cuts[other]]
                nearest, partner = min(known, key=lambda cut: abs(cut[0] - at))
                if abs(nearest - at) > _SNAP_M:
                    partner = len(places)
                    places.append(places[node] + offset)
                    cuts[other].append((at, partner))
                joins.append((gap / 4, node, partner))  # facing nodes merge before neighbours along the street
    pieces = []
    for each in stretches:
        stops = [(0.0, each.start), *sorted(cuts[each]), (each.length, each.end)]
        pieces += [each.part(a, b, low, high) for (low, a), (high, b) in pairwise(stops)] if cuts[each] else [each]
    return pieces, joins


def _arm(stretch: Stretch, is_carriageway: bool) -> _Arm:
    near, far = stretch.points_at([min(_AXIS_M[0], stretch.length / 4), min(_AXIS_M[1], 3 * stretch.length / 4)])
    normal = np.array([near[1] - far[1], far[0] - near[0]]) / (np.hypot(*(far - near)) or 1.0)
    gives_way = is_carriageway or stretch.rank >= SLIP_ROAD_RANK or (stretch.one_way and stretch.length < _SHORT_M)
    return _Arm(stretch, near, normal, not gives_way)


def _crossing(nodes: Floats, arms: list[_Arm]) -> Floats:
    """Return where the axes of a junction's arms cross, or the nearest point to that among its nodes."""
    mean = nodes.mean(axis=0)
    highest = min((arm.stretch.rank for arm in arms), default=0)
    matrix = _PULL_TO_MEAN * np.eye(2)
    pull = np.zeros(2)
    for stretch, point, normal, _ in arms:
        weight = max(_CLASS_WEIGHT ** (highest - stretch.rank), _LEAST_WEIGHT) * (0.5 if stretch.one_way else 1.0)
        matrix += weight * np.outer(normal, normal)
        pull += weight * normal * (normal @ (point - mean))
    best = shapely.Point(mean + np.linalg.solve(matrix, pull))
    return shapely.get_coordinates(shapely.shortest_line(shapely.multipoints(nodes).convex_hull, best))[0]


def _between(stretch: Stretch, start: int, end: int, centres: list[Floats]) -> Stretch:
    """Lead a stretch to its junctions' nodes. It keeps to its street until it must turn towards them."""
    low = _lead_m(stretch, centres[start])
    high = stretch.length - _lead_m(stretch.leaving(stretch.end), centres[end])
    inner = stretch.part(start, end, low, high).points if low < high else np.zeros((0, 2))
    points = np.vstack([centres[start], inner, centres[end]])
    is_new = np.append(True, np.hypot(*np.diff(points, axis=0).T) > 1e-6)
    return replace(stretch, start=start, end=end, points=points[is_new] if is_new.sum() > 1 else points)


def _lead_m(arm: Stretch, centre: Floats) -> float:
    """Return how much of an arm's start gives way to a straight line from its junction's node."""
    shift = centre - arm.points[0]
    if np.hypot(*shift) < 1e-6:
        return 0.0
    ahead = arm.heading(0.0)
    aside = abs(ahead[0] * shift[1] - ahead[1] * shift[0])
    return max(float(ahead @ shift + min(_TAPER * aside, _LONGEST_TAPER_M)), _AXIS_M[0])
