"""The strong, per-pair relaxation of a layout, solved by a primal-dual method (after Chambolle and Pock 2011).

Flow conservation is priced out by a potential for each node and commodity, and congestion by a toll for each arc.
What is left falls apart into one small choice a chain, so any potentials and tolls prove a bound. There, all trips
from one origin take a two-way chain in one direction only, as some optimal flow does, and so do the empty vehicles.
This closes most of the gap that half-built corridors would leave.

A fractional design and its flows move towards what pays at these multipliers, and the multipliers towards what makes
them feasible. Their running mean proves the bound. Money is in units of guideway.
"""

import math

import numpy as np

from podway._base import Floats
from podway._design.bounds.chains import Chains
from podway._design.bounds.commodities import Legs
from podway._design.bounds.sweeps import Congestion, Model, Point, least_cost, sweep
from podway._design.guideway.corridors import FORWARD, TWO_WAY, Weights

# A commodity's weight, as a multiple of what it costs on one chain: more moves potentials faster, and flows slower.
_WEIGHT = 11.0
_GUIDEWAY_WEIGHT = 0.25  # on the guideway in that cost: few commodities pay for it, and those need not all be heavy
_LEAST_SIZE = 0.03  # of the mean volume, added to each for its weight: the smallest still hold the network together
_GROUP_WEIGHT = 0.05  # as a share of its members': more keeps the design steadier, but slows it
_LEAST_GROUP_WEIGHT = 0.6  # as a share of its heaviest member's: with much less, the steps swing for ever
_NODE_PACE = 0.6  # over a node's chains: beyond two thirds, the steps can diverge
# Each costs about half a step.
_STEPS_A_BLEND = 4
_STEPS_A_PROOF = 12
_MEMORY = 0.1  # the share of the steps so far that the means look back on: more are smoother, but lag
_NO_WAY_HOURS = 1e6
# The budget's multiplier moves by these multiples of the share overspent, and of its change, which damps it.
_BUDGET_PACE = 0.05
_BUDGET_DAMPING = 0.3
_MOST_BUDGET_PRICE = 100.0


