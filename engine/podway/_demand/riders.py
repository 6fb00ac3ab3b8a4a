"""The entry point of ridership: the choice of mode, in step with the congestion that it causes."""

import math
from functools import lru_cache

import numpy as np
import pandas as pd

from podway._assignment import Assignment, assign, skims
from podway._base import MAX_PAIRS, Floats, NoteCode, derived, require_at_most
from podway._demand.choosing import STATIONS_TRIED, Choice, Offer, choose, free_flow_minutes, ride_cost
from podway._demand.market import market_of
from podway._demand.result import Riders, journeys_source
from podway._demand.walking import WALK_M_A_MINUTE, Reach, walkways_of
from podway._model import (
    Places,
    Scenario,
    Surroundings,
    points_in,
    require_fixed_demand,
    riders_basis,
    station_points,
    surroundings_of,
    trips_are_riders,
)

_AGREEMENT = 0.005  # the share of the riders by which the last two choices may differ
_MOST_ROUNDS = 12
_MOST_ROUNDS_OVER_CAPACITY = 2
_LEAST_TRIPS = 1e-6  # an hour: fewer are rounding


def riders(
    scenario: Scenario, *, fare: float | None = None, threads: int | None = None, start: Assignment | None = None
) -> Riders:
    """Find who would ride, from a scenario's places or journeys, and the flows that they make.

    Riders and ride times are found in turn until they agree. The result's `scenario` has the riders as its trips.

    Parameters
    ----------
    fare
        In place of the scenario's own.
    threads, start
        As for `assign`.
    """
    if fare is not None:
        scenario = scenario.replace(choice=scenario.choice.replace(fare=fare))
    market = market_of(scenario)
    require_fixed_demand(scenario)
    require_at_most(len(scenario.stations) ** 2, MAX_PAIRS, "station pairs", "The scenario")
    scenario = with_catchments(scenario)
    station, walk_m = market.reach.nearest(station_points(scenario), scenario.choice.walk_reach_m, STATIONS_TRIED)

    def choice_at(minutes: Floats) -> Choice:
        choice = choose(market.pairs, Offer(station, walk_m, ride_cost(scenario, minutes)), all_ride=market.all_ride)
        total = scenario.choice.riders_per_hour
        return choice if total is None or not choice.trips.any() else choice.scaled(total / choice.trips.sum())

    free = free_flow_minutes(scenario)
    choice = choice_at(free)
    flows = start
    disagreement = 0.0
    for done in range(1, _MOST_ROUNDS + 1):
        flows = assign(with_riders(scenario, choice.trips), threads=threads, start=flows)
        loaded = np.where(np.isfinite(free), skims(flows)[0].to_numpy(), np.inf)
        if done == 1 and np.allclose(loaded, free, atol=0.01):
            break
        answer = choice_at(loaded)
        # Journeys that are torn between two stations change sides at the least delay, so only the totals must agree.
        disagreement = abs(answer.by_end - choice.by_end).sum() / max(choice.by_end.sum(), 1e-9)
        if disagreement <= _AGREEMENT or done >= (
            _MOST_ROUNDS if flows.carried_share == 1 else _MOST_ROUNDS_OVER_CAPACITY
        ):
            break
        step = 1 / (done + 1)  # the method of successive averages
        choice = Choice(*((1 - step) * old + step * new for old, new in zip(choice, answer, strict=True)))
    assert flows is not None
    return Riders(flows, market, choice, walk_m[:, 0], disagreement if disagreement > _AGREEMENT else 0.0)


def with_riders(scenario: Scenario, trips: Floats) -> Scenario:
    """Return the scenario with a matrix of riders as its trips."""
    origin, destination = np.nonzero(trips > _LEAST_TRIPS)
    ids = scenario.stations.station_id.array
    table = pd.DataFrame(
        {"origin": ids.take(origin), "destination": ids.take(destination), "trips": trips[origin, destination]}
    )
    synthetic = journeys_source(scenario).label == "synthetic"
    demand = scenario.demand.replace(trips=table, model=None, synthetic=synthetic, basis=riders_basis(scenario))
    notes = [note for note in scenario.notes if note.code is not NoteCode.TRIPS_SOURCE]
    return scenario.replace(demand=demand, cases=(), notes=tuple(notes))


def with_catchments(scenario: Scenario) -> Scenario:
    """Return the scenario with, as each station's weights, the residents and jobs that it is the nearest to on foot."""
    if scenario.places is None or not len(scenario.stations):
        return scenario
    places = scenario.places.table
    stations = scenario.stations
    reach = _reach_of_places(surroundings_of(scenario), scenario.places)
    nearest = reach.nearest(station_points(scenario), scenario.choice.walk_reach_m, 1)[0][:, 0]
    for name in ("residents", "jobs"):
        stations[name] = np.bincount(nearest + 1, places[name], len(stations) + 1)[1:].round(1)
    return scenario.replace(stations=stations)


@lru_cache(maxsize=2)
def _reach_of_places(surroundings: Surroundings, places: Places) -> Reach:
    return Reach(walkways_of(surroundings), points_in(places.table))


@derived
def mean_walk_s(scenario: Scenario) -> float:
    """Return a rider's mean walk to and from the nearest stations; NaN if the trips are not riders."""
    if not trips_are_riders(scenario):
        return math.nan
    market = market_of(scenario)
    station, walk_m = market.reach.nearest(station_points(scenario), scenario.choice.walk_reach_m, STATIONS_TRIED)
    offer = Offer(station, walk_m, ride_cost(scenario, free_flow_minutes(scenario)))
    by_end = choose(market.pairs, offer, all_ride=market.all_ride).by_end
    return (
        2 * 60 * float(np.average(walk_m[by_end > 0, 0], weights=by_end[by_end > 0])) / WALK_M_A_MINUTE
        if by_end.any()
        else math.nan
    )
