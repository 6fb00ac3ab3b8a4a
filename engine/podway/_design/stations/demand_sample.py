"""What a choice of stations wins: riders, and the gross benefit that they bring.

Money is in units of capital. Riders from places bring their gain in the logsum, and their fare less any that they paid
for transit. A trip that is given brings the scenario's worth of a trip, less its time on the guideway.
"""

import math
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._demand import STATIONS_TRIED, WALK_PACE, WORTH_OF_A_MINUTE, keeps_ticket, market_of, ride_cost, share_won
from podway._model import Economics, Scenario, station_points, trip_ends

_FIRST_SAMPLE = 200_000  # journeys, from which the sample is drawn
_SAMPLE = 6000  # journeys by which the search compares designs: more judge better, but fewer designs are tried


class Journeys(NamedTuple):
    """Journeys an hour between ends, with their way, and transit's time, share and fare today."""

    origin: Ints
    destination: Ints
    hourly: np.ndarray
    way_m: np.ndarray
    transit_minutes: np.ndarray
    transit_share: np.ndarray
    transit_fare: np.ndarray


class Trade(NamedTuple):
    """Journeys, each end's stations from the nearest on (or -1), and what things are worth."""

    journeys: Journeys
    near: Ints
    walk_m: Floats
    all_ride: bool
    fixed_minutes: float
    minute: float
    fare: float
    trip: float


class Rides(NamedTuple):
    """For each journey the stations that it would use (or -1), its riders an hour, and their gross benefit."""

    first: Ints
    last: Ints
    riders: Floats
    gross: Floats


def riders_follow(scenario: Scenario) -> bool:
    """Whether the trips are riders who answer to the design, rather than given, or fixed in total."""
    are_riders = bool(scenario.demand.basis) or not len(scenario.demand.trips)
    return scenario.journeys is not None and are_riders and scenario.choice.riders_per_hour is None


def trade_of(scenario: Scenario) -> Trade:
    """Return all of a scenario's trade."""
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
    return Trade(
        journeys=journeys,
        near=near,
        walk_m=walk_m,
        all_ride=all_ride,
        fixed_minutes=float(ride_cost(scenario, np.zeros(1))[0]),
        minute=lifetime * prices.value_of_time / 60,
        fare=lifetime * scenario.choice.fare,
        trip=lifetime * scenario.horizon.trip_worth,
    )


def _journeys(origin: Ints, destination: Ints, *numbers: np.ndarray) -> Journeys:
    ends = (np.array(each, np.int32) for each in (origin, destination))
    return Journeys(*ends, *(np.array(each, np.float32) for each in numbers))


def sampled(trade: Trade, minutes: Floats) -> Trade:
    """Return a sample that stands for the trade, drawn by the riders with every station and these ride times."""
    trade = _drawn(trade, trade.journeys.hourly, _FIRST_SAMPLE)
    return _drawn(trade, rides(trade, np.ones(len(minutes), bool), minutes).riders, _SAMPLE)


def _drawn(trade: Trade, weights: np.ndarray, most: int) -> Trade:
    if len(weights) <= most or not weights.any():
        return trade
    total = np.cumsum(weights, dtype=float)
    # One from each equal slice of the weight, at a place that varies so as not to fall in step with the rows.
    places = (np.arange(most) + np.random.default_rng(0).random(most)) * total[-1] / most
    rows, times = np.unique(np.searchsorted(total, places), return_counts=True)
    journeys = Journeys(*(each[rows] for each in trade.journeys))
    hourly = journeys.hourly * times * total[-1] / most / weights[rows]
    return trade._replace(journeys=journeys._replace(hourly=hourly.astype(np.float32)))


@inner_kernel
def _nearest_built(trade: Trade, built: Bools) -> tuple[Ints, Floats]:
    station = np.full((len(trade.near), STATIONS_TRIED), -1)
    walk_m = np.empty(station.shape)
    for end in range(len(station)):
        found = 0
        for rank in range(trade.near.shape[1]):
            if trade.near[end, rank] < 0 or found == STATIONS_TRIED:
                break
            if built[trade.near[end, rank]]:
                station[end, found] = trade.near[end, rank]
                walk_m[end, found] = trade.walk_m[end, rank]
                found += 1
    return station, walk_m


@kernel
def rides(trade: Trade, built: Bools, minutes: Floats) -> Rides:
    """Return what the `built` stations win, with these minutes under way between them. It chooses as `riders` does."""
    origins, destinations, hourly, way_m, transit_minutes, transit_share, transit_fare = trade.journeys
    station, walk_m = _nearest_built(trade, built)
    first, last = np.full(len(hourly), -1, np.int32), np.full(len(hourly), -1, np.int32)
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
        if not trade.all_ride and walk_m[origin, 0] + walk_m[destination, 0] >= way_m[row]:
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
        first[row] = start
        last[row] = end
        if trade.all_ride:
            riders[row] = hourly[row]
            gross[row] = hourly[row] * (trade.trip - trade.minute * minutes[start, end])
            continue
        share, whole = share_won(transit_minutes[row] - least - trade.fixed_minutes, transit_share[row])
        from_transit = share - (1 - 1 / whole) * (1 - transit_share[row])
        gain = trade.minute * math.log(whole) / WORTH_OF_A_MINUTE
        riders[row] = hourly[row] * share
        gross[row] = hourly[row] * (gain + trade.fare * share - transit_fare[row] * from_transit)
    return Rides(first, last, riders, gross)
