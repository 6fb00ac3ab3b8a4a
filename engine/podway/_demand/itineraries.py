"""The model's paths from one place, leg by leg and with their time on the clock.

`transit_paths` and `choice` keep only the weighted minutes of each pair's best path. Here the same moves are made from
one origin, and each point remembers how it was reached::

    weighted[b] = min over a of weighted[a] + move.weighted[a, b]
    clock[b]    = clock[a] + move.clock[a, b],    for that same a

All points share one numbering: the places, then today's stops, then the stations.
"""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from podway._base import Bools, Floats, Ints
from podway._demand.choice import LEAST_SAVING_MINUTES, Offer
from podway._demand.market import Market
from podway._demand.min_plus import UNREACHABLE
from podway._demand.modes import OUT_OF_VEHICLE_WEIGHT
from podway._demand.transit_paths import CHANGE_MINUTES, WEIGHTED_MINUTES_A_METRE, change_minutes
from podway._demand.walking import DETOUR, WALK_M_A_MINUTE
from podway._model import Scenario, points_in, station_points


class Mode(StrEnum):
    WALK = "walk"
    ASSUMED_BUS = "assumed bus"
    LINE = "line"
    PRT = "prt"


class Leg(NamedTuple):
    """One move between two points, with its minutes on the clock. They include any wait."""

    mode: Mode
    start: int
    end: int
    minutes: float


class Move(NamedTuple):
    """The minutes from each of some points to each of some others, and the numbers of the first of both."""

    mode: Mode
    first_start: int
    first_end: int
    weighted: np.ndarray
    clock: np.ndarray

    def backwards(self) -> "Move":
        return Move(self.mode, self.first_end, self.first_start, self.weighted.T, self.clock.T)


class Labels(NamedTuple):
    """The best paths to some points: their minutes, their fares, and what returns the `legs` to one of them."""

    weighted: Floats
    clock: Floats
    fare: Floats
    legs: Callable[[int], list[Leg]]

    def then(self, *moves: Move) -> "Labels":
        """Return the best paths that go on by one of some moves, which all lead to the same points."""
        return best_of(*map(self._after, moves))

    def paying(self, fare: float, minutes: float = 0.0) -> "Labels":
        return self._replace(weighted=self.weighted + minutes, fare=self.fare + fare)

    def _after(self, move: Move) -> "Labels":
        ends = np.arange(move.weighted.shape[1])
        starts = np.flatnonzero(self.weighted < UNREACHABLE)
        if not len(starts):
            return Labels(np.full(len(ends), np.inf), np.full(len(ends), np.inf), np.zeros(len(ends)), lambda _: [])
        via = starts[(self.weighted[starts, None].astype(np.float32) + move.weighted[starts]).argmin(axis=0)]
        minutes = move.clock[via, ends]

        def legs(end: int) -> list[Leg]:
            start = int(via[end])
            return [*self.legs(start), Leg(move.mode, move.first_start + start, move.first_end + end, minutes[end])]

        return Labels(self.weighted[via] + move.weighted[via, ends], self.clock[via] + minutes, self.fare[via], legs)


def best_of(*options: Labels) -> Labels:
    """Return for each point the option with the fewest weighted minutes, and of equal ones the first."""
    chosen = np.argmin([each.weighted for each in options], axis=0)
    points = np.arange(len(chosen))
    weighted, clock, fare = np.array([each[:3] for each in options])[chosen, :, points].T
    return Labels(weighted, clock, fare, lambda point: options[chosen[point]].legs(point))


class PathsFrom(NamedTuple):
    """The best paths from one place to each, `today` and `by_prt`. Only PRT's weighted minutes have feeders' fares.

    `prt_wins` is where the model gives PRT riders.
    """

    today: Labels
    by_prt: Labels
    prt_wins: Bools


