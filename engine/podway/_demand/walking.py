"""Walks along streets and paths. Off them, a walk is a short straight step that crosses no water and no railway."""

from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from podway._base import Bools, Floats, Ints, derived, kernel, run_together
from podway._model import CELL_M, LocalPlane, Surroundings
from podway._routing import Graph, distance_table, enlarged, heap_pop, heap_push

WALK_M_A_MINUTE = 80.0
_STEP_M = 50.0  # between the points at which a path can be joined: less is more exact, and slower
DETOUR = 1.2  # a way over the straight line, where the way is not known
_DETOUR_WITHOUT_A_PATH = 2.0  # between places that no path joins
_POINTS_FOR_ONE_THREAD = 100
_LONG_STEP_M = 300.0
_JOINS = 10  # the most points of the paths that one place is joined to
_SCRAP = 0.05  # of the largest connected part of the paths: smaller ones are mapping gaps, and would trap a walk
# Exact walks to so many near places; longer ones go from place to place.
_NEIGHBOURS = 10
_NEIGHBOUR_M = 500.0


class Distances(NamedTuple):
    """Row i has the targets ``target[first[i]:first[i + 1]]``, each `metres` away."""

    first: Ints
    target: Ints
    metres: Floats

    @property
    def row(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


def _by_row(row: Ints, target: Ints, metres: Floats, count: int) -> Distances:
    order = np.argsort(row, kind="stable")
    return Distances(np.searchsorted(row[order], np.arange(count + 1)), target[order].astype(np.int64), metres[order])


class Walkways:
    """A city's paths as a graph in metres."""

    def __init__(self, surroundings: Surroundings) -> None:
        paths = surroundings.paths
        features = surroundings.features
        self.plane = LocalPlane(shapely.get_coordinates(surroundings.area.geometry[0]).mean(axis=0))
        lines = shapely.transform(paths.geometry.to_numpy(), self.plane.metres)
        long_enough = shapely.length(lines) > 0
        lines[long_enough] = shapely.segmentize(lines[long_enough], _STEP_M)
        points, line = shapely.get_coordinates(lines, return_index=True)
        # Every point is a node, and the lines' ends are shared.
        node = np.arange(len(points)) + max(paths.from_node.max(), paths.to_node.max()) + 1
        last = np.cumsum(np.bincount(line)) - 1
        node[last] = paths.to_node
        node[np.append(0, last[:-1] + 1)] = paths.from_node
        _, first_seen, node = np.unique(node, return_index=True, return_inverse=True)
        along = line[:-1] == line[1:]
        start, end = node[:-1][along], node[1:][along]
        length = np.linalg.norm(np.diff(points, axis=0), axis=1)[along] + 1e-6
        self._points = points[first_seen]
        self.steps = _by_row(np.append(start, end), np.append(end, start), np.tile(length, 2), len(first_seen))
        part = connected_components(self._matrix())[1]
        self._joinable = np.flatnonzero(np.bincount(part)[part] >= _SCRAP * np.bincount(part).max())
        self._index = KDTree(self._points[self._joinable])
        shapes = shapely.transform(
            features.geometry[features.kind.isin(["water", "rail"])].to_numpy(), self.plane.metres
        )
        self._water = shapely.STRtree(shapes[shapely.get_dimensions(shapes) == 2])
        self._barriers = shapely.STRtree(_edges(shapes))

    def joins(self, points: Floats) -> Distances:
        """Return the nodes from which each point, in longitude and latitude, is reached."""
        places = self.plane.metres(points)
        away, node, clear = self._near(places, _JOINS)
        hemmed_in = np.flatnonzero(~clear.any(axis=1))
        if len(hemmed_in):  # look further, for the paths on their own side
            far_away, far_node, far_clear = self._near(places[hemmed_in], 10 * _JOINS)
            rows = np.arange(len(hemmed_in))
            best = far_clear.argmax(axis=1)
            away[hemmed_in, 0] = far_away[rows, best]
            node[hemmed_in, 0] = far_node[rows, best]
            afloat = np.isin(rows, self._water.query(shapely.points(places[hemmed_in]), "within")[0])
            clear[hemmed_in, 0] = far_clear.any(axis=1) | afloat
        nearest = np.where(clear, away, np.inf).min(axis=1, keepdims=True)
        taken = clear & (away <= 1.5 * nearest + _STEP_M)
        return _by_row(np.nonzero(taken)[0], node[taken], DETOUR * away[taken], len(points))

    def between_all(self, points: Floats) -> np.ndarray:
        """Return the metres between each two points, from the path nearest one to that nearest the other.

        It is exact between neighbours. Further ways lead from neighbour to neighbour, and are a little too long.
        """
        joins = self.joins(points)
        joined = np.flatnonzero(np.diff(joins.first))
        anchors, anchor_of = np.unique(joins.target[joins.first[joined]], return_inverse=True)
        count = len(anchors)
        own = np.arange(len(anchors))
        table = np.full((len(points), len(points)), np.inf, np.float32)
        if not count:
            return table
        at_anchor = _by_row(anchors, own, np.zeros(count), len(self._points))
        near = _walks(self.steps, _by_row(own, anchors, np.zeros(count), count), at_anchor, count, _NEIGHBOUR_M)
        order = np.lexsort((near.metres, near.row))
        kept = order[np.arange(len(order)) - near.first[near.row] <= _NEIGHBOURS]
        # Each node belongs to its nearest anchor. Where two such regions touch, their anchors are neighbours too.
        away, _, owner = dijkstra(self._matrix(), indices=anchors, min_only=True, return_predecessors=True)
        tail, head = self.steps.row, self.steps.target
        border = owner[tail] != owner[head]
        hops = (
            pd.DataFrame(
                {
                    "start": np.append(near.row[kept], np.searchsorted(anchors, owner[tail[border]])),
                    "end": np.append(near.target[kept], np.searchsorted(anchors, owner[head[border]])),
                    "metres": np.append(near.metres[kept], (away[tail] + self.steps.metres + away[head])[border]),
                }
            )
            .groupby(["start", "end"], as_index=False)
            .min()
        )
        graph = Graph(count, hops.start.to_numpy(np.int32, copy=True), hops.end.to_numpy(np.int32, copy=True))
        nodes = own.astype(np.int32)
        metres = hops.metres.to_numpy(copy=True)
        halves = [
            partial(distance_table, graph.first_out, graph.head, metres, half, nodes)
            for half in np.array_split(nodes, 2)
        ]
        table[np.ix_(joined, joined)] = np.vstack(run_together(halves)).astype(np.float32)[np.ix_(anchor_of, anchor_of)]
        return table

    def route(self, start: Floats, end: Floats) -> Floats:
        """Return the points of the shortest walk between two, in longitude and latitude, or else a straight line."""
        joins = self.joins(np.array([start, end]))
        nodes = []
        if np.diff(joins.first).all():
            first, node = joins.target[joins.first[:2]]
            before = dijkstra(self._matrix(), indices=first, return_predecessors=True)[1]
            while node >= 0:
                nodes.append(node)
                node = before[node]
        return np.vstack([start, self.plane.degrees(self._points[nodes[::-1]]), end])

    def _near(self, places: Floats, count: int) -> tuple[Floats, Ints, Bools]:
        """Return the nearest nodes, their distance, and whether the straight way there is clear."""
        away, found = self._index.query(places, list(range(1, min(count, len(self._joinable)) + 1)))
        node = self._joinable[found]
        clear = np.ones(away.shape, bool)
        if len(self._barriers):
            # Long steps are slow to check, so only the one to the nearest node is, and the others are not taken.
            clear[:, 1:] = away[:, 1:] <= _LONG_STEP_M
            place, rank = np.nonzero(clear)
            steps = shapely.linestrings(np.stack([places[place], self._points[node[place, rank]]], 1))
            crossing = self._barriers.query(steps, "crosses")[0]
            clear[place[crossing], rank[crossing]] = False
        return away, node, clear

    def _matrix(self) -> sparse.csr_array:
        count = len(self._points)
        return sparse.csr_array(
            (self.steps.metres, self.steps.target, self.steps.first), shape=(count, count), copy=True
        )


def _edges(shapes: np.ndarray) -> np.ndarray:
    """Return the outlines of areas, and lines, in short overlapping pieces, which an index can tell apart."""
    outlines = shapely.get_parts(np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes))
    points, line = shapely.get_coordinates(outlines, return_index=True)
    along = np.flatnonzero(line[:-1] == line[1:])
    # With the point after, a walk through the very point where two pieces meet crosses one of them.
    after = np.minimum(along + 2, len(points) - 1)
    after = np.where(line[after] == line[along], after, along + 1)
    return shapely.linestrings(np.stack([points[along], points[along + 1], points[after]], axis=1))


