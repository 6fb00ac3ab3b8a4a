"""A scenario prepared for the station search: its first designs, the full evaluation of a design, and its bound."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from podway._assignment import Assignment, assign
from podway._base import Floats, InputError
from podway._demand import free_flow_minutes, in_busiest_hour, riders, why_nobody_rides, with_names_for
from podway._design.bounds.inputs import bound_inputs
from podway._design.bounds.net_benefit import BenefitBound
from podway._design.guideway.corridors import Corridors, Weights, triangle
from podway._design.guideway.survival import with_exemptions
from podway._design.layout_result import LayoutSettings
from podway._design.stations.demand_sample import (
    BOUND_PAIRS,
    SEARCH_PAIRS,
    DemandSample,
    demand_sample,
    riders_follow,
    rides,
)
from podway._design.stations.estimate import FIGURES, NET_VALUE, SPENT, TIGHT_TURNS, CostRates, StationDesign, rates_of
from podway._design.stations.moves import StationProblem, add_station, anneal, repair_and_estimate, seed_moves
from podway._design.stations.search import initial_design
from podway._design.stations.sites import Sites, sites_of
from podway._economics import Ledger, UnitValues, costs, ledger_of, scheme_of, unit_values
from podway._model import TWO_WAY, Scenario, require_allowed_links, with_stations
from podway._routing import distance_table
from podway._solving import Clock

# Where nothing pays, benefits are weighted by the power of ten at which those of all stations are this many times their
# costs, or more.
_BENEFITS_OVER_COSTS = 5.0


@dataclass(frozen=True, eq=False)
class Evaluated:
    """A design with its flows and its ledger, from the full models.

    Attributes
    ----------
    spent
        What it takes of the budget or the investment.
    value
        The figure that is maximised: the present benefits, times the planner's `benefit_weight`, less the costs.
    merit
        What designs are ranked by: the value or, where the riders' total is fixed, its estimate. There the value would
        give all of those riders to the smallest network.
    """

    design: StationDesign
    flows: Assignment
    ledger: Ledger
    spent: float
    value: float
    merit: float

    def rank(self, budget: float) -> tuple[float, bool, float, float]:
        """Return a sort key, higher for better: least overspent, within capacity, fewest tight turns, most merit."""
        fits = self.flows.status != "over_capacity"
        return min(budget - self.spent, 0.0), fits, -self.design.figures[TIGHT_TURNS], self.merit


class StationPlanner:
    """It serves any amount of money, of the kind that the settings limit.

    Planners that share their `sites` can take over each other's designs.
    """

    def __init__(self, scenario: Scenario, settings: LayoutSettings, sites: Sites | None = None) -> None:
        require_allowed_links(scenario)
        self.scenario = scenario
        self.sites = sites = sites or sites_of(scenario)
        self.riders_follow = riders_follow(scenario)
        self._limit = settings.limit
        if self.riders_follow:
            scenario = in_busiest_hour(scenario)
        elif scenario.demand.basis:
            scenario = scenario.replace(demand=scenario.demand.replace(basis=""))
        if not sites.is_own.all():
            scenario = scenario.replace(network=sites.network, stations=sites.stations)
        self.corridors = corridors = with_exemptions(Corridors.of(scenario))
        net = corridors.net
        values = unit_values(scenario)
        rates = rates_of(corridors, self._limit, values.minute)
        nodes = rates.node.astype(np.int32)
        self._least_minutes = free_flow_minutes(corridors.setup.scenario, corridors.setup.arcs)
        self._least_km = distance_table(net.first_out, net.head, rates.km, nodes, nodes)
        self._join_cost = distance_table(net.first_out, net.head, net.price[net.arc_link, TWO_WAY], nodes, nodes)
        self._join_cost[(nodes[:, None] == nodes) | sites.too_near] = np.inf
        demand = demand_sample(scenario, self._least_minutes, SEARCH_PAIRS, values)
        if self.riders_follow and not demand.hourly.any():
            raise InputError(f"Nobody would ride, even with every station: {why_nobody_rides(scenario)}")
        self.problem = StationProblem(
            net=net._replace(is_station=net.is_station.copy()),
            rates=rates,
            demand=demand,
            travel=_travel_costs(rates),
            neighbours=np.argsort(self._least_minutes, axis=1)[:, :-1].copy(),
            too_near=sites.too_near,
            required=scenario.stations.station_id.isin(scenario.locked_stations).to_numpy().copy(),
            min_state=net.fixed.astype(np.int64),
        )
        self.benefit_weight = 1.0
        if settings.for_benefits:
            self._favour_benefits()

    def _favour_benefits(self) -> None:
        """Weigh benefits so heavily that no money is saved, yet so lightly that none is spent for nothing."""
        problem = self.problem
        benefits = rides(problem.demand, self.sites.is_own, self._least_minutes).gross.sum()
        ratio = self.spent_on_all() * problem.rates.present.guideway / problem.rates.spent.guideway / max(benefits, 1.0)
        self.benefit_weight = float(10 ** np.ceil(np.log10(np.clip(_BENEFITS_OVER_COSTS * ratio, 10, 1e6))))
        values = UnitValues(*(self.benefit_weight * each for each in problem.demand.values))
        rates = problem.rates._replace(riding=self.benefit_weight * problem.rates.riding)
        self.problem = problem._replace(
            rates=rates, demand=problem.demand._replace(values=values), travel=_travel_costs(rates)
        )

    @property
    def total_is_fixed(self) -> bool:
        return self.riders_follow and self.scenario.choice.riders_per_hour is not None

    def require(self, design: StationDesign) -> None:
        """Make every later design contain this one's stations and guideway."""
        self.problem = self.problem._replace(required=design.built.copy(), min_state=design.state.copy())

    def among_own_stations(self) -> StationProblem:
        """Return the problem without the further sites. The scenario's own stations come first among the sites."""
        is_own = self.sites.is_own
        return self.problem._replace(
            neighbours=np.argsort(self._least_minutes[:, is_own], axis=1)[:, :-1].copy(),
            too_near=np.diag(~is_own),  # a site that excludes itself is never built
        )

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
        """Return a design with every station of the scenario."""
        seed_moves(0)
        stations = [each for each in self.problem.neighbours[0].tolist() if self.sites.is_own[each]]
        order = [0, *(each for each in stations if each)]
        return initial_design(self.problem, order, tries=1) or self._on_all_corridors(stations)

    def spent_on_all(self) -> float:
        """Return about what a network with every station takes."""
        return float(self.largest().figures[SPENT])

    def best_of(self, designs: list[StationDesign], budget: float) -> list[Evaluated]:
        """Return the smallest design, and the best of another planner's `designs` that seems to be within a budget."""
        within = [own for own in map(self._adopted, designs) if own.figures[SPENT] <= budget]
        best = sorted(within, key=lambda design: design.figures[NET_VALUE])[-1:]
        return [self._smallest_evaluated, *map(self.evaluate, best)]

    @cached_property
    def _smallest_evaluated(self) -> Evaluated:
        return self.evaluate(self.smallest())

    def _adopted(self, design: StationDesign) -> StationDesign:
        """Return a design of another planner for the same stations and corridors, as this one estimates it."""
        own = StationDesign(design.state.copy(), design.built.copy(), design.load.copy(), design.figures.copy())
        seed_moves(0)
        repair_and_estimate(self.problem, own)
        return own

    def _on_all_corridors(self, stations: list[int]) -> StationDesign:
        """Return a design with these stations that starts from every corridor built: the fallback."""
        state = self.corridors.state_of(self.corridors.setup.problem.usable)
        built = np.isin(np.arange(len(self._join_cost)), stations)
        return self._adopted(StationDesign(state, built, np.zeros(len(self.problem.travel)), np.zeros(len(FIGURES))))

    def evaluate(self, design: StationDesign) -> Evaluated:
        """Return a design with its riders, flows and ledger. It takes one thread, so that it always rounds alike."""
        whole = self.corridors.designed(design.state)
        scenario = with_stations(whole.replace(demand=whole.demand.replace(model=None)), whole.stations[design.built])
        if not self.sites.is_own[design.built].all():
            scenario = with_names_for(scenario, ~self.sites.is_own[design.built])
        found = riders(scenario, threads=1) if self.riders_follow else None
        flows = found.flows if found else assign(scenario, threads=1)
        ledger = ledger_of(scheme_of(flows, found))
        value = self.benefit_weight * ledger.present_benefits - ledger.present_costs
        merit = design.figures[NET_VALUE] if self.total_is_fixed else value
        return Evaluated(design, flows, ledger, self._limit.spent(costs(flows)), value, merit)

    @cached_property
    def _all_demand(self) -> DemandSample:
        return demand_sample(
            self.corridors.setup.scenario, self._least_minutes, BOUND_PAIRS, self.problem.demand.values
        )

    def bound_for(self, best: Evaluated, budget: float) -> BenefitBound:
        """Return a new bound for the riders of the design `best`. `value_of` turns its figure into money."""
        built = best.design.built
        rates = self.problem.rates
        minutes = np.full(self._least_minutes.shape, np.inf)
        minutes[np.ix_(built, built)] = free_flow_minutes(best.flows.scenario)
        demand = self._all_demand
        if self.total_is_fixed:
            factor = best.flows.scenario.demand.total / (rides(demand, built, minutes).riders.sum() or 1.0)
            demand = demand._replace(hourly=factor * demand.hourly, yearly=factor * demand.yearly)
        offered = built | self.sites.is_own
        inputs = bound_inputs(self.problem, demand, built, offered, minutes, self._least_minutes, self._least_km)
        spent = rates.spent
        weights = Weights(
            _hour_cost(rates), spent.vehicle / spent.guideway, 0.0, (budget - spent.fixed) / spent.guideway
        )
        return BenefitBound(self.corridors.net, rates.free_time, inputs, weights)

    def value_of(self, bound: float) -> float:
        """Return a figure of the bound, which is in units of guideway and lacks the fixed costs, as a `value`."""
        return bound * self.problem.rates.present.guideway - self.problem.rates.present.fixed

    def in_units_of_bound(self, value: float) -> float:
        return (value + self.problem.rates.present.fixed) / self.problem.rates.present.guideway


def _hour_cost(rates: CostRates) -> float:
    """Return what one moving vehicle costs with its riders' time, in units of guideway."""
    return (rates.present.vehicle + rates.present.moving + rates.riding) / rates.present.guideway


def _travel_costs(rates: CostRates) -> Floats:
    """Return what one vehicle an hour costs on each arc, in units of guideway."""
    return rates.free_time * _hour_cost(rates) + rates.km * rates.present.vehicle_km / rates.present.guideway


def load_station_kernels(part: Literal["moves", "estimate", "bound"]) -> None:
    """Compile or load one part of the station search, on a tiny problem. Processes can do the parts side by side."""
    planner = StationPlanner(triangle(), LayoutSettings())
    problem = planner.problem
    design = StationDesign(
        problem.min_state.copy(), np.arange(3) == 0, np.zeros(len(problem.travel)), np.zeros(len(FIGURES))
    )
    if part == "moves":
        add_station(problem, design, 1)
        anneal(problem, design, design, 0.0, 0.0, np.zeros(0))
    elif part == "estimate":
        repair_and_estimate(problem, design)
    else:
        planner.bound_for(planner.evaluate(planner.smallest()), np.inf).run_for(0.0, 0.0, Clock())
