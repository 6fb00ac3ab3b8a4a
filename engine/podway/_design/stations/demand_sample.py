"""The demand by which the station search compares designs, and the riders and gross benefit of a set of stations.

The search evaluates many designs, so it uses a small weighted sample of the market's pairs, drawn in proportion to
their riders when every station is built. Each pair keeps only the stations that could serve it better than it is
served today, so that its best path among the built ones is exact, and quick to find.

Riders choose as in `podway._demand.choice`. A trip that is given, or that rides without a choice, brings a set worth,
less its time on the guideway.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._demand import (
    LEAST_SAVING_MINUTES,
    TIME_COEFFICIENT,
    TRANSIT,
    Market,
    Offer,
    best_paths,
    choose,
    diversion,
    draw,
    market_of,
    min_plus,
    minutes_to_beat,
    offer_of,
    span_profile,
    station_minutes,
)
from podway._economics import UnitValues
from podway._model import Scenario, prices_of, trip_ends

SEARCH_PAIRS = 6000  # by which the search compares designs: more judge better, but fewer designs are tried
BOUND_PAIRS = 200_000  # for the bound, which is worked out far less often: all of the market's

_diversion = inner_kernel(diversion)


class StationOptions(NamedTuple):
    """The stations that could serve one end of each pair. Station i has the entries ``first[i]:first[i + 1]``.

    Each has its `pair`, the weighted `minutes` of the way there, and whether that way is `by_transit`. They are
    by station so that those that are not built cost a search no time.
    """

    first: Ints
    pair: Ints
    minutes: Floats
    by_transit: Bools


class DemandSample(NamedTuple):
    """Pairs of trip ends, with their ways to stations and what is known of their travel today.

    Attributes
    ----------
    hourly, yearly
        Each pair's journeys.
    to_beat
        The weighted minutes that access, ride and egress must stay below.
    transit_share, car_km
        Transit's share today, and the km by car of a mean journey.
    all_ride
        Whether every journey that is served rides, with no mode choice.
    todays_fare, ride_fare, feeder_fare, minutes_a_unit
        As in `Tariff`.
    """

    boarding: StationOptions
    alighting: StationOptions
    hourly: Floats
    yearly: Floats
    to_beat: Floats
    transit_share: Floats
    car_km: Floats
    all_ride: bool
    todays_fare: float
    ride_fare: float
    feeder_fare: float
    minutes_a_unit: float
    values: UnitValues


class Rides(NamedTuple):
    """For each pair its boarding and alighting stations (or -1), its riders an hour, and their gross benefit."""

    board: Ints
    alight: Ints
    riders: Floats
    gross: Floats


def riders_follow(scenario: Scenario) -> bool:
    """Whether the trips are riders who answer to the design, rather than given."""
    return scenario.journeys is not None and (bool(scenario.demand.basis) or not len(scenario.demand.trips))


def demand_sample(scenario: Scenario, least_minutes: Floats, size: int, values: UnitValues) -> DemandSample:
    """Return a scenario's trips, or about `size` pairs of its journeys. No ride is quicker than `least_minutes`."""
    if not riders_follow(scenario):
        hourly = scenario.demand.trips.trips.to_numpy() * scenario.demand.scale
        count = len(hourly)
        boarding, alighting = (_only_option(end, len(scenario.stations)) for end in trip_ends(scenario))
        unknown = np.zeros(count)
        yearly = hourly * prices_of(scenario).hours_per_year
        return DemandSample(
            boarding,
            alighting,
            hourly,
            yearly,
            np.full(count, np.inf),
            unknown,
            unknown,
            True,
            0.0,
            0.0,
            0.0,
            0.0,
            values,
        )

    market = market_of(scenario)
    offer = offer_of(scenario, least_minutes)
    profile = span_profile(scenario, market)
    if scenario.choice.riders_per_hour is not None:  # the total that all stations together would have
        profile *= scenario.choice.riders_per_hour / (choose(market, offer, profile).trips.sum() or 1.0)
    sample = sample_for(market, offer, profile * scenario.demand.scale, size, values)
    return sample._replace(to_beat=sample.to_beat - station_minutes(scenario))


def sample_for(market: Market, offer: Offer, profile: pd.DataFrame, size: int, values: UnitValues) -> DemandSample:
    """Return about `size` of the pairs that an offer would serve, for designs that offer no more than it does."""
    paths = best_paths(market, offer)
    hourly, yearly = (market.sample.volume[paths.row] @ profile[["hour", "year"]].to_numpy()).T
    share = 1.0 if market.all_ride else diversion(paths.saving, market.shares[paths.row, TRANSIT])[0]
    drawn, expansion = draw(yearly * share, size)
    rows = paths.row[drawn]
    tariff = offer.tariff
    to_beat = minutes_to_beat(market, tariff, offer.bonus_minutes)[rows].astype(float)
    return DemandSample(
        *_options(market, offer, rows, to_beat),
        hourly=hourly[drawn] * expansion,
        yearly=yearly[drawn] * expansion,
        to_beat=to_beat,
        transit_share=market.shares[rows, TRANSIT],
        car_km=market.car_km[rows],
        all_ride=market.all_ride,
        todays_fare=tariff.today,
        ride_fare=tariff.ride,
        feeder_fare=tariff.feeder,
        minutes_a_unit=tariff.minutes_a_unit,
        values=values,
    )