@derived
def walkways_of(surroundings: Surroundings) -> Walkways:
    return Walkways(surroundings)


class PlaceWays:
    """The ways between some fixed places, and from them to any points. Points are in longitude and latitude."""

    def __init__(self, surroundings: Surroundings, points: Floats) -> None:
        self.surroundings = surroundings
        self._walkways = walkways_of(surroundings)
        self.points = points
        self.plane = self._walkways.plane
        self.points_m = self.plane.metres(points)
        joins = self._walkways.joins(points)
        self._at_node = _by_row(joins.target, joins.row, joins.metres, len(self._walkways.steps.first) - 1)

    @property
    def way_m(self) -> np.ndarray:
        """The metres between each two places, and within each."""
        return self._between_places[0]

    @property
    def on_foot(self) -> Bools:
        """Whether paths join each two places."""
        return self._between_places[1]

    def within(self, points: Floats, limit_m: float) -> Distances:
        """Return a row for each point, with the places that are within a walk of it."""
        walkways = self._walkways
        return _walks(walkways.steps, walkways.joins(points), self._at_node, len(self.points), float(limit_m))

    def walks_to(self, points: Floats, limit_m: float) -> np.ndarray:
        """Return the metres on foot from each place to each point; infinite beyond the limit."""
        table = np.full((len(self.points), len(points)), np.inf, np.float32)
        parts = np.array_split(np.arange(len(points)), 1 + (len(points) > _POINTS_FOR_ONE_THREAD))
        for part, found in zip(
            parts, run_together([partial(self.within, points[each], limit_m) for each in parts]), strict=True
        ):
            table[found.target, part[found.row]] = found.metres
        return table

    def way_m_to(self, points: Floats) -> np.ndarray:
        """Return the least that the way from each place to each point can be, given that to its nearest place."""
        straight = cdist(self.points_m, self.plane.metres(points)).astype(np.float32)
        return np.maximum(straight, self.way_m[:, straight.argmin(axis=0)] - straight.min(axis=0))

    @cached_property
    def _between_places(self) -> tuple[np.ndarray, Bools]:
        straight = cdist(self.points_m, self.points_m).astype(np.float32)
        along = self._walkways.between_all(self.points)
        on_foot = np.isfinite(along)
        way = np.where(on_foot, along, _DETOUR_WITHOUT_A_PATH * straight)
        # Places far from any path may share their nearest point on one.
        way = np.where(way < straight * np.float32(0.99), DETOUR * straight, way)
        np.fill_diagonal(straight, np.inf)
        np.fill_diagonal(way, np.clip(straight.min(axis=1) / 2, CELL_M / 2, 1000))
        np.fill_diagonal(on_foot, True)
        return way, on_foot