class Relaxation:
    """A point of the method, and the means of its multipliers.

    Attributes
    ----------
    weight
        For each leg, the money that its commodity's steps are scaled by.
    blend
        The share by which the last step moved the means.
    """

    def __init__(
        self, chains: Chains, legs: Legs, hours: Floats, toll: Floats, hour: float, congestion: Congestion | None = None
    ) -> None:
        """Start from the shortest ways. `hours` and `toll` are by chain and side, and a vehicle-hour costs `hour`."""
        self._chains = chains
        self._legs = legs
        self._column = legs.column
        members, groups = legs.shape
        count = len(chains.ends)
        nodes = int(chains.node.max()) + 1
        volume = np.bincount(self._column, legs.volume, members * groups)
        self._volume = volume.astype(float).reshape(members, groups)
        starts, start = np.unique(legs.start, return_inverse=True)
        distance = chains.distances(hours + toll, starts)
        length = distance[start, legs.end]
        weight = self._weights(length, hours, hour)
        self.weight = weight.ravel()[self._column].astype(float)

        touching = chains.ends.ravel()
        stopping = np.column_stack([legs.start, legs.end]).ravel()
        stops = np.lexsort((np.repeat(self._column, 2), stopping))
        # A leg's amount may move too, which counts as half a chain.
        degree = np.bincount(touching, minlength=nodes) + 0.5 * np.isin(np.arange(nodes), stopping)
        never_full = np.full((count, 2), 2 * legs.volume.sum() + 1)
        self._model = Model(
            chains=chains,
            congestion=congestion or Congestion(np.zeros((count, 2, 1)), np.zeros((count, 2, 1)), never_full),
            hours=np.where(np.outer(chains.fixed == FORWARD, [False, True]), _NO_WAY_HOURS, hours),
            volume=self._volume.astype(np.float32),
            weight=weight,
            ease=(self._volume / weight).astype(np.float32),
            group_weight=np.maximum(_GROUP_WEIGHT * weight.sum(axis=0), _LEAST_GROUP_WEIGHT * weight.max(axis=0)),
            first_touch=np.searchsorted(np.sort(touching), np.arange(nodes + 1)),
            touches=np.argsort(touching, kind="stable"),
            first_stop=np.searchsorted(stopping[stops], np.arange(nodes + 1)),
            stops=stops,
            stop_column=self._column[stops // 2],
            node_pace=(_NODE_PACE / np.maximum(degree, 1)).astype(np.float32),
            vehicle_weight=float(weight.sum() / max(legs.volume.sum(), 1.0)),
        )

        # The first potentials are the distances from a commodity's start, up to that of its farthest end.
        source = np.zeros(weight.size, np.int64)
        farthest = np.zeros(weight.size, np.float32)
        source[self._column] = start
        np.maximum.at(farthest, self._column, np.where(legs.volume > 0, length, 0.0))
        potential = np.ascontiguousarray(distance.T.astype(np.float32)[:, source])
        potential = np.minimum(potential, farthest) * (np.float32(hour) * self._model.ease.ravel())
        self._point = Point(
            built=np.eye(4)[np.maximum(chains.fixed, 0)],
            flow=np.zeros((count, members, groups), np.float32),
            room=np.zeros((count, 2, groups), np.float32),
            rent=np.zeros((count, 3, groups), np.float32),
            rent_ahead=np.zeros((count, 3, groups), np.float32),
            load=np.zeros((count, 2)),
            toll=toll.copy(),
            potential=potential,
            potential_ahead=potential.copy(),
            mean_potential=potential.copy(),
        )
        self._hours = hours
        self._mean_toll = toll.copy()
        self._steps = 0
        self.blend = 0.0

    def _weights(self, length: Floats, hours: Floats, hour: float) -> np.ndarray:
        """Return the commodities' weights: their shares of a guess at the whole cost, over the chains of a trip."""
        legs = self._legs
        chains = self._chains
        size = legs.volume + (_LEAST_SIZE * legs.volume.mean() if legs.volume.any() else 1.0)
        mean_hours = max(float(hours.mean()), 1e-9)
        trip_chains = max(float(size @ length / max(size.sum(), 1e-9)) / mean_hours, 1.0)
        # The guideway is guessed as that of a tree on stations spread evenly: the root of their number in trips.
        guideway = (
            chains.price[:, TWO_WAY].mean() * trip_chains * math.sqrt(len(np.unique(legs.start))) * _GUIDEWAY_WEIGHT
        )
        whole = max(hour * legs.volume @ length + guideway, 1.0)
        share = np.bincount(self._column, size, self._volume.size) / max(size.sum(), 1e-9) + 1e-3 / self._volume.size
        return (_WEIGHT * whole / trip_chains * share).reshape(self._volume.shape).astype(np.float32)

    @property
    def hint(self) -> Floats:
        """For each link of the net, the share of it that the fractional design builds."""
        built = np.minimum(self._point.built[:, FORWARD:].sum(axis=1), 1.0)
        return np.append(built, 0.0)[self._chains.link_chain]

    @property
    def guideway(self) -> float:
        return float(np.vdot(self._point.built, self._chains.price))

    @property
    def fleet(self) -> float:
        return float(np.vdot(self._point.load, self._hours))

    @property
    def is_due(self) -> bool:
        """Whether it is time for another proof."""
        return self._steps % _STEPS_A_PROOF == 0

    def step(self, amount: Floats, hour: float) -> None:
        """Take one step, in which each leg has to carry its `amount` of a commodity."""
        self._steps += 1
        is_blending = self._steps % _STEPS_A_BLEND == 0
        self.blend = min(_STEPS_A_BLEND / (_MEMORY * self._steps), 1.0) if is_blending else 0.0
        sweep(self._model, self._point, amount, hour, self.blend)
        if is_blending:
            self._mean_toll += self.blend * (self._point.toll - self._mean_toll)

    def prices(self, legs: slice = slice(None)) -> Floats:
        """Return what a whole commodity would pay for each of these legs in the next step."""
        return self._rises(self._point.potential_ahead, legs)

    def proof(self, hour: float) -> tuple[float, Floats]:
        """Return a sum, and a price for each leg. No design costs less than the sum and its legs' amounts at these."""
        mean = self._point.mean_potential
        return least_cost(self._model, self._volume, mean, self._mean_toll, hour), self._rises(mean, slice(None))

    def _rises(self, potential: np.ndarray, legs: slice) -> Floats:
        column = self._column[legs]
        at_end = potential[self._legs.end[legs], column]
        at_start = potential[self._legs.start[legs], column]
        return (at_end.astype(float) - at_start) * self.weight[legs]


class BudgetPrice:
    """The budget's multiplier, `now` and as a running `mean`."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._level = self.now = self.mean = 0.0

    def move(self, spent: float, blend: float) -> None:
        """Move towards where the fractional design just spends the budget."""
        spare = self._weights.spare
        if spare < math.inf:
            over = (spent - spare) / max(abs(spent), abs(spare), 1.0) * self.build(self._level)
            self._level = min(max(self._level + _BUDGET_PACE * over, 0.0), _MOST_BUDGET_PRICE)
            self.now = max(self._level + _BUDGET_DAMPING * over, 0.0)
            self.mean += blend * (self.now - self.mean)

    def build(self, price: float) -> float:
        """Return how many times guideway counts at a price."""
        return 1 + self._weights.capital + price

    def hour(self, price: float) -> float:
        """Return what a vehicle-hour costs at a price, in units of guideway."""
        return (self._weights.flow + (self.build(price) - 1) * self._weights.vehicle) / self.build(price)

    @property
    def allowance(self) -> float:
        """The budget at the mean price."""
        return self.mean * self._weights.spare if self.mean else 0.0
