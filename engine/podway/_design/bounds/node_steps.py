"""The nodes' part of `relaxation`: each node takes a mixture z of its patterns (`junctions`), and pays for it::

    sum of z over the patterns that give a chain a state = y[chain, state],    at both ends         (multiplier: state)
    sum of a group's envelopes away from a node <= sum of z * branches,    unless it starts there   (multiplier: branch)

The first constraint alone proves little: three half-built chains pass for a mixture of corners, which are free. The
second says that the trips from one origin can only fan out where there is a junction. It holds because they arrive by
some chain, and do not also leave by that one.

A mixture's step is proximal in the sums that these constraints see. It is taken by a few pairwise Frank-Wolfe steps,
each of which moves a share from the dearest pattern in use to the cheapest of all.
"""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, vector_kernel
from podway._design.bounds.commodities import Legs
from podway._design.bounds.junctions import IMPOSSIBLE, MOST_ENDS, Patterns
from podway._model import FORWARD, TWO_WAY, UNBUILT

# Step sizes of the multipliers: larger ones converge sooner, but can oscillate.
_STATE_STEP = 0.05  # as a share of all groups' weight
_BRANCH_STEP = 0.1  # as a share of their own group's weight
_EXCHANGES = 2  # Frank-Wolfe steps in one step: more take it more exactly, but each prices every pattern


class NodePrices(NamedTuple):
    """The multipliers: what a chain pays a node by chain, side and `state`; and for a `branch`, by node and group."""

    state: Floats
    branch: np.ndarray


class _Mixtures(NamedTuple):
    """Each pattern's `share`, and their sums: `built` by chain, side and state, and `branches` by node."""

    share: Floats
    built: Floats
    branches: Floats


class NodeRelaxation:
    """The nodes' mixtures, with the multipliers: `extrapolated` for the next step, and their running `mean`."""

    def __init__(self, patterns: Patterns, legs: Legs, group_weight: np.ndarray, chains: int) -> None:
        nodes = len(patterns.ends)
        self._patterns = patterns
        self._weight = float(group_weight.sum())
        self._branch_step = np.tile(_BRANCH_STEP * group_weight, (nodes, 1))
        self._branch_step[legs.start, legs.group] = 0.0
        self._prices, self.extrapolated, self.mean = (
            NodePrices(np.zeros((chains, 2, 4)), np.zeros_like(self._branch_step)) for _ in range(3)
        )
        self._mixtures = _Mixtures(np.zeros(len(patterns.price)), np.zeros((chains, 2, 4)), np.zeros(nodes))
        _start(patterns, self._mixtures)

    @property
    def price(self) -> float:
        """What the mixtures' junctions and loops cost."""
        return float(self._mixtures.share @ self._patterns.price)

    @property
    def hours(self) -> float:
        """The vehicle-hours that the mixtures are charged."""
        return float(self._mixtures.share @ self._patterns.hours)

    def step(self, built: Floats, envelope: np.ndarray, hour_cost: float, mean_rate: float) -> None:
        """Take a step in the mixtures, and then in the multipliers, towards the chains' `built` and `envelope`."""
        _update_mixtures(self._patterns, self._mixtures, self.extrapolated, hour_cost, self._weight)
        steps = _STATE_STEP * self._weight, self._branch_step
        _update_prices(self._patterns, self._mixtures, built, envelope, *steps, self._prices, self.extrapolated)
        if mean_rate:
            for mean, current in zip(self.mean, self._prices, strict=True):
                mean += mean_rate * (current - mean)

    def least_cost(self, hour_cost: float) -> float:
        """Return the sum over nodes of the least reduced cost of a pattern, at the mean multipliers."""
        return _least_cost(self._patterns, self.mean, hour_cost)


@vector_kernel
def _chain_state(end: int, pattern: int, digit: int) -> int:
    """Return the state that a pattern gives to the chain with this `end`, in the chain's own direction."""
    state = pattern >> 2 * digit & TWO_WAY
    return state ^ TWO_WAY if end % 2 and UNBUILT < state < TWO_WAY else state


