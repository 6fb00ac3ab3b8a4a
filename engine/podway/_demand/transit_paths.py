"""The cheapest paths by today's transit, in weighted minutes and without the fare.

An *end* is a place or, numbered after the places, a line across the edge: someone who is aboard it, and may get off at
any of its stops. With ``connect[end, stop]`` the cost between an end and a stop, and ``between[stop, stop]`` that from
waiting at one stop to getting off at another::

    T(i, j) = min(direct(i, j), min over k, l of connect[i, k] + between[k, l] + connect[j, l])

The direct way is the assumed bus between two places, and the walk between a line's stop and a place. Stations are
reached by the same tables, so that a copy of one of today's lines offers no path that is not there already.
"""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from podway._base import Floats, Ints
from podway._demand.min_plus import UNREACHABLE, as_table, least_sums, min_plus
from podway._demand.modes import OUT_OF_VEHICLE_WEIGHT, AssumedBus
from podway._demand.transit_network import TransitNetwork
from podway._demand.walking import DETOUR, WALK_M_A_MINUTE, PlaceWays
from podway._model import points_in

WEIGHTED_MINUTES_A_METRE = OUT_OF_VEHICLE_WEIGHT / WALK_M_A_MINUTE  # on foot
CHANGE_MINUTES = 5.0  # the nuisance of a change, beyond its walk and wait
_CHANGE_REACH_M = 400.0
_STOP_REACH_M = 2000.0
_BUS_NEAR_M = 600.0  # a timetable has the city's buses if most places are this near to one of its bus stops
_LAST_RESORT_MINUTES = 60.0  # added to the assumed bus where the real buses are known


def change_minutes(from_m: Floats, to_m: Floats) -> np.ndarray:
    """Return the cost of changing on foot between each of some points and each of some others."""
    way_m = DETOUR * cdist(from_m, to_m)
    return as_table(np.where(way_m <= _CHANGE_REACH_M, CHANGE_MINUTES + WEIGHTED_MINUTES_A_METRE * way_m, np.inf))


class StopPaths:
    """The cheapest paths from waiting at each stop to getting off at each other one.

    The graph has two nodes for each stop: first one to wait at, and then one to get off at.
    """

    def __init__(self, rides: pd.DataFrame, change: np.ndarray) -> None:
        count = len(change)
        got_off, waits = np.nonzero(change < UNREACHABLE)
        tail = np.append(rides.start, count + got_off)
        head = np.append(count + rides.end, waits)
        minutes = np.append(rides.minutes, change[got_off, waits]).astype(float)
        graph = sparse.csr_array((minutes, (tail.astype(int), head.astype(int))), shape=(2 * count, 2 * count))
        least, self._before = dijkstra(graph, indices=np.arange(count), return_predecessors=True)
        self.minutes = as_table(least[:, count:])

    def stop_use(self, first: Ints, last: Ints, journeys: Floats) -> Floats:
        """Return the boardings and alightings at each stop, changes included, of journeys between these stops."""
        count = len(self.minutes)
        use = np.zeros(count)
        node = count + last
        while len(node):
            use += np.bincount(node % count, journeys, count)
            node = self._before[first, node]
            first, node, journeys = (each[node >= 0] for each in (first, node, journeys))
        return use


