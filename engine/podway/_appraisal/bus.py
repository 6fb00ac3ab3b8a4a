"""The bus that PRT has to beat: lines on the streets through the same stations, with the same riders model and ledger.

It has PRT's fare and ticket, no stairs and no bonus. A few plans are searched for once, for low to high costs of
running, and the scenario's prices then pick among them and their headways. So a changed price needs no new search.
"""

import itertools
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from podway._appraisal.bus_lines import (
    HEADWAYS_MINUTES,
    RUNNING_KPH,
    Operation,
    Plan,
    covering_plan,
    improved,
    operation_of,
    timetable_of,
)
from podway._appraisal.same_riders import SameRiders
from podway._base import Floats
from podway._demand import UNREACHABLE, Offer, best_paths, choose, market_of, offer_of, scaled_profile
from podway._design import rides, sample_for
from podway._economics import Scheme, UnitValues, ledger_of
from podway._model import Horizon, Scenario, link_ends, link_lines, prices_of, station_nodes

# Assumed.
_SERVICE_HOURS = 1.8  # that the buses run at the peak's headway, for each of the year's peak hours of travel
_KWH_A_KM = 1.3
_CONTINGENCY = 0.1

_SEARCH_PAIRS = 2500
_TRIES_A_STOP = 40
_TRIES = (300, 1200)  # the least and the most, in each search
# The weighted minutes that a bus-km is taken to cost in each search. At the default prices it is about 35.
_MINUTES_A_BUS_KM = (35.0, 12.0, 80.0)
_CAR_KM_MINUTES = 1.5  # what a km less by car is taken to be worth in them


@dataclass(frozen=True, eq=False)
class Bus:
    """The best bus that was found for a network's stations, valued against doing nothing. Part of an `Appraisal`.

    Attributes
    ----------
    lines
        One row a ``line``, which runs both ways: the ids of its ``stations``, its ``km``, its ``headway_minutes`` in
        the peak, and its ``geometry``.
    buses
        In service.
    benefit_cost_ratio
        Always the benefits over all costs: a bus has next to no infrastructure for a guide to divide by.
    """

    lines: pd.DataFrame
    buses: float
    riders_per_day: float
    minutes_gained_per_rider: float
    investment: float
    net_present_value: float
    benefit_cost_ratio: float | None

    def summary(self) -> dict[str, Any]:
        """Return the figures as plain values, as ``--json`` prints them."""
        return vars(self) | {"lines": self.lines.drop(columns="geometry").to_dict("records")}


class _Candidate(NamedTuple):
    plan: Plan
    operation: Operation
    totals: pd.DataFrame


class _Streets:
    """The shortest ways along all corridors, built or not, between a scenario's stations."""

    def __init__(self, scenario: Scenario) -> None:
        network = scenario.network
        ends = link_ends(network)
        links = pd.DataFrame({"tail": ends.tail, "head": ends.head, "km": network.links.length_m / 1000 + 1e-9})
        back = links.rename(columns={"tail": "head", "head": "tail"})
        links = pd.concat([links, back]).sort_values("km", kind="stable").drop_duplicates(["tail", "head"])
        graph = sparse.csr_array((links.km, (links["tail"], links["head"])), shape=(len(network.nodes),) * 2)
        self._link_between = dict(zip(zip(links["tail"], links["head"], strict=True), links.index, strict=True))
        self._lines = link_lines(network)
        self._nodes = station_nodes(scenario)
        km, self._before = dijkstra(graph, indices=self._nodes, return_predecessors=True)
        self.km: Floats = km[:, self._nodes]

    def geometry(self, stops: tuple[int, ...]) -> shapely.Geometry:
        links = []
        for start, end in itertools.pairwise(stops):
            node = self._nodes[end]
            while (before := self._before[start, node]) >= 0:
                links.append(self._link_between[before, node])
                node = before
        return shapely.line_merge(shapely.multilinestrings(self._lines[np.unique(links).astype(int)]))


def best_bus(scenario: Scenario) -> tuple[Bus, Scheme] | None:
    """Return the bus with the highest net present value or, if none pays, with the best ratio; and its scheme."""
    streets, candidates = _candidates(SameRiders(scenario))
    if not candidates:
        return None
    schemes = [_scheme(scenario, each) for each in candidates]
    ledgers = [ledger_of(each) for each in schemes]
    values = np.array([each.net_present_value for each in ledgers])
    ratios = np.array([each.present_benefits / (each.present_costs or 1.0) for each in ledgers])
    best = int(values.argmax() if values.max() > 0 else ratios.argmax())
    plan, operation, totals = candidates[best]
    ids = scenario.stations.station_id
    lines = pd.DataFrame(
        {
            "line": np.arange(len(plan)) + 1,
            "stations": [ids[list(line.stops)].tolist() for line in plan],
            "km": operation.line_km,
            "headway_minutes": 60 / operation.buses_an_hour,
            "geometry": [streets.geometry(line.stops) for line in plan],
        }
    )
    bus = Bus(
        lines=lines,
        buses=operation.buses,
        riders_per_day=float(totals.day.riders),
        minutes_gained_per_rider=float(totals.day.gain / (totals.day.riders or 1.0)),
        investment=ledgers[best].investment,
        net_present_value=float(values[best]),
        benefit_cost_ratio=float(ratios[best]) if ledgers[best].present_costs > 0 else None,
    )
    return bus, schemes[best]


