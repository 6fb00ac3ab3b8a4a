"""The strong linear relaxation of multicommodity network design, and the Lagrangian bounds that it gives.

With y the share of each chain that is built forward, backward or two-way, and x the flow of each commodity::

    minimise    sum of price * y  +  hour_cost * vehicle-hours(x)
    subject to  flow conservation, for each node and commodity                     (multiplier: potential)
                x in a direction <= its group's envelope in that direction
                envelope in a direction <= y[that direction] + y[two-way]          (multiplier: dual)
                both envelopes together <= y[forward] + y[backward] + y[two-way]   (multiplier: dual)
                y[forward] + y[backward] + y[two-way] <= 1

The constraint on both envelopes holds because, in some optimal flow, all trips from one origin take a two-way chain in
one direction only, and so do the empty vehicles. It closes most of the gap that half-built corridors would leave.
Congestion enters by a toll t on each side: vehicle-hours >= (free-flow time + t) * flow - conjugate(t).
Junctions, turning loops and turns are priced at the nodes, which `node_steps` ties to y and to the envelopes.

With conservation and those ties relaxed, the problem separates into one small choice for each chain and each node, so
any multipliers prove a bound. Good ones are found by a primal-dual method (`primal_dual`), and the bound is evaluated
at their running means.
Money is in units of guideway: the objective is divided by the weight that it gives to the guideway's price.

Source of the method: Chambolle and Pock (2011), A first-order primal-dual algorithm for convex problems with
applications to imaging.
"""

import math

import numpy as np

from podway._base import Floats
from podway._design.bounds.chains import Chains
from podway._design.bounds.commodities import Legs
from podway._design.bounds.junctions import Patterns
from podway._design.bounds.node_steps import NodeRelaxation
from podway._design.bounds.primal_dual import ConjugateTable, Iterate, RelaxationData, least_cost, take_step
from podway._design.guideway.corridors import Weights
from podway._model import FORWARD, TWO_WAY

# A commodity's weight, as a multiple of what it costs on one chain: more moves potentials faster, and flows slower.
_WEIGHT = 11.0
_GUIDEWAY_WEIGHT = 0.25  # on the guideway in that cost: few commodities pay for it, and those need not all be heavy
_LEAST_SIZE = 0.03  # of the mean volume, added to each for its weight: the smallest still hold the network together
_GROUP_WEIGHT = 0.05  # a group's weight, as a share of its members': more keeps the design steadier, but slows it
_LEAST_GROUP_WEIGHT = 0.6  # its least, as a share of its heaviest member's: with much less, the steps oscillate
_NODE_STEP = 0.6  # the potentials' step size, times the node's degree: beyond two thirds, the steps can diverge
_STEPS_A_MEAN = 4  # steps between updates of the running means, which cost about half a step each
_STEPS_A_BOUND = 12  # steps between evaluations of the bound, which cost about half a step each
_MEMORY = 0.1  # the share of the steps so far that the means look back on: more are smoother, but lag
_NO_PATH_HOURS = 1e6  # the time against a locked one-way chain, which keeps all flow off it
_BUDGET_STEP = 0.05  # the step size of the budget's multiplier, on the share that is overspent
_BUDGET_DAMPING = 0.3  # this multiple of that share is added for the next step only, which damps oscillation
_MOST_MULTIPLIER = 100.0  # keeps the budget's multiplier finite where no design fits the budget


