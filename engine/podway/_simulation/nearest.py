"""The baseline policy: on each request, book the vehicle that can be there first (Lees-Miller's BWNN).

No vehicle moves empty before somebody has asked for it.

    vehicle = argmin of (time at which it is free of its bookings + empty trip time from there to the origin)
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from podway._base import Floats, Ints, lean_kernel
from podway._simulation.arrivals import Arrivals
from podway._simulation.events import ENDED, Policy, advance, book, queue
from podway._simulation.model import SimModel
from podway._simulation.state import NOBODY, PARKED, State


def policy(model: SimModel, _arrivals: Arrivals) -> Policy:
    def start(state: State) -> Callable[[float], None]:
        # Where and when each vehicle will be free of all its bookings.
        return partial(_run, model, state, state.vehicles["station"].copy(), np.zeros(len(state.vehicles)))

    return start


@lean_kernel
def _run(model: SimModel, state: State, free_where: Ints, free_when: Floats, until: float) -> None:
    clock = state.clock[0]
    while True:
        party = advance(model, state, until)
        if party == ENDED:
            return
        if party < 0:
            continue
        origin, destination = state.parties[party].origin, state.parties[party].destination
        best = NOBODY
        soonest = math.inf
        shortest = math.inf
        for vehicle in range(len(free_where)):
            pod = state.vehicles[vehicle]
            empty_s = model.trip_s[free_where[vehicle], origin] * clock.time_factor
            free_at = clock.now if pod.task == PARKED else max(pod.free_at, clock.now)
            if pod.first_booked != NOBODY:
                free_at = max(free_when[vehicle], free_at)
            there_at = free_at + empty_s
            if there_at < soonest or (there_at == soonest and empty_s < shortest):
                best = vehicle
                soonest = there_at
                shortest = empty_s
        if best == NOBODY:  # no vehicle can get there
            queue(model, state, party)
            continue
        ride_s = model.boarding_s + model.trip_s[origin, destination] * clock.time_factor + model.alighting_s
        free_where[best] = destination
        free_when[best] = soonest + ride_s
        book(model, state, best, party)
