"""Screening random moves by lower bounds, so that few need a full assignment.

For any arc prices p, weak duality bounds the fleet of a design from below::

    fleet >= cost of routing trips and empty vehicles at prices p - sum over built arcs of conjugate(p)

The conjugate is that of the arc's convex cost of flow. The prices are those of the current design's assignment and of
recently rejected ones, which so act like Benders cuts. A move is discarded if any of them proves it too costly.
"""

# Numba keeps a generator for each thread behind NumPy's old interface, and casts keep it from compiling twice.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._design.guideway.corridors import SIDE_BITS, Net, Weights, build_cost, tight_turns_in, turn_hours
from podway._design.guideway.moves import random_move
from podway._design.guideway.survival import add_second_paths, prune
from podway._model import TWO_WAY, UNBUILT
from podway._routing import load_trees, pivot_to_optimum

_SECOND_MOVE_CHANCE = 0.15  # two moves at once reach designs that one cannot, but pass the screen less often

# A design's key is the middle bits of a multiplicative hash.
_HASH_FACTOR = 6364136223846793005  # the multiplier of Knuth's 64-bit congruential generator
_HASH_SHIFT = 20  # drops the low bits, which are the least mixed
_HASH_MASK = 2**43 - 1  # keeps few enough bits for a float to hold them exactly
_KEY, _LEAST_SCORE = range(2)  # the columns of the table of known designs


class ScreenData(NamedTuple):
    """The demand, and the rows of prices by which designs are bounded.

    Attributes
    ----------
    trips
        The origins, the first pair of each, and the pairs' destinations and flows.
    basis
        The network simplex's state for the empty vehicles: tails, heads, flows and tree. It is updated in place.
    price, conjugate
        By row and arc. The first row is from the current design's own assignment.
    """

    trips: tuple[Ints, Ints, Ints, Floats]
    basis: tuple[Ints, Ints, Floats, Ints]
    price: Floats
    conjugate: Floats


@inner_kernel
def design_prices(net: Net, screen: ScreenData, row: int, state: Ints) -> Floats:
    """Return one row of prices, plus the time of a design's turns."""
    price = turn_hours(net, state)
    for arc in range(len(price)):
        price[arc] += screen.price[row, arc]
    return price


@kernel
def empties_cost(net: Net, screen: ScreenData, arc_price: Floats, state: Ints) -> float:
    """Route the empties on a design that joins the stations, and return their cost at these prices."""
    # They are routed on all corridors, so that their last basis still serves, with the unbuilt ones too costly.
    all_tails, all_heads, empty, tree = screen.basis
    arcs = len(net.head)
    price = np.empty(len(empty))
    big_price = 1e-9  # exceeds the price of any path
    for arc in range(arcs):
        if state[net.arc_link[arc]] & net.arc_bit[arc]:
            big_price += 2 * arc_price[arc]
    for arc in range(arcs):
        price[arc] = arc_price[arc] if state[net.arc_link[arc]] & net.arc_bit[arc] else 4 * big_price
    price[arcs:] = big_price
    pivot_to_optimum(all_tails, all_heads, price, empty, tree, 1e-13 * big_price)
    cost = 0.0
    for arc in range(arcs):
        if price[arc] < big_price:
            cost += empty[arc] * price[arc]
    return cost


@kernel
def routing_bound(net: Net, screen: ScreenData, row: int, state: Ints, load: Floats) -> float:
    """Return the bound on a design's fleet that one row of prices proves, and put its cheapest routing in `load`."""
    nodes = len(net.is_station)
    arcs = len(load)
    first_out = np.zeros(nodes + 1, np.int32)
    kept = np.empty(arcs, np.int64)
    tail = np.empty(arcs, np.int32)
    head = np.empty(arcs, np.int32)
    price = np.empty(arcs)
    arc_price = design_prices(net, screen, row, state)
    # Gather the built arcs into a graph of their own.
    count = 0
    bound = 0.0
    for node in range(nodes):
        for arc in range(net.first_out[node], net.first_out[node + 1]):
            if state[net.arc_link[arc]] & net.arc_bit[arc]:
                kept[count] = arc
                tail[count] = node
                head[count] = net.head[arc]
                price[count] = arc_price[arc]
                bound -= screen.conjugate[row, arc]
                count += 1
        first_out[node + 1] = count
    # Route the trips on it.
    cost, _, flows, used = load_trees(first_out, tail[:count], head[:count], price[:count], *screen.trips)
    for each in cost:
        bound += each
    if bound == np.inf:
        return bound
    bound += empties_cost(net, screen, arc_price, state)
    _, _, empty, _ = screen.basis
    load[:] = 0.0
    for place in range(count):
        if empty[kept[place]] > 1e-9:
            load[kept[place]] = empty[kept[place]]
    for place in range(len(used)):
        load[kept[used[place]]] += flows[place]
    return bound


