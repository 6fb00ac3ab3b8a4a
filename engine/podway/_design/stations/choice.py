"""Choosing stations and guideway for the most net benefit within a budget.

The problem is::

    maximise    gross benefit a year - cost a year
    subject to  capital <= budget, and every built station reaches every other

Parallel searches (`search`) compare designs by a quick estimate. At intervals their best design, the incumbent, is
evaluated in full: its riders, assignment and costs. Only designs evaluated so are reported. The last part of the time
goes to an upper bound on the net benefit (`bounds.net_benefit`).
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from podway._assignment import Assignment, assign
from podway._base import Floats, InputError, run_together
from podway._demand import free_flow_minutes, riders, totals_of
from podway._design.bounds.inputs import bound_inputs
from podway._design.bounds.net_benefit import BenefitBound
from podway._design.guideway.corridors import TWO_WAY, Corridors, Weights
from podway._design.guideway.survival import with_exemptions
from podway._design.layout_result import Benefit, Layout
from podway._design.stations.demand_sample import BOUND_PAIRS, SEARCH_PAIRS, demand_sample, riders_follow, rides
from podway._design.stations.estimate import CAPITAL, FIGURES, StationDesign, rates_of
from podway._design.stations.moves import StationProblem, is_better, repair_and_estimate, seed_moves
from podway._design.stations.search import StationSearch, initial_design
from podway._economics import costs
from podway._model import Scenario, with_stations
from podway._routing import distance_table
from podway._solving import Run

_SLICE_S = 0.2  # seconds between exchanges of the incumbent, and between reports
_BOUND_SHARE = 0.3  # of the time: more proves a smaller gap, but leaves a worse design
_EVALUATION_SHARE = 0.12  # of the search's time: more shows progress sooner, and keeps the estimate of capital truer
_MOST_SEARCHES = 8  # in parallel, each on its own thread
_LAST_REPAIRS = 3  # short searches at the end, while the incumbent's evaluated capital is over the budget


@dataclass(frozen=True, eq=False)
class Evaluated:
    """A design with its assignment, its capital, and its gross and net benefit a year, from a full evaluation."""

    design: StationDesign
    flows: Assignment
    capital: float
    gross: float
    net: float

    def rank(self, budget: float) -> tuple[float, bool, float]:
        """Return a sort key, higher for better: least overspent, then within capacity, then most net benefit."""
        return min(budget - self.capital, 0.0), self.flows.status != "over_capacity", self.net


class StationPlanner:
    """A scenario prepared for the search. It gives first designs, evaluations and bounds for any budget."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.riders_follow = riders_follow(scenario)
        if not self.riders_follow and scenario.demand.basis:
            scenario = scenario.replace(demand=scenario.demand.replace(basis=""))
        self.corridors = corridors = with_exemptions(Corridors.of(scenario))
        net = corridors.net
        rates = rates_of(corridors)
        self._least_minutes = free_flow_minutes(scenario, corridors.setup.arcs)
        self._demand = demand_sample(scenario, self._least_minutes, BOUND_PAIRS)
        nodes = rates.node.astype(np.int32)
        self._join_cost = distance_table(net.first_out, net.head, net.price[net.arc_link, TWO_WAY], nodes, nodes)
        self._join_cost[nodes[:, None] == nodes] = np.inf
        self.problem = StationProblem(
            net=net._replace(is_station=net.is_station.copy()),
            rates=rates,
            demand=demand_sample(scenario, self._least_minutes, SEARCH_PAIRS),
            travel=rates.free_time * (rates.vehicle + rates.running + rates.riding),
            neighbours=np.argsort(self._least_minutes, axis=1)[:, :-1].copy(),
            required=scenario.stations.station_id.isin(scenario.locked_stations).to_numpy().copy(),
            min_state=net.fixed.astype(np.int64),
        )

    def require(self, design: StationDesign) -> None:
        """Make every later design contain this one's stations and guideway."""
        self.problem = self.problem._replace(required=design.built.copy(), min_state=design.state.copy())

    def start_weights(self) -> Floats:
        """Return each station's weight as a search's start: the square of its riders with every station built."""
        count = len(self._join_cost)
        served = rides(self.problem.demand, np.ones(count, bool), self._least_minutes)
        ends = np.bincount(np.append(served.board, served.alight) + 1, np.tile(served.riders, 2), count + 1)[1:]
        return ends.astype(float) ** 2 + 1e-9

    def smallest(self) -> StationDesign:
        """Return a design with the required stations, or with the two that are the cheapest to join."""
        stations = np.flatnonzero(self.problem.required).tolist()
        if not stations:
            stations = [int(self._join_cost.min(axis=1).argmin())]
        if len(set(self.problem.rates.node[stations])) < 2:
            stations.append(int(self._join_cost[stations[0]].argmin()))
        seed_moves(0)
        return initial_design(self.problem, stations) or self._on_all_corridors(stations)

    def largest(self) -> StationDesign:
        """Return a design with every station."""
        seed_moves(0)
        stations = self.problem.neighbours[0].tolist()
        order = [0, *(each for each in stations if each)]
        return initial_design(self.problem, order, tries=1) or self._on_all_corridors(stations)

    def _on_all_corridors(self, stations: list[int]) -> StationDesign:
        """Return a design with these stations that starts from every corridor built: the fallback."""
        state = self.corridors.state_of(self.corridors.setup.problem.usable)
        built = np.isin(np.arange(len(self._join_cost)), stations)
        design = StationDesign(state, built, np.zeros(len(self.problem.travel)), np.zeros(len(FIGURES)))
        repair_and_estimate(self.problem, design)
        return design

    def evaluate(self, design: StationDesign, threads: int) -> Evaluated:
        """Return a design with its riders, flows and costs from the full models."""
        whole = self.corridors.designed(design.state)
        prices = self.corridors.economics
        scenario = with_stations(whole.replace(demand=whole.demand.replace(model=None)), whole.stations[design.built])
        found = riders(scenario, threads=threads) if self.riders_follow else None
        flows = found.flows if found else assign(scenario, threads=threads)
        if found and not self._demand.all_ride:
            year = totals_of(found).year
            yearly = prices.value_of_time * year.gain / 60 + year.fares + year.transit_fares
            hourly = yearly * flows.carried_share / prices.hours_per_year
        else:
            riding = float(flows.links.occupied @ flows.links.time_s) / 3600 * scenario.demand.riders_per_vehicle
            hourly = scenario.horizon.trip_worth * flows.trips_carried - prices.value_of_time * riding
        cost = costs(flows)
        gross = hourly * prices.hours_per_year
        return Evaluated(design, flows, cost.capital, gross, gross - cost.yearly)

    def bound_for(self, best: Evaluated, budget: float) -> BenefitBound:
        """Return a new upper bound on the net benefit, for the riders of the design `best`."""
        built = best.design.built
        rates = self.problem.rates
        minutes = np.full(self._least_minutes.shape, np.inf)
        minutes[np.ix_(built, built)] = free_flow_minutes(best.flows.scenario)
        inputs = bound_inputs(self.problem, self._demand, built, minutes, self._least_minutes)
        weights = Weights(rates.vehicle + rates.running + rates.riding, rates.vehicle, 0.0, budget)
        return BenefitBound(self.corridors.net, rates.free_time, inputs, weights)


