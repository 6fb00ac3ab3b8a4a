"""Cut-set inequalities of large sparse networks, by a local search that moves nodes into and out of a set S.

    capacity of the added tracks out of S >= trips out of S + max(surplus of S, 0) - existing capacity out of S

Moves follow the Metropolis rule on this inequality's slack. The set is kept whose inequality, rounded for whole
tracks, is the most violated.
"""

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from podway._base import Bools, Floats, Ints, kernel
from podway._design.tracks.loading import Cut, Loading

_MOVES = 15_000  # in a search: more reach further, but fewer searches are made
_TEMPERATURES = 0.15, 0.6  # tracks of slack; each search draws one from this range
_LEAST_VIOLATION = 1e-3  # tracks for each crossing arc, below which a set is not kept


class _CutSetNetwork(NamedTuple):
    """Arcs and trips are each listed by the nodes at both their ends."""

    tail: Ints
    head: Ints
    capacity: Floats
    existing: Floats
    first_arc: Ints
    arcs: Ints
    first_trip: Ints
    partner: Ints
    trips: Floats
    outgoing: Floats  # the trips that leave each node
    surplus: Floats


class CutSetSearch:
    """Finds the cut-set inequalities that a design violates, whole or not."""

    def __init__(self, problem: Loading, random: np.random.Generator) -> None:
        self._problem = problem
        graph = problem.graph
        self._random = random
        ends = np.append(graph.tail, graph.head)
        order = np.argsort(ends, kind="stable")
        self._nets = []
        for pairs in problem.demands:
            apart = pairs.volume * (pairs.origin != pairs.destination)
            trips = sparse.csr_array((apart, (pairs.origin, pairs.destination)), shape=(graph.node_count,) * 2)
            both = (trips + trips.T).tocsr()
            self._nets.append(
                _CutSetNetwork(
                    tail=graph.tail.astype(np.int64),
                    head=graph.head.astype(np.int64),
                    capacity=problem.capacity[problem.arc_link].astype(float),
                    existing=(problem.capacity * problem.existing)[problem.arc_link].astype(float),
                    first_arc=np.searchsorted(ends[order], np.arange(graph.node_count + 1)),
                    arcs=order % graph.arc_count,
                    first_trip=both.indptr.astype(np.int64),
                    partner=both.indices.astype(np.int64),
                    trips=both.data.astype(float),
                    outgoing=trips.sum(axis=1).astype(float),
                    surplus=pairs.surplus(graph.node_count).astype(float),
                )
            )
        length = (problem.cost + 0.1 * (problem.cost.mean() or 1.0))[problem.arc_link]
        adjacency = sparse.csr_array((length, (graph.tail, graph.head)), shape=(graph.node_count,) * 2)
        self._adjacency = (adjacency + adjacency.T).tocsr()

    def violated(self, added: Floats, price: Floats, searches: int) -> list[Cut]:
        """Return inequalities whose roundings cut off these added tracks.

        A search starts at an arc that has a price, from the nodes within some price or distance of it.
        """
        problem = self._problem
        graph = self._problem.graph
        random = self._random
        by_arc = added[problem.arc_link].astype(float)
        probability = np.sqrt(price) * (0.05 + by_arc % 1 * (1 - by_arc % 1))
        if not probability.any():
            return []
        length = (price + 1e-9 * price.max()) / problem.capacity[problem.arc_link]
        ahead = sparse.csr_array((length, graph.head, graph.first_out), shape=(graph.node_count,) * 2)
        behind = ahead.T.tocsr()
        cuts = []
        for arc in random.choice(len(price), searches, p=probability / probability.sum()):
            demand = int(random.integers(len(self._nets)))
            radius = random.random() * length[arc]
            if random.random() < 0.5:
                inside = self._one_side(arc)
            elif random.random() < 0.5:
                inside = dijkstra(ahead, indices=graph.tail[arc], limit=radius) <= radius
            else:
                inside = dijkstra(behind, indices=graph.head[arc], limit=radius) > radius
            temperature = random.uniform(*_TEMPERATURES) * problem.capacity[problem.arc_link[arc]]
            if _search(self._nets[demand], by_arc, inside, temperature, _MOVES, int(random.integers(2**31))):
                cuts.append(self._cut(demand, inside))
        return cuts

    def _one_side(self, arc: int) -> Bools:
        """Return a set that an arc leaves: the nodes that are nearer to one of its ends, up to some radius."""
        graph = self._problem.graph
        random = self._random
        tail, head = dijkstra(self._adjacency, indices=[graph.tail[arc], graph.head[arc]])
        flipped = random.random() < 0.5
        near, far = (head, tail) if flipped else (tail, head)
        count = int(graph.node_count ** random.uniform(0.3, 1.15))
        radius = np.partition(near, count)[count] if count < graph.node_count else np.inf
        return ((near < far) & (near <= radius)) ^ flipped

    def _cut(self, demand: int, inside: Bools) -> Cut:
        """Return the inequality for the flow out of a set."""
        problem = self._problem
        graph = self._problem.graph
        pairs = self._problem.demands[demand]
        links = problem.arc_link[inside[graph.tail] & ~inside[graph.head]]
        capacity = np.zeros(len(problem.cost))
        capacity[links] = problem.capacity[links]
        need = float(pairs.volume @ (inside[pairs.origin] & ~inside[pairs.destination]))
        need += max(float(self._nets[demand].surplus @ inside), 0.0)
        return Cut(capacity, need)


