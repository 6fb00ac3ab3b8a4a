"""The entry point of ridership: the choice of mode, in step with the congestion that it causes."""

import math

import numpy as np
import pandas as pd

from podway._assignment import Assignment, assign, skims
from podway._base import MAX_PAIRS, Floats, NoteCode, derived, require_at_most
from podway._demand.choice import Choice, Offer, Tariff, access_to, choose, free_flow_minutes, station_minutes
from podway._demand.market import market_of
from podway._demand.result import Riders, journeys_source
from podway._demand.spans import span_profile, year_is_modelled
from podway._demand.walking import WALK_M_A_MINUTE, ways_between
from podway._model import (
    Scenario,
    points_in,
    require_fixed_demand,
    riders_basis,
    riders_predate_the_model,
    station_points,
    surroundings_of,
)

_AGREEMENT = 0.005  # the share of the riders by which the last two choices may differ
_MOST_ROUNDS = 12
_MOST_ROUNDS_OVER_CAPACITY = 2
_LEAST_TRIPS = 1e-6  # an hour: fewer are rounding
_CORRECTED = (
    "The riders model has been corrected since this scenario was saved, so its riders and their gain have changed. "
    "PRT now wins a journey only where it beats today's best way. The entered values are as they were."
)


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
    offer = offer_of(scenario)
    profile = span_profile(scenario, market)

    def choice_at(under_way_minutes: Floats) -> Choice:
        choice = choose(market, offer._replace(ride_minutes=under_way_minutes + station_minutes(scenario)), profile)
        total = scenario.choice.riders_per_hour
        return choice if total is None or not choice.trips.any() else choice.scaled(total / choice.trips.sum())

    free = free_flow_minutes(scenario)
    choice = choice_at(free)
    flows = start
    disagreement = 0.0
    for done in range(1, _MOST_ROUNDS + 1):
        flows = assign(_with_riders(scenario, choice), threads=threads, start=flows)
        loaded = np.where(np.isfinite(free), skims(flows)[0].to_numpy(), np.inf)
        if done == 1 and np.allclose(loaded, free, atol=0.01):
            break
        answer = choice_at(loaded)
        # Journeys that are torn between two stations change sides at the least delay, so only the totals must agree.
        disagreement = abs(answer.by_place - choice.by_place).sum() / max(choice.by_place.sum(), 1e-9)
        if disagreement <= _AGREEMENT or done >= (
            _MOST_ROUNDS if flows.carried_share == 1 else _MOST_ROUNDS_OVER_CAPACITY
        ):
            break
        step = 1 / (done + 1)  # the method of successive averages
        choice = Choice(*((1 - step) * old + step * new for old, new in zip(choice, answer, strict=True)))
    assert flows is not None
    return Riders(flows, market, choice, offer.access.walk_m, disagreement if disagreement > _AGREEMENT else 0.0)


def offer_of(scenario: Scenario, under_way_minutes: Floats | None = None) -> Offer:
    """Return what a scenario's stations offer, by default on its empty guideway."""
    tariff = Tariff.of(scenario)
    access = access_to(market_of(scenario), station_points(scenario), scenario.choice.walk_reach_m, tariff)
    minutes = free_flow_minutes(scenario) if under_way_minutes is None else under_way_minutes
    return Offer(access, minutes + station_minutes(scenario), tariff, scenario.choice.bonus_minutes)


def loaded_offer(flows: Assignment) -> Offer:
    """Return what a scenario's stations offer with the ride times of some flows."""
    is_joined = np.isfinite(free_flow_minutes(flows.scenario))
    return offer_of(flows.scenario, np.where(is_joined, skims(flows)[0].to_numpy(), np.inf))


def scaled_profile(scenario: Scenario) -> pd.DataFrame:
    """Return the profile that gives a scenario's own riders, at its demand level and with any fixed total."""
    market = market_of(scenario)
    profile = span_profile(scenario, market)
    if scenario.choice.riders_per_hour is not None:
        profile *= scenario.choice.riders_per_hour / (choose(market, offer_of(scenario), profile).trips.sum() or 1.0)
    return profile * scenario.demand.scale


def _with_riders(scenario: Scenario, choice: Choice) -> Scenario:
    """Return the scenario with these riders as its trips and, unless that is entered, their year as its own."""
    trips = choice.trips
    riders = choice.totals.loc["riders"]
    if scenario.economics is not None and year_is_modelled(scenario) and riders.hour:
        hours = float(np.clip(riders.year / riders.hour, 1, 1e6))
        scenario = scenario.replace(economics=scenario.economics.replace(hours_per_year=hours, year_from_riders=True))
    origin, destination = np.nonzero(trips > _LEAST_TRIPS)
    ids = scenario.stations.station_id.array
    table = pd.DataFrame(
        {"origin": ids.take(origin), "destination": ids.take(destination), "trips": trips[origin, destination]}
    )
    synthetic = journeys_source(scenario).label == "synthetic"
    demand = scenario.demand.replace(trips=table, model=None, synthetic=synthetic, basis=riders_basis(scenario))
    notes = [note for note in scenario.notes if note.code is not NoteCode.TRIPS_SOURCE]
    if riders_predate_the_model(scenario):
        notes.append(NoteCode.RIDERS_CORRECTED.info(_CORRECTED))
    return scenario.replace(demand=demand, cases=(), notes=tuple(notes))


def with_catchments(scenario: Scenario) -> Scenario:
    """Return the scenario with, as each station's weights, the residents and jobs that it is the nearest to on foot."""
    if scenario.places is None or not len(scenario.stations):
        return scenario
    places = scenario.places.table
    stations = scenario.stations
    ways = ways_between(surroundings_of(scenario), points_in(places).tobytes())
    walk_m = ways.walks_to(station_points(scenario), scenario.choice.walk_reach_m)
    nearest = np.where(np.isfinite(walk_m).any(axis=1), walk_m.argmin(axis=1), -1)
    for name in ("residents", "jobs"):
        stations[name] = np.bincount(nearest + 1, places[name], len(stations) + 1)[1:].round(1)
    return scenario.replace(stations=stations)


@derived
def mean_walk_s(scenario: Scenario) -> float:
    """Return the mean time of a walk to a station and one from a station; NaN if the trips are not riders."""
    if not scenario.demand.basis:
        return math.nan
    market = market_of(scenario)
    totals = choose(market, offer_of(scenario), span_profile(scenario, market)).totals.hour
    return 2 * 60 * float(totals.walk_m / totals.walks) / WALK_M_A_MINUTE if totals.walks else math.nan
