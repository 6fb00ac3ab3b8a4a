"""The search for good layouts: simulated annealing from slope-scaled starts.

A change is screened by bounds first (`screening`). One that passes is assigned, from the present flows,
until it is accepted or proven too dear. The prices that prove this join the screen, like Benders cuts.
On a large network, many changes are made on estimates (`wandering`) for each assignment.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from podway._base import Floats, Ints
from podway._design.evaluation import Evaluator, Outcome
from podway._design.guideway.corridors import TWO_WAY, Corridors, Weights
from podway._design.guideway.elimination import Elimination
from podway._design.guideway.screening import Screen, propose, routing_bound, score
from podway._design.guideway.survival import add_second_paths
from podway._design.guideway.wandering import wander
from podway._routing import EmptyFlow
from podway._solving import Run

# Temperatures, as shares of the guideway's cost for one station: heat escapes local optima, but undoes good work.
_HOT = 0.15
_COLD = 0.005
# Every fifth cooling starts hotter, to leave a valley that the others fall back into.
_REHEAT_EVERY = 5
_REHEAT = 8
_TRIES_A_LINK = 6  # in the first cooling: more settle it better, fewer leave time for other starts
_LONGEST_COOLING = 12  # times the first: each is longer than the last, up to this
_CUTS = 6  # rows of old prices in the screen: more spare assignments, but each costs a routing
_GAP = 1e-3  # of an assignment: a tighter one tells close designs apart, but takes longer
_KNOWN_SLOTS = 2**17 - 1  # designs remembered: more take memory, fewer are screened again
_BATCH_WORK = 3e6  # sets the tries between looks at the clock: more spend less in Python, but overrun a slice
# Capital beyond the budget costs this much more, and more again after each cooling that ends there.
# A low penalty lets the search cross such designs, and a high one keeps it from staying.
_FIRST_PENALTY = 3.0
_PENALTY_GROWTH = 3
_MOST_PENALTY = 1e6

# With this many origins times nodes, the search wanders between assignments. Below, an assignment is cheap enough.
_WANDERING_SIZE = 20_000
_WANDERING_TRIES = 500  # at most between assignments: more spare assignments, but overrun a slice
# Of the moves between assignments, after a true estimate and a false one.
_STRIDE_GROWTH = 1.5
_STRIDE_CUT = 3

_STARTS = 4  # slope-scaled designs tried for one cooling: more give a better start, at an assignment each
_START_LIMIT = 1.3  # times the leader's score: allowing worse starts adds variety, but they take longer to mend
_SCALING_ROUNDS = 16  # more let a start settle, at a routing each
# Chance in a start's build costs, by link, by direction and overall: more gives more varied starts, but worse ones.
_LINK_NOISE = 0.15
_DIRECTION_NOISE = 0.4
_BUILD_FACTORS = (0.7, 2.5)
_THRIFT = 4  # times the build cost while no plan is within the budget: cheaper starts, but slower trips
_MEMORY = 0.4  # the share of earlier loads that a round keeps: more damps swings, but keeps arcs no longer used
_MOST_CROWDING = 1.3  # a crowded arc's rise in price in one round: more spreads flow sooner, but overshoots


@dataclass(frozen=True, eq=False)
class Plan:
    """A design with flows that fit."""

    state: Ints
    outcome: Outcome
    guideway: float
    flow: Floats

    @property
    def fleet(self) -> float:
        return self.outcome.objective


class Search:
    """Improves a layout, a slice of time at once.

    Attributes
    ----------
    best
        The best plan within the budget, if there is one yet.
    cheapest
        The plan with the least capital.
    """

    def __init__(self, corridors: Corridors, weights: Weights, everything: Outcome, run: Run) -> None:
        self._corridors = corridors
        self._weights = weights
        self._run = run
        problem = corridors.setup.problem
        pairs = corridors.pairs
        self._cost = problem.cost
        self._evaluator = Evaluator(problem)
        self._random = np.random.default_rng(run.settings.seed)
        self._trips = pairs.sources, pairs.first_pair, pairs.destination, pairs.volume
        self._basis = EmptyFlow(problem.graph, problem.pairs.surplus(problem.graph.node_count)).basis
        self._cuts: list[tuple[Floats, Floats]] = []
        self._known = np.zeros((_KNOWN_SLOTS, 2))
        self._penalty = _FIRST_PENALTY * (1 + weights.capital)
        self._batch = max(4, int(_BATCH_WORK / (len(pairs.sources) * problem.graph.node_count)) // 4)
        is_large = len(pairs.sources) * problem.graph.node_count >= _WANDERING_SIZE
        self._elimination = Elimination.of(corridors.net, pairs) if is_large else None
        self._stride = 8.0
        self.best: Plan | None = None
        self._present = self.cheapest = self._plan(corridors.state_of(problem.usable), everything)
        self._note(self._present)
        self._cycle = self._tries = self._cycle_tries = 0

    @property
    def objective(self) -> float:
        return math.inf if self.best is None else self._weights.objective(self.best.guideway, self.best.fleet)

    def run_for(self, seconds: float, built_share: Floats) -> None:
        """Search for a while. `built_share` says, from 0 to 1, how sure the bound is of each link."""
        deadline = time.perf_counter() + seconds
        while time.perf_counter() < deadline and not self._run.must_stop():
            if self._tries >= self._cycle_tries:
                self.restart(built_share)
            elif self._elimination is None:
                self.step()
            else:
                self.stride(self._elimination)

    def restart(self, built_share: Floats) -> None:
        """Begin a longer cooling: from a new start, or every other time from the best plan."""
        if self._weights.capital_of(self._present.guideway, self._present.fleet) > self._weights.spare and self._cycle:
            self._penalty = min(_PENALTY_GROWTH * self._penalty, _MOST_PENALTY)
            self._known[:] = 0
        leader = self.best or self.cheapest
        starts = [leader] if self._cycle % 2 == 0 else []
        if self._cycle == 0 or not starts:
            for _ in range(_STARTS):
                start = self._assign(self._slope_scaled(built_share), leader, _START_LIMIT * self._score(leader))
                if isinstance(start, Plan):
                    starts.append(start)
        self._present = min(starts or [leader], key=self._score)
        self._cycle += 1
        built = int(np.count_nonzero(self._present.state))
        self._tries = 0
        self._cycle_tries = _TRIES_A_LINK * built * min(self._cycle, _LONGEST_COOLING)

    def _slope_scaled(self, built_share: Floats) -> Ints:
        """Route again and again, each time with every link's build cost spread over its last flow."""
        net = self._corridors.net
        weights = self._weights
        everything = self._corridors.state_of(self._corridors.setup.problem.usable)
        travel = self._cost.free_time * (weights.flow + weights.capital * weights.vehicle) / (1 + weights.capital)
        build = net.price[:, TWO_WAY] * (1.02 - built_share) * self._random.lognormal(0, _LINK_NOISE, len(built_share))
        build *= self._random.uniform(*_BUILD_FACTORS) * (_THRIFT if self.best is None else 1)
        load = np.empty(len(travel))
        flow = self._present.flow
        typical = float(flow.sum() / max(np.count_nonzero(flow), 1)) or 1.0
        carried = typical * (0.3 + 2 * built_share)  # a first guess, by link: more where the bound builds it
        crowding = np.ones(len(travel))
        memory = np.zeros(len(travel))
        # Half the starts lean towards one-way loops: a direction is cheaper the more it carries itself.
        lean = self._random.lognormal(0, _DIRECTION_NOISE, len(travel)) if self._random.random() < 0.5 else None
        for _ in range(_SCALING_ROUNDS):
            spread = (build / (carried + 1e-3 * typical))[net.arc_link]
            if lean is not None:
                spread *= (
                    lean
                    * (carried[net.arc_link] + 1e-3 * typical)
                    / (1.2 * memory + 0.2 * carried[net.arc_link] + 1e-3 * typical)
                )
            price = (travel + spread) * crowding
            routing_bound(net, Screen(self._trips, self._basis, price[None], 0 * price[None]), 0, everything, load)
            memory = load + _MEMORY * memory
            carried = 0.5 * carried + 0.5 * np.bincount(net.arc_link, load, len(built_share))
            crowding *= np.clip(load / self._cost.free_flow_limit, 1.0, _MOST_CROWDING)
        state = self._corridors.state_of((load > 0) | (memory > 0.1 * self._cost.free_flow_limit))
        return state if not net.survive or add_second_paths(net, state, travel) else everything

    def step(self) -> None:
        """Try random changes until one passes the screen, and take it if it is good enough."""
        present = self._present
        net = self._corridors.net
        heat = self._heat()
        screen = self._screen()
        limits = self._score(present) * (1 - 1e-9) + heat * self._random.exponential(size=self._batch)
        seed = int(self._random.integers(2**31))
        state, attempt, key = propose(
            net, screen, self._weights, self._penalty, present.state, present.flow, limits, self._known, seed
        )
        self._tries += self._batch if attempt < 0 else attempt + 1
        if attempt < 0:
            return
        found = self._assign(state, present, float(limits[attempt]))
        if isinstance(found, Plan):
            self._present = found
        else:
            self._known[key % len(self._known)] = key, limits[attempt] + heat
            self._learn(found)

    def stride(self, elimination: Elimination) -> None:
        """Make many changes on estimates alone, and keep them if an assignment bears the estimate out."""
        present = self._present
        thresholds = self._heat() * self._random.exponential(size=_WANDERING_TRIES)
        state, estimate, tries, moves = wander(
            self._corridors.net,
            self._screen(),
            elimination,
            self._weights,
            self._penalty,
            present.state,
            present.flow,
            thresholds,
            math.ceil(self._stride),
            int(self._random.integers(2**31)),
        )
        self._tries += tries
        if not moves:
            return
        doubt = 2 * _GAP * self._weights.objective(0.0, present.fleet)
        found = self._assign(state, present, max(estimate + doubt, self._score(present)))
        if isinstance(found, Plan):
            self._present = found
            self._stride = min(self._stride * _STRIDE_GROWTH, _WANDERING_TRIES)
        else:
            self._stride = max(moves / _STRIDE_CUT, 1.0)
            self._learn(found)

    def _heat(self) -> float:
        stations = np.count_nonzero(self._corridors.net.is_station)
        unit = (1 + self._weights.capital) * self._present.guideway / stations
        hot = _HOT * _REHEAT if self._cycle % _REHEAT_EVERY == 0 else _HOT
        return float(unit * hot * (_COLD / hot) ** (self._tries / self._cycle_tries))

    def _screen(self) -> Screen:
        prices, conjugates = zip(self._cut(self._present.outcome.price), *self._cuts, strict=True)
        return Screen(trips=self._trips, basis=self._basis, price=np.array(prices), conjugate=np.array(conjugates))

    def _learn(self, refused: Outcome) -> None:
        if refused.bound < math.inf and (refused.price > self._cost.free_time).any():
            self._cuts = [self._cut(refused.price), *self._cuts][:_CUTS]

    def _cut(self, price: Floats) -> tuple[Floats, Floats]:
        return price, self._cost.conjugate(price)

    def _assign(self, state: Ints, start: Plan, limit: float) -> Plan | Outcome:
        """Return a design as a plan if it scores below the limit, and else what was learned of it."""
        weights = self._weights
        guideway = self._corridors.guideway(state)
        room = limit - weights.objective(guideway, 0.0)
        cutoff = room / max(weights.flow + weights.capital * weights.vehicle, 1e-300)
        outcome = self._evaluator.solve(
            self._corridors.usable(state), self._run.inner(_GAP), start.outcome, cutoff, quickly=True
        )
        if outcome.solution is None:
            return outcome
        plan = self._plan(state, outcome)
        self._note(plan)
        return plan if self._score(plan) < limit else outcome

    def _plan(self, state: Ints, outcome: Outcome) -> Plan:
        """Return a design less the arcs that neither carry flow nor keep a station connected."""
        assert outcome.solution is not None
        flow = outcome.solution.routes.flow
        load = np.zeros(len(outcome.price))
        if self._corridors.net.survive:
            return Plan(state, outcome, self._corridors.guideway(state), flow)
        if not flow[self._corridors.usable(state)].all():
            price = np.where(flow > 0, 0.0, self._cost.free_time + 1e-9)[None]
            routing_bound(self._corridors.net, Screen(self._trips, self._basis, price, 0 * price), 0, state, load)
        state = self._corridors.state_of((flow > 0) | (load > 0))
        return Plan(state, outcome, self._corridors.guideway(state), flow)

    def _note(self, plan: Plan) -> None:
        weights = self._weights
        capital = weights.capital_of(plan.guideway, plan.fleet)
        if capital < weights.capital_of(self.cheapest.guideway, self.cheapest.fleet):
            self.cheapest = plan
        if capital <= weights.spare and weights.objective(plan.guideway, plan.fleet) < self.objective:
            self.best = plan

    def _score(self, plan: Plan) -> float:
        return score(self._weights, self._penalty, plan.guideway, plan.fleet)
