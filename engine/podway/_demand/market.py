"""The market that PRT enters: a sample of all journeys, with today's paths and today's shares of the modes.

None of it depends on stations, guideway or fares, so it is kept from edit to edit. Each part is cached by what it
depends on, and other shares reuse the journeys and the paths.

A leg's odds of transit are the reference city's, averaged as shares over the lengths that cross the edge, times::

    exp(-beta (T - 10 + rare)),    rare = max(0, min(30, 120 / rail departures an hour) - 10) for rail, and else 0
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
import shapely

from podway._base import Bools, Floats, InputError
from podway._demand.distribution import distribute, own_matrix
from podway._demand.modes import (
    CAR,
    TIME_COEFFICIENT,
    TRANSIT,
    AssumedBus,
    centre_penalty,
    mode_constants,
    mode_shares,
    reference_shares,
)
from podway._demand.purposes import LENGTHS_KM
from podway._demand.sample import SAMPLE_SIZE, JourneySample, sample_of_day, sample_of_matrix
from podway._demand.transit_network import TransitNetwork, transit_network
from podway._demand.transit_paths import WEIGHTED_MINUTES_A_METRE, TransitPaths
from podway._demand.walking import PlaceWays, ways_between
from podway._model import JourneyModel, Journeys, Places, Scenario, is_prt, points_in, surroundings_of, todays_shares

_USUAL_LEG_MINUTES = 10.0  # the weighted walk from a line, and the weighted wait for it, in the reference city
_MOST_WAIT_MINUTES = 30.0  # weighted


@dataclass(frozen=True, eq=False)
class Market:
    """Journeys, and how they are made today. The arrays have a row for each pair of the sample.

    Attributes
    ----------
    best_minutes
        The weighted minutes of the best way within transit today, which may be to walk. The fare is not in them.
    shares
        The share of each mode.
    car_km
        The km by car of a mean journey. A leg counts its whole journey's.
    """

    ways: PlaceWays
    paths: TransitPaths
    sample: JourneySample
    best_minutes: np.ndarray
    shares: Floats
    car_km: Floats
    all_ride: bool

    @cached_property
    def is_leg(self) -> Bools:
        return np.maximum(self.sample.origin, self.sample.destination) >= self.paths.places

    @cached_property
    def boardings(self) -> Floats:
        """Today's boardings at each stop, if each segment's volume is made once."""
        sample = self.sample
        made = sample.origin != sample.destination
        journeys = sample.volume.sum(axis=1) * self.shares[:, TRANSIT]
        return self.paths.boardings(sample.origin[made], sample.destination[made], journeys[made])


def ends_of(scenario: Scenario) -> pd.DataFrame:
    """Return the ``x`` and ``y`` at which journeys start and end: the places, or those of a planner's own journeys."""
    if isinstance(scenario.journeys, Journeys):
        return scenario.journeys.ends[["x", "y"]]
    if scenario.journeys is None or scenario.places is None:
        raise InputError("Riders come from places or journeys, and this scenario has neither. Add some (podway add).")
    return scenario.places.table[["x", "y"]]


def market_of(scenario: Scenario, sample_size: int = SAMPLE_SIZE) -> Market:
    """Return a scenario's market."""
    ends = ends_of(scenario)
    if not is_prt(scenario):
        raise InputError(f"Riders are for PRT, but the scenario's cost is '{scenario.cost}'.")
    if not len(ends):
        raise InputError("There are no places with people or journeys.")
    surroundings = surroundings_of(scenario)
    journeys = scenario.journeys
    if isinstance(journeys, JourneyModel):  # the hour makes no difference to a day's journeys
        journeys = JourneyModel(**journeys.model_dump(exclude={"period", "peak_share", "off_peak_share"}))
    return _market(
        ways_between(surroundings, points_in(ends).tobytes()),
        transit_network(surroundings, scenario.transit),
        scenario.places,
        journeys,
        AssumedBus.of(scenario.choice),
        tuple(todays_shares(scenario.choice)),
        sample_size,
    )


@lru_cache(maxsize=6)  # the sensitivity to today's shares takes four
def _market(
    ways: PlaceWays,
    network: TransitNetwork,
    places: Places | None,
    journeys: Journeys | JourneyModel,
    bus: AssumedBus,
    shares: tuple[float, ...],
    sample_size: int,
) -> Market:
    sample = _sample(ways, network, places, journeys, sample_size)
    paths = _paths(network, ways, bus)
    by_transit = _transit_minutes(paths, sample)
    constants = mode_constants(
        np.array(shares), bus, journeys if isinstance(journeys, JourneyModel) else JourneyModel()
    )
    centre = _centre(ways, places)

    place = np.minimum(sample.origin, sample.destination)
    other = np.maximum(sample.origin, sample.destination)
    is_leg = other >= paths.places
    line = other[is_leg] - paths.places
    other = np.where(is_leg, place, other)
    way_m = ways.way_m[place, other].astype(float)
    on_foot = ways.on_foot[place, other]
    km = way_m / 1000
    today = mode_shares(km, by_transit, constants, np.maximum(centre[place], centre[other]), on_foot)
    best = np.where(on_foot & ~is_leg, np.minimum(by_transit, WEIGHTED_MINUTES_A_METRE * way_m), by_transit)
    best[sample.origin == sample.destination] = -np.inf  # no ride serves a journey within one place

    # By place, sort, length and mode.
    crossing = sample.crossing[..., None] * reference_shares(LENGTHS_KM, bus, constants, centre[:, None])[:, None]
    leg = place[is_leg], network.is_rail[line].astype(int)
    odds = crossing.sum(axis=2)[leg]
    km[is_leg] = (crossing[..., CAR] @ LENGTHS_KM)[leg] / np.maximum(odds[:, CAR], 1e-300)
    rail_wait = min(_MOST_WAIT_MINUTES, 120 / max(network.departures[network.is_rail].sum(), 1e-9))
    rare = max(rail_wait - _USUAL_LEG_MINUTES, 0.0) * network.is_rail[line]
    odds[:, TRANSIT] *= np.exp(-TIME_COEFFICIENT * (by_transit[is_leg] - _USUAL_LEG_MINUTES + rare).astype(float))
    today[is_leg] = odds / np.maximum(odds.sum(axis=1, keepdims=True), 1e-300)
    return Market(
        ways, paths, sample, best, today, km * today[:, CAR], isinstance(journeys, Journeys) and journeys.all_ride
    )


@lru_cache(maxsize=2)
def _sample(
    ways: PlaceWays, network: TransitNetwork, places: Places | None, journeys: Journeys | JourneyModel, size: int
) -> JourneySample:
    if isinstance(journeys, Journeys):
        return sample_of_matrix(own_matrix(journeys), size)
    assert places is not None
    way_km = ways.way_m / np.float32(1000)
    area_m = shapely.transform(ways.surroundings.area.geometry[0], ways.plane.metres)
    day = distribute(places.table, journeys, way_km, ways.points_m, area_m)
    return sample_of_day(day, way_km, _centre(ways, places), network, size)


_paths = lru_cache(maxsize=2)(TransitPaths)


@lru_cache(maxsize=2)
def _transit_minutes(paths: TransitPaths, sample: JourneySample) -> np.ndarray:
    return paths.minutes(sample.origin, sample.destination)


@lru_cache(maxsize=2)
def _centre(ways: PlaceWays, places: Places | None) -> Floats:
    if places is None or not len(places.table):
        return np.zeros(len(ways.points_m))
    return centre_penalty(ways.points_m, ways.plane.metres(points_in(places.table)), places.table.jobs.to_numpy())
