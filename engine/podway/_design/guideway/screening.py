"""Screening random changes by the bounds that known prices prove, so that few need a true assignment."""

# Numba keeps a generator for each thread behind NumPy's old interface, and casts keep it from compiling twice.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, kernel
from podway._design.guideway.corridors import SIDE_BITS, TWO_WAY, UNBUILT, Net, Weights, build_cost
from podway._design.guideway.moves import random_move
from podway._design.guideway.survival import add_second_paths, prune
from podway._routing import load_trees, pivot_to_optimum

_SECOND_CHANGE_CHANCE = 0.15  # two changes at once reach designs that one cannot, but pass the screen less often
# A design's key is the middle bits of a multiplicative hash: few enough for a float to hold them exactly.
_HASH_FACTOR = 6364136223846793005
_HASH_SHIFT = 20
_HASH_MASK = 2**43 - 1
_KEY, _LEAST_SCORE = range(2)  # the columns of the table of known designs


class Screen(NamedTuple):
    """The demand, and rows of arc prices with their conjugates. The first row is the present design's own."""

    trips: tuple[Ints, Ints, Ints, Floats]
    basis: tuple[Ints, Ints, Floats, Ints]
    price: Floats
    conjugate: Floats


@kernel
def empties_cost(net: Net, screen: Screen, row: int, state: Ints) -> float:
    """Route the empties on a design that joins the stations, and return their cost at one row of prices."""
    # They are routed on all corridors, so that their last basis still serves, with the unbuilt ones too dear.
    all_tails, all_heads, empty, tree = screen.basis
    arcs = len(net.head)
    price = np.empty(len(empty))
    costly = 1e-9  # exceeds the price of any way
    for arc in range(arcs):
        if state[net.arc_link[arc]] & net.arc_bit[arc]:
            costly += 2 * screen.price[row, arc]
    for arc in range(arcs):
        price[arc] = screen.price[row, arc] if state[net.arc_link[arc]] & net.arc_bit[arc] else 4 * costly
    price[arcs:] = costly
    pivot_to_optimum(all_tails, all_heads, price, empty, tree, 1e-13 * costly)
    cost = 0.0
    for arc in range(arcs):
        if price[arc] < costly:
            cost += empty[arc] * price[arc]
    return cost


@kernel
def routing_bound(net: Net, screen: Screen, row: int, state: Ints, load: Floats) -> float:
    """Return the bound on a design's fleet that one row of prices proves, and put its cheapest routing in `load`."""
    nodes = len(net.is_station)
    arcs = len(load)
    first_out = np.zeros(nodes + 1, np.int32)
    kept = np.empty(arcs, np.int64)
    tail = np.empty(arcs, np.int32)
    head = np.empty(arcs, np.int32)
    price = np.empty(arcs)
    # Gather the built arcs into a graph of their own.
    count = 0
    bound = 0.0
    for node in range(nodes):
        for arc in range(net.first_out[node], net.first_out[node + 1]):
            if state[net.arc_link[arc]] & net.arc_bit[arc]:
                kept[count] = arc
                tail[count] = node
                head[count] = net.head[arc]
                price[count] = screen.price[row, arc]
                bound -= screen.conjugate[row, arc]
                count += 1
        first_out[node + 1] = count
    # Route the trips on it.
    sources, first_pair, destination, volume = screen.trips
    cost, _, flows, used = load_trees(
        first_out, tail[:count], head[:count], price[:count], sources, first_pair, destination, volume
    )
    for each in cost:
        bound += each
    if bound == np.inf:
        return bound
    bound += empties_cost(net, screen, row, state)
    empty = screen.basis[2]
    load[:] = 0.0
    for place in range(count):
        if empty[kept[place]] > 1e-9:
            load[kept[place]] = empty[kept[place]]
    for place in range(len(used)):
        load[kept[used[place]]] += flows[place]
    return bound


