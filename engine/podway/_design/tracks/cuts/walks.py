"""New metric inequalities from known ones, by a random walk that pushes a bottleneck up or down the stream.

The master evades a cut by a track on one cheap link, and the bottleneck is then one junction further on. A
walk finds such neighbours far faster than a linear program would. Each is priced exactly.
"""

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.tracks.cuts.metrics import Distances, distances, empties_cost, trips_cost
from podway._design.tracks.cuts.rounding import deepest_rounding
from podway._design.tracks.loading import Cut, Loading
from podway._routing import EmptyFlow

_MOVES = 200  # in a walk: more reach further, but fewer walks are made
# Tracks of slack; the penalty favours few arcs, which gain most by rounding.
_HEAT = 0.1
_ARC_PENALTY = 0.003
_HIGHEST_PRICE = 5  # at the start of a walk
_DROPPING = 0.1  # the share of moves that only lower a price
_MOST_PASSED = 25  # nodes that one move may push a price across
_DOUBT = 0.3  # tracks by which the spare room that a flow leaves may overstate a bottleneck's slack


class _Net(NamedTuple):
    """Arcs are listed twice: side 0 has them by their tail, and side 1 by their head."""

    ends: Ints
    first: Ints
    arcs: Ints
    capacity: Floats
    room: Floats
    unit: float
    origin: Ints
    destination: Ints
    volume: Floats


class Walks:
    """Walks on a problem with one demand, where each arc is a lane."""

    def __init__(self, problem: Loading, random: np.random.Generator) -> None:
        self._problem = problem
        self._random = random
        graph = problem.graph
        (pairs,) = problem.demands
        ends = np.array([graph.tail, graph.head], np.int64)
        capacity = problem.capacity[problem.arc_link].astype(float)
        self._net = _Net(
            ends=ends,
            first=np.array([np.searchsorted(np.sort(each), np.arange(graph.node_count + 1)) for each in ends]),
            arcs=np.argsort(ends, axis=1, kind="stable"),
            capacity=capacity,
            room=capacity * problem.existing[problem.arc_link],
            unit=float(np.median(problem.capacity)),
            origin=pairs.origin.astype(np.int64),
            destination=pairs.destination.astype(np.int64),
            volume=pairs.volume.astype(float),
        )
        self._empties = EmptyFlow(graph, pairs.surplus(graph.node_count))

    def walk(self, price: Floats, added: Floats, load: Floats) -> Cut | None:
        """Return an inequality whose rounding cuts off the `added` tracks, if one turns up near these prices.

        Prices are a vehicle's, by arc. The `load` of a flow that about fits shows which arcs are of no use.
        """
        problem = self._problem
        link = self._problem.arc_link
        if not price.any():
            return None
        step = max(price[price > 0].min(), price.max() / _HIGHEST_PRICE)
        spare = np.clip((problem.existing + added)[link] - load, 0.0, 1.0)
        start = np.round(price / step).astype(np.int64)
        seed = int(self._random.integers(2**31))
        found, least = _walk(self._net, self._empties.basis, added[link], spare, start, _MOVES, seed)
        if not least:
            return None
        return Cut(np.bincount(link, found * self._net.capacity, len(added)).astype(float), least * (1 - 1e-9))


@kernel
def _beyond(apart: Distances, side: int, start: int, node: int) -> int:
    """Return how far a node is down the stream from `start`, or on side 1 up the stream."""
    here = apart.part[start]
    there = apart.part[node]
    return apart.between[there, here] if side else apart.between[here, there]


