"""New metric inequalities from known ones, by a local search that moves a bottleneck upstream or downstream.

The master evades a cut by a track on one cheap link, and the bottleneck is then one junction further on. This search
finds such neighbours far faster than a linear program would. It changes integer arc prices by the Metropolis rule, on

    energy = (price @ capacity of all tracks - cheapest routing at these prices) / a typical track's capacity
             + _ARC_PENALTY * sum of prices

and keeps the prices whose rounded inequality is the most violated. Each routing cost is exact (`metrics`).
"""

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.tracks.cuts.metrics import Basis, PartDistances, distances, empties_cost, trips_cost
from podway._design.tracks.cuts.rounding import deepest_rounding
from podway._design.tracks.loading import Cut, Loading
from podway._routing import EmptyFlow

_MOVES = 200  # in a search: more reach further, but fewer searches are made
_TEMPERATURE = 0.1  # tracks of slack: higher accepts more moves to looser inequalities
_ARC_PENALTY = 0.003  # tracks of slack for each unit of price: favours few arcs, which gain most by rounding
_HIGHEST_PRICE = 5  # the starting prices are rounded to integers up to this
_DROP_SHARE = 0.1  # of the moves, which only lower a price
_MOST_PASSED = 25  # nodes that one move may push a price across
_SLACK_ERROR = 0.3  # tracks by which a flow's spare capacity may overstate a bottleneck's slack


class _PricedGraph(NamedTuple):
    """Arcs are listed twice: side 0 has them by their tail, and side 1 by their head."""

    ends: Ints
    first: Ints
    arcs: Ints
    capacity: Floats
    existing: Floats
    unit: float
    origin: Ints
    destination: Ints
    volume: Floats


class MetricSearch:
    """Searches on a problem with one demand, where each arc is a lane."""

    def __init__(self, problem: Loading, random: np.random.Generator) -> None:
        self._problem = problem
        self._random = random
        graph = problem.graph
        (pairs,) = problem.demands
        ends = np.array([graph.tail, graph.head], np.int64)
        capacity = problem.capacity[problem.arc_link].astype(float)
        self._net = _PricedGraph(
            ends=ends,
            first=np.array([np.searchsorted(np.sort(each), np.arange(graph.node_count + 1)) for each in ends]),
            arcs=np.argsort(ends, axis=1, kind="stable"),
            capacity=capacity,
            existing=capacity * problem.existing[problem.arc_link],
            unit=float(np.median(problem.capacity)),
            origin=pairs.origin.astype(np.int64),
            destination=pairs.destination.astype(np.int64),
            volume=pairs.volume.astype(float),
        )
        self._empties = EmptyFlow(graph, pairs.surplus(graph.node_count))

    def search_near(self, price: Floats, added: Floats, load: Floats) -> Cut | None:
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
        found, least = _search(self._net, self._empties.basis, added[link], spare, start, _MOVES, seed)
        if not least:
            return None
        return Cut(np.bincount(link, found * self._net.capacity, len(added)).astype(float), least * (1 - 1e-9))


@kernel
def _beyond(table: PartDistances, side: int, start: int, node: int) -> int:
    """Return how far a node is downstream of `start`, or on side 1 upstream."""
    here = table.part[start]
    there = table.part[node]
    return table.between[there, here] if side else table.between[here, there]


@kernel
def _push(net: _PricedGraph, table: PartDistances, spare: Floats, price: Ints, pushed: int, trial: Ints) -> bool:
    """Put the price that `trial` has taken off an arc onto those beyond one of its ends. False if that fails."""
    side = np.random.randint(2)
    near = net.ends[side]
    far = net.ends[1 - side]
    start = near[pushed]
    # Gather the nodes to pass. An arc with room to spare makes a poor bottleneck, and is passed too.
    passed = np.empty(_MOST_PASSED, np.int64)
    inside = np.zeros(len(table.part), np.bool_)
    passed[0] = far[pushed]
    inside[far[pushed]] = True
    count = 1
    done = 0
    while done < count:
        for place in range(net.first[side, passed[done]], net.first[side, passed[done] + 1]):
            arc = net.arcs[side, place]
            open_ahead = not inside[far[arc]] and not price[arc] and _beyond(table, side, start, far[arc]) > 0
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
            if not inside[far[arc]] and _beyond(table, side, start, far[arc]) > price[arc]:
                trial[arc] += np.random.random() > _DROP_SHARE
        for place in range(net.first[1 - side, node], net.first[1 - side, node + 1]):
            arc = net.arcs[1 - side, place]
            if arc != pushed and not inside[near[arc]] and trial[arc]:
                trial[arc] -= every_way or _beyond(table, side, start, near[arc]) == 0
    return True


@kernel
def _search(
    net: _PricedGraph, basis: Basis, added: Floats, spare: Floats, price: Ints, moves: int, seed: int
) -> tuple[Ints, float]:
    """Search among prices that leave little slack. Returns those that cut deepest and their routing's cost, or 0."""
    np.random.seed(seed)
    table = distances(net.first[0], net.ends[0], net.ends[1], price)
    best = price
    best_cost = 0.0
    deepest = 1e-3
    if not len(table.between):
        return best, best_cost
    empties_cost(basis, price)
    priced = np.flatnonzero(price)
    energy = np.inf
    for move in range(moves):
        trial = price.copy()
        if move:  # the first only looks at the start
            pushed = priced[np.random.randint(len(priced))]
            trial[pushed] -= 1
            if np.random.random() > _DROP_SHARE and not _push(net, table, spare, price, pushed, trial):
                continue
        existing = 0.0
        extra = 0.0
        unused = 0.0
        empties_at_most = 0.0
        penalty = 0.0
        for arc in range(len(trial)):
            if trial[arc]:
                existing += trial[arc] * net.existing[arc]
                extra += trial[arc] * added[arc] * net.capacity[arc]
                unused += trial[arc] * spare[arc]
                empties_at_most += trial[arc] * basis[2][arc]
                penalty += trial[arc] * _ARC_PENALTY
        # The move stands if the routing costs enough. The cheaper tests come first.
        most_slack = energy - _TEMPERATURE * np.log(np.random.random()) - penalty
        if not penalty or unused > most_slack + _SLACK_ERROR:
            continue
        enough = max(existing + extra - most_slack * net.unit, existing + 1e-3 * net.unit)
        trial_table = distances(net.first[0], net.ends[0], net.ends[1], trial)
        cost = trips_cost(trial_table, net.origin, net.destination, net.volume)
        if not len(trial_table.between) or cost + empties_at_most < enough:
            continue
        cost += empties_cost(basis, trial)
        if cost < enough:
            continue
        price = trial
        table = trial_table
        priced = np.flatnonzero(trial)
        energy = (existing + extra - cost) / net.unit + penalty
        depth = deepest_rounding(price[priced] * net.capacity[priced], cost - existing, added[priced])[0]
        if depth > deepest:
            best = price
            best_cost = cost
            deepest = depth
    return best, best_cost
