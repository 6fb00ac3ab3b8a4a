"""Who rides a new service: a path within transit, which wins only where it beats today's best path.

With all costs in weighted minutes, fares included, and t a pair's share of transit today::

    C = least of (access + wait, stairs, boarding and ride + egress) + fare - bonus
    d = max(0, today's best path + transit's fare - C)
    p = min(d / w, 1)                         the share of transit's riders who take the new path
    g = p (d - p w / 2)                       their mean gain, where each needs a saving of between 0 and w to switch
    W = 1 + t (exp(beta g) - 1)               exp of the change in the logsum

Of J journeys, J t exp(beta g) p / W ride, and they gain J ln(W) / beta minutes. Every other mode loses 1 - 1/W of its
journeys. So a copy of today's transit wins nothing, and the slope of the gain in d is the number of riders.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from podway._assignment import Arcs
from podway._base import Floats, Ints
from podway._demand.market import Market
from podway._demand.min_plus import UNREACHABLE, as_table, least_sums, min_plus
from podway._demand.modes import OUT_OF_VEHICLE_WEIGHT, TIME_COEFFICIENT, TRANSIT
from podway._demand.transit_paths import WEIGHTED_MINUTES_A_METRE
from podway._model import MODES, Scenario, choice_value_of_time, station_nodes
from podway._routing import distance_table

SWITCHING_MINUTES = 4.0  # w: the saving at which all of transit's riders have switched. Assumed.
LEAST_SAVING_MINUTES = 1e-3  # less is rounding
_MOST_UTILITY = 50.0  # beyond which everybody rides, and exp would overflow
TO_STATION, FROM_STATION = range(2)


class Tariff(NamedTuple):
    """What a journey costs today, what a ride costs, and what each ride on transit adds to that."""

    today: float
    ride: float
    feeder: float
    minutes_a_unit: float  # of money, as travellers weigh it
    is_joint: bool

    @classmethod
    def of(cls, scenario: Scenario) -> "Tariff":
        choice = scenario.choice
        hour = choice_value_of_time(scenario)
        ride, feeder = (choice.transit_fare, 0.0) if choice.joint_ticket else (choice.fare, choice.transit_fare)
        return cls(choice.transit_fare, ride, feeder, 60 / max(hour, 1e-6), choice.joint_ticket)


class Access(NamedTuple):
    """The cheapest way between each end and each station. The first axis is `TO_STATION` or `FROM_STATION`.

    Attributes
    ----------
    minutes, by_transit
        Its weighted minutes with any fare, and whether it is by today's transit.
    walk_m
        By place and station, the walk; infinite beyond the longest.
    """

    minutes: np.ndarray
    by_transit: np.ndarray
    walk_m: np.ndarray


class Offer(NamedTuple):
    """A service: its stations' access, the weighted minutes of each ride without the fare, and its terms."""

    access: Access
    ride_minutes: np.ndarray
    tariff: Tariff
    bonus_minutes: float


class ServedPairs(NamedTuple):
    """The rows of the sample that an offer serves, where they board and alight, and the d of each."""

    row: Ints
    board: Ints
    alight: Ints
    saving: Floats


class Choice(NamedTuple):
    """What an offer wins.

    Attributes
    ----------
    trips, by_place
        Riders in the scenario's hour: between stations, and starting or ending at each place.
    gain_by_place
        The minutes that the journeys of that hour gain, which start or end at each place.
    totals
        A column for each span of time, and these rows: ``riders``, and those from each of today's modes; ``gain``, in
        minutes, which is made up of ``time_gain``, ``bonus_gain`` and the money ``fare_gain``; ``fares``;
        ``transit_fares``, the change in transit's takings; ``car_km`` that travellers no longer ride; the riders who
        also use transit, ``fed``; their ``ride_minutes``; and the ``walks`` to and from stations with their ``walk_m``.
    """

    trips: Floats
    by_place: Floats
    gain_by_place: Floats
    totals: pd.DataFrame

    def scaled(self, factor: float) -> "Choice":
        return Choice(*(each * factor for each in self))


def diversion(saving: Any, transit_share: Any) -> tuple[Any, Any]:
    """Return the share of all journeys that ride, and W, for d and t. They may be numbers or arrays."""
    switched = np.minimum(saving / SWITCHING_MINUTES, 1.0)
    gain = switched * (saving - switched * SWITCHING_MINUTES / 2)
    odds = np.exp(np.minimum(TIME_COEFFICIENT * gain, _MOST_UTILITY))
    whole = 1 + transit_share * (odds - 1)
    return transit_share * odds * switched / whole, whole


def access_to(market: Market, points: Floats, reach_m: float, tariff: Tariff) -> Access:
    """Return the ways to and from stations at some points: on foot or, unless all ride, by transit and a change."""
    walk_m = market.ways.walks_to(points, reach_m)
    on_foot = np.full((2, market.paths.ends, len(points)), UNREACHABLE, np.float32)
    on_foot[:, : len(walk_m)] = as_table(WEIGHTED_MINUTES_A_METRE * walk_m)
    if market.all_ride:
        return Access(on_foot, np.zeros(on_foot.shape, bool), walk_m)
    fed = market.paths.station_minutes(points) + np.float32(tariff.feeder * tariff.minutes_a_unit)
    return Access(np.minimum(on_foot, fed), fed < on_foot, walk_m)


