"""What a layout pays at its nodes, as tables for the bounds: switches, interchanges, turning loops and turns.

All of these depend only on the states of the few links at one node. So each pattern of those states is priced, by the
functions that price a design. A pattern's number has a digit in base 4 for each link, the first link's lowest.

Turns cost flow times a share that depends on the pattern, which is not linear. Each link's end therefore gets a fixed
share that no pattern undercuts for a vehicle that passes through::

    fixed[a] + fixed[b] <= share[pattern, a] + share[pattern, b],    for each pattern that leads from a to b

The vehicles that start or end at a station are known in number, so a pattern is charged or credited the rest for them::

    hours[pattern] = departures * (least of share - fixed on the ways out + the same on the ways in)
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


class Patterns(NamedTuple):
    """The patterns of the chains' states at each node. In them, forward is away from the node.

    Attributes
    ----------
    first, price, hours
        Node i has the patterns from ``first[i]`` up to ``first[i + 1]``, or none if it counts as free. Each costs at
        least its `price` plus its vehicle-`hours` at their cost.
    ways_out, ways_in
        For each pattern, the most chains by which the trips from one origin elsewhere can leave, and arrive.
    ends
        By node and digit: twice the chain plus its side, or -1.
    """

    first: Ints
    price: Floats
    hours: Floats
    ways_out: Floats
    ways_in: Floats
    ends: Ints


class _Stars(NamedTuple):
    """Some `nodes` that have equally many links, and the `ends` of those links, by node and digit."""

    nodes: Ints
    ends: Ints


class NodeCosts:
    """The costs at a net's nodes. `departures` are the vehicles an hour that leave each node's station.

    Without `departures`, stations are optional and turns count as free.

    Attributes
    ----------
    arc_hours
        The time that a vehicle is charged on each arc for the turns at its ends, whatever the layout.
    """

    def __init__(self, net: Net, stations: Ints, departures: Floats | None = None) -> None:
        self._net = net
        self._is_station = np.isin(np.arange(len(net.is_station)), stations)
        self._must_join = self._is_station & (departures is not None)
        self._stars: list[tuple[_Stars, Floats]] = []
        fixed_s = np.zeros(net.ends.size)
        for stars in _stars_of(net):
            states = _states(stars.ends.shape[1])
            hours = np.zeros((len(stars.nodes), len(states)))
            if departures is not None and net.turns.seconds.any():
                share_s = _turn_shares(net.turns, stars)
                fixed_s[stars.ends] = _fixed_shares(share_s, _is_possible(net, stars))
                rest_s = share_s - fixed_s[stars.ends][:, None]
                for way in (FORWARD, BACKWARD):
                    least_s = rest_s.min(axis=2, where=states & way > 0, initial=np.inf)
                    hours += departures[stars.nodes, None] * np.nan_to_num(least_s, posinf=0.0) / 3600
            self._stars.append((stars, hours))
        self.arc_hours = fixed_s.reshape(-1, 2).sum(axis=1)[net.arc_link] / 3600

    def patterns(self, chains: Chains, most_hour_cost: float) -> Patterns:
        """Return the patterns of these chains, which hold while a vehicle-hour costs from 0 to `most_hour_cost`.

        A pattern of chains costs the least of several patterns of links. That is concave in the cost of an hour, so
        the chord between the two ends of its range errs low.
        """
        net = self._net
        count = int(chains.node.max()) + 1
        ends = np.full((count, MOST_ENDS), -1)
        tables: list[Floats] = [np.zeros((4, 0))] * count
        has_costs = net.switch or net.interchange or net.loop or any(hours.any() for _, hours in self._stars)
        for every, hours in self._stars if has_costs else []:
            is_kept = (chains.node[every.nodes] >= 0) & (chains.link_chain[every.ends // 2] >= 0).all(axis=1)
            stars = _Stars(every.nodes[is_kept], every.ends[is_kept])
            node = chains.node[stars.nodes]
            chain = chains.link_chain[stars.ends // 2]
            ends[node, : chain.shape[1]] = 2 * chain + (chains.ends[chain, 1] == node[:, None])
            states = _states(chain.shape[1])
            ways_out = np.count_nonzero(states & FORWARD, axis=1)
            has_way_in = (states & BACKWARD).any(axis=1)
            branches = np.minimum(ways_out, np.count_nonzero(states, axis=1) - 1) * has_way_in
            is_cut_off = np.outer(self._must_join[stars.nodes], ~has_way_in | (ways_out == 0))
            is_possible = _is_possible(net, stars) & ~is_cut_off
            built = np.where(is_possible, _junction_prices(net, stars), IMPOSSIBLE)
            price = _with_stubs(net, self._is_station, stars, built)
            dearest = _with_stubs(net, self._is_station, stars, built + most_hour_cost * hours[is_kept])
            is_possible &= self._is_station[stars.nodes, None] | ~_has_idle_direction(net, stars)
            slope = (dearest - price) / (most_hour_cost or 1.0)
            price[~is_possible] = IMPOSSIBLE
            ways_in = np.where(self._is_station[stars.nodes, None], has_way_in, branches > 0)
            for row, at in enumerate(node):
                tables[at] = np.array([price[row], slope[row] * is_possible[row], branches, ways_in[row]])
        first = np.append(0, np.cumsum([table.shape[1] for table in tables]))
        price, hours, ways_out, ways_in = np.hstack(tables)
        return Patterns(first, price, hours, ways_out, ways_in, ends)


def _stars_of(net: Net) -> Iterator[_Stars]:
    """Yield the nodes by the number of links that may be built there. Those with a link to themselves are left out."""
    node = net.ends.ravel()
    ends = np.flatnonzero(np.repeat(net.free | (net.fixed != UNBUILT), 2))
    ends = ends[np.argsort(node[ends], kind="stable")]
    degree = np.bincount(node[ends], minlength=len(net.is_station))
    degree[node[ends[node[ends] == node[ends ^ 1]]]] = 0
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


def _is_possible(net: Net, stars: _Stars) -> Bools:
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
    """Return the least cost of each pattern of chains, given the `cost` of each pattern of their last links.

    A chain's state has the directions that are built all along it. Its last link may have more, at that link's price,
    and such a stub can spare a loop or change the turns' shares.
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
    return fixed_s
