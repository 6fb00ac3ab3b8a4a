"""A proven lower bound on the cost of any layout that joins all stations, from `relaxation`.

Every trip must be carried. Empty vehicles add a transportation problem between the stations with a surplus and those
with a deficit. Each station i on the more numerous side is a commodity, which splits over those j of the other::

    sum over j of share[i, j] = 1,    sum over i of volume[i] * share[i, j] <= limit[j]

The second constraint is relaxed, with a multiplier ``dual[j] >= 0``. The budget is relaxed likewise.
"""

import math

import numpy as np

from podway._base import Floats, Ints
from podway._design.bounds.chains import Chains
from podway._design.bounds.commodities import Legs, trip_legs
from podway._design.bounds.junctions import node_costs, with_tight_chains_charged
from podway._design.bounds.primal_dual import ConjugateTable
from podway._design.bounds.relaxation import BudgetMultiplier, LayoutRelaxation
from podway._design.guideway.corridors import TRACE, Corridors, Weights
from podway._solving import Clock

# Conjugates are read off chords between these tolls, as multiples of the free-flow time. That errs on the safe side.
_TOLLS = np.append(0.0, np.geomspace(0.5, 300, 95))
_LEAST_BALANCE = 1e-6  # vehicles an hour: a station's smaller surplus or deficit counts as none
_TIGHT_TURN_SHARE = 0.15  # of the search's penalty, which the bound charges: more can prove more, but converges later
_SHARE_STEP = 0.5  # the step size of the empty vehicles' shares: more converges sooner, but can oscillate
_DUAL_STEP = 0.06  # the step size of the multipliers of the stations' limits, with the same trade-off
# The work of a step, in seconds on the benchmarks' machine: at the least, and for each commodity on each chain.
_WORK_A_STEP = 2.5e-4
_WORK_A_FLOW = 2e-9


class CostBound:
    """A lower bound on the layout's objective, `value`, which rises with each call of `run_for`.

    It holds for the layouts that have no more tight turns than the last call allowed.
    """

    def __init__(self, corridors: Corridors, weights: Weights, price: Floats, fleet_bound: float) -> None:
        problem = corridors.setup.problem
        pairs = corridors.pairs
        net = corridors.net._replace(tight_turn=_TIGHT_TURN_SHARE * corridors.net.tight_turn)
        stations = np.flatnonzero(net.is_station)
        chains = with_tight_chains_charged(net, Chains.of(net, stations))
        nodes = chains.node[stations]
        starting = np.bincount(problem.pairs.origin, problem.pairs.volume, problem.graph.node_count)
        surplus = problem.pairs.surplus(problem.graph.node_count)
        departures = np.maximum(surplus, 0.0) + starting.astype(float)
        self._budget = BudgetMultiplier(weights)
        patterns, turn_hours = node_costs(net, chains, stations, self._budget.most_hour_cost, departures)
        hours = chains.total(problem.cost.free_time + turn_hours)
        trips = trip_legs(
            nodes,
            np.searchsorted(stations, pairs.origin),
            np.searchsorted(stations, pairs.destination),
            np.where(pairs.volume > TRACE, pairs.volume, 0.0),
            chains.distances(hours, nodes)[:, nodes],
            len(hours),
        )
        self._empties = _EmptyTransport(nodes, surplus[stations], trips.shape[0])
        legs = Legs._make(map(np.append, trips, self._empties.legs))
        self._trip_legs = slice(len(trips.start))
        self._empty_legs = slice(len(trips.start), None)
        self._amount = legs.shares()
        self._weights = weights
        self._tight_turn = net.tight_turn
        toll = np.maximum(chains.total(price - problem.cost.free_time), 0.0)
        congestion = _conjugate_table(corridors, chains)
        self._relaxed = LayoutRelaxation(chains, patterns, legs, hours, toll, self._budget.hour_cost(0.0), congestion)
        self._work_s = _WORK_A_STEP + _WORK_A_FLOW * len(hours) * math.prod(legs.shape) + patterns.work_s
        self.value = weights.objective(0.0, fleet_bound)

    @property
    def built_share(self) -> Floats:
        """For each link, the share of it that the relaxed solution builds."""
        return self._relaxed.built_share

    def run_for(self, seconds: float, clock: Clock, tight_turns: int) -> float:
        """Take primal-dual steps for `seconds`, and at least one. Return the seconds taken.

        `tight_turns` are those allowed beyond the locked links' own, and may not rise from one call to the next.
        """
        penalties = self._tight_turn * tight_turns
        started = clock.seconds
        relaxed = self._relaxed
        budget = self._budget
        legs = self._empty_legs
        while True:
            if relaxed.is_bound_due:
                self._update_bound(penalties)
            self._amount[legs] = self._empties.update(relaxed.prices(legs), relaxed.weight[legs], relaxed.mean_rate)
            relaxed.step(self._amount, budget.hour_cost(budget.current))
            budget.update(self._weights.capital_of(relaxed.guideway - penalties, relaxed.fleet), relaxed.mean_rate)
            clock.count(self._work_s)
            if clock.seconds - started >= seconds:
                return clock.seconds - started

    def _update_bound(self, penalties: float) -> None:
        """Evaluate the Lagrangian at the mean multipliers, less the `penalties` allowed, and keep the highest."""
        budget = self._budget
        least, prices = self._relaxed.dual_bound(budget.hour_cost(budget.mean))
        least += float(prices[self._trip_legs] @ self._amount[self._trip_legs])
        least += self._empties.least_cost(prices[self._empty_legs])
        self.value = max(self.value, budget.capital_factor(budget.mean) * (least - penalties) - budget.constant)


