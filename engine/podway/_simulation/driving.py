"""A vehicle's way along the guideway: one event for each link that it enters.

    enters = max(now, last entry + headway)
    time   = min(free time + slowing * max(recent flow - limit, 0), time at capacity) + time lost to starts and turns
    leaves = max(enters + time, last exit + headway)

The recent flow is an exponentially weighted mean of the link's entries.
"""

import math

import numpy as np

from podway._base import lean_kernel
from podway._model import turn_loss_s
from podway._routing import heap_push
from podway._simulation.model import SimModel
from podway._simulation.state import ARRIVING, NOBODY, UNDER_WAY, State

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002

_FLOW_MEMORY_S = 600.0  # a link slows by its flow over about this long: less follows surges, and also mere chance
_TIE_S = 0.25  # ways whose prices differ by less are equally good for an empty vehicle
_SMOOTHING = 0.01  # weight of each trip in the running ratio of real to expected trip times

_turn_loss_s = lean_kernel(turn_loss_s)


@lean_kernel
def schedule(state: State, vehicle: int, time: float) -> None:
    clock = state.clock[0]
    clock.events = heap_push(state.event_times, state.event_vehicles, clock.events, time, vehicle)


@lean_kernel
def set_off(model: SimModel, state: State, vehicle: int, destination: int) -> None:
    """Start a vehicle from its station, with whoever is on board."""
    pod = state.vehicles[vehicle]
    clock = state.clock[0]
    pod.due_s = model.trip_s[pod.station, destination]
    pod.node = model.node[pod.station]
    pod.arc = NOBODY
    pod.station = destination
    pod.task = UNDER_WAY
    pod.left_at = clock.now
    pod.free_at = clock.now + pod.due_s * clock.time_factor
    if pod.party != NOBODY:
        path = state.parties[pod.party].path
        pod.step = model.paths.first_arc[path + 1]
        pod.last_step = model.paths.first_arc[path]
        pod.free_at += model.alighting_s
    schedule(state, vehicle, clock.now)


@lean_kernel
def drive_on(model: SimModel, state: State, vehicle: int) -> None:
    """Take a vehicle at a node into its next link or, at the end of its way, into its station."""
    pod = state.vehicles[vehicle]
    clock = state.clock[0]
    arc = NOBODY
    if pod.party != NOBODY and pod.step > pod.last_step:
        pod.step -= 1
        arc = model.paths.arcs[pod.step]
    elif pod.party == NOBODY and pod.node != model.node[pod.station]:
        arc = _empty_arc(model, pod.node, pod.station)
    if arc == NOBODY:
        braking_s = 0.0 if pod.arc == NOBODY else model.arcs[pod.arc].speed_ms / (2 * model.acceleration)
        took_s = clock.now + braking_s - pod.left_at
        clock.time_factor += _SMOOTHING * (took_s - clock.time_factor * pod.due_s) / max(pod.due_s, took_s, 1.0)
        pod.task = ARRIVING
        schedule(state, vehicle, clock.now + braking_s)
        return
    link = model.arcs[arc]
    track = state.tracks[arc]

    # Wait for a gap: that is the delay at merges.
    enters = max(clock.now, track.last_entry + link.headway_s)
    track.recent_vph = track.recent_vph * math.exp((track.last_entry - enters) / _FLOW_MEMORY_S) + 3600 / _FLOW_MEMORY_S
    seconds = min(link.free_s + link.slowing_s * max(track.recent_vph - link.limit_vph, 0.0), link.most_s)
    if pod.arc == NOBODY:
        seconds += link.speed_ms / (2 * model.acceleration)
    else:
        angle = abs((model.arcs[pod.arc].heading_in - link.heading_out + math.pi) % (2 * math.pi) - math.pi)
        seconds += _turn_loss_s(angle, link.speed_ms, model.acceleration, model.lateral)
    leaves = max(enters + seconds, track.last_exit + link.headway_s)  # nobody overtakes
    track.last_entry = enters
    track.last_exit = leaves

    if clock.measure_from <= enters < clock.measure_to:
        track.occupied += pod.party != NOBODY
        track.empty += pod.party == NOBODY
        track.delay_s += enters - clock.now
        if pod.party != NOBODY:
            track.occupied_delay_s += enters - clock.now
    if leaves > clock.measure_from and enters < clock.record_to and clock.recorded < len(state.passages):
        passage = state.passages[clock.recorded]
        passage.vehicle = vehicle
        passage.arc = arc
        passage.occupied = pod.party != NOBODY
        passage.enters = enters
        passage.leaves = leaves
        clock.recorded += 1
    pod.node = link.head
    pod.arc = arc
    schedule(state, vehicle, leaves)


@lean_kernel
def _empty_arc(model: SimModel, node: int, station: int) -> int:
    """Draw one of the cheapest ways on, in proportion to the system optimum's empty vehicles on each."""
    here = model.price_to[station, node]
    chosen = NOBODY
    total = 0.0
    for arc in range(model.first_out[node], model.first_out[node + 1]):
        link = model.arcs[arc]
        there = model.price_to[station, link.head]
        if there < here and there + link.price <= here + 1e-7 + (_TIE_S if link.static_empty_vph > 1 else 0.0):
            weight = link.static_empty_vph + 1e-3
            total += weight
            if chosen == NOBODY or np.random.random() * total < weight:
                chosen = arc
    return chosen