def _only_option(station: Ints, station_count: int) -> StationOptions:
    """Return the options of pairs that each use one given station."""
    pair = np.argsort(station, kind="stable")
    first = np.searchsorted(station[pair], np.arange(station_count + 1))
    return StationOptions(first, pair, np.zeros(len(pair)), np.zeros(len(pair), bool))


def _options(market: Market, offer: Offer, rows: Ints, to_beat: Floats) -> tuple[StationOptions, StationOptions]:
    """Return, for the boarding and the alighting end, the stations on any path that would beat today's."""
    ends = market.sample.origin[rows], market.sample.destination[rows]
    minutes = offer.access.minutes
    rest_of_way = min_plus(minutes[1], offer.ride_minutes.T)[ends[1]], min_plus(minutes[0], offer.ride_minutes)[ends[0]]
    found = []
    for side, end in enumerate(ends):
        station, pair = np.nonzero((minutes[side, end] + rest_of_way[side] < to_beat[:, None]).T)
        way = side, end[pair], station
        first = np.searchsorted(station, np.arange(minutes.shape[2] + 1))
        found.append(StationOptions(first, pair.copy(), minutes[way].astype(float), offer.access.by_transit[way]))
    return found[0], found[1]


@inner_kernel
def _best_paths(demand: DemandSample, built: Bools, minutes: Floats, served: Rides) -> tuple[Floats, Ints]:
    """Put each pair's best stations in `served`. Return the weighted minutes of that path, and its legs by transit."""
    boarding = demand.boarding
    alighting = demand.alighting
    stations = np.nonzero(built)[0]
    count = len(demand.hourly)
    # Sort the alighting options of the built stations by pair.
    first = np.zeros(count + 2, np.int64)
    for station in stations:
        for option in range(alighting.first[station], alighting.first[station + 1]):
            first[alighting.pair[option] + 2] += 1
    for pair in range(count):
        first[pair + 2] += first[pair + 1]
    exit_station = np.empty(first[-1], np.int32)
    exit_minutes = np.empty(first[-1])
    exit_by_transit = np.empty(first[-1], np.bool_)
    for station in stations:
        for option in range(alighting.first[station], alighting.first[station + 1]):
            at = first[alighting.pair[option] + 1]
            first[alighting.pair[option] + 1] += 1
            exit_station[at] = station
            exit_minutes[at] = alighting.minutes[option]
            exit_by_transit[at] = alighting.by_transit[option]
    # Try each of them with each boarding option.
    least = np.empty(count)
    for pair in range(count):
        least[pair] = demand.to_beat[pair] - LEAST_SAVING_MINUTES
    transit_legs = np.zeros(count, np.int64)
    for station in stations:
        for option in range(boarding.first[station], boarding.first[station + 1]):
            pair = boarding.pair[option]
            for at in range(first[pair], first[pair + 1]):
                total = boarding.minutes[option] + minutes[station, exit_station[at]] + exit_minutes[at]
                if total < least[pair]:
                    least[pair] = total
                    served.board[pair] = station
                    served.alight[pair] = exit_station[at]
                    transit_legs[pair] = int(boarding.by_transit[option]) + int(exit_by_transit[at])
    return least, transit_legs


@kernel
def rides(demand: DemandSample, built: Bools, minutes: Floats) -> Rides:
    """Return each pair's best path between `built` stations, with its riders and benefit, by the rule of `riders`.

    `minutes` is the time under way from station to station.
    """
    values = demand.values
    count = len(demand.hourly)
    served = Rides(np.full(count, -1), np.full(count, -1), np.zeros(count), np.zeros(count))
    least, transit_legs = _best_paths(demand, built, minutes, served)
    for pair in range(count):
        if served.board[pair] < 0:
            continue
        if demand.all_ride:
            served.riders[pair] = demand.hourly[pair]
            ride = minutes[served.board[pair], served.alight[pair]]
            served.gross[pair] = demand.yearly[pair] * (values.trip - values.minute * ride)
            continue
        saving = demand.to_beat[pair] - least[pair]
        share, whole = _diversion(saving, demand.transit_share[pair])
        gain = math.log(whole) / TIME_COEFFICIENT
        switched = 1 - 1 / whole  # of each other mode's journeys
        paid = demand.ride_fare + demand.feeder_fare * transit_legs[pair]
        fare_gain = share * (demand.todays_fare - paid)
        takings = share * paid - (share - switched * (1 - demand.transit_share[pair])) * demand.todays_fare
        served.riders[pair] = demand.hourly[pair] * share
        served.gross[pair] = demand.yearly[pair] * (
            values.minute * (gain - fare_gain * demand.minutes_a_unit)
            + values.money * (fare_gain + takings)
            + values.car_km * switched * demand.car_km[pair]
        )
    return served
