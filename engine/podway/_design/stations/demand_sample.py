"""The demand by which the station search compares designs, and the riders and gross benefit of a set of stations.

The search evaluates many designs, so it uses a weighted sample of the journeys. A journey is drawn with a probability
proportional to its riders when every station is built, and weighted by the inverse of that probability.

Money is in units of capital: an hourly amount times the hours a year, over the annuity factor. Riders from places bring
their gain in the logsum, and their fare less any that they paid for transit. A trip that is given brings the
scenario's worth of a trip, less its time on the guideway.
"""

import math
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._demand import STATIONS_TRIED, WALK_PACE, WORTH_OF_A_MINUTE, keeps_ticket, market_of, ride_cost, share_won
from podway._model import Economics, Scenario, station_points, trip_ends

_PRESAMPLE_SIZE = 200_000  # journeys, from which the sample is drawn
_SAMPLE_SIZE = 6000  # journeys by which the search compares designs: more judge better, but fewer designs are tried


class JourneyArrays(NamedTuple):
    """A row for each pair of trip ends: journeys an hour, distance, and transit's time, share and fare today."""

    origin: Ints
    destination: Ints
    hourly: np.ndarray
    way_m: np.ndarray
    transit_minutes: np.ndarray
    transit_share: np.ndarray
    transit_fare: np.ndarray


class DemandSample(NamedTuple):
    """All journeys or a weighted sample of them, with their access to stations and their money values.

    Attributes
    ----------
    near, walk_m
        For each trip end, the candidate stations from the nearest on (or -1), and the walk to each.
    all_ride
        Whether every journey that is served rides, with no mode choice.
    fixed_minutes
        The generalised time of a ride, apart from the walks and the time under way.
    minute_value, fare, trip_value
        The worth of one minute, one fare and one given trip in every hour, in units of capital.
    """

    journeys: JourneyArrays
    near: Ints
    walk_m: Floats
    all_ride: bool
    fixed_minutes: float
    minute_value: float
    fare: float
    trip_value: float


class Rides(NamedTuple):
    """For each journey its boarding and alighting stations (or -1), its riders an hour, and their gross benefit."""

    board: Ints
    alight: Ints
    riders: Floats
    gross: Floats


def riders_follow(scenario: Scenario) -> bool:
    """Whether the trips are riders who answer to the design, rather than given, or fixed in total."""
    are_riders = bool(scenario.demand.basis) or not len(scenario.demand.trips)
    return scenario.journeys is not None and are_riders and scenario.choice.riders_per_hour is None


def demand_of(scenario: Scenario) -> DemandSample:
    """Return all of a scenario's demand: its journeys if riders follow the design, and else its trip table."""
    prices = scenario.economics or Economics()
    count = len(scenario.stations)
    scale = scenario.demand.scale
    lifetime = prices.hours_per_year / prices.annuity
    if riders_follow(scenario):
        market = market_of(scenario)
        pairs = market.pairs
        all_ride = market.all_ride
        columns = pairs.origin, pairs.destination, pairs.journeys * scale, pairs.way_m, pairs.transit_minutes
        journeys = _journeys(
            *columns, pairs.today[:, 3], lifetime * scenario.choice.transit_fare * ~keeps_ticket(scenario)
        )
        near, walk_m = market.reach.nearest(station_points(scenario), scenario.choice.walk_reach_m, count)
        most = max(int((near >= 0).sum(axis=1).max()), 1)
        near = near[:, :most].copy()
        walk_m = walk_m[:, :most].copy()
    else:
        trips = scenario.demand.trips.trips.to_numpy() * scale
        all_ride = True
        journeys = _journeys(*trip_ends(scenario), trips, *np.zeros((4, len(trips))))
        near = np.arange(count).reshape(-1, 1)
        walk_m = np.zeros((count, 1))
    return DemandSample(
        journeys=journeys,
        near=near,
        walk_m=walk_m,
        all_ride=all_ride,
        fixed_minutes=float(ride_cost(scenario, np.zeros(1))[0]),
        minute_value=lifetime * prices.value_of_time / 60,
        fare=lifetime * scenario.choice.fare,
        trip_value=lifetime * scenario.horizon.trip_worth,
    )