@vector_kernel
def _reduced_costs(patterns: Patterns, node: int, state: Floats, branch: float, hour_cost: float, cost: Floats) -> int:
    """Put in `cost` what each of a node's patterns costs less what it earns, and return the cheapest."""
    size = 1
    cost[0] = 0.0
    for digit, end in enumerate(patterns.ends[node]):
        if end >= 0:
            for value in range(TWO_WAY, UNBUILT, -1):
                earned = state[end // 2, end % 2, _chain_state(end, value * size, digit)]
                for lower in range(size):
                    cost[value * size + lower] = cost[lower] - earned
            size *= 4
    price = patterns.price[patterns.first[node] :]
    hours = patterns.hours[patterns.first[node] :]
    branches = patterns.branches[patterns.first[node] :]
    for pattern in range(size):
        cost[pattern] += price[pattern] + hour_cost * hours[pattern] - branch * branches[pattern]
    cheapest = 0
    least = cost[0]
    for pattern in range(size):
        if cost[pattern] < least:
            cheapest = pattern
            least = cost[pattern]
    return cheapest


@vector_kernel
def _branch_price(prices: NodePrices, node: int) -> float:
    """Return what all groups together pay for a branch at a node, in double precision."""
    total = 0.0
    for group in range(prices.branch.shape[1]):
        total += prices.branch[node, group]
    return total


@vector_kernel
def _least_cost(patterns: Patterns, prices: NodePrices, hour_cost: float) -> float:
    cost = np.empty(4**MOST_ENDS)
    total = 0.0
    for node in range(len(patterns.ends)):
        if patterns.ends[node, 0] >= 0:
            total += cost[_reduced_costs(patterns, node, prices.state, _branch_price(prices, node), hour_cost, cost)]
    return total


@vector_kernel
def _add_share(patterns: Patterns, mixtures: _Mixtures, node: int, pattern: int, share: float) -> None:
    """Add to a pattern's share, and to the sums."""
    mixtures.share[patterns.first[node] + pattern] += share
    mixtures.branches[node] += share * patterns.branches[patterns.first[node] + pattern]
    for digit, end in enumerate(patterns.ends[node]):
        if end >= 0:
            mixtures.built[end // 2, end % 2, _chain_state(end, pattern, digit)] += share


@vector_kernel
def _start(patterns: Patterns, mixtures: _Mixtures) -> None:
    """Give each node its first possible pattern."""
    for node in range(len(patterns.ends)):
        for at in range(patterns.first[node], patterns.first[node + 1]):
            if patterns.price[at] < IMPOSSIBLE:
                _add_share(patterns, mixtures, node, at - patterns.first[node], 1.0)
                break


@vector_kernel
def _update_mixtures(
    patterns: Patterns, mixtures: _Mixtures, prices: NodePrices, hour_cost: float, weight: float
) -> None:
    """Move each mixture towards the least of its reduced cost plus `weight` / 2 times the square of its sums' move."""
    cost = np.empty(4**MOST_ENDS)
    state = prices.state.copy()  # less the slope of the proximal term, as is `branch`
    for node in range(len(patterns.ends)):
        if patterns.ends[node, 0] < 0:
            continue
        share = mixtures.share[patterns.first[node] : patterns.first[node + 1]]
        branches = patterns.branches[patterns.first[node] :]
        branch = _branch_price(prices, node)
        for _ in range(_EXCHANGES):
            cheapest = dearest = _reduced_costs(patterns, node, state, branch, hour_cost, cost)
            for pattern in range(len(share)):
                if share[pattern] > 0 and cost[pattern] > cost[dearest]:
                    dearest = pattern
            if dearest == cheapest:
                break
            more_branches = branches[cheapest] - branches[dearest]
            curvature = more_branches**2
            for digit, end in enumerate(patterns.ends[node]):
                new = _chain_state(end, cheapest, digit)
                old = _chain_state(end, dearest, digit)
                curvature += (new != old) * (min(new, 1) + min(old, 1))
            moved = min((cost[dearest] - cost[cheapest]) / (weight * curvature), share[dearest])
            branch -= weight * moved * more_branches
            for pattern, change in ((cheapest, moved), (dearest, -moved)):
                _add_share(patterns, mixtures, node, pattern, change)
                for digit, end in enumerate(patterns.ends[node]):
                    built = _chain_state(end, pattern, digit)
                    if built:
                        state[end // 2, end % 2, built] -= weight * change


@vector_kernel
def _update_prices(
    patterns: Patterns,
    mixtures: _Mixtures,
    built: Floats,
    envelope: np.ndarray,
    state_step: float,
    branch_step: np.ndarray,
    prices: NodePrices,
    extrapolated: NodePrices,
) -> None:
    """Raise the multipliers of what the chains take more of than the mixtures offer, and lower the others."""
    excess = np.empty(envelope.shape[2], np.float32)
    for node in range(len(patterns.ends)):
        if patterns.ends[node, 0] < 0:
            continue
        excess[:] = -mixtures.branches[node]
        for end in patterns.ends[node]:
            if end >= 0:
                chain, side = divmod(end, 2)
                for state in range(FORWARD, TWO_WAY + 1):
                    move = state_step * (built[chain, state] - mixtures.built[chain, side, state])
                    prices.state[chain, side, state] += move
                    extrapolated.state[chain, side, state] = prices.state[chain, side, state] + move
                for group in range(len(excess)):
                    excess[group] += envelope[chain, side, group]
        for group in range(len(excess)):
            old = prices.branch[node, group]
            new = max(old + branch_step[node, group] * excess[group], np.float32(0.0))
            prices.branch[node, group] = new
            extrapolated.branch[node, group] = new + new - old
