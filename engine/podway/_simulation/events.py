"""The events of a run, and what happens at stations. A policy calls `advance`, and answers with `send` or `book`.

Stations are off the line. A vehicle needs a berth to load or unload, and waits for one in turn; a spare one parks
beside the station. Parties board in order, and take along others who wait for the same destination.
"""

import math
from collections.abc import Callable

import numpy as np

from podway._base import kernel, lean_kernel
from podway._routing import heap_pop
from podway._simulation.driving import drive_on, schedule, set_off
from podway._simulation.model import SimModel
from podway._simulation.state import ALIGHTING, ARRIVING, BOARDING, FOR_BERTH, NOBODY, PARKED, UNDER_WAY, State

# What `advance` returns in place of a party.
ENDED = -1
TIME_TO_PLAN = -2
VEHICLE_SPARE = -3

_SHARING_WITHIN = 40  # parties from the head of the queue, among which a vehicle's other seats are filled


@lean_kernel
def advance(model: SimModel, state: State, until: float) -> int:
    """Run until a policy may want to act. Returns the party that has just appeared, or else why it has stopped.

    The policy must `queue` or `book` that party.
    """
    clock = state.clock[0]
    while True:
        appears = state.parties[clock.next_party].appears if clock.next_party < len(state.parties) else math.inf
        event = state.event_times[0] if clock.events else math.inf
        clock.now = min(appears, event, clock.next_plan, until)
        if clock.now == until:
            return ENDED
        if clock.now == event:
            vehicle = _first_vehicle(state)
            clock.events = heap_pop(state.event_times, state.event_vehicles, clock.events)
            if state.vehicles[vehicle].task == UNDER_WAY:
                drive_on(model, state, vehicle)
            elif _at_station(model, state, vehicle):
                return VEHICLE_SPARE
        elif clock.now == appears:
            clock.next_party += 1
            return clock.next_party - 1
        else:
            clock.next_plan = math.inf
            return TIME_TO_PLAN


@lean_kernel
def queue(model: SimModel, state: State, party: int) -> None:
    """Let a party wait at its station for the first vehicle that is free there."""
    place = state.parties[party].origin
    station = state.stations[place]
    if station.first_waiting == NOBODY:
        station.first_waiting = party
    else:
        state.parties[station.last_waiting].next = party
    station.last_waiting = party
    station.waiting += 1
    _serve(model, state, place)


@lean_kernel
def send(model: SimModel, state: State, place: int, destination: int) -> None:
    """Send one of a station's parked vehicles to another, empty."""
    set_off(model, state, _unpark(state, place, state.stations[place].first_parked), destination)


@lean_kernel
def book(model: SimModel, state: State, vehicle: int, party: int) -> None:
    """Promise a party this vehicle, once that has served all who have booked it before."""
    pod = state.vehicles[vehicle]
    if pod.first_booked == NOBODY:
        pod.first_booked = party
    else:
        state.parties[pod.last_booked].next = party
    pod.last_booked = party
    if pod.task == PARKED:
        place = pod.station
        _find_work(model, state, _unpark(state, place, vehicle))
        _serve(model, state, place)


@lean_kernel
def _at_station(model: SimModel, state: State, vehicle: int) -> bool:
    """Handle a vehicle's arrival, or the end of its boarding or alighting. Returns whether it is now spare."""
    pod = state.vehicles[vehicle]
    now = state.clock[0].now
    place = pod.station
    party = pod.party
    was = pod.task
    station = state.stations[place]
    while party != NOBODY:
        rider = state.parties[party]
        if was == BOARDING:
            rider.leaves = now
        elif was == ARRIVING:
            rider.arrives = now
        else:
            rider.done = now
        party = rider.next
    if was != ARRIVING:
        station.in_berths -= 1
    if was == BOARDING:
        set_off(model, state, vehicle, state.parties[pod.party].destination)
    elif was == ARRIVING and pod.party != NOBODY:
        _wait_for_berth(state, vehicle)
    else:
        pod.party = NOBODY
        booked_here = pod.first_booked != NOBODY and state.parties[pod.first_booked].origin == place
        if was == ALIGHTING and (booked_here or (pod.first_booked == NOBODY and station.waiting > 0)):
            _use_berth(model, state, vehicle)  # it keeps the one that it is in
        else:
            _find_work(model, state, vehicle)
    _serve(model, state, place)
    return pod.task == PARKED