class _EmptyTransport:
    """The empty vehicles' transportation problem: each commodity's shares on its `legs`, and multipliers."""

    def __init__(self, nodes: Ints, surplus: Floats, members: int) -> None:
        spare = np.flatnonzero(surplus > _LEAST_BALANCE)
        short = np.flatnonzero(surplus < -_LEAST_BALANCE)
        is_inward = len(spare) >= len(short)
        many, few = (spare, short) if is_inward else (short, spare)
        many = many if len(few) else many[:0]
        self._volume = np.abs(surplus[many])
        self._limit = np.abs(surplus[few]) + _LEAST_BALANCE * len(nodes)  # the balances that were too small to count
        self._shares = np.zeros((len(many), len(few)))
        self._dual, self._dual_bar, self._mean_dual = np.zeros((3, len(few)))
        row, other = np.indices(self._shares.shape).reshape(2, -1)
        start, end = (many[row], few[other]) if is_inward else (few[other], many[row])
        volume = self._volume[row] * self._limit[other] / max(self._limit.sum(), _LEAST_BALANCE)
        self.legs = Legs(nodes[start], nodes[end], row % members, len(nodes) + row // members, volume)

    def update(self, prices: Floats, weight: Floats, mean_rate: float) -> Floats:
        """Take a projected gradient step in the shares and one in the multipliers. Return the shares."""
        if self._shares.size:
            weight = weight[:: len(self._limit)]
            cost = prices.reshape(self._shares.shape) + np.outer(self._volume, self._dual_bar)
            target = self._shares - _SHARE_STEP * cost / weight[:, None]
            # Project on the simplex: the nearest shares that add up to 1.
            largest = np.cumsum(np.sort(target, axis=1)[:, ::-1], axis=1)
            cut = ((largest - 1) / np.arange(1, len(self._limit) + 1)).max(axis=1)
            self._shares = np.maximum(target - cut[:, None], 0.0)
            step_size = _DUAL_STEP / np.mean(self._volume**2 / weight)
            dual = np.maximum(self._dual + step_size * (self._volume @ self._shares - self._limit), 0.0)
            self._dual, self._dual_bar = dual, 2 * dual - self._dual
            self._mean_dual += mean_rate * (dual - self._mean_dual)
        return self._shares.ravel()

    def least_cost(self, prices: Floats) -> float:
        """Return a lower bound on the empty vehicles' cost, at these prices of their legs."""
        cost = prices.reshape(self._shares.shape) + np.outer(self._volume, self._mean_dual)
        return float(cost.min(axis=1, initial=np.inf).sum() - self._mean_dual @ self._limit)


def _conjugate_table(corridors: Corridors, chains: Chains) -> ConjugateTable:
    """Return the convex conjugate of each chain's cost of flow, tabulated at rising tolls."""
    cost = corridors.setup.problem.cost
    used = chains.arc_side >= 0
    tolls = np.outer(np.maximum(cost.free_time, 1e-7), _TOLLS)
    conjugates = np.column_stack([cost.conjugate(cost.free_time + toll) for toll in tolls.T])
    capacity = np.ones(2 * len(chains.ends))
    np.maximum.at(capacity, chains.arc_side[used], cost.capacity[used])
    return ConjugateTable(chains.total(tolls), chains.total(conjugates), capacity.reshape(-1, 2))
