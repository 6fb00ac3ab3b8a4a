"""Who rides, given stations and the times between them.

PRT has transit's constant, and is nested with it: it draws more from transit than from other modes, and a copy of
today's transit would win few new riders. A journey takes the best pair among the stations nearest its two ends.
"""

import math
from typing import NamedTuple

import numpy as np

from podway._assignment import Arcs
from podway._base import Floats, Ints, kernel
from podway._demand.market import WORTH_OF_A_MINUTE, JourneyPairs, minutes_worth
from podway._demand.transit_times import OUT_OF_VEHICLE
from podway._demand.walking import WALK_M_A_MINUTE
from podway._model import Scenario, station_nodes
from podway._routing import distance_table

NEST = 0.5  # from 0, where PRT and transit are one mode, to 1, where they are as unlike as any two
STATIONS_TRIED = 3
WALK_PACE = OUT_OF_VEHICLE / WALK_M_A_MINUTE  # minutes of riding that a metre on foot feels like


class Offer(NamedTuple):
    """For each end its nearest stations (or -1) and the metres to them; and what each ride costs, in minutes."""

    station: Ints
    walk_m: Floats
    ride_minutes: Floats


class Choice(NamedTuple):
    """What an offer wins in an hour.

    Attributes
    ----------
    trips, benefit_minutes, car_km
        From each station to each other: riders; what travellers gain, as the change in the logsum; and driving saved.
    by_end, by_mode
        Riders who start or end at each end, and who leave each of today's modes.
    """

    trips: Floats
    benefit_minutes: Floats
    car_km: Floats
    by_end: Floats
    by_mode: Floats

    def scaled(self, factor: float) -> "Choice":
        return Choice(*(each * factor for each in self))


def ride_cost(scenario: Scenario, under_way_minutes: Floats) -> Floats:
    """Return what each ride costs in minutes: under way, at the stations, waiting, and the fare."""
    choice = scenario.choice
    vehicle = scenario.vehicle
    fixed = (vehicle.boarding_s + vehicle.alighting_s + choice.lost_s + OUT_OF_VEHICLE * choice.wait_s) / 60
    return under_way_minutes + fixed + minutes_worth(choice.fare, scenario) - choice.bonus_minutes


def free_flow_minutes(scenario: Scenario, arcs: Arcs | None = None) -> Floats:
    """Return the minutes from each station to each other on empty track; infinite where a vehicle cannot return."""
    arcs = arcs or Arcs.built(scenario)
    nodes = station_nodes(scenario).astype(np.int32)
    minutes = 60 * distance_table(arcs.graph.first_out, arcs.graph.head, arcs.cost(scenario).free_time, nodes, nodes)
    return np.where(np.isfinite(minutes.T) & (nodes[:, None] != nodes), minutes, np.inf)


def choose(pairs: JourneyPairs, offer: Offer, *, all_ride: bool) -> Choice:
    """Return what an offer wins of some journeys."""
    return _choose(pairs, offer, all_ride)


@kernel
def share_won(minutes_saved: float, transit_share: float) -> tuple[float, float]:
    """Return PRT's share where it beats transit by so much, and the factor on the appeal of all modes together."""
    odds = math.exp(min(WORTH_OF_A_MINUTE / NEST * minutes_saved, 60.0))
    growth = (1 + odds) ** NEST  # of the nest
    whole = 1 + transit_share * (growth - 1)
    return transit_share * growth / whole * odds / (1 + odds), whole


@kernel
def _choose(pairs: JourneyPairs, offer: Offer, all_ride: bool) -> Choice:
    station, walk_m, ride = offer
    count = len(ride)
    pace = WALK_PACE
    trips = np.zeros((count, count))
    benefit = np.zeros((count, count))
    car_km = np.zeros((count, count))
    by_end = np.zeros(len(station))
    by_mode = np.zeros(4)
    to_station = np.empty(count)
    via = np.empty(count, np.int64)
    for origin in range(len(station)):
        if station[origin, 0] < 0:
            continue
        # The best way from this end to each station.
        to_station[:] = np.inf
        for rank in range(STATIONS_TRIED):
            start = station[origin, rank]
            for end in range(count if start >= 0 else 0):
                if pace * walk_m[origin, rank] + ride[start, end] < to_station[end]:
                    to_station[end] = pace * walk_m[origin, rank] + ride[start, end]
                    via[end] = start
        for pair in range(pairs.first[origin], pairs.first[origin + 1]):
            destination = pairs.destination[pair]
            minutes = np.inf
            last = -1
            for rank in range(STATIONS_TRIED):
                end = station[destination, rank]
                if end >= 0 and to_station[end] + pace * walk_m[destination, rank] < minutes:
                    minutes = to_station[end] + pace * walk_m[destination, rank]
                    last = end
            if last < 0 or origin == destination:
                continue
            journeys = won = pairs.journeys[pair]
            if not all_ride:
                if walk_m[origin, 0] + walk_m[destination, 0] >= pairs.way_m[pair]:  # nobody walks further to ride
                    continue
                transit = pairs.today[pair, 3]
                share, whole = share_won(pairs.transit_minutes[pair] - minutes, transit)
                won = journeys * share
                lost = journeys * (1 - 1 / whole)
                for mode in range(3):
                    by_mode[mode] += lost * pairs.today[pair, mode]
                by_mode[3] += won - lost * (1 - transit)
                benefit[via[last], last] += journeys * math.log(whole) / WORTH_OF_A_MINUTE
                car_km[via[last], last] += lost * pairs.today[pair, 2] * pairs.way_m[pair] / 1000
            trips[via[last], last] += won
            by_end[origin] += won
            by_end[destination] += won
    return Choice(trips, benefit, car_km, by_end, by_mode)