class LayoutRelaxation:
    """The primal-dual method's current iterate, and the running means of its multipliers.

    Attributes
    ----------
    weight
        For each leg, the money that its commodity's steps are scaled by.
    mean_rate
        The weight of the last step in the running means: 0 if it left them alone.
    """

    def __init__(
        self,
        chains: Chains,
        patterns: Patterns,
        legs: Legs,
        hours: Floats,
        toll: Floats,
        hour_cost: float,
        table: ConjugateTable | None,
    ) -> None:
        """Start from the shortest paths. `hours` and `toll` are by chain and side."""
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
        weight = self._weights(length, hours, hour_cost)
        self.weight = weight.ravel()[self._column].astype(float)

        touching = chains.ends.ravel()
        stopping = np.column_stack([legs.start, legs.end]).ravel()
        stops = np.lexsort((np.repeat(self._column, 2), stopping))
        # A leg's amount may move too, which counts as half a chain.
        degree = np.bincount(touching, minlength=nodes) + 0.5 * np.isin(np.arange(nodes), stopping)
        never_full = np.full((count, 2), 2 * legs.volume.sum() + 1)
        self._data = RelaxationData(
            chains=chains,
            congestion=table or ConjugateTable(np.zeros((count, 2, 1)), np.zeros((count, 2, 1)), never_full),
            hours=np.where(np.outer(chains.fixed == FORWARD, [False, True]), _NO_PATH_HOURS, hours),
            volume=self._volume.astype(np.float32),
            weight=weight,
            unit_volume=(self._volume / weight).astype(np.float32),
            group_weight=np.maximum(_GROUP_WEIGHT * weight.sum(axis=0), _LEAST_GROUP_WEIGHT * weight.max(axis=0)),
            first_touch=np.searchsorted(np.sort(touching), np.arange(nodes + 1)),
            touches=np.argsort(touching, kind="stable"),
            first_stop=np.searchsorted(stopping[stops], np.arange(nodes + 1)),
            stops=stops,
            stop_column=self._column[stops // 2],
            node_step=(_NODE_STEP / np.maximum(degree, 1)).astype(np.float32),
            vehicle_weight=float(weight.sum() / max(legs.volume.sum(), 1.0)),
        )

        # The first potentials are the distances from a commodity's start, up to that of its farthest end.
        source = np.zeros(weight.size, np.int64)
        farthest = np.zeros(weight.size, np.float32)
        source[self._column] = start
        np.maximum.at(farthest, self._column, np.where(legs.volume > 0, length, 0.0))
        potential = np.ascontiguousarray(distance.T.astype(np.float32)[:, source])
        potential = np.minimum(potential, farthest) * (np.float32(hour_cost) * self._data.unit_volume.ravel())
        self._iterate = Iterate(
            built=np.eye(4)[np.maximum(chains.fixed, 0)],
            flow=np.zeros((count, members, groups), np.float32),
            envelope=np.zeros((count, 2, groups), np.float32),
            dual=np.zeros((count, 3, groups), np.float32),
            dual_bar=np.zeros((count, 3, groups), np.float32),
            load=np.zeros((count, 2)),
            toll=toll.copy(),
            potential=potential,
            potential_bar=potential.copy(),
            mean_potential=potential.copy(),
        )
        self._nodes = NodeRelaxation(patterns, legs, self._data.group_weight, count)
        self._hours = hours
        self._mean_toll = toll.copy()
        self._steps = 0
        self.mean_rate = 0.0

    def _weights(self, length: Floats, hours: Floats, hour_cost: float) -> np.ndarray:
        """Return the commodities' weights: their shares of a guess at the whole cost, over the chains of a trip."""
        legs = self._legs
        chains = self._chains
        size = legs.volume + (_LEAST_SIZE * legs.volume.mean() if legs.volume.any() else 1.0)
        mean_hours = max(float(hours.mean()), 1e-9)
        trip_chains = max(float(size @ length / max(size.sum(), 1e-9)) / mean_hours, 1.0)
        # The guideway is guessed as that of a tree on stations spread evenly: the root of their number in trips.
        guideway = chains.price[:, TWO_WAY].mean() * trip_chains * math.sqrt(len(np.unique(legs.start)))
        whole = max(hour_cost * legs.volume @ length + guideway * _GUIDEWAY_WEIGHT, 1.0)
        share = np.bincount(self._column, size, self._volume.size) / max(size.sum(), 1e-9) + 1e-3 / self._volume.size
        return (_WEIGHT * whole / trip_chains * share).reshape(self._volume.shape).astype(np.float32)

    @property
    def built_share(self) -> Floats:
        """For each link of the net, the share of it that the fractional design builds."""
        built = np.minimum(self._iterate.built[:, FORWARD:].sum(axis=1), 1.0)
        return np.append(built, 0.0)[self._chains.link_chain]

    @property
    def guideway(self) -> float:
        """The price of the fractional design's guideway and junctions."""
        return float(np.vdot(self._iterate.built, self._chains.price)) + self._nodes.price

    @property
    def fleet(self) -> float:
        """The vehicles that the fractional flows keep moving, at free-flow times."""
        return float(np.vdot(self._iterate.load, self._hours)) + self._nodes.hours

    @property
    def is_bound_due(self) -> bool:
        """Whether it is time to evaluate the bound again."""
        return self._steps % _STEPS_A_BOUND == 0

    def step(self, amount: Floats, hour_cost: float) -> None:
        """Take one step, in which each leg has to carry its `amount` of a commodity."""
        self._steps += 1
        is_averaging = self._steps % _STEPS_A_MEAN == 0
        self.mean_rate = min(_STEPS_A_MEAN / (_MEMORY * self._steps), 1.0) if is_averaging else 0.0
        take_step(self._data, self._iterate, self._nodes.extrapolated, amount, hour_cost, self.mean_rate)
        self._nodes.step(self._iterate.built, self._iterate.envelope, hour_cost, self.mean_rate)
        if is_averaging:
            self._mean_toll += self.mean_rate * (self._iterate.toll - self._mean_toll)

    def prices(self, legs: slice = slice(None)) -> Floats:
        """Return what a whole commodity would pay for each of these legs in the next step."""
        return self._differences(self._iterate.potential_bar, legs)

    def dual_bound(self, hour_cost: float) -> tuple[float, Floats]:
        """Return the Lagrangian at the mean multipliers, as a constant and a price for each leg.

        No design costs less than the constant plus its legs' amounts at these prices.
        """
        mean = self._iterate.mean_potential
        on_chains = least_cost(self._data, self._volume, mean, self._mean_toll, self._nodes.mean, hour_cost)
        return on_chains + self._nodes.least_cost(hour_cost), self._differences(mean)

    def _differences(self, potential: np.ndarray, legs: slice = slice(None)) -> Floats:
        """Return for each leg the potential at its end less that at its start, in money."""
        column = self._column[legs]
        at_end = potential[self._legs.end[legs], column]
        at_start = potential[self._legs.start[legs], column]
        return (at_end.astype(float) - at_start) * self.weight[legs]


class BudgetMultiplier:
    """The Lagrange multiplier of capital <= budget: its `current` value, and its running `mean`."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._level = self.current = self.mean = 0.0

    def update(self, spent: float, mean_rate: float) -> None:
        """Raise the multiplier if the fractional design has `spent` more than the budget, else lower it."""
        spare = self._weights.spare
        if spare < math.inf:
            over = (spent - spare) / max(abs(spent), abs(spare), 1.0) * self.capital_factor(self._level)
            self._level = min(max(self._level + _BUDGET_STEP * over, 0.0), _MOST_MULTIPLIER)
            self.current = max(self._level + _BUDGET_DAMPING * over, 0.0)
            self.mean += mean_rate * (self.current - self.mean)

    def capital_factor(self, price: float) -> float:
        """Return the weight of capital in the Lagrangian, when the multiplier is `price`."""
        return 1 + self._weights.capital + price

    def hour_cost(self, price: float) -> float:
        """Return what a vehicle-hour costs in units of guideway, when the multiplier is `price`."""
        factor = self.capital_factor(price)
        return (self._weights.flow + (factor - 1) * self._weights.vehicle) / factor

    @property
    def most_hour_cost(self) -> float:
        """The most that a vehicle-hour costs at any multiplier."""
        return max(self.hour_cost(0.0), self._weights.vehicle)

    @property
    def constant(self) -> float:
        """The Lagrangian's constant term: the budget times the mean multiplier."""
        return self.mean * self._weights.spare if self.mean else 0.0