class PathFinder:
    """The moves of a market and of an offer in it.

    Attributes
    ----------
    points
        The longitude and latitude of each place, stop and station.
    first_stop, first_station
        Where those start among the points.
    """

    def __init__(self, scenario: Scenario, market: Market, offer: Offer) -> None:
        self._market = market
        self._offer = offer
        ways = market.ways
        paths = market.paths
        stops = points_in(paths.network.stops)
        stations = station_points(scenario)
        self.points = np.vstack([ways.points, stops, stations])
        self.first_stop = stop = paths.places
        self.first_station = station = stop + len(stops)
        stops_m = ways.plane.metres(stops)

        self._place_to_stop = [_walk(0, stop, paths.stop_walk_m)]
        self._stop_to_stop = [_change(stop, stop, change_minutes(stops_m, stops_m))]
        self._stop_to_station = _change(stop, station, change_minutes(stops_m, ways.plane.metres(stations)))
        self._walk_to_station = _walk(0, station, offer.access.walk_m)
        self._bus_to_station = []
        if not paths.has_buses:
            self._place_to_stop.append(self._bus(0, stop, ways.way_m_to(stops), changes=1))
            self._stop_to_stop.append(self._bus(stop, stop, DETOUR * cdist(stops_m, stops_m), changes=2))
            self._bus_to_station.append(self._bus(0, station, ways.way_m_to(stations), changes=1))

        rides = paths.network.rides
        weighted, clock = np.full((2, len(stops), len(stops)), np.inf, np.float32)
        pairs = rides.start.to_numpy(int), rides.end.to_numpy(int)
        weighted[pairs] = rides.minutes
        clock[pairs] = rides.minutes - (OUT_OF_VEHICLE_WEIGHT - 1) * rides.wait_minutes
        self._line = Move(Mode.LINE, stop, stop, weighted, clock)
        off_vehicle = (scenario.choice.wait_s + scenario.choice.stairs_s) / 60
        on_clock = offer.ride_minutes - (OUT_OF_VEHICLE_WEIGHT - 1) * off_vehicle
        self._prt = Move(Mode.PRT, station, station, offer.ride_minutes, on_clock)

    def paths_from(self, place: int) -> PathsFrom:
        """Return the best paths from one place."""
        ways = self._market.ways
        tariff = self._offer.tariff
        others = np.arange(self.first_stop)
        at_home = np.where(others == place, 0.0, np.inf)
        start = Labels(at_home, at_home, np.zeros(len(at_home)), lambda _: [])
        only = Labels(np.zeros(1), np.zeros(1), np.zeros(1), lambda _: [])
        way_m = ways.way_m[np.minimum(place, others), np.maximum(place, others)][None]  # as a market has it
        off_lines = self._along_lines(start.then(*self._place_to_stop))
        from_stops = [each.backwards() for each in self._place_to_stop]
        by_transit = best_of(only.then(self._bus(place, 0, way_m, changes=0)), off_lines.then(*from_stops))
        on_foot = only.then(_walk(place, 0, np.where(ways.on_foot[[place]], way_m, np.inf)))
        today = best_of(on_foot, by_transit.paying(tariff.today))

        feeder = tariff.feeder, tariff.feeder * tariff.minutes_a_unit
        access = [start.then(self._walk_to_station)]
        if not self._market.all_ride:
            fed = [off_lines.then(self._stop_to_station), *map(start.then, self._bus_to_station)]
            access.append(best_of(*fed).paying(*feeder))
        alighted = best_of(*access).then(self._prt).paying(tariff.ride)
        egress = [alighted.then(self._walk_to_station.backwards())]
        if not self._market.all_ride:
            fed = [self._along_lines(alighted.then(self._stop_to_station.backwards())).then(*from_stops)]
            fed += [alighted.then(each.backwards()) for each in self._bus_to_station]
            egress.append(best_of(*fed).paying(*feeder))
        by_prt = best_of(*egress)

        to_beat = today.weighted + (tariff.today - tariff.ride) * tariff.minutes_a_unit + self._offer.bonus_minutes
        is_better = self._market.all_ride | (to_beat - by_prt.weighted > LEAST_SAVING_MINUTES)
        return PathsFrom(today, by_prt, is_better & (by_prt.weighted < UNREACHABLE) & (at_home > 0))

    def _along_lines(self, waiting: Labels) -> Labels:
        """Return the paths to getting off at each stop, given those to waiting at each. They may change lines."""
        got_off = waiting.then(self._line)
        while True:
            further = got_off.then(*self._stop_to_stop).then(self._line)
            if not (further.weighted < np.minimum(got_off.weighted, UNREACHABLE) - LEAST_SAVING_MINUTES).any():
                return got_off
            got_off = best_of(got_off, further)

    def _bus(self, first_start: int, first_end: int, way_m: np.ndarray, *, changes: int) -> Move:
        """Return rides on the assumed bus. On the clock, its walks and its wait count once."""
        bus = self._market.paths.bus
        weighted = bus.minutes(way_m / 1000)
        clock = weighted - bus.fixed_minutes * (1 - 1 / OUT_OF_VEHICLE_WEIGHT)
        return Move(Mode.ASSUMED_BUS, first_start, first_end, weighted + changes * CHANGE_MINUTES, clock)


def _walk(first_start: int, first_end: int, way_m: np.ndarray) -> Move:
    return Move(Mode.WALK, first_start, first_end, WEIGHTED_MINUTES_A_METRE * way_m, way_m / WALK_M_A_MINUTE)


def _change(first_start: int, first_end: int, weighted: np.ndarray) -> Move:
    """Return the walks of changing, whose nuisance takes no time on the clock."""
    weighted = np.where(weighted < UNREACHABLE, weighted, np.inf)
    return Move(Mode.WALK, first_start, first_end, weighted, (weighted - CHANGE_MINUTES) / OUT_OF_VEHICLE_WEIGHT)


def typical_pairs(market: Market, rows: Ints, saving: Floats, riders: Floats, count: int) -> tuple[Ints, Ints]:
    """Return the places of some served pairs within the area: those at even steps of the riders, by their saving."""
    inner = np.flatnonzero(~market.is_leg[rows] & (riders > 0))
    if not len(inner):
        return inner, inner
    inner = inner[np.argsort(saving[inner], kind="stable")]
    so_far = np.cumsum(riders[inner])
    chosen = rows[inner[np.unique(np.searchsorted(so_far, (np.arange(count) + 0.5) / count * so_far[-1]))]]
    return market.sample.origin[chosen], market.sample.destination[chosen]
