"""The search for a good layout: simulated annealing, restarted from designs found by slope scaling.

A design's score is its objective (`corridors`), plus penalties on capital beyond the budget and on tight turns. A move
is accepted by the Metropolis rule, with a limit that is drawn in advance, so that bounds can reject the move early::

    accept if  new score < limit = current score + T * (an exponential draw with mean 1)
    T = unit * T_start * (T_end / T_start) ^ (share of the cooling done)

The unit is the guideway's cost for each station. A move is first screened by bounds (`screening`). One that passes is
assigned, from the current flows, until it is accepted or proven too costly. The prices that prove this join the screen
as a cut. On a large network, many moves are made on estimates (`surrogate`) for each assignment.

Sources: Kirkpatrick, Gelatt and Vecchi (1983), Optimization by simulated annealing. Kim and Pardalos (1999), A solution
approach to the fixed charge network flow problem using a dynamic slope scaling procedure.
"""

import math
from dataclasses import dataclass

import numpy as np

from podway._base import Floats, Ints
from podway._design.evaluation import Evaluator, Outcome
from podway._design.guideway.corridors import Corridors, Weights, tight_turns_in, turn_hours
from podway._design.guideway.hierarchy import Hierarchy
from podway._design.guideway.screening import ScreenData, propose, routing_bound, score
from podway._design.guideway.surrogate import anneal_on_estimates
from podway._design.guideway.survival import add_second_paths
from podway._model import TWO_WAY
from podway._routing import EmptyFlow
from podway._solving import Clock, Run

# Annealing.
_T_START = 0.15  # the first temperature, in the unit above: more escapes local optima, but undoes good work
_T_END = 0.005  # the last temperature: less polishes a design more finely, but explores less
_REHEAT_EVERY = 5  # one cooling in so many starts hotter, to leave a local optimum that the others fall back into
_REHEAT = 8  # how many times hotter it starts
_TRIES_A_LINK = 6  # in the first cooling: more settle it better, fewer leave time for other starts
_LONGEST_COOLING = 12  # times the first: each is longer than the last, up to this
_BATCH_WORK = 3e6  # sets the tries between looks at the clock: more spend less in Python, but overrun a slice

# The penalty for each unit of capital beyond the budget.
_FIRST_PENALTY = 3.0  # a low one lets the search cross such designs, and a high one keeps it from staying
_PENALTY_GROWTH = 3  # it is multiplied by this after each cooling that ends over the budget
_MOST_PENALTY = 1e6  # keeps it finite where no design fits the budget

# The penalty for a tight turn rises in the first cooling, so that each is mended by one of the cheapest moves.
_FIRST_TIGHT_SHARE = 0.02  # of the full penalty: less mends them more cheaply, but later
_TIGHT_TIME_SHARE = 0.4  # of the time limit, after which it is full even if that cooling goes on

# Screening and assignment.
_CUTS = 6  # rows of old prices in the screen: more spare assignments, but each costs a routing
_GAP = 1e-3  # of an assignment: a tighter one tells close designs apart, but takes longer
_KNOWN_SLOTS = 2**17 - 1  # designs remembered: more take memory, fewer are screened again

# Runs of moves on the surrogate.
_SURROGATE_SIZE = 20_000  # origins times nodes from which it is used: below, an assignment is cheap enough
_SURROGATE_TRIES = 500  # at most between assignments: more spare assignments, but overrun a slice
_RUN_GROWTH = 1.5  # a run's length is multiplied by this after an assignment confirms the estimate
_RUN_CUT = 3  # and divided by this after one refutes it

# Starts by slope scaling. More noise gives more varied starts, but worse ones.
_STARTS = 4  # designs tried for one cooling: more give a better start, at an assignment each
_START_LIMIT = 1.3  # times the incumbent's score: allowing worse starts adds variety, but they take longer to improve
_SCALING_ROUNDS = 16  # more let a start settle, at a routing each
_LINK_NOISE = 0.15  # the standard deviation of the logarithm of each link's build cost
_DIRECTION_NOISE = 0.4  # the same for each direction, in the starts that lean towards one-way loops
_BUILD_FACTORS = (0.7, 2.5)  # the range of a random factor on all build costs
_OVER_BUDGET_FACTOR = 4  # on build costs while no design is within the budget: cheaper starts, but slower trips
_MEMORY = 0.4  # the share of earlier loads that a round keeps: more damps swings, but keeps arcs no longer used
_MOST_PRICE_RISE = 1.3  # of a congested arc in one round: more spreads flow sooner, but overshoots

