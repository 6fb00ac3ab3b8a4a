"""What a layout pays at its nodes, as tables for the bounds: switches, interchanges, turning loops and turns.

All of these depend only on the states of the few links at one node. So each pattern of those states is priced, by the
functions that price a design. A pattern's number has a digit in base 4 for each link, the first link's lowest.

Turns cost flow times a share that depends on the pattern, which is not linear. Each link's end therefore gets a fixed
share that no pattern undercuts for a vehicle that passes through::

    fixed[a] + fixed[b] <= share[pattern, a] + share[pattern, b],    for each pattern that leads from a to b

The vehicles that start and end at a station are known in number, so its patterns are charged or credited the rest::

    hours[pattern] = departures * (least of share - fixed on the ways out + the same on the ways in)

The relaxation sees only the directions that a layout's routes use. So away from stations, each direction in a pattern
must lead on to another link, or from one. What else is built is paid for in `_with_stubs`.

A pattern or a chain with a turn under the least radius is charged a penalty once. A layout with k such turns
is thus charged at most k penalties, which the bound gives back.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints
from podway._design.bounds.chains import Chains
from podway._design.guideway.corridors import Net
from podway._economics import count_junctions
from podway._model import BACKWARD, FORWARD, TWO_WAY, UNBUILT, Turns, turn_seconds

MOST_ENDS = 5  # a node with more links has too many patterns, and counts as free
IMPOSSIBLE = 1e30  # the price of a pattern that no layout has: the kernels must meet no infinity
_TURNED = np.array([UNBUILT, BACKWARD, FORWARD, TWO_WAY])  # each state, as seen from a link's other end
_STATES = np.arange(4)
_WORK_A_PATTERN = 2e-8  # in one step, in seconds on the benchmarks' machine


class Patterns(NamedTuple):
    """The patterns of the chains' states at each node. In them, forward is away from the node.

    Attributes
    ----------
    first, price, hours
        Node i has the patterns from ``first[i]`` up to ``first[i + 1]``, or none if it counts as free. Each costs at
        least its `price` plus its vehicle-`hours` at their cost.
    branches
        For each pattern, the most chains by which a flow can leave that has arrived by another.
    ends
        By node and digit: twice the chain plus its side, or -1.
    """

    first: Ints
    price: Floats
    hours: Floats
    branches: Floats
    ends: Ints

    @property
    def work_s(self) -> float:
        """The work that they add to a step of the relaxation."""
        return _WORK_A_PATTERN * len(self.price)


class _Stars(NamedTuple):
    """Some `nodes` of the net that have equally many links, and the `ends` of those links, by node and digit."""

    nodes: Ints
    ends: Ints


def node_costs(
    net: Net, chains: Chains, stations: Ints, most_hour_cost: float, departures: Floats | None = None
) -> tuple[Patterns, Floats]:
    """Return the chains' patterns, and the hours that each arc is charged for turns whatever the layout.

    They hold while a vehicle-hour costs from 0 to `most_hour_cost`. `departures` are the vehicles an hour that start
    at each node. Without them, the stations are optional, and turns count as free however tight they are.
    """
    is_station = np.isin(np.arange(len(net.is_station)), stations)
    fixed_s = np.zeros(net.ends.size)
    ends = np.full((int(chains.node.max()) + 1, MOST_ENDS), -1)
    tables = [np.zeros((3, 0))] * len(ends)
    has_turns = departures is not None and net.turns_take_time
    has_prices = net.switch or net.interchange or net.loop or has_turns or net.tight_turn
    for stars in _stars_of(net, chains) if has_prices else ():
        states = _states(stars.ends.shape[1])
        price = np.where(_keeps_locked(net, stars), _junction_prices(net, stars), IMPOSSIBLE)
        hours = np.zeros_like(price)
        if departures is not None:
            is_joined = (states & FORWARD).any(axis=1) & (states & BACKWARD).any(axis=1)
            price += net.tight_turn * _has_tight_turn(net, stars)
            price[np.outer(is_station[stars.nodes], ~is_joined)] = IMPOSSIBLE
            if has_turns:
                share_s = _turn_shares(net.turns, stars)
                fixed_s[stars.ends] = _fixed_shares(share_s, price < IMPOSSIBLE)
                hours = departures[stars.nodes, None] * _rest_s(share_s, fixed_s[stars.ends]) / 3600
        table = _pattern_table(net, is_station, stars, price, hours, most_hour_cost)
        for row in np.flatnonzero(chains.node[stars.nodes] >= 0):
            node = chains.node[stars.nodes[row]]
            chain = chains.link_chain[stars.ends[row] // 2]
            ends[node, : len(chain)] = 2 * chain + (chains.ends[chain, 1] == node)
            tables[node] = table[:, row]
    first = np.append(0, np.cumsum([table.shape[1] for table in tables]))
    price, hours, branches = np.ascontiguousarray(np.hstack(tables))
    return Patterns(first, price, hours, branches, ends), fixed_s.reshape(-1, 2).sum(axis=1)[net.arc_link] / 3600


def with_tight_chains_charged(net: Net, chains: Chains) -> Chains:
    """Return the chains with the penalty on the price of each that has a tight turn or bend within it."""
    is_tight = net.turns.has_tight_bend & net.free
    for stars in _stars_of(net, chains):
        is_inner = chains.node[stars.nodes] < 0
        is_tight[stars.ends[is_inner & _has_tight_turn(net, stars).any(axis=1), 0] // 2] = True
    charged = np.isin(np.arange(len(chains.ends)), chains.link_chain[is_tight])
    return chains._replace(price=chains.price + net.tight_turn * np.outer(charged, _STATES != UNBUILT))


def _has_tight_turn(net: Net, stars: _Stars) -> Bools:
    """Return by node and pattern whether it allows a turn under the least radius, other than between locked links."""
    states = _states(stars.ends.shape[1])
    leads = (states & BACKWARD > 0)[:, :, None] & (states & FORWARD > 0)[:, None] & ~np.eye(states.shape[1], dtype=bool)
    is_free = net.free[stars.ends // 2]
    is_tight = net.turns.is_tight[stars.ends[:, :, None], net.turns.place[stars.ends][:, None]]
    is_tight &= is_free[:, :, None] | is_free[:, None]
    return is_tight.reshape(len(is_tight), -1) @ leads.reshape(len(leads), -1).T


def _pattern_table(
    net: Net, is_station: Bools, stars: _Stars, price: Floats, hours: Floats, most_hour_cost: float
) -> Floats:
    """Return the price, hours and branches of the patterns in use, given the `price` and `hours` of those built.

    The first cost the least of several of the second. That is concave in the cost of an hour, so the chord between the
    two ends of its range errs low.
    """
    states = _states(stars.ends.shape[1])
    is_possible = (price < IMPOSSIBLE) & (is_station[stars.nodes, None] | ~_has_idle_direction(net, stars))
    cheapest = _with_stubs(net, is_station, stars, price)
    dearest = _with_stubs(net, is_station, stars, price + most_hour_cost * hours)
    slope = (dearest - cheapest) / (most_hour_cost or 1.0)
    ways_out = np.minimum(np.count_nonzero(states & FORWARD, axis=1), np.count_nonzero(states, axis=1) - 1)
    branches = ways_out * (states & BACKWARD).any(axis=1)
    return np.array([np.where(is_possible, cheapest, IMPOSSIBLE), slope * is_possible, branches * is_possible])


def _stars_of(net: Net, chains: Chains) -> Iterator[_Stars]:
    """Yield the nodes by the number of links that may be built there. Those with a link in no chain count as free."""
    node = net.ends.ravel()
    ends = np.flatnonzero(np.repeat(net.free | (net.fixed != UNBUILT), 2))
    ends = ends[np.argsort(node[ends], kind="stable")]
    degree = np.bincount(node[ends], minlength=len(net.is_station))
    degree[node[ends[chains.link_chain[ends // 2] < 0]]] = 0
    for count in range(1, MOST_ENDS + 1):
        if (degree == count).any():
            yield _Stars(np.flatnonzero(degree == count), ends[degree[node[ends]] == count].reshape(-1, count))


@cache
def _states(count: int) -> Ints:
    """Return the states of so many links, by pattern and digit."""
    return np.arange(4**count)[:, None] // 4 ** np.arange(count) % 4


@cache
def _junction_counts(count: int) -> Ints:
    """Return the switches and the interchanges in each pattern of so many links."""
    ends = np.column_stack([np.zeros(count, np.int64), 1 + np.arange(count)])
    return np.array([count_junctions(ends, row & FORWARD > 0, row & BACKWARD > 0, count + 1) for row in _states(count)])


def _locked_states(net: Net, stars: _Stars) -> Ints:
    """Return the states of the locked links, as seen from the nodes."""
    fixed = net.fixed[stars.ends // 2]
    return np.where(stars.ends % 2, _TURNED[fixed], fixed)


def _keeps_locked(net: Net, stars: _Stars) -> Bools:
    """Return by node and pattern whether it leaves the locked links as they are."""
    is_same = _states(stars.ends.shape[1]) == _locked_states(net, stars)[:, None]
    return (is_same | net.free[stars.ends // 2][:, None]).all(axis=2)


def _has_idle_direction(net: Net, stars: _Stars) -> Bools:
    """Return by node and pattern whether a free link has a direction that no other link leads to, or on from."""
    states = _states(stars.ends.shape[1])
    leaves = states & FORWARD > 0
    arrives = states & BACKWARD > 0
    is_unfed = leaves & (arrives.sum(axis=1, keepdims=True) == arrives)
    is_blind = arrives & (leaves.sum(axis=1, keepdims=True) == leaves)
    return net.free[stars.ends // 2] @ (is_unfed | is_blind).T


def _junction_prices(net: Net, stars: _Stars) -> Floats:
    """Return by node and pattern the price of switches, interchanges and loops, less what is paid for."""
    count = stars.ends.shape[1]
    states = _states(count)
    price = _junction_counts(count) @ np.array([net.switch, net.interchange])
    paid = price[_locked_states(net, stars) @ 4 ** np.arange(count)]
    is_dead_end = (states == TWO_WAY) & (np.count_nonzero(states, axis=1) == 1)[:, None]
    return price - paid[:, None] + net.loop * (net.free[stars.ends // 2] @ is_dead_end.T)


def _with_stubs(net: Net, is_station: Bools, stars: _Stars, cost: Floats) -> Floats:
    """Return the least cost of each pattern in use, given the `cost` of each pattern built.

    A link may be built in more directions than are used, and at a station such a stub can spare a loop or lower the
    turns' shares. So the station pays for it, and two stations at the ends of one link pay half each.
    """
    links = stars.ends // 2
    share = is_station[stars.nodes, None] / np.maximum(is_station[net.ends[links]].sum(axis=2), 1)
    has_all = _STATES[:, None] & _STATES == _STATES[:, None]
    for digit in range(links.shape[1]):
        price = net.price[links[:, digit]]
        price = np.minimum(price, price[:, [TWO_WAY]]) * share[:, [digit]]
        extra = np.where(has_all, price[:, None, :] - price[:, :, None], IMPOSSIBLE)
        by_state = cost.reshape(len(links), cost.shape[1] // 4 ** (digit + 1), 1, 4, 4**digit)
        cost = (by_state + extra[:, None, :, :, None]).min(axis=3).reshape(cost.shape)
    return cost


def _turn_shares(turns: Turns, stars: _Stars) -> Floats:
    """Return the seconds that each end is charged for turns, by node, pattern and digit.

    Each end gets a link of its own, which leads nowhere. So all nodes can have the same pattern at once.
    """
    nodes, count = stars.ends.shape
    links = np.arange(stars.ends.size)
    seconds = np.zeros((2 * len(links), count))
    seconds[::2] = turns.seconds[stars.ends[:, :, None], turns.place[stars.ends][:, None]].reshape(-1, count)
    apart = Turns(
        first_end=np.append(count * np.arange(nodes), len(links) + np.arange(len(links) + 1)),
        ends=np.append(2 * links, 2 * links + 1),
        node=np.column_stack([links // count, nodes + links]).ravel(),
        place=np.column_stack([links % count, 0 * links]).ravel(),
        seconds=seconds,
        is_tight=np.zeros(seconds.shape, bool),
        has_tight_bend=np.zeros(len(links), bool),
    )
    return np.stack([turn_seconds(apart, row[links % count]).reshape(nodes, count) for row in _states(count)], axis=1)


def _fixed_shares(share_s: Floats, is_possible: Bools) -> Floats:
    """Return seconds by node and digit, of which no two add up to more than any pattern charges for their turn."""
    nodes, _, count = share_s.shape
    states = _states(count)
    least_s = np.full((nodes, count, count), np.inf)
    for one in range(count):
        for other in set(range(count)) - {one}:
            leads = is_possible & (states[:, one] & BACKWARD > 0) & (states[:, other] & FORWARD > 0)
            least_s[:, one, other] = (share_s[..., one] + share_s[..., other]).min(axis=1, where=leads, initial=np.inf)
    least_s = np.minimum(least_s, least_s.transpose(0, 2, 1))
    fixed_s = np.nan_to_num(least_s.min(axis=2) / 2, posinf=0.0)
    for one in range(count):
        fixed_s[:, one] = np.nan_to_num((least_s[:, one] - fixed_s).min(axis=1), posinf=0.0)
    return np.maximum(fixed_s, 0.0)  # against rounding


def _rest_s(share_s: Floats, fixed_s: Floats) -> Floats:
    """Return by node and pattern the least seconds beyond the fixed shares, for one departure and one arrival."""
    states = _states(share_s.shape[2])
    beyond_s = share_s - fixed_s[:, None]
    least_s = [beyond_s.min(axis=2, where=states & way > 0, initial=np.inf) for way in (FORWARD, BACKWARD)]
    return np.nan_to_num(least_s[0] + least_s[1], posinf=0.0)