class TransitPaths:
    """Today's paths between all ends.

    Attributes
    ----------
    stop_walk_m
        By place and stop, the walk; infinite beyond the longest.
    has_buses, bus
        Whether the timetable has the city's buses; and the assumed bus, which is then a last resort.
    """

    def __init__(self, network: TransitNetwork, ways: PlaceWays, bus: AssumedBus) -> None:
        self.network = network
        self.places = len(ways.points_m)
        self.ends = self.places + len(network.departures)
        self._ways = ways
        stops = points_in(network.stops)
        self._stops_m = ways.plane.metres(stops)
        self.stop_walk_m = walk_m = ways.walks_to(stops, _STOP_REACH_M)
        near_a_bus = (walk_m[:, (network.stops.kind == "bus").to_numpy()] <= _BUS_NEAR_M).any(axis=1)
        self.has_buses = bool(near_a_bus.mean() > 0.5)
        self.bus = bus._replace(fixed_minutes=bus.fixed_minutes + _LAST_RESORT_MINUTES * self.has_buses)

        self._change = change_minutes(self._stops_m, self._stops_m)
        on_foot = WEIGHTED_MINUTES_A_METRE * walk_m
        self._to_place = as_table(np.minimum(on_foot, self._by_bus(stops)))  # a line always has some way to a place
        if not self.has_buses:
            by_bus = self.bus.minutes(DETOUR * cdist(self._stops_m, self._stops_m) / 1000) + 2 * CHANGE_MINUTES
            self._change = as_table(np.minimum(self._change, by_bus))
        self._aboard = as_table(np.where(network.calls_at, 0.0, np.inf))
        from_places = on_foot if self.has_buses else self._to_place
        self._connect = as_table(np.vstack([from_places, min_plus(self._aboard, self._change)]))
        self._between = StopPaths(network.rides, self._change)
        self._arrive = min_plus(self._connect, self._between.minutes)

    def minutes(self, origin: Ints, destination: Ints) -> np.ndarray:
        """Return T for some pairs of ends. No pair may be of two lines."""
        return np.minimum(
            self._direct(origin, destination)[0], least_sums(self._arrive, origin, self._connect, destination)[0]
        )

    def station_minutes(self, points: Floats) -> np.ndarray:
        """Return the cost of a ride and a change: first from each end to each point, and then the other way."""
        change = change_minutes(self._ways.plane.metres(points), self._stops_m)
        minutes = np.stack([min_plus(change, table).T for table in self._at_stops])
        if not self.has_buses:
            minutes[:, : self.places] = np.minimum(minutes[:, : self.places], self._by_bus(points))
        return minutes

    def line_change_minutes(self, points: Floats) -> np.ndarray:
        """Return the cost of changing on foot between each point and the nearest stop of each line."""
        return min_plus(change_minutes(self._ways.plane.metres(points), self._stops_m), self._aboard.T)

    def leg_metres(self, origin: Ints, destination: Ints) -> Floats:
        """Return about how far each leg's place is from the stop of its line that serves it best."""
        place_m = self._ways.points_m[np.minimum(origin, destination)]
        return DETOUR * np.linalg.norm(place_m - self._stops_m[self._direct(origin, destination)[1]], axis=1)

    def boardings(self, origin: Ints, destination: Ints, journeys: Floats) -> Floats:
        """Load journeys on their paths, and return half of each stop's boardings and alightings."""
        count = len(self._stops_m)
        direct, line_stop = self._direct(origin, destination)
        by_lines, last = least_sums(self._arrive, origin, self._connect, destination)
        rides = by_lines < direct
        is_leg = np.maximum(origin, destination) >= self.places
        use = np.bincount(line_stop[is_leg & ~rides], journeys[is_leg & ~rides], count).astype(float)

        origin, destination, last = (each[rides] for each in (origin, destination, last))
        journeys = journeys[rides]
        _, first = least_sums(self._connect, origin, self._between.minutes.T, last)
        use += self._between.stop_use(first, last, journeys)
        for end, stop in ((origin, first), (destination, last)):  # where legs get off and on their own line
            aboard = end >= self.places
            _, own_stop = least_sums(self._aboard, end[aboard] - self.places, self._change, stop[aboard])
            use += np.bincount(own_stop, journeys[aboard], count)
        return use / 2

    @cached_property
    def _at_stops(self) -> tuple[np.ndarray, np.ndarray]:
        """By stop and end: the cost from the end to getting off there, and from waiting there to the end."""
        tables = self._arrive.copy(), min_plus(self._connect, self._between.minutes.T)
        for table in tables:
            table[self.places :] = np.minimum(table[self.places :], self._aboard)
        return as_table(tables[0].T), as_table(tables[1].T)

    def _direct(self, origin: Ints, destination: Ints) -> tuple[np.ndarray, Ints]:
        """Return the cost of each pair's direct way and, for a leg, the stop of its line that this uses."""
        place = np.minimum(origin, destination)
        other = np.maximum(origin, destination)
        is_leg = other >= self.places
        minutes = self.bus.minutes(self._ways.way_m[place, np.where(is_leg, place, other)] / 1000)
        stop = np.zeros(len(place), np.int32)
        minutes[is_leg], stop[is_leg] = least_sums(
            self._aboard, other[is_leg] - self.places, self._to_place, place[is_leg]
        )
        return minutes, stop

    def _by_bus(self, points: Floats) -> np.ndarray:
        """Return the cost of the assumed bus and a change, between each place and each point."""
        return self.bus.minutes(self._ways.way_m_to(points) / 1000) + CHANGE_MINUTES