# Work, in seconds on the benchmarks' machine. A scan is one arc seen from one origin. These only pace the search.
_WORK_A_CALL = 1e-4  # of a kernel, with the Python around it
_WORK_A_ROUND = 5e-4  # of an assignment
_WORK_A_ROUND_SCAN = 3e-8
_WORK_A_ROUTING_SCAN = 1.5e-8
_WORK_A_SCREENING = 1e-6  # of a try, times the root of the scans: the larger the network, the more are rejected early
_WORK_AN_ESTIMATED_SCAN = 1e-9  # for a try on the surrogate


@dataclass(frozen=True, eq=False)
class AssignedDesign:
    """A design's link states, with an assignment within capacity, its guideway's cost and its arcs' flows.

    `fleet` is the moving vehicles, occupied and empty, with the time that these flows lose in turns.
    """

    state: Ints
    outcome: Outcome
    guideway: float
    flow: Floats
    fleet: float
    tight_turns: int


class GuidewaySearch:
    """A search that can be paused and resumed. `everything` is the assignment with all corridors built.

    Attributes
    ----------
    best
        The best design within the budget, if there is one yet: of those with the fewest tight turns.
    cheapest
        The design with the least capital.
    """

    def __init__(self, corridors: Corridors, weights: Weights, everything: Outcome, run: Run) -> None:
        self._corridors = corridors
        self._weights = weights
        self._run = run
        self._clock = Clock(run.clock.counts_work)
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
        is_large = len(pairs.sources) * problem.graph.node_count >= _SURROGATE_SIZE
        self._hierarchy = Hierarchy.of(corridors.net, pairs) if is_large else None
        self._run_length = 8.0
        self._scans = len(pairs.sources) * problem.graph.arc_count
        self._net = corridors.net  # with the present penalty for a tight turn
        self.best: AssignedDesign | None = None
        self._current = self.cheapest = self._trimmed(corridors.state_of(problem.usable), everything)
        self._record(self._current)
        self._cycle = self._tries = self._cycle_tries = 0

    @property
    def objective(self) -> float:
        """The best design's objective, or infinity while none is within the budget."""
        return math.inf if self.best is None else self._weights.objective(self.best.guideway, self.best.fleet)

    @property
    def tight_turns(self) -> int:
        """The best design's tight turns beyond those among locked links. Without a design, more than any has."""
        net = self._corridors.net
        if self.best is None:
            return int(np.count_nonzero(net.turns.is_tight) + np.count_nonzero(net.turns.has_tight_bend))
        return self.best.tight_turns - tight_turns_in(net, net.fixed)

    def run_for(self, seconds: float, built_share: Floats) -> float:
        """Search for `seconds`, and return those taken. Each link's `built_share` in the bound guides starts."""
        started = self._clock.seconds
        while self._clock.seconds - started < seconds and not self._run.must_stop():
            self._raise_tight_penalty()
            if self._tries >= self._cycle_tries:
                self.restart(built_share)
            elif self._hierarchy is None:
                self.step()
            else:
                self.surrogate_step(self._hierarchy)
        return self._clock.seconds - started

    def _raise_tight_penalty(self) -> None:
        """Set the penalty for a tight turn by how far the first cooling, or else the time, has got."""
        done = self._cycle - 1 + self._tries / self._cycle_tries if self._cycle_tries else 0.0
        if time_limit := self._run.settings.time_limit:
            done = max(done, self._clock.seconds / (_TIGHT_TIME_SHARE * time_limit))
        net = self._corridors.net
        self._net = net._replace(tight_turn=net.tight_turn * _FIRST_TIGHT_SHARE ** max(1 - done, 0.0))

    def restart(self, built_share: Floats) -> None:
        """Begin a longer cooling: from a new start, or every other time from the best design."""
        if self._weights.capital_of(self._current.guideway, self._current.fleet) > self._weights.spare and self._cycle:
            self._penalty = min(_PENALTY_GROWTH * self._penalty, _MOST_PENALTY)
            self._known[:] = 0
        incumbent = self.best or self.cheapest
        # On a large network, mending a new start's tight turns would take most of a cooling.
        keeps_to_best = self._hierarchy is not None and self._net.tight_turn and self.best is not None
        starts = [incumbent] if self._cycle % 2 == 0 or keeps_to_best else []
        if self._cycle == 0 or not starts:
            for _ in range(_STARTS):
                start = self._assign(self._slope_scaled(built_share), incumbent, _START_LIMIT * self._score(incumbent))
                if isinstance(start, AssignedDesign):
                    starts.append(start)
        self._current = min(starts or [incumbent], key=self._score)
        self._clock.count(_WORK_A_CALL)
        self._cycle += 1
        built = int(np.count_nonzero(self._current.state))
        self._tries = 0
        self._cycle_tries = _TRIES_A_LINK * built * min(self._cycle, _LONGEST_COOLING)

    def _slope_scaled(self, built_share: Floats) -> Ints:
        """Return a start: route again and again, with each link's build cost spread over its last flow."""
        net = self._corridors.net
        weights = self._weights
        everything = self._corridors.state_of(self._corridors.setup.problem.usable)
        routing = net._replace(turns_take_time=False)  # those of a design with every corridor mean nothing
        travel = self._cost.free_time * (weights.flow + weights.capital * weights.vehicle) / (1 + weights.capital)
        build = net.price[:, TWO_WAY] * (1.02 - built_share) * self._random.lognormal(0, _LINK_NOISE, len(built_share))
        build *= self._random.uniform(*_BUILD_FACTORS) * (_OVER_BUDGET_FACTOR if self.best is None else 1)
        build += net.tight_turn * net.turns.has_tight_bend
        load = np.empty(len(travel))
        flow = self._current.flow
        typical = float(flow.sum() / max(np.count_nonzero(flow), 1)) or 1.0
        carried = typical * (0.3 + 2 * built_share)  # a first guess, by link: more where the bound builds it
        congestion = np.ones(len(travel))
        memory = np.zeros(len(travel))
        # Half the starts lean towards one-way loops: a direction is cheaper the more it carries itself.
        bias = self._random.lognormal(0, _DIRECTION_NOISE, len(travel)) if self._random.random() < 0.5 else None
        for _ in range(_SCALING_ROUNDS):
            slope = (build / (carried + 1e-3 * typical))[net.arc_link]
            if bias is not None:
                on_link = carried[net.arc_link]
                slope *= bias * (on_link + 1e-3 * typical) / (1.2 * memory + 0.2 * on_link + 1e-3 * typical)
            price = (travel + slope) * congestion
            screen = ScreenData(self._trips, self._basis, price[None], 0 * price[None])
            routing_bound(routing, screen, 0, everything, load)
            memory = load + _MEMORY * memory
            carried = 0.5 * carried + 0.5 * np.bincount(net.arc_link, load, len(built_share))
            congestion *= np.clip(load / self._cost.free_flow_limit, 1.0, _MOST_PRICE_RISE)
        self._clock.count(_SCALING_ROUNDS * (_WORK_A_CALL + _WORK_A_ROUTING_SCAN * self._scans))
        state = self._corridors.state_of((load > 0) | (memory > 0.1 * self._cost.free_flow_limit))
        return state if not net.survive or add_second_paths(net, state, travel) else everything

    def step(self) -> None:
        """Try random moves until one passes the screen, and accept it if its assignment scores well enough."""
        current = self._current
        net = self._net
        temperature = self._temperature()
        screen = self._screen()
        limits = self._score(current) * (1 - 1e-9) + temperature * self._random.exponential(size=self._batch)
        seed = int(self._random.integers(2**31))
        state, attempt, key = propose(
            net, screen, self._weights, self._penalty, current.state, current.flow, limits, self._known, seed
        )
        tries = self._batch if attempt < 0 else attempt + 1
        self._tries += tries
        self._clock.count(_WORK_A_CALL + tries * _WORK_A_SCREENING * math.sqrt(self._scans))
        if attempt < 0:
            return
        found = self._assign(state, current, float(limits[attempt]))
        if isinstance(found, AssignedDesign):
            self._current = found
        else:
            self._known[key % len(self._known)] = key, limits[attempt] + temperature
            self._add_cut(found)

    def surrogate_step(self, hierarchy: Hierarchy) -> None:
        """Make a run of moves on estimates alone, and keep them if an assignment confirms the gain."""
        current = self._current
        thresholds = self._temperature() * self._random.exponential(size=_SURROGATE_TRIES)
        net = self._net
        screen = self._screen()
        length = math.ceil(self._run_length)
        seed = int(self._random.integers(2**31))
        state, estimate, tries, moves = anneal_on_estimates(
            net, screen, hierarchy, self._weights, self._penalty, current.state, current.flow, thresholds, length, seed
        )
        self._tries += tries
        self._clock.count(_WORK_A_CALL + tries * _WORK_AN_ESTIMATED_SCAN * self._scans)
        if not moves:
            return
        tolerance = 2 * _GAP * self._weights.objective(0.0, current.fleet)
        found = self._assign(state, current, max(estimate + tolerance, self._score(current)))
        if isinstance(found, AssignedDesign):
            self._current = found
            self._run_length = min(self._run_length * _RUN_GROWTH, _SURROGATE_TRIES)
        else:
            self._run_length = max(moves / _RUN_CUT, 1.0)
            self._add_cut(found)

    def _temperature(self) -> float:
        """Return the temperature at this point of the cooling, in units of the objective."""
        stations = np.count_nonzero(self._corridors.net.is_station)
        unit = (1 + self._weights.capital) * self._current.guideway / stations
        first = _T_START * _REHEAT if self._cycle % _REHEAT_EVERY == 0 else _T_START
        return float(unit * first * (_T_END / first) ** (self._tries / self._cycle_tries))

    def _screen(self) -> ScreenData:
        """Return the screen's data: the current design's prices, and then the cuts."""
        prices, conjugates = zip(self._cut(self._current.outcome.price), *self._cuts, strict=True)
        return ScreenData(self._trips, self._basis, np.array(prices), np.array(conjugates))

    def _add_cut(self, rejected: Outcome) -> None:
        """Keep a rejected design's prices as the newest cut, if they show congestion."""
        if rejected.bound < math.inf and (rejected.price > self._cost.free_time).any():
            self._cuts = [self._cut(rejected.price), *self._cuts][:_CUTS]

    def _cut(self, price: Floats) -> tuple[Floats, Floats]:
        """Return arc prices with their conjugates, which together bound any design's fleet."""
        return price, self._cost.conjugate(price)

    def _assign(self, state: Ints, start: AssignedDesign, limit: float) -> AssignedDesign | Outcome:
        """Assign a design from `start`'s flows. Return it if it scores below `limit`, else the outcome."""
        weights = self._weights
        guideway = self._corridors.guideway(state)
        slack = limit - weights.objective(guideway, 0.0)
        cutoff = slack / max(weights.flow + weights.capital * weights.vehicle, 1e-300)
        usable = self._corridors.usable(state)
        run = self._run.inner(_GAP)
        outcome = self._evaluator.solve(usable, run, start.outcome, cutoff, quickly=True)
        self._clock.count(len(run.history) * (_WORK_A_ROUND + _WORK_A_ROUND_SCAN * self._scans))
        if outcome.solution is None:
            return outcome
        design = self._trimmed(state, outcome)
        self._record(design)
        return design if self._score(design) < limit else outcome

    def _trimmed(self, state: Ints, outcome: Outcome) -> AssignedDesign:
        """Return a design less the arcs that neither carry flow nor keep a station connected.

        If designs must survive closures, all arcs stay.
        """
        assert outcome.solution is not None
        flow = outcome.solution.routes.flow
        if not self._corridors.net.survive:
            load = np.zeros(len(outcome.price))
            if not flow[self._corridors.usable(state)].all():
                price = np.where(flow > 0, 0.0, self._cost.free_time + 1e-9)[None]
                screen = ScreenData(self._trips, self._basis, price, 0 * price)
                routing_bound(self._corridors.net._replace(turns_take_time=False), screen, 0, state, load)
            state = self._corridors.state_of((flow > 0) | (load > 0))
        net = self._corridors.net
        fleet = outcome.objective + float(flow @ turn_hours(net, state))
        return AssignedDesign(state, outcome, self._corridors.guideway(state), flow, fleet, tight_turns_in(net, state))

    def _record(self, design: AssignedDesign) -> None:
        """Keep a design as `best` or `cheapest`, if it beats them."""
        weights = self._weights
        capital = weights.capital_of(design.guideway, design.fleet)
        if capital < weights.capital_of(self.cheapest.guideway, self.cheapest.fleet):
            self.cheapest = design
        rank = design.tight_turns, weights.objective(design.guideway, design.fleet)
        if capital <= weights.spare and (self.best is None or rank < (self.best.tight_turns, self.objective)):
            self.best = design

    def _score(self, design: AssignedDesign) -> float:
        """Return a design's objective, plus its penalties."""
        tight = self._net.tight_turn * design.tight_turns
        return score(self._weights, self._penalty, design.guideway, design.fleet, tight)
