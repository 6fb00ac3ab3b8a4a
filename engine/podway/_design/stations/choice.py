"""Choosing stations and guideway for the most net benefit within a budget.

Searches compare designs by a quick estimate. Now and then their best is judged by its true riders, flows and costs,
and only designs judged so are reported. The last part of the time goes to the bound.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from podway._assignment import Assignment, assign
from podway._base import Floats, InputError, run_together
from podway._demand import free_flow_minutes, riders, share_leaving_a_fare
from podway._design.bounds.inputs import wishes_of
from podway._design.bounds.net_benefit import BenefitBound
from podway._design.guideway.corridors import TWO_WAY, Corridors, Weights
from podway._design.guideway.survival import with_exemptions
from podway._design.layout_result import Benefit, Layout
from podway._design.stations.demand_sample import riders_follow, sampled, trade_of
from podway._design.stations.estimate import CAPITAL, FIGURES, Design, rates_of
from podway._design.stations.moves import Ground, finish, is_better, seed_moves
from podway._design.stations.search import StationSearch, joined
from podway._economics import costs
from podway._model import Scenario, with_stations
from podway._routing import distance_table
from podway._solving import Run

_SLICE_S = 0.2
_BOUND_SHARE = 0.3  # of the time: more proves a smaller gap, but leaves a worse design
_JUDGING_SHARE = 0.12  # of the search's time: more shows progress sooner, and keeps the estimate of capital truer
_MOST_SEARCHES = 8
_LAST_REPAIRS = 3  # short searches at the end, while the best design by its estimate is truly over the budget


@dataclass(frozen=True, eq=False)
class Judged:
    """A design with its true figures. Benefits are for a year."""

    design: Design
    flows: Assignment
    capital: float
    gross: float
    net: float

    def rank(self, budget: float) -> tuple[float, bool, float]:
        """Return what is higher for a better design."""
        return min(budget - self.capital, 0.0), self.flows.status != "over_capacity", self.net


class Chooser:
    """A scenario made ready for designs with any budget."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.follows = riders_follow(scenario)
        if not self.follows and scenario.demand.basis:
            scenario = scenario.replace(demand=scenario.demand.replace(basis=""))
        self.corridors = corridors = with_exemptions(Corridors.of(scenario))
        net = corridors.net
        rates = rates_of(corridors)
        self._trade = trade_of(scenario)
        self._least_minutes = free_flow_minutes(scenario, corridors.setup.arcs)
        nodes = rates.node.astype(np.int32)
        self._prices = distance_table(net.first_out, net.head, net.price[net.arc_link, TWO_WAY], nodes, nodes)
        self._prices[nodes[:, None] == nodes] = np.inf
        self.ground = Ground(
            net=net._replace(is_station=net.is_station.copy()),
            rates=rates,
            trade=sampled(self._trade, self._least_minutes) if self.follows else self._trade,
            travel=rates.free_time * (rates.vehicle + rates.running + rates.riding),
            neighbours=np.argsort(self._least_minutes, axis=1)[:, :-1].copy(),
            required=scenario.stations.station_id.isin(scenario.locked_stations).to_numpy().copy(),
            floor=net.fixed.astype(np.int64),
        )

    def keep(self, design: Design) -> None:
        """Let every later design contain this one."""
        self.ground = self.ground._replace(required=design.built.copy(), floor=design.state.copy())

    def appeal(self) -> Floats:
        """Return for each station how likely a search is to start there."""
        trade = self.ground.trade
        count = len(self._prices)
        nearest = trade.near[np.append(trade.journeys.origin, trade.journeys.destination), 0]
        ends = np.bincount(nearest + 1, np.tile(trade.journeys.hourly, 2), count + 1)[1:]
        return ends.astype(float) ** 2 + 1e-9

    def smallest(self) -> Design:
        """Return a design with the required stations, or with the two that are the cheapest to join."""
        stations = np.flatnonzero(self.ground.required).tolist()
        if not stations:
            stations = [int(self._prices.min(axis=1).argmin())]
        if len(set(self.ground.rates.node[stations])) < 2:
            stations.append(int(self._prices[stations[0]].argmin()))
        seed_moves(0)
        return joined(self.ground, stations) or self._whole(stations)

    def largest(self) -> Design:
        """Return a design with every station."""
        seed_moves(0)
        stations = self.ground.neighbours[0].tolist()
        return joined(self.ground, [0, *(each for each in stations if each)], tries=1) or self._whole(stations)

    def _whole(self, stations: list[int]) -> Design:
        state = self.corridors.state_of(self.corridors.setup.problem.usable)
        built = np.isin(np.arange(len(self._prices)), stations)
        design = Design(state, built, np.zeros(len(self.ground.travel)), np.zeros(len(FIGURES)))
        finish(self.ground, design)
        return design

    def judge(self, design: Design, threads: int) -> Judged:
        """Return a design with its true riders, flows and costs."""
        whole = self.corridors.designed(design.state)
        prices = self.corridors.economics
        scenario = with_stations(whole.replace(demand=whole.demand.replace(model=None)), whole.stations[design.built])
        found = riders(scenario, threads=threads) if self.follows else None
        flows = found.flows if found else assign(scenario, threads=threads)
        if found and not self._trade.all_ride:
            fares = scenario.choice.fare * found.riders_per_hour
            fares -= scenario.choice.transit_fare * found.riders_from["transit"] * share_leaving_a_fare(found.scenario)
            hourly = (prices.value_of_time * found.hours_gained + fares) * flows.carried_share
        else:
            riding = float(flows.links.occupied @ flows.links.time_s) / 3600 * scenario.demand.riders_per_vehicle
            hourly = scenario.horizon.trip_worth * flows.trips_carried - prices.value_of_time * riding
        cost = costs(flows)
        gross = hourly * prices.hours_per_year
        return Judged(design, flows, cost.capital, gross, gross - cost.yearly)

    def bound_for(self, best: Judged, budget: float) -> BenefitBound:
        """Return a bound for the riders of a design."""
        built = best.design.built
        rates = self.ground.rates
        minutes = np.full(self._least_minutes.shape, np.inf)
        minutes[np.ix_(built, built)] = free_flow_minutes(best.flows.scenario)
        wishes = wishes_of(self.ground, self._trade, built, minutes, self._least_minutes)
        weights = Weights(rates.vehicle + rates.running + rates.riding, rates.vehicle, 0.0, budget)
        return BenefitBound(self.corridors.net, rates.free_time, wishes, weights)