def _journeys(origin: Ints, destination: Ints, *numbers: np.ndarray) -> JourneyArrays:
    """Return these columns in the 32-bit types that the kernels are compiled for."""
    ends = (np.array(each, np.int32) for each in (origin, destination))
    return JourneyArrays(*ends, *(np.array(each, np.float32) for each in numbers))


def sampled(demand: DemandSample, minutes: Floats) -> DemandSample:
    """Return a weighted sample of the demand, drawn by its riders with every station and these ride times."""
    demand = _stratified_sample(demand, demand.journeys.hourly, _PRESAMPLE_SIZE)
    return _stratified_sample(demand, rides(demand, np.ones(len(minutes), bool), minutes).riders, _SAMPLE_SIZE)


def _stratified_sample(demand: DemandSample, weights: np.ndarray, most: int) -> DemandSample:
    """Return at most `most` journeys, drawn in proportion to `weights` and expanded to stand for all."""
    if len(weights) <= most or not weights.any():
        return demand
    total = np.cumsum(weights, dtype=float)
    # One from each equal slice of the weight, at a place that varies so as not to fall in step with the rows.
    places = (np.arange(most) + np.random.default_rng(0).random(most)) * total[-1] / most
    rows, times = np.unique(np.searchsorted(total, places), return_counts=True)
    journeys = JourneyArrays(*(each[rows] for each in demand.journeys))
    hourly = journeys.hourly * times * total[-1] / most / weights[rows]
    return demand._replace(journeys=journeys._replace(hourly=hourly.astype(np.float32)))


@inner_kernel
def _nearest_built(demand: DemandSample, built: Bools) -> tuple[Ints, Floats]:
    """Return for each trip end its nearest built stations (or -1), and the walks to them in metres."""
    station = np.full((len(demand.near), STATIONS_TRIED), -1)
    walk_m = np.empty(station.shape)
    for end in range(len(station)):
        found = 0
        for rank in range(demand.near.shape[1]):
            if demand.near[end, rank] < 0 or found == STATIONS_TRIED:
                break
            if built[demand.near[end, rank]]:
                station[end, found] = demand.near[end, rank]
                walk_m[end, found] = demand.walk_m[end, rank]
                found += 1
    return station, walk_m


@kernel
def rides(demand: DemandSample, built: Bools, minutes: Floats) -> Rides:
    """Return each journey's quickest pair of `built` stations, riders and benefit, by the same rule as `riders`.

    `minutes` is the time under way from station to station.
    """
    origins, destinations, hourly, way_m, transit_minutes, transit_share, transit_fare = demand.journeys
    station, walk_m = _nearest_built(demand, built)
    board, alight = np.full(len(hourly), -1, np.int32), np.full(len(hourly), -1, np.int32)
    riders = np.zeros(len(hourly))
    gross = np.zeros(len(hourly))
    for row in range(len(hourly)):
        origin = origins[row]
        destination = destinations[row]
        least = np.inf
        start = -1
        end = -1
        if station[origin, 0] < 0 or station[destination, 0] < 0 or origin == destination:
            continue
        if not demand.all_ride and walk_m[origin, 0] + walk_m[destination, 0] >= way_m[row]:
            continue
        for one in range(STATIONS_TRIED):
            for other in range(STATIONS_TRIED):
                if station[origin, one] >= 0 and station[destination, other] >= 0:
                    time = WALK_PACE * (walk_m[origin, one] + walk_m[destination, other])
                    time += minutes[station[origin, one], station[destination, other]]
                    if time < least:
                        least = time
                        start = station[origin, one]
                        end = station[destination, other]
        if start < 0:
            continue
        board[row] = start
        alight[row] = end
        if demand.all_ride:
            riders[row] = hourly[row]
            gross[row] = hourly[row] * (demand.trip_value - demand.minute_value * minutes[start, end])
            continue
        share, whole = share_won(transit_minutes[row] - least - demand.fixed_minutes, transit_share[row])
        from_transit = share - (1 - 1 / whole) * (1 - transit_share[row])
        gain = demand.minute_value * math.log(whole) / WORTH_OF_A_MINUTE
        riders[row] = hourly[row] * share
        gross[row] = hourly[row] * (gain + demand.fare * share - transit_fare[row] * from_transit)
    return Rides(board, alight, riders, gross)
