"""A proven upper bound on the net benefit, where stations and trips are optional.

It adds to the `relaxation` a share served of each pair p, and a share built of each station s::

    maximise    sum of worth[p] * served[p] - sum of price[s] * built[s] - guideway - cost of flow
    subject to  served[p] <= built[s]  at both ends s of p,    capital <= budget

Both constraints are relaxed, with multipliers. A pair is then served if its worth exceeds its path's price and its two
multipliers (`duals`), and a station is built if its pairs' multipliers exceed its price. Congestion and turns only add
cost, so leaving them out keeps the bound valid.
"""

import math
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints
from podway._design.bounds.chains import Chains
from podway._design.bounds.commodities import trip_legs
from podway._design.bounds.junctions import node_costs
from podway._design.bounds.relaxation import BudgetMultiplier, LayoutRelaxation
from podway._design.guideway.corridors import Net, Weights
from podway._solving import Clock

# Step sizes: larger ones converge sooner, but can oscillate.
_SERVED_STEP = 0.25  # of the share of each pair that is served
_STATION_STEP = 1.0  # of the share of each station that is built
_DUAL_STEP = 0.5  # of the multipliers that tie the first to the second
# The work of a step, in seconds on the benchmarks' machine: at the least, and for each commodity on each chain.
_WORK_A_STEP = 3e-4
_WORK_A_FLOW = 2e-9


class BoundInputs(NamedTuple):
    """The pairs that could be served, and the stations that could be built. Money is in units of guideway.

    Attributes
    ----------
    origin, destination
        Rows of stations.
    volume
        Vehicles an hour.
    worth
        Gained if the pair is served, before its time on the guideway. May be negative.
    capital
        Taken from the budget if the pair is served. May be negative.
    station_node, station_price, station_capital, required
        By station: its node, what it takes off the objective and off the budget, and whether it must be built.
    """

    origin: Ints
    destination: Ints
    volume: Floats
    worth: Floats
    capital: Floats
    station_node: Ints
    station_price: Floats
    station_capital: Floats
    required: Bools


class BenefitBound:
    """An upper bound on the net benefit, `value`, which falls with each call of `run_for`."""

    def __init__(self, net: Net, free_time: Floats, inputs: BoundInputs, weights: Weights) -> None:
        chains = Chains.of(net, inputs.station_node)
        nodes = chains.node[inputs.station_node]
        hours = chains.total(free_time)
        distance = chains.distances(hours, nodes)[:, nodes]
        legs = trip_legs(nodes, inputs.origin, inputs.destination, inputs.volume, distance, len(hours))
        self._inputs = inputs
        self._weights = weights
        self._budget = BudgetMultiplier(weights._replace(capital=0.0))
        patterns, _ = node_costs(net, chains, inputs.station_node, self._budget.most_hour_cost)
        self._relaxed = LayoutRelaxation(
            chains, patterns, legs, hours, np.zeros_like(hours), self._budget.hour_cost(0.0), None
        )
        self._share = legs.shares()
        self._ends = np.array([inputs.origin, inputs.destination])
        self._weight = self._relaxed.weight * (self._share + 1e-6)
        self._station_weight = self._by_station(np.tile(self._weight, (2, 1))) + 1.0
        self._served = np.zeros(len(self._share))
        self._built = inputs.required.astype(float)
        self._duals, self._duals_bar, self._mean_duals = np.zeros((3, 2, len(self._share)))
        self._work_s = _WORK_A_STEP + _WORK_A_FLOW * len(hours) * math.prod(legs.shape) + patterns.work_s
        self.value = math.inf
        self._update_bound()

    def run_for(self, seconds: float, best: float, clock: Clock) -> None:
        """Take steps for `seconds`, or until the bound meets `best`, the best net benefit known."""
        deadline = clock.seconds + seconds
        while True:
            self._step()
            clock.count(self._work_s)
            if self._relaxed.is_bound_due:
                self._update_bound()
            if self.value <= best or clock.seconds >= deadline:
                return

    def _step(self) -> None:
        """Take one primal-dual step: in the shares served and built, the flows, and then the multipliers."""
        relaxed = self._relaxed
        budget = self._budget
        inputs = self._inputs
        gain = self._worth(budget.current) - self._share * relaxed.prices() - self._duals_bar.sum(axis=0)
        self._served = np.clip(self._served + _SERVED_STEP * gain / self._weight, 0.0, 1.0)
        profit = self._by_station(self._duals_bar) - self._station_cost(budget.current)
        self._built = np.clip(self._built + _STATION_STEP * profit / self._station_weight, inputs.required, 1.0)
        relaxed.step(self._share * self._served, budget.hour_cost(budget.current))

        duals = np.maximum(self._duals + _DUAL_STEP * self._weight * (self._served - self._built[self._ends]), 0.0)
        self._duals, self._duals_bar = duals, 2 * duals - self._duals
        self._mean_duals += relaxed.mean_rate * (duals - self._mean_duals)
        spent = self._weights.capital_of(relaxed.guideway, relaxed.fleet)
        budget.update(spent + self._built @ inputs.station_capital + self._served @ inputs.capital, relaxed.mean_rate)

    def _update_bound(self) -> None:
        """Evaluate the Lagrangian at the mean multipliers, and keep it if it is the lowest yet."""
        budget = self._budget
        inputs = self._inputs
        least, prices = self._relaxed.dual_bound(budget.hour_cost(budget.mean))
        gain = self._worth(budget.mean) - self._share * prices - self._mean_duals.sum(axis=0)
        profit = self._by_station(self._mean_duals) - self._station_cost(budget.mean)
        most = np.maximum(gain, 0.0).sum() + profit[inputs.required | (profit > 0)].sum() - least
        self.value = min(self.value, float(budget.capital_factor(budget.mean) * most + budget.constant))

    def _worth(self, multiplier: float) -> Floats:
        """Return the pairs' worth less their capital at the budget's multiplier, in units of guideway."""
        return (self._inputs.worth - multiplier * self._inputs.capital) / self._budget.capital_factor(multiplier)

    def _station_cost(self, multiplier: float) -> Floats:
        """Return the stations' price plus their capital at the budget's multiplier, in units of guideway."""
        inputs = self._inputs
        return (inputs.station_price + multiplier * inputs.station_capital) / self._budget.capital_factor(multiplier)

    def _by_station(self, duals: Floats) -> Floats:
        """Return each station's sum of values that are given by end and pair."""
        return np.bincount(self._ends.ravel(), duals.ravel(), len(self._inputs.required)).astype(float)