class BudgetRun:
    """Search and bound for one budget. It starts from the `known` designs, and shows each better one to `preview`."""

    def __init__(
        self,
        planner: StationPlanner,
        budget: float | None,
        run: Run,
        known: list[Evaluated] | None = None,
        preview: Callable[[Assignment], object] | None = None,
    ) -> None:
        self._preview = preview
        self._planner = planner
        self._run = run
        self._budget = math.inf if budget is None else budget
        self._annuity = planner.corridors.economics.annuity
        self._evaluation_s = 0.0
        self._next_evaluation_s = 0.0
        self.evaluated = list(known or [])
        self._bound: BenefitBound | None = None
        self._bound_design: Evaluated | None = None
        if not self.evaluated:
            self.evaluated.append(planner.evaluate(planner.smallest(), run.threads))
        new_search = partial(StationSearch, planner.problem, planner.start_weights(), self.best.design, self._budget)
        self._searches = [new_search([run.settings.seed, each]) for each in range(min(run.threads, _MOST_SEARCHES))]

    @property
    def best(self) -> Evaluated:
        """The best design that has been evaluated in full."""
        return max(self.evaluated, key=lambda each: each.rank(self._budget))

    def solve(self) -> Layout:
        """Return the best design that is found in the time, with its bound."""
        run = self._run
        # Without a time limit, search and bound take ever longer turns.
        turn_s = _SLICE_S if run.settings.time_limit is None else run.seconds_left
        while True:
            self._search(turn_s * (1 - _BOUND_SHARE))
            if self.best.capital <= self._budget:
                self._tighten_bound(min(turn_s * _BOUND_SHARE, run.seconds_left))
            if run.must_stop() or self._gap() <= run.gap:
                return self.layout()
            turn_s = min(2 * turn_s, run.seconds_left)

    def layout(self) -> Layout:
        """Return the best design as a result, or raise `InputError` if it exceeds the budget."""
        best = self.best
        scenario = self._planner.scenario
        if best.capital > self._budget:
            currency = self._planner.corridors.economics.currency
            required = int(self._planner.problem.required.sum())
            smallest = f"the {required} stations that must stay" if required > 2 else "two stations"
            raise InputError(
                f"A budget of {self._budget:,.0f} {currency} is too small for any network found. The least that "
                f"{smallest} cost, with guideway and vehicles, is {math.ceil(best.capital):,} {currency}."
            )
        upper = self._annuity * self._current_bound().value
        benefit = Benefit(best.gross, best.net, upper, self._planner.riders_follow, scenario)
        return Layout(best.flows, -upper, 1.0, "annealing", self._run, benefit=benefit)

    def _search(self, seconds: float) -> None:
        """Search for `seconds`, evaluating the incumbent at intervals and at the end."""
        run = self._run
        end = run.seconds + seconds
        while run.seconds < end - self._evaluation_s and not run.cancelled:
            self._search_slice(end - self._evaluation_s - run.seconds)
            if run.seconds >= self._next_evaluation_s:
                self._evaluate_incumbent()
            self._report("Choosing stations")
        for _ in range(_LAST_REPAIRS):
            if self._evaluate_incumbent() or run.cancelled or run.seconds_left < _SLICE_S + self._evaluation_s:
                break
            self._search_slice(_SLICE_S)

    def _search_slice(self, seconds_left: float) -> None:
        """Run all searches in parallel for one time slice, and then give each the best design of any."""
        seconds = min(_SLICE_S, seconds_left, 0.01 + self._run.seconds / 2)
        run_together([partial(search.run_for, seconds, seconds_left) for search in self._searches])
        incumbent = self._searches[0].best
        for search in self._searches:
            incumbent = search.best if is_better(search.best.figures, incumbent.figures, search.budget) else incumbent
        for search in self._searches:
            search.best = incumbent

    def _evaluate_incumbent(self) -> bool:
        """Evaluate the searches' best design in full, and return whether it is within the budget.

        The searches' budget is then shifted by the error of its estimated capital, with a tenth of that as a margin.
        """
        design = self._searches[0].best
        started = time.perf_counter()
        evaluated = next((each for each in self.evaluated if _are_same(each.design, design)), None)
        if evaluated is None:
            evaluated = self._planner.evaluate(design, self._run.threads)
            self.evaluated = [self.best, evaluated]
            if self._preview is not None and self.best is evaluated:
                self._preview(evaluated.flows)
            self._evaluation_s = time.perf_counter() - started
            self._next_evaluation_s = self._run.seconds + min(self._evaluation_s / _EVALUATION_SHARE, self._run.seconds)
        error = evaluated.capital - design.figures[CAPITAL]
        for search in self._searches:
            search.budget = self._budget * (1 - 1e-9) - error - 0.1 * abs(error)
        return evaluated.capital <= self._budget

    def _current_bound(self) -> BenefitBound:
        """Return the bound, started afresh if riders follow the design and the best design has changed."""
        if self._bound is None or (self._planner.riders_follow and self._bound_design is not self.best):
            self._bound = self._planner.bound_for(self.best, self._budget)
            self._bound_design = self.best
        return self._bound

    def _tighten_bound(self, seconds: float) -> None:
        """Lower the upper bound for `seconds`, or until the gap is small enough."""
        run = self._run
        end = run.seconds + seconds
        bound = self._current_bound()
        while run.seconds < end and not run.cancelled and self._gap() > run.gap:
            bound.run_for(min(_SLICE_S, end - run.seconds), self.best.net / self._annuity)
            self._report("Bounding")

    def _upper_bound(self) -> float:
        """Return the bound on the net benefit a year, or infinity if none holds for the best design."""
        is_current = self._bound is not None and (self._bound_design is self.best or not self._planner.riders_follow)
        return self._annuity * self._bound.value if self._bound is not None and is_current else math.inf

    def _gap(self) -> float:
        """Return the bound less the best net benefit, over the gross benefit; or infinity while over the budget."""
        fits = self.best.capital <= self._budget
        return (self._upper_bound() - self.best.net) / max(abs(self.best.gross), 1e-9) if fits else math.inf

    def _report(self, stage: str) -> None:
        """Report progress, with signs reversed because a run minimises."""
        best = self.best
        loss = -best.net if best.capital <= self._budget else math.inf
        self._run.report(stage, loss, -self._upper_bound(), scale=abs(best.gross))


def _are_same(one: StationDesign, other: StationDesign) -> bool:
    """Return whether two designs build the same guideway and stations."""
    return np.array_equal(one.state, other.state) and np.array_equal(one.built, other.built)
