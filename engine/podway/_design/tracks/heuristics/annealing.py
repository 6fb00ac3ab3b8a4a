"""Simulated annealing on tracks: remove one, and reroute its excess flow on shortest paths in the residual network.

A detour is free where there is spare capacity or where it cancels the commodity's own flow; elsewhere it adds a
track. With u uniform on (0, 1), a move is accepted if

    cost of the tracks added <= cost of the track removed - temperature * ln(u)
"""

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002

import time
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, kernel
from podway._design.tracks.loading import Best
from podway._routing import heap_pop, heap_push

_FIRST_TEMPERATURE = 0.25  # share of an added track's mean cost: higher escapes local optima, but undoes gains
_LAST_TEMPERATURE = 0.02  # in the same unit; the temperature falls to it geometrically
_SCALE_RANGE = 0.3, 1.2  # each cooling draws a factor on its temperatures from this, as none suits every network
_BATCH_S = 0.03  # between looks at the clock: longer batches spend less in Python, but cool in coarser steps
_FIRST_BATCH = 20  # moves in the first batch
_BATCH_GROWTH = 1.5  # factor on the moves after a batch that took less than its time
_BATCH_CUT = 0.7  # factor on the moves after one that took more
_LOG_ENTRIES = 200_000  # changes that can be undone: more take memory, and a move that needs more is given up
_PRICE_NOISE = 0.5  # the widest random spread of a track's price: more finds more varied detours, but worse ones
_REACH = 1.3  # times the allowance, as prices are noisy: searching further misses fewer detours, but takes longer
_TOLERANCE = 1e-7  # tracks: less flow or spare capacity counts as none


class _Arcs(NamedTuple):
    """A step is an arc, or the arc count plus an arc that is run backwards. Steps are listed by their start."""

    first_step: Ints
    steps: Ints
    start: Ints
    end: Ints
    lane: Ints
    link: Ints
    capacity: Floats
    price: Floats
    existing: Ints
    first_commodity: Ints


class _State(NamedTuple):
    """One array holds the tracks, then each demand's load on each lane, then each commodity's flow on each arc."""

    values: Floats
    lanes: int
    log_at: Ints
    log_value: Floats
    log_size: Ints


class Annealer:
    """Cools again and again from the best design, each time for longer."""

    def __init__(self, best: Best) -> None:
        self._best = best
        self._random = np.random.default_rng(best.run.settings.seed)
        self._batch = _FIRST_BATCH

    def cool(self, seconds: float, allowed: Bools) -> None:
        """Run one cooling, with new tracks only on the allowed links."""
        best = self._best
        problem = self._best.problem
        graph = self._best.problem.graph
        tracks, flows = best.design
        start = np.append(graph.tail, graph.head).astype(np.int64)
        end = np.append(graph.head, graph.tail).astype(np.int64)
        steps = np.argsort(start, kind="stable")
        net = _Arcs(
            first_step=np.searchsorted(start[steps], np.arange(graph.node_count + 1)),
            steps=steps,
            start=start,
            end=end,
            lane=problem.lane,
            link=problem.arc_link,
            capacity=problem.capacity[problem.arc_link],
            price=np.where(allowed | (tracks > problem.existing), problem.cost, np.inf),
            existing=problem.existing,
            first_commodity=np.searchsorted(problem.demand_of, np.arange(len(problem.demands) + 1)),
        )
        values = np.concatenate([tracks, problem.loads(flows).ravel(), flows.ravel()]).astype(float)
        state = _State(
            values=values,
            lanes=len(problem.link),
            log_at=np.empty(_LOG_ENTRIES, np.int64),
            log_value=np.empty(_LOG_ENTRIES),
            log_size=np.zeros(1, np.int64),
        )
        unit = best.objective / max(int((tracks - problem.existing).sum()), 1) * self._random.uniform(*_SCALE_RANGE)
        started = time.perf_counter()
        cost = best.objective
        while (share := (time.perf_counter() - started) / seconds) < 1 and not best.done:
            before = time.perf_counter()
            saved = np.zeros(len(values))
            temperature = unit * _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** share
            seed = int(self._random.integers(2**31))
            cost, least = _anneal(net, state, saved, cost, best.objective, temperature, self._batch, seed)
            quick = time.perf_counter() - before < min(_BATCH_S, seconds / 30)
            self._batch = max(1, int(self._batch * (_BATCH_GROWTH if quick else _BATCH_CUT)))
            if least < best.objective:
                best.offer(np.maximum(saved[-flows.size :].reshape(flows.shape), 0.0))


@kernel
def _add(state: _State, at: int, amount: float) -> None:
    """Change a value, and log the old one so that the move can be undone."""
    size = state.log_size[0]
    state.log_at[size] = at
    state.log_value[size] = state.values[at]
    state.log_size[0] = size + 1
    state.values[at] += amount