class Choosing:
    """One run for one budget. It starts from the designs that are `known`, and shows each better one to `preview`."""

    def __init__(
        self,
        chooser: Chooser,
        budget: float | None,
        run: Run,
        known: list[Judged] | None = None,
        preview: Callable[[Assignment], object] | None = None,
    ) -> None:
        self._preview = preview
        self._chooser = chooser
        self._run = run
        self._budget = math.inf if budget is None else budget
        self._annuity = chooser.corridors.economics.annuity
        self._judging_s = 0.0
        self._next_judging_s = 0.0
        self.judged = list(known or [])
        self._bound: BenefitBound | None = None
        self._bounded: Judged | None = None
        if not self.judged:
            self.judged.append(chooser.judge(chooser.smallest(), run.threads))
        self._searches = [
            StationSearch(chooser.ground, chooser.appeal(), self.best.design, self._budget, [run.settings.seed, each])
            for each in range(min(run.threads, _MOST_SEARCHES))
        ]

    @property
    def best(self) -> Judged:
        return max(self.judged, key=lambda each: each.rank(self._budget))

    def solve(self) -> Layout:
        """Return the best design that is found in the time, with its bound."""
        run = self._run
        # Without a time limit, search and bound take ever longer turns.
        turn_s = _SLICE_S if run.settings.time_limit is None else run.seconds_left
        while True:
            self._search(turn_s * (1 - _BOUND_SHARE))
            if self.best.capital <= self._budget:
                self._prove(min(turn_s * _BOUND_SHARE, run.seconds_left))
            if run.must_stop() or self._gap() <= run.gap:
                return self.layout()
            turn_s = min(2 * turn_s, run.seconds_left)

    def layout(self) -> Layout:
        """Return the best design as a result."""
        best = self.best
        scenario = self._chooser.scenario
        if best.capital > self._budget:
            currency = self._chooser.corridors.economics.currency
            required = int(self._chooser.ground.required.sum())
            smallest = f"the {required} stations that must stay" if required > 2 else "two stations"
            raise InputError(
                f"A budget of {self._budget:,.0f} {currency} is too small for any network found. The least that "
                f"{smallest} cost, with guideway and vehicles, is {math.ceil(best.capital):,} {currency}."
            )
        most = self._annuity * self._bound_now().value
        benefit = Benefit(best.gross, best.net, most, self._chooser.follows, scenario)
        return Layout(best.flows, -most, 1.0, "annealing", self._run, benefit=benefit)

    def _search(self, seconds: float) -> None:
        run = self._run
        end = run.seconds + seconds
        while run.seconds < end - self._judging_s and not run.cancelled:
            self._slice(end - self._judging_s - run.seconds)
            if run.seconds >= self._next_judging_s:
                self._judge_the_leader()
            self._report("Choosing stations")
        for _ in range(_LAST_REPAIRS):
            if self._judge_the_leader() or run.cancelled or run.seconds_left < _SLICE_S + self._judging_s:
                break
            self._slice(_SLICE_S)

    def _slice(self, seconds_left: float) -> None:
        seconds = min(_SLICE_S, seconds_left, 0.01 + self._run.seconds / 2)
        run_together([partial(search.work, seconds, seconds_left) for search in self._searches])
        leader = self._searches[0].best
        for search in self._searches:
            leader = search.best if is_better(search.best.figures, leader.figures, search.budget) else leader
        for search in self._searches:
            search.best = leader

    def _judge_the_leader(self) -> bool:
        """Judge the searches' best, and correct their budget by its error. Returns whether it truly fits."""
        design = self._searches[0].best
        started = time.perf_counter()
        judged = next((each for each in self.judged if _are_same(each.design, design)), None)
        if judged is None:
            judged = self._chooser.judge(design, self._run.threads)
            self.judged = [self.best, judged]
            if self._preview is not None and self.best is judged:
                self._preview(judged.flows)
            self._judging_s = time.perf_counter() - started
            self._next_judging_s = self._run.seconds + min(self._judging_s / _JUDGING_SHARE, self._run.seconds)
        error = judged.capital - design.figures[CAPITAL]
        for search in self._searches:
            search.budget = self._budget * (1 - 1e-9) - error - 0.1 * abs(error)
        return judged.capital <= self._budget

    def _bound_now(self) -> BenefitBound:
        if self._bound is None or (self._chooser.follows and self._bounded is not self.best):
            self._bound = self._chooser.bound_for(self.best, self._budget)
            self._bounded = self.best
        return self._bound

    def _prove(self, seconds: float) -> None:
        run = self._run
        end = run.seconds + seconds
        bound = self._bound_now()
        while run.seconds < end and not run.cancelled and self._gap() > run.gap:
            bound.work(min(_SLICE_S, end - run.seconds), self.best.net / self._annuity)
            self._report("Bounding")

    def _most(self) -> float:
        is_current = self._bound is not None and (self._bounded is self.best or not self._chooser.follows)
        return self._annuity * self._bound.value if self._bound is not None and is_current else math.inf

    def _gap(self) -> float:
        fits = self.best.capital <= self._budget
        return (self._most() - self.best.net) / max(abs(self.best.gross), 1e-9) if fits else math.inf

    def _report(self, stage: str) -> None:
        best = self.best
        loss = -best.net if best.capital <= self._budget else math.inf
        self._run.report(stage, loss, -self._most(), scale=abs(best.gross))


def _are_same(one: Design, other: Design) -> bool:
    return np.array_equal(one.state, other.state) and np.array_equal(one.built, other.built)