@kernel
def _violation(net: _CutSetNetwork, added: Floats, inside: Bools, boundary: Ints, deficit: float) -> float:
    """Return by how much the added tracks miss a set's inequality, for each arc that leaves it."""
    widest = 0.0
    count = 0
    for arc in boundary:
        if inside[net.tail[arc]]:
            widest = max(widest, net.capacity[arc])
            count = count + 1
    if not count:
        return 0.0
    rounded = np.ceil(deficit / widest)
    plain = deficit / widest
    rest = deficit - (rounded - 1) * widest
    for arc in boundary:
        if inside[net.tail[arc]]:
            rounded -= added[arc] * min(net.capacity[arc] / rest, 1.0)
            plain -= added[arc] * net.capacity[arc] / widest
    return max(rounded, plain) / count


@kernel
def _search(net: _CutSetNetwork, added: Floats, inside: Bools, temperature: float, moves: int, seed: int) -> bool:
    """Seek sets with little slack. Leaves the most violated one in `inside`; False if there was none."""
    np.random.seed(seed)
    added_weight = 1 + np.random.random()  # an added track may count for more than it carries, as it does once rounded
    boundary = np.empty(len(added), np.int64)
    place = np.empty(len(added), np.int64)
    size = 0
    existing = 0.0
    trips = 0.0
    spare = 0.0
    for arc in range(len(added)):
        if inside[net.tail[arc]] != inside[net.head[arc]]:
            boundary[size] = arc
            place[arc] = size
            size += 1
            existing += net.existing[arc] * inside[net.tail[arc]]
    for node in range(len(inside)):
        if inside[node]:
            trips = trips + net.outgoing[node]
            spare = spare + net.surplus[node]
            for at in range(net.first_trip[node], net.first_trip[node + 1]):
                trips -= 0.5 * net.trips[at] * inside[net.partner[at]]
    flips = np.empty(moves, np.int64)
    flipped = 0
    kept = -1
    most = _LEAST_VIOLATION
    fresh = True
    for _ in range(moves):
        if not size:
            break
        need = trips + max(spare, 0.0)
        if fresh and need > existing:
            violation = _violation(net, added, inside, boundary[:size], need - existing)
            if violation > most:
                most = violation
                kept = flipped
        fresh = False
        # See what moving one end of a boundary arc would change.
        draw = int(np.random.random() * 2 * size)
        node = net.tail[boundary[draw // 2]] if draw % 2 else net.head[boundary[draw // 2]]
        sign = -1.0 if inside[node] else 1.0
        more_existing = 0.0
        more_added = 0.0
        more_trips = net.outgoing[node]
        for at in range(net.first_arc[node], net.first_arc[node + 1]):
            arc = net.arcs[at]
            if net.tail[arc] != net.head[arc]:
                change = 1.0 - inside[net.head[arc]] if net.tail[arc] == node else -1.0 * inside[net.tail[arc]]
                more_existing += change * net.existing[arc]
                more_added += change * added[arc] * net.capacity[arc]
        for at in range(net.first_trip[node], net.first_trip[node + 1]):
            more_trips -= net.trips[at] * inside[net.partner[at]]
        new_spare = spare + sign * net.surplus[node]
        rise = sign * (more_existing + added_weight * more_added - more_trips) - max(new_spare, 0.0) + max(spare, 0.0)
        if rise > 0 and rise > -temperature * np.log(np.random.random()):
            continue
        inside[node] = not inside[node]
        existing = existing + sign * more_existing
        trips = trips + sign * more_trips
        spare = new_spare
        flips[flipped] = node
        fresh = True
        flipped += 1
        for at in range(net.first_arc[node], net.first_arc[node + 1]):
            arc = net.arcs[at]
            if inside[net.tail[arc]] != inside[net.head[arc]]:
                boundary[size] = arc
                place[arc] = size
                size += 1
            elif net.tail[arc] != net.head[arc]:
                size -= 1
                boundary[place[arc]] = boundary[size]
                place[boundary[size]] = place[arc]
    for at in range(max(kept, 0), flipped):
        inside[flips[at]] = not inside[flips[at]]
    return kept >= 0