@kernel
def _push(net: _Net, apart: Distances, spare: Floats, price: Ints, pushed: int, trial: Ints) -> bool:
    """Put the price that `trial` has taken off an arc onto those beyond one of its ends. False if that fails."""
    side = np.random.randint(2)
    near = net.ends[side]
    far = net.ends[1 - side]
    start = near[pushed]
    # Gather the nodes to pass. An arc with room to spare makes a poor bottleneck, and is passed too.
    passed = np.empty(_MOST_PASSED, np.int64)
    inside = np.zeros(len(apart.part), np.bool_)
    passed[0] = far[pushed]
    inside[far[pushed]] = True
    count = 1
    done = 0
    while done < count:
        for place in range(net.first[side, passed[done]], net.first[side, passed[done] + 1]):
            arc = net.arcs[side, place]
            open_ahead = not inside[far[arc]] and not price[arc] and _beyond(apart, side, start, far[arc]) > 0
            if open_ahead and np.random.random() < 0.15 + 2 * spare[arc]:
                if count == _MOST_PASSED:
                    return False
                passed[count] = far[arc]
                inside[far[arc]] = True
                count += 1
        done += 1
    # Most ways on from those nodes become dearer, and the ways to them cheaper: all, or those from the same side.
    every_way = np.random.random() < 0.5
    for node in passed[:count]:
        for place in range(net.first[side, node], net.first[side, node + 1]):
            arc = net.arcs[side, place]
            if not inside[far[arc]] and _beyond(apart, side, start, far[arc]) > price[arc]:
                trial[arc] += np.random.random() > _DROPPING
        for place in range(net.first[1 - side, node], net.first[1 - side, node + 1]):
            arc = net.arcs[1 - side, place]
            if arc != pushed and not inside[near[arc]] and trial[arc]:
                trial[arc] -= every_way or _beyond(apart, side, start, near[arc]) == 0
    return True


@kernel
def _walk(
    net: _Net, basis: tuple[Ints, Ints, Floats, Ints], added: Floats, spare: Floats, price: Ints, moves: int, seed: int
) -> tuple[Ints, float]:
    """Walk among prices that leave little slack. Returns those that cut deepest and their routing's cost, or 0."""
    np.random.seed(seed)
    apart = distances(net.first[0], net.ends[0], net.ends[1], price)
    best = price
    best_cost = 0.0
    deepest = 1e-3
    if not len(apart.between):
        return best, best_cost
    empties_cost(basis, price)
    priced = np.flatnonzero(price)
    energy = np.inf
    for move in range(moves):
        trial = price.copy()
        if move:  # the first only looks at the start
            pushed = priced[np.random.randint(len(priced))]
            trial[pushed] -= 1
            if np.random.random() > _DROPPING and not _push(net, apart, spare, price, pushed, trial):
                continue
        room = 0.0
        more_room = 0.0
        unused = 0.0
        empties_at_most = 0.0
        penalty = 0.0
        for arc in range(len(trial)):
            if trial[arc]:
                room += trial[arc] * net.room[arc]
                more_room += trial[arc] * added[arc] * net.capacity[arc]
                unused += trial[arc] * spare[arc]
                empties_at_most += trial[arc] * basis[2][arc]
                penalty += trial[arc] * _ARC_PENALTY
        # The move stands if the routing costs enough. The cheaper tests come first.
        most_slack = energy - _HEAT * np.log(np.random.random()) - penalty
        if not penalty or unused > most_slack + _DOUBT:
            continue
        enough = max(room + more_room - most_slack * net.unit, room + 1e-3 * net.unit)
        trial_apart = distances(net.first[0], net.ends[0], net.ends[1], trial)
        cost = trips_cost(trial_apart, net.origin, net.destination, net.volume)
        if not len(trial_apart.between) or cost + empties_at_most < enough:
            continue
        cost += empties_cost(basis, trial)
        if cost < enough:
            continue
        price = trial
        apart = trial_apart
        priced = np.flatnonzero(trial)
        energy = (room + more_room - cost) / net.unit + penalty
        depth = deepest_rounding(price[priced] * net.capacity[priced], cost - room, added[priced])[0]
        if depth > deepest:
            best = price
            best_cost = cost
            deepest = depth
    return best, best_cost
