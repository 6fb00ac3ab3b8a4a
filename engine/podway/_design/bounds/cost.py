"""A proven bound on the best layout, from `relaxation`.

The empties are one commodity for each station on their more numerous side. Each chooses among the stations on the
other side, which charge a fee so that they get just their balance.
"""

import time

import numpy as np

from podway._base import Floats, Ints
from podway._design.bounds.chains import Chains
from podway._design.bounds.commodities import Legs, trip_legs
from podway._design.bounds.relaxation import BudgetPrice, Relaxation
from podway._design.bounds.sweeps import Congestion
from podway._design.guideway.corridors import TRACE, Corridors, Weights

# Conjugates are read off chords between these tolls, as multiples of the free-flow time. That errs on the safe side.
_TOLLS = np.append(0.0, np.geomspace(0.5, 300, 95))
_LEAST_BALANCE = 1e-6  # vehicles an hour
# Of the empties: more settle them sooner, but can make them swing.
_CHOICE_PACE = 0.5
_FEE_PACE = 0.06


class Bound:
    """Raises `value`, a lower bound on the objective, a slice of time at once."""

    def __init__(self, corridors: Corridors, weights: Weights, price: Floats, fleet_bound: float) -> None:
        problem = corridors.setup.problem
        pairs = corridors.pairs
        stations = np.flatnonzero(corridors.net.is_station)
        chains = Chains.of(corridors.net, stations)
        nodes = chains.node[stations]
        hours = chains.total(problem.cost.free_time)
        trips = trip_legs(
            nodes,
            np.searchsorted(stations, pairs.origin),
            np.searchsorted(stations, pairs.destination),
            np.where(pairs.volume > TRACE, pairs.volume, 0.0),
            chains.distances(hours, nodes)[:, nodes],
            len(hours),
        )
        self._empties = _Empties(nodes, problem.pairs.surplus(problem.graph.node_count)[stations], trips.shape[0])
        legs = Legs._make(map(np.append, trips, self._empties.legs))
        self._trips = slice(len(trips.start))
        self._choices = slice(len(trips.start), None)
        self._amount = legs.shares()
        self._weights = weights
        self._budget = BudgetPrice(weights)
        toll = np.maximum(chains.total(price) - hours, 0.0)
        self._relaxed = Relaxation(chains, legs, hours, toll, self._budget.hour(0.0), _congestion(corridors, chains))
        self.value = weights.objective(0.0, fleet_bound)

    @property
    def hint(self) -> Floats:
        """For each link, the share of it that the relaxed solution builds."""
        return self._relaxed.hint

    def work(self, seconds: float) -> None:
        """Take steps for a while."""
        deadline = time.perf_counter() + seconds
        relaxed = self._relaxed
        budget = self._budget
        choices = self._choices
        while True:
            if relaxed.is_due:
                self._prove()
            self._amount[choices] = self._empties.move(relaxed.prices(choices), relaxed.weight[choices], relaxed.blend)
            relaxed.step(self._amount, budget.hour(budget.now))
            budget.move(self._weights.capital_of(relaxed.guideway, relaxed.fleet), relaxed.blend)
            if time.perf_counter() >= deadline:
                return

    def _prove(self) -> None:
        budget = self._budget
        least, prices = self._relaxed.proof(budget.hour(budget.mean))
        least += float(prices[self._trips] @ self._amount[self._trips])
        least += self._empties.least_cost(prices[self._choices])
        self.value = max(self.value, budget.build(budget.mean) * least - budget.allowance)


class _Empties:
    """The share of each commodity of empties that takes each of its `legs`, and the fees of the other side."""

    def __init__(self, nodes: Ints, surplus: Floats, members: int) -> None:
        spare = np.flatnonzero(surplus > _LEAST_BALANCE)
        short = np.flatnonzero(surplus < -_LEAST_BALANCE)
        is_inward = len(spare) >= len(short)
        many, few = (spare, short) if is_inward else (short, spare)
        many = many if len(few) else many[:0]
        self._volume = np.abs(surplus[many])
        self._room = np.abs(surplus[few]) + _LEAST_BALANCE * len(nodes)  # the balances that were too small to count
        self._shares = np.zeros((len(many), len(few)))
        self._fee, self._fee_ahead, self._mean_fee = np.zeros((3, len(few)))
        row, other = np.indices(self._shares.shape).reshape(2, -1)
        start, end = (many[row], few[other]) if is_inward else (few[other], many[row])
        volume = self._volume[row] * self._room[other] / max(self._room.sum(), _LEAST_BALANCE)
        self.legs = Legs(nodes[start], nodes[end], row % members, len(nodes) + row // members, volume)

    def move(self, prices: Floats, weight: Floats, blend: float) -> Floats:
        """Shift each commodity towards its cheaper legs, move the fees, and return the legs' amounts."""
        if self._shares.size:
            weight = weight[:: len(self._room)]
            cost = prices.reshape(self._shares.shape) + np.outer(self._volume, self._fee_ahead)
            wish = self._shares - _CHOICE_PACE * cost / weight[:, None]
            # The nearest shares that add up to 1.
            largest = np.cumsum(np.sort(wish, axis=1)[:, ::-1], axis=1)
            cut = ((largest - 1) / np.arange(1, len(self._room) + 1)).max(axis=1)
            self._shares = np.maximum(wish - cut[:, None], 0.0)
            pace = _FEE_PACE / np.mean(self._volume**2 / weight)
            fee = np.maximum(self._fee + pace * (self._volume @ self._shares - self._room), 0.0)
            self._fee, self._fee_ahead = fee, 2 * fee - self._fee
            self._mean_fee += blend * (fee - self._mean_fee)
        return self._shares.ravel()

    def least_cost(self, prices: Floats) -> float:
        """Return a bound on what the empties pay at these prices of their legs."""
        cost = prices.reshape(self._shares.shape) + np.outer(self._volume, self._mean_fee)
        return float(cost.min(axis=1, initial=np.inf).sum() - self._mean_fee @ self._room)


def _congestion(corridors: Corridors, chains: Chains) -> Congestion:
    cost = corridors.setup.problem.cost
    used = chains.arc_side >= 0
    tolls = np.outer(np.maximum(cost.free_time, 1e-7), _TOLLS)
    conjugates = np.column_stack([cost.conjugate(cost.free_time + toll) for toll in tolls.T])
    capacity = np.ones(2 * len(chains.ends))
    np.maximum.at(capacity, chains.arc_side[used], cost.capacity[used])
    return Congestion(chains.total(tolls), chains.total(conjugates), capacity.reshape(-1, 2))