@kernel
def score(weights: Weights, penalty: float, guideway: float, fleet: float) -> float:
    """Return the objective, plus `penalty` times the capital beyond the budget."""
    capital = guideway + weights.vehicle * fleet
    return guideway + weights.flow * fleet + weights.capital * capital + penalty * max(capital - weights.spare, 0.0)


@kernel
def _trim(net: Net, state: Ints, load: Floats, relief: Bools) -> None:
    """Drop the arcs that carry nothing, but for those that relieve congestion."""
    for link in range(len(state)):
        if state[link] and net.free[link]:
            needed = UNBUILT
            for side in range(2):
                arc = net.link_arc[link, side]
                if load[arc] > 0 or relief[arc]:
                    needed |= SIDE_BITS[side]
            state[link] &= needed
            is_as_cheap = net.price[link, TWO_WAY] <= net.price[link, state[link]]
            if state[link] and is_as_cheap and not (net.switch or net.interchange):
                state[link] = TWO_WAY


@kernel
def _key(state: Ints) -> int:
    key = 0
    for each in state:
        key = key * _HASH_FACTOR + each + 1
    return (key >> _HASH_SHIFT) & _HASH_MASK


@kernel
def travel_costs(screen: Screen, weights: Weights) -> Floats:
    """Return what one vehicle costs on each arc, in units of guideway."""
    return screen.price[0] * ((weights.flow + weights.capital * weights.vehicle) / (1 + weights.capital))


@kernel
def random_trial(net: Net, state: Ints, travel: Floats, flow: Floats) -> bool:
    """Change a design at random. Returns False if it must survive closures, and could not be made to."""
    changes = 2 if np.random.random() < _SECOND_CHANGE_CHANCE else 1
    for _ in range(changes):
        random_move(net, state, travel, flow)
    if net.survive:
        if not add_second_paths(net, state, travel):
            return False
        prune(net, state)
    return True


@kernel
def propose(
    net: Net,
    screen: Screen,
    weights: Weights,
    penalty: float,
    state: Ints,
    flow: Floats,
    limits: Floats,
    known: Floats,
    seed: int,
) -> tuple[Ints, int, int]:
    """Try a random change for each of the `limits`, until one may score below its limit.

    `known` is a hash table of designs' keys and bounds on their scores. Returns the design, the number of
    its try (-1 if none passed) and its key.
    """
    np.random.seed(seed)
    load = np.empty(len(flow))
    relief = np.empty(len(flow), np.bool_)
    travel = travel_costs(screen, weights)
    # An arc that has flow, but is on no cheapest way, is there to relieve congestion.
    routing_bound(net, screen, np.int64(0), state, load)
    for arc in range(len(flow)):
        relief[arc] = flow[arc] > 0 and load[arc] < 1e-3
    present = _key(state)
    for attempt in range(len(limits)):
        # Change the design, and pass over it if it is known to be too dear.
        trial = state.copy()
        if not random_trial(net, trial, travel, flow):
            continue
        raw = _key(trial)
        slot = raw % len(known)
        if raw == present or (known[slot, _KEY] == raw and known[slot, _LEAST_SCORE] >= limits[attempt]):
            continue
        # Bound its score by each row of prices, until one rules it out. The first also trims its idle arcs.
        key = raw
        least = -np.inf
        guideway = 0.0
        for row in range(len(screen.price)):
            fleet = routing_bound(net, screen, row, trial, load)
            if row == 0 and fleet < np.inf:
                if not net.survive:
                    _trim(net, trial, load, relief)
                guideway = build_cost(net, trial)
                key = _key(trial)
            least = max(least, np.inf if fleet == np.inf else score(weights, penalty, guideway, fleet))
            if known[key % len(known), _KEY] == key:
                least = max(least, known[key % len(known), _LEAST_SCORE])
            if key == present or least >= limits[attempt]:
                known[slot, _KEY] = raw
                known[slot, _LEAST_SCORE] = least
                break
        else:
            return trial, attempt, key
    return state, -1, present