def _scheme(scenario: Scenario, candidate: _Candidate) -> Scheme:
    """Return a bus plan for the ledger, with a bus's prices in place of PRT's."""
    own = scenario.horizon
    prices = prices_of(scenario).replace(
        station=own.bus_stop,
        vehicle=own.bus_price,
        operating_per_vehicle_hour=0,
        operating_per_vehicle_km=own.bus_per_km,
    )
    of_prt = ["lifts_per_station", "siding_per_station", "control_system", "fixed_per_year", "staff_per_station"]
    within_the_price_a_km = ["upkeep_per_vehicle", "administration_share"]
    horizon: Horizon = own.replace(
        **dict.fromkeys(of_prt + within_the_price_a_km, 0),
        contingency=min(own.contingency, _CONTINGENCY),
        kwh_per_vehicle_km=_KWH_A_KM,
    )
    operation = candidate.operation
    scheme = Scheme(
        prices,
        horizon,
        stations=len({stop for line in candidate.plan for stop in line.stops}),
        vehicles=operation.buses * (1 + scenario.service.spare_share),
        vehicle_km=_SERVICE_HOURS * operation.km_an_hour,
        occupancy=operation.occupancy,
    )
    return scheme.with_riders(candidate.totals.year)


@lru_cache(maxsize=8)
def _candidates(key: SameRiders) -> tuple[_Streets, list[_Candidate]]:
    """Return some good plans with their riders. No price that only values them bears on these."""
    scenario = key.scenario
    streets = _Streets(scenario)
    km = streets.km
    first = covering_plan(km) if len(km) > 1 else ()
    if not first:
        return streets, []
    market = market_of(scenario)
    profile = scaled_profile(scenario)
    # No plan offers more than a direct bus between each two stops, at the shortest headway.
    ideal = np.where(km > 0, np.minimum(HEADWAYS_MINUTES[0] + km * 60 / RUNNING_KPH, UNREACHABLE), np.inf)
    offer: Offer = offer_of(scenario)._replace(ride_minutes=ideal, bonus_minutes=0.0)
    served = best_paths(market, offer).row
    values = UnitValues(minute=1.0, money=offer.tariff.minutes_a_unit, car_km=_CAR_KM_MINUTES, trip=0.0)
    demand = sample_for(market, offer, profile, _SEARCH_PAIRS, values)
    hours = _SERVICE_HOURS * demand.yearly.sum() / (demand.hourly.sum() or 1.0)

    def search(plan: Plan, minutes_a_km: float) -> Plan:
        def figures(plan: Plan) -> tuple[float, float]:
            timetable = timetable_of(plan, km)
            won = rides(demand, np.ones(len(km), bool), timetable.minutes)
            pair = np.where(won.board >= 0, won.board * len(km) + won.alight, 0)
            trips = np.bincount(pair, won.riders, km.size).reshape(km.shape).astype(float)
            return float(won.gross.sum()), minutes_a_km * hours * operation_of(plan, km, timetable, trips).km_an_hour

        return improved(plan, km, figures, int(np.clip(_TRIES_A_STOP * len(km), *_TRIES)), seed=0)

    usual = search(first, _MINUTES_A_BUS_KM[0])
    plans = [
        first,
        usual,
        *(search(usual if each > _MINUTES_A_BUS_KM[0] else first, each) for each in _MINUTES_A_BUS_KM[1:]),
    ]
    candidates = []
    for plan in dict.fromkeys(_with_headways(plan, step) for plan in plans for step in (0, -1, 1)):
        timetable = timetable_of(plan, km)
        choice = choose(market, offer._replace(ride_minutes=timetable.minutes), profile, served)
        candidates.append(_Candidate(plan, operation_of(plan, km, timetable, choice.trips), choice.totals))
    return streets, candidates


def _with_headways(plan: Plan, step: int) -> Plan:
    """Return a plan with each line's headway so many steps longer."""
    last = len(HEADWAYS_MINUTES) - 1
    steps = [min(max(HEADWAYS_MINUTES.index(line.headway_minutes) + step, 0), last) for line in plan]
    return tuple(line._replace(headway_minutes=HEADWAYS_MINUTES[at]) for line, at in zip(plan, steps, strict=True))