@lru_cache(maxsize=3)
def ways_between(surroundings: Surroundings, packed_points: bytes) -> PlaceWays:
    """Return the ways of some points, which are packed so that equal ones share them."""
    return PlaceWays(surroundings, np.frombuffer(packed_points).reshape(-1, 2))


@kernel
def _walks(steps: Distances, starts: Distances, at_node: Distances, targets: int, limit: float) -> Distances:
    """Run Dijkstra's method from each row of `starts` up to the limit, and note the targets on the way."""
    distance = np.empty(len(steps.first) - 1)
    to_target = np.empty(targets)
    distance[:] = np.inf
    to_target[:] = np.inf
    room = len(steps.target) + len(starts.target) + 2
    keys = np.empty(room)
    items = np.empty(room, np.int32)
    settled = np.empty(len(distance), np.int64)
    first = np.zeros(len(starts.first), np.int64)
    target = np.empty(targets, np.int64)
    metres = np.empty(targets)
    filled = 0
    for row in range(len(starts.first) - 1):
        if filled + targets > len(target):
            target = enlarged(target, filled + targets)
            metres = enlarged(metres, filled + targets)
        size = count = 0
        for place in range(starts.first[row], starts.first[row + 1]):
            node = starts.target[place]
            if starts.metres[place] <= limit and starts.metres[place] < distance[node]:
                distance[node] = starts.metres[place]
                size = heap_push(keys, items, size, distance[node], node)
        while size:
            here = keys[0]
            node = items[0]
            size = heap_pop(keys, items, size)
            if here > distance[node]:
                continue
            settled[count] = node
            count += 1
            for place in range(at_node.first[node], at_node.first[node + 1]):
                found = at_node.target[place]
                way = here + at_node.metres[place]
                if way <= limit and way < to_target[found]:
                    if to_target[found] == np.inf:
                        target[filled] = found
                        filled += 1
                    to_target[found] = way
            for place in range(steps.first[node], steps.first[node + 1]):
                there = steps.target[place]
                way = here + steps.metres[place]
                if way <= limit and way < distance[there]:
                    distance[there] = way
                    size = heap_push(keys, items, size, way, there)
        # Hand over the row, and clear only what it touched.
        for place in range(first[row], filled):
            metres[place] = to_target[target[place]]
            to_target[target[place]] = np.inf
        for place in range(count):
            distance[settled[place]] = np.inf
        first[row + 1] = filled
    return Distances(first, target[:filled], metres[:filled])