def station_minutes(scenario: Scenario) -> float:
    """Return the weighted minutes of a ride on PRT, apart from its time under way and its fare."""
    choice = scenario.choice
    at_stations_s = scenario.vehicle.boarding_s + scenario.vehicle.alighting_s + choice.lost_s
    return (at_stations_s + OUT_OF_VEHICLE_WEIGHT * (choice.wait_s + choice.stairs_s)) / 60


def free_flow_minutes(scenario: Scenario, arcs: Arcs | None = None) -> Floats:
    """Return the minutes from each station to each other on empty track; infinite where a vehicle cannot return."""
    arcs = arcs or Arcs.built(scenario)
    nodes = station_nodes(scenario).astype(np.int32)
    minutes = 60 * distance_table(arcs.graph.first_out, arcs.graph.head, arcs.cost(scenario).free_time, nodes, nodes)
    return np.where(np.isfinite(minutes.T) & (nodes[:, None] != nodes), minutes, np.inf)


def minutes_to_beat(market: Market, tariff: Tariff, bonus_minutes: float) -> np.ndarray:
    """Return for each pair what access, ride and egress must cost less than together."""
    if market.all_ride:
        return np.where(np.isfinite(market.best_minutes), UNREACHABLE / 2, -np.inf)
    return market.best_minutes + (tariff.today - tariff.ride) * tariff.minutes_a_unit + bonus_minutes


def best_paths(market: Market, offer: Offer, rows: Ints | None = None) -> ServedPairs:
    """Return the best path of each pair that an offer serves, among all of the sample or these `rows`."""
    rows = np.arange(len(market.shares)) if rows is None else rows
    origin = market.sample.origin[rows]
    access, egress = offer.access.minutes
    cost, alight = least_sums(min_plus(access, offer.ride_minutes), origin, egress, market.sample.destination[rows])
    saving = minutes_to_beat(market, offer.tariff, offer.bonus_minutes)[rows] - cost
    won = (saving > LEAST_SAVING_MINUTES) & (cost < UNREACHABLE)
    _, board = least_sums(access, origin[won], offer.ride_minutes.T, alight[won])
    return ServedPairs(rows[won], board, alight[won], saving[won].astype(float))


def choose(market: Market, offer: Offer, profile: pd.DataFrame, rows: Ints | None = None) -> Choice:
    """Return what an offer wins, in each span of a profile."""
    paths = best_paths(market, offer, rows)
    sample = market.sample
    journeys = sample.volume[paths.row] @ profile.to_numpy()
    quantities = _per_journey(market, offer, paths)
    totals = pd.DataFrame(np.array(list(quantities.values())) @ journeys, list(quantities), profile.columns)
    hourly, gain = (quantities[name] * journeys[:, profile.columns.get_loc("hour")] for name in ("riders", "gain"))
    stations = len(offer.ride_minutes)
    trips = np.bincount(paths.board * stations + paths.alight, hourly, stations**2).reshape(stations, stations)
    ends = np.append(sample.origin[paths.row], sample.destination[paths.row])
    by_place, gain_by_place = (
        np.bincount(ends, np.tile(each, 2), market.paths.ends)[: market.paths.places].astype(float)
        for each in (hourly, gain)
    )
    return Choice(trips.astype(float), by_place, gain_by_place, totals)


def _per_journey(market: Market, offer: Offer, paths: ServedPairs) -> dict[str, Floats]:
    """Return the rows of `Choice.totals`, for one journey of each served pair."""
    tariff = offer.tariff
    today = market.shares[paths.row]
    share, whole = (np.ones(len(today)),) * 2 if market.all_ride else diversion(paths.saving, today[:, TRANSIT])
    left = today * (1 - 1 / whole)[:, None]
    left[:, TRANSIT] = share - left[:, :TRANSIT].sum(axis=1)
    feeders, walks, walk_m = np.zeros((3, len(today)))
    for side, end, station in (
        (TO_STATION, market.sample.origin[paths.row], paths.board),
        (FROM_STATION, market.sample.destination[paths.row], paths.alight),
    ):
        walked = ~offer.access.by_transit[side, end, station]
        feeders += ~walked
        walks += walked
        walk_m[walked] += offer.access.walk_m[end[walked], station[walked]]

    # What riders pay more or less is kept apart in money, so that a fare is a transfer whatever time is worth.
    gain = np.log(whole) / TIME_COEFFICIENT
    paid = tariff.ride + feeders * tariff.feeder
    fare_gain = share * (tariff.today - paid)
    without_bonus = (
        whole if market.all_ride else diversion(np.maximum(paths.saving - offer.bonus_minutes, 0), today[:, TRANSIT])[1]
    )
    bonus_gain = np.log(whole / without_bonus) / TIME_COEFFICIENT
    fares = share * tariff.ride / (1 + tariff.is_joint * (feeders > 0))  # a joint ticket's fare is shared equally
    return {
        "riders": share,
        **dict(zip(MODES, left.T, strict=True)),
        "gain": gain,
        "time_gain": gain - bonus_gain - fare_gain * tariff.minutes_a_unit,
        "bonus_gain": bonus_gain,
        "fare_gain": fare_gain,
        "fares": fares,
        "transit_fares": (share * paid - fares - left[:, TRANSIT] * tariff.today) * (not market.all_ride),
        "car_km": (1 - 1 / whole) * market.car_km[paths.row],
        "fed": share * (feeders > 0),
        "ride_minutes": share * offer.ride_minutes[paths.board, paths.alight],
        "walks": share * walks,
        "walk_m": share * walk_m,
    }
