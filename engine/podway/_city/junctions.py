"""Making one node of each junction, and of the points where a dual carriageway's halves face each other.

osmnx's consolidation merges any chain of close nodes, however long, and cannot pair carriageways. Here the
closest nodes merge first, and no junction grows beyond a fixed width.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from podway._base import Floats
from podway._city.stretch import Stretch

CARRIAGEWAY_GAP_M = 45.0
_SHORT_M = 40.0  # a stretch this short lies within a junction
_JUNCTION_WIDTH_M = 75.0
_SNAP_M = 20.0


def consolidate(stretches: list[Stretch], places: list[Floats]) -> list[Stretch]:
    """Return the stretches between merged nodes. `places` holds each node's position, and is updated."""
    stretches, joins = _face_carriageways(stretches, places)
    joins += [(each.length, each.start, each.end) for each in stretches if each.length < _SHORT_M]
    members = {node: [node] for node in range(len(places))}
    leader = list(members)
    for _, one, other in sorted(joins):
        one, other = sorted((leader[one], leader[other]))
        points = np.array([places[node] for node in members[one] + members[other]])
        if one != other and np.linalg.norm(points[:, None] - points, axis=2).max() <= _JUNCTION_WIDTH_M:
            for node in members[other]:
                leader[node] = one
            members[one] += members.pop(other)
    centres = {node: np.mean([places[each] for each in group], axis=0) for node, group in members.items()}
    merged = [
        _between(each, leader[each.start], leader[each.end], centres)
        for each in stretches
        if leader[each.start] != leader[each.end]
    ]
    for node, centre in centres.items():
        places[node] = centre
    return merged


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


def _between(stretch: Stretch, start: int, end: int, centres: dict[int, Floats]) -> Stretch:
    """Lead a stretch to its junctions' centres, without the hook that its points within them would make."""
    inner = stretch.points[1:-1]
    for centre, old in ((centres[start], stretch.points[0]), (centres[end], stretch.points[-1])):
        inner = inner[np.linalg.norm(inner - centre, axis=1) > 2 * np.linalg.norm(old - centre)]
    return replace(stretch, start=start, end=end, points=np.vstack([centres[start], inner, centres[end]]))