@lean_kernel
def _find_work(model: SimModel, state: State, vehicle: int) -> None:
    """Send an empty vehicle to the next party that has booked it, or park it."""
    pod = state.vehicles[vehicle]
    station = state.stations[pod.station]
    clock = state.clock[0]
    if pod.first_booked == NOBODY:
        pod.task = PARKED
        pod.next = station.first_parked
        station.first_parked = vehicle
        station.parked += 1
        if clock.measure_from <= clock.now < clock.measure_to:
            station.most_parked = max(station.most_parked, station.parked)
    elif state.parties[pod.first_booked].origin == pod.station:
        _wait_for_berth(state, vehicle)
    else:
        set_off(model, state, vehicle, state.parties[pod.first_booked].origin)


@lean_kernel
def _serve(model: SimModel, state: State, place: int) -> None:
    """Call parked vehicles for the waiting parties, and fill the free berths."""
    station = state.stations[place]
    while station.waiting > station.claimed and station.parked > 0:
        station.claimed += 1
        _wait_for_berth(state, _unpark(state, place, station.first_parked))
    while station.first_for_berth != NOBODY and station.in_berths < station.berths:
        vehicle = station.first_for_berth
        pod = state.vehicles[vehicle]
        station.first_for_berth = pod.next
        was_called = pod.party == NOBODY and pod.first_booked == NOBODY
        station.claimed -= was_called
        if was_called and station.waiting == 0:  # its party has left in another
            _find_work(model, state, vehicle)
        else:
            _use_berth(model, state, vehicle)


@lean_kernel
def _use_berth(model: SimModel, state: State, vehicle: int) -> None:
    """Begin to unload a vehicle or, if it is empty, to load it."""
    pod = state.vehicles[vehicle]
    clock = state.clock[0]
    station = state.stations[pod.station]
    if pod.party != NOBODY:
        pod.task = ALIGHTING
        seconds = model.alighting_s
        pod.free_at = clock.now + seconds
    else:
        pod.task = BOARDING
        seconds = model.boarding_s
        _take_parties(model, state, vehicle)
        trip_s = model.trip_s[pod.station, state.parties[pod.party].destination]
        pod.free_at = clock.now + seconds + trip_s * clock.time_factor + model.alighting_s
    station.in_berths += 1
    if clock.measure_from <= clock.now < clock.measure_to:
        station.berth_s += seconds
        station.most_in_berths = max(station.most_in_berths, station.in_berths)
    schedule(state, vehicle, clock.now + seconds)


@lean_kernel
def _take_parties(model: SimModel, state: State, vehicle: int) -> None:
    """Put on board the party that has booked, or the first in the queue; and others who wait for the same place."""
    pod = state.vehicles[vehicle]
    parties = state.parties
    now = state.clock[0].now
    station = state.stations[pod.station]
    if pod.first_booked != NOBODY:
        first = pod.first_booked
        pod.first_booked = parties[first].next
    else:
        first = station.first_waiting
        station.first_waiting = parties[first].next
        station.waiting -= 1
    pod.party = first
    parties[first].next = NOBODY
    parties[first].boards = now
    seats = model.parties_a_vehicle - 1
    before = NOBODY
    other = station.first_waiting
    for _ in range(_SHARING_WITHIN):
        if other == NOBODY or seats == 0:
            break
        after = parties[other].next
        if parties[other].destination != parties[first].destination:
            before = other
        else:
            if before == NOBODY:
                station.first_waiting = after
            else:
                parties[before].next = after
            if after == NOBODY:
                station.last_waiting = before
            parties[other].next = parties[first].next
            parties[first].next = other
            parties[other].boards = now
            station.waiting -= 1
            seats -= 1
        other = after


@lean_kernel
def _wait_for_berth(state: State, vehicle: int) -> None:
    pod = state.vehicles[vehicle]
    station = state.stations[pod.station]
    pod.task = FOR_BERTH
    pod.next = NOBODY
    if station.first_for_berth == NOBODY:
        station.first_for_berth = vehicle
    else:
        state.vehicles[station.last_for_berth].next = vehicle
    station.last_for_berth = vehicle


@lean_kernel
def _unpark(state: State, place: int, vehicle: int) -> int:
    """Take a vehicle out of its station's parking, and return it."""
    station = state.stations[place]
    vehicles = state.vehicles
    if station.first_parked == vehicle:
        station.first_parked = vehicles[vehicle].next
    else:
        before = station.first_parked
        while vehicles[before].next != vehicle:
            before = vehicles[before].next
        vehicles[before].next = vehicles[vehicle].next
    station.parked -= 1
    return vehicle


@kernel
def seed_random(seed: int) -> None:
    """Seed this thread's generator."""
    np.random.seed(seed)  # noqa: NPY002


# Given a run's state, a policy returns the function that runs it up to a time.
Policy = Callable[[State], Callable[[float], None]]


@lean_kernel
def _first_vehicle(state: State) -> int:
    """Return the vehicle of the next event, as a wide integer, so that what takes it is compiled once."""
    return np.int64(state.event_vehicles[0])  # type: ignore[return-value]