@kernel
def _detour(net: _Arcs, state: _State, loads: int, flows: int, arc: int, amount: float, most: float, via: Ints) -> bool:
    """Find the cheapest way round an arc, if one costs at most `most`. `loads` and `flows` are offsets."""
    arcs = len(net.lane)
    values = state.values
    source = net.start[arc]
    target = net.end[arc]
    distance = np.empty(len(via))
    keys = np.empty(2 * arcs + 2)
    items = np.empty(2 * arcs + 2, np.int32)
    distance[:] = np.inf
    distance[source] = 0.0
    keys[0] = 0.0
    items[0] = source
    size = len(via[:1])  # one: a literal would have Numba compile the heap's kernels a second time
    noise = _PRICE_NOISE * np.random.random()
    tie_break = 1e-3 * net.price[net.link[arc]] + 1e-12  # keeps free detours short
    while size:
        key = keys[0]
        node = items[0]
        size = heap_pop(keys, items, size)
        if node == target or key > most:
            return key <= most
        if key != distance[node]:
            continue
        for place in range(net.first_step[node], net.first_step[node + 1]):
            step = net.steps[place]
            other = step % arcs
            if net.lane[other] == net.lane[arc]:
                continue
            if step >= arcs:
                cost = 0.0 if values[flows + other] > _TOLERANCE * net.capacity[other] else np.inf
            else:
                spare = values[net.link[other]] - values[loads + net.lane[other]]
                tight = 1.0 if spare * net.capacity[other] < amount else 0.0
                cost = tie_break * (1 + np.random.random() + tight)
                if spare <= _TOLERANCE:
                    cost += net.price[net.link[other]] * (1 + noise * (np.random.random() - 0.7))
            if key + cost < distance[net.end[step]]:
                distance[net.end[step]] = key + cost
                via[net.end[step]] = step
                size = heap_push(keys, items, size, key + cost, np.int32(net.end[step]))  # type: ignore[arg-type]
    return False


@kernel
def _relieve(net: _Arcs, state: _State, demand: int, arc: int, allowance: float, via: Ints) -> float:
    """Move an arc's flow away until its lane fits. Returns what that costs: infinity if beyond the allowance."""
    arcs = len(net.lane)
    values = state.values
    spent = 0.0
    loads = len(net.price) + demand * state.lanes
    first = net.first_commodity[demand]
    count = net.first_commodity[demand + 1] - net.first_commodity[demand]
    shift = np.random.randint(count)
    # Take the demand's commodities in turn, from a random one on.
    for turn in range(count):
        flows = len(values) - (net.first_commodity[-1] - first - (turn + shift) % count) * arcs
        while True:
            # See how much of this one must go, and find it a way round.
            excess = (values[loads + net.lane[arc]] - values[net.link[arc]]) * net.capacity[arc]
            amount = min(excess, values[flows + arc])
            if amount <= 0.01 * _TOLERANCE * net.capacity[arc]:
                break
            full = state.log_size[0] + 3 * len(via) + 5 > len(state.log_at)
            if full or not _detour(net, state, loads, flows, arc, amount, _REACH * (allowance - spent), via):
                return np.inf
            for sending in range(2):  # first buy tracks and find the bottleneck, then send
                node = net.end[arc]
                while node != net.start[arc]:
                    step = via[node]
                    node = net.start[step]
                    other = step % arcs
                    sign = 1 if step < arcs else -1
                    if sending:
                        _add(state, flows + other, sign * amount)
                        _add(state, loads + net.lane[other], sign * amount / net.capacity[other])
                    elif sign < 0:
                        amount = min(amount, values[flows + other])
                    else:
                        if values[net.link[other]] - values[loads + net.lane[other]] <= _TOLERANCE:
                            _add(state, net.link[other], 1.0)
                            spent += net.price[net.link[other]]
                        spare = values[net.link[other]] - values[loads + net.lane[other]]
                        amount = min(amount, spare * net.capacity[other])
            _add(state, flows + arc, -amount)
            _add(state, loads + net.lane[arc], -amount / net.capacity[arc])
    return spent


@kernel
def _anneal(
    net: _Arcs, state: _State, saved: Floats, cost: float, least: float, temperature: float, moves: int, seed: int
) -> tuple[float, float]:
    """Make some moves. Returns the cost now and the least seen; a state below `least` is copied to `saved`."""
    np.random.seed(seed)
    values = state.values
    arcs = len(net.lane)
    demands = len(net.first_commodity) - 1
    via = np.empty(len(net.first_step) - 1, np.int64)
    unrecorded = False
    for _ in range(moves):
        # Pick a link that has an added track, and take one away.
        arc = np.random.randint(arcs)
        for _ in range(arcs):
            if values[net.link[arc]] > net.existing[net.link[arc]]:
                break
            arc = np.random.randint(arcs)
        link = net.link[arc]
        if values[link] <= net.existing[link]:
            continue
        state.log_size[0] = 0
        _add(state, link, -1.0)
        # Make each demand fit again, for at most the track's price and what the temperature allows.
        allowance = net.price[link] - temperature * np.log(np.random.random())
        shift = np.random.randint(1000)
        spent = 0.0
        for turn in range(demands):
            for place in range(net.first_step[net.start[arc]], net.first_step[net.start[arc] + 1]):
                other = net.steps[place] % arcs
                if net.link[other] == link and spent <= allowance:
                    spent += _relieve(net, state, (turn + shift) % demands, other, allowance - spent, via)
        # Undo the move or keep it. The best state is copied only when a move would leave it.
        worse = spent > net.price[link]
        if spent > allowance or (worse and unrecorded):
            for entry in range(state.log_size[0] - 1, -1, -1):
                values[state.log_at[entry]] = state.log_value[entry]
            if spent <= allowance:  # the best state so far is about to be left
                for at in range(len(values)):
                    saved[at] = values[at]
                unrecorded = False
        else:
            cost += spent - net.price[link]
            if cost < least * (1 - 1e-9):
                least = cost
                unrecorded = True
    if unrecorded:
        for at in range(len(values)):
            saved[at] = values[at]
    return cost, least