@kernel
def score(weights: Weights, penalty: float, guideway: float, fleet: float, tight: float) -> float:
    """Return the objective, plus `penalty` times the capital beyond the budget, plus the penalty for `tight` turns."""
    capital = guideway + weights.vehicle * fleet
    penalties = penalty * max(capital - weights.spare, 0.0) + (1 + weights.capital) * tight
    return guideway + weights.flow * fleet + weights.capital * capital + penalties


@kernel
def _drop_idle_arcs(net: Net, state: Ints, load: Floats, relief: Bools) -> None:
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
def _hash(state: Ints) -> int:
    """Return a design's key in the table of known designs."""
    key = 0
    for each in state:
        key = key * _HASH_FACTOR + each + 1
    return (key >> _HASH_SHIFT) & _HASH_MASK


@kernel
def travel_costs(screen: ScreenData, weights: Weights) -> Floats:
    """Return what one vehicle costs on each arc, in units of guideway."""
    return screen.price[0] * ((weights.flow + weights.capital * weights.vehicle) / (1 + weights.capital))


@kernel
def random_neighbour(net: Net, state: Ints, travel: Floats, flow: Floats) -> bool:
    """Make one or two random moves in place. Return False if the design cannot survive closures, but must."""
    moves = 2 if np.random.random() < _SECOND_MOVE_CHANCE else 1
    for _ in range(moves):
        random_move(net, state, travel, flow)
    if net.survive:
        if not add_second_paths(net, state, travel):
            return False
        prune(net, state)
    return True


@kernel
def propose(
    net: Net,
    screen: ScreenData,
    weights: Weights,
    penalty: float,
    state: Ints,
    flow: Floats,
    limits: Floats,
    known: Floats,
    seed: int,
) -> tuple[Ints, int, int]:
    """Try a random neighbour for each of the `limits`, until the bounds allow one to score below its limit.

    `known` is a hash table of designs' keys and bounds on their scores. Return the design, the number of its try (-1 if
    none passed) and its key.
    """
    np.random.seed(seed)
    load = np.empty(len(flow))
    relief = np.empty(len(flow), np.bool_)
    travel = travel_costs(screen, weights)
    # An arc that has flow, but is on no cheapest path, is there to relieve congestion.
    routing_bound(net, screen, np.int64(0), state, load)
    for arc in range(len(flow)):
        relief[arc] = flow[arc] > 0 and load[arc] < 1e-3
    current = _hash(state)
    for attempt in range(len(limits)):
        # Change the design, and pass over it if it is known to be too costly.
        trial = state.copy()
        if not random_neighbour(net, trial, travel, flow):
            continue
        raw_key = _hash(trial)
        slot = raw_key % len(known)
        if raw_key == current or (known[slot, _KEY] == raw_key and known[slot, _LEAST_SCORE] >= limits[attempt]):
            continue
        # Bound its score by each row of prices, until one rules it out. The first also trims its idle arcs.
        key = raw_key
        least = -np.inf
        guideway = tight = 0.0
        for row in range(len(screen.price)):
            fleet = routing_bound(net, screen, row, trial, load)
            if row == 0 and fleet < np.inf:
                if not net.survive:
                    _drop_idle_arcs(net, trial, load, relief)
                guideway = build_cost(net, trial)
                tight = net.tight_turn * tight_turns_in(net, trial)
                key = _hash(trial)
            least = max(least, np.inf if fleet == np.inf else score(weights, penalty, guideway, fleet, tight))
            if known[key % len(known), _KEY] == key:
                least = max(least, known[key % len(known), _LEAST_SCORE])
            if key == current or least >= limits[attempt]:
                known[slot, _KEY] = raw_key
                known[slot, _LEAST_SCORE] = least
                break
        else:
            return trial, attempt, key
    return state, -1, current
