"""A proven bound on the net benefit, where stations and trips are optional.

In the `relaxation`, a share of each pair is served. It pays its way, and dues to the stations at both ends, which
are built if their dues cover their price. Congestion only costs, so it is left out.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints
from podway._design.bounds.chains import Chains
from podway._design.bounds.commodities import trip_legs
from podway._design.bounds.relaxation import BudgetPrice, Relaxation
from podway._design.guideway.corridors import Net, Weights

# More settle them sooner, but can make them swing.
_SERVED_PACE = 0.25
_DUE_PACE = 0.5
_STATION_PACE = 1.0


class Wishes(NamedTuple):
    """The pairs that could be served, and the stations that could be built. Money is in units of capital.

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
    station_node, station_price, required
        By station.
    """

    origin: Ints
    destination: Ints
    volume: Floats
    worth: Floats
    capital: Floats
    station_node: Ints
    station_price: Floats
    required: Bools


class BenefitBound:
    """Lowers `value`, an upper bound on the net benefit, a slice of time at once."""

    def __init__(self, net: Net, free_time: Floats, wishes: Wishes, weights: Weights) -> None:
        chains = Chains.of(net, wishes.station_node)
        nodes = chains.node[wishes.station_node]
        hours = chains.total(free_time)
        distance = chains.distances(hours, nodes)[:, nodes]
        legs = trip_legs(nodes, wishes.origin, wishes.destination, wishes.volume, distance, len(hours))
        self._wishes = wishes
        self._weights = weights
        self._budget = BudgetPrice(weights._replace(capital=0.0))
        self._relaxed = Relaxation(chains, legs, hours, np.zeros_like(hours), self._budget.hour(0.0))
        self._share = legs.shares()
        self._ends = np.array([wishes.origin, wishes.destination])
        self._weight = self._relaxed.weight * (self._share + 1e-6)
        self._station_weight = self._by_station(np.tile(self._weight, (2, 1))) + 1.0
        self._served = np.zeros(len(self._share))
        self._built = wishes.required.astype(float)
        self._dues, self._dues_ahead, self._mean_dues = np.zeros((3, 2, len(self._share)))
        self.value = math.inf
        self._prove()

    @property
    def hint(self) -> Floats:
        """For each link, the share of it that the relaxed solution builds."""
        return self._relaxed.hint

    @property
    def station_hint(self) -> Floats:
        """For each station, the share of it that the relaxed solution builds."""
        return self._built.copy()

    def work(self, seconds: float, best: float) -> None:
        """Take steps for a while, or until the bound meets `best`, the net benefit of the best design known."""
        deadline = time.perf_counter() + seconds
        while True:
            self._step()
            if self._relaxed.is_due:
                self._prove()
            if self.value <= best or time.perf_counter() >= deadline:
                return

    def _step(self) -> None:
        relaxed = self._relaxed
        budget = self._budget
        wishes = self._wishes
        gain = self._worth(budget.now) - self._share * relaxed.prices() - self._dues_ahead.sum(axis=0)
        self._served = np.clip(self._served + _SERVED_PACE * gain / self._weight, 0.0, 1.0)
        profit = self._by_station(self._dues_ahead) - wishes.station_price
        self._built = np.clip(self._built + _STATION_PACE * profit / self._station_weight, wishes.required, 1.0)
        relaxed.step(self._share * self._served, budget.hour(budget.now))

        dues = np.maximum(self._dues + _DUE_PACE * self._weight * (self._served - self._built[self._ends]), 0.0)
        self._dues, self._dues_ahead = dues, 2 * dues - self._dues
        self._mean_dues += relaxed.blend * (dues - self._mean_dues)
        spent = self._weights.capital_of(relaxed.guideway, relaxed.fleet)
        budget.move(spent + self._built @ wishes.station_price + self._served @ wishes.capital, relaxed.blend)

    def _prove(self) -> None:
        budget = self._budget
        wishes = self._wishes
        least, prices = self._relaxed.proof(budget.hour(budget.mean))
        gain = self._worth(budget.mean) - self._share * prices - self._mean_dues.sum(axis=0)
        profit = self._by_station(self._mean_dues) - wishes.station_price
        most = np.maximum(gain, 0.0).sum() + profit[wishes.required | (profit > 0)].sum() - least
        self.value = min(self.value, float(budget.build(budget.mean) * most + budget.allowance))

    def _worth(self, budget_price: float) -> Floats:
        """Return the pairs' worth in units of guideway."""
        return (self._wishes.worth - budget_price * self._wishes.capital) / self._budget.build(budget_price)

    def _by_station(self, dues: Floats) -> Floats:
        return np.bincount(self._ends.ravel(), dues.ravel(), len(self._wishes.required)).astype(float)
