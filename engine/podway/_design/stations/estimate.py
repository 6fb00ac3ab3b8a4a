"""A quick estimate of a design's capital and net benefit, by which the search compares designs.

Vehicles take the shortest ways between stations and junctions, and empties go to the nearest need first. Congestion
is priced where it then falls, without routing round it. Only a true assignment decides what is reported.
"""

# Casts keep Numba from compiling a kernel twice.
# mypy: disable-error-code="arg-type"

import math
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel
from podway._design.guideway.corridors import TRACE, Corridors, Net, build_cost
from podway._design.guideway.moves import degrees
from podway._design.stations.demand_sample import Trade, rides
from podway._model import station_nodes, vehicles_bought
from podway._routing import grow_tree

_OVERLOAD_PRICE = 3.0  # times benefit and capital, for a load of twice the capacity: less lets more designs fail later
_BERTH_MARGIN = 1.3  # standard deviations of the berths in use: near to what `berths_needed` adds
FIGURES = NET, CAPITAL, GROSS = range(3)


class Rates(NamedTuple):
    """Arcs, stations and prices. Money is in units of capital, and time in hours.

    Attributes
    ----------
    queued
        The further vehicles on each arc when it runs at capacity.
    running, riding
        What a moving vehicle costs to run, and what the time of its riders is worth.
    """

    free_time: Floats
    limit: Floats
    capacity: Floats
    queued: Floats
    node: Ints
    riders_per_vehicle: float
    standing: float
    berth_vph: float
    berth_margin: float
    station: float
    berth: float
    vehicle: float
    running: float
    riding: float


class Design(NamedTuple):
    """Each link's state and whether each station is built; and, once estimated, arcs' loads and the `FIGURES`."""

    state: Ints
    built: Bools
    load: Floats
    figures: Floats


class _Chains(NamedTuple):
    """The built graph with only its stations and junctions. `number` is each node's there, `of_arc` each arc's."""

    first_out: Ints
    tail: Ints
    head: Ints
    time: Floats
    number: Ints
    of_arc: Ints


def rates_of(corridors: Corridors) -> Rates:
    scenario = corridors.setup.scenario
    prices = corridors.economics
    cost = corridors.setup.problem.cost
    lifetime = prices.hours_per_year / prices.annuity
    riders = scenario.demand.riders_per_vehicle
    standing = (scenario.vehicle.boarding_s + scenario.vehicle.alighting_s) / 3600
    is_simulated = scenario.service.fleet_factor is not None
    return Rates(
        free_time=np.array(cost.free_time),
        limit=np.array(cost.free_flow_limit),
        capacity=np.array(cost.capacity),
        queued=np.maximum(cost.total(cost.capacity) - cost.capacity * cost.free_time, 0),
        node=np.array(station_nodes(scenario), np.int64),
        riders_per_vehicle=riders,
        standing=standing,
        berth_vph=2 / max(standing, 1e-9) if is_simulated else prices.berth_vehicles_per_hour,
        berth_margin=_BERTH_MARGIN if is_simulated else 0.0,
        station=prices.station,
        berth=prices.berth,
        vehicle=prices.vehicle * vehicles_bought(scenario.service),
        running=lifetime * prices.operating_per_vehicle_hour,
        riding=lifetime * prices.value_of_time * riders,
    )


@inner_kernel
def _chains(net: Net, state: Ints, free_time: Floats) -> _Chains:
    degree = degrees(net, state)
    nodes = np.nonzero(net.is_station | ((degree != 0) & (degree != 2)))[0]
    number = np.full(len(degree), -1, np.int32)
    of_arc = np.full(len(free_time), -1, np.int32)
    for at in range(len(nodes)):
        number[nodes[at]] = at
    most = degree[nodes].sum()
    first_out = np.zeros(len(nodes) + 1, np.int32)
    tail = np.empty(most, np.int32)
    head = np.empty(most, np.int32)
    time = np.zeros(most)
    count = 0
    for at in range(len(nodes)):
        for first in range(net.first_out[nodes[at]], net.first_out[nodes[at] + 1]):
            if not state[net.arc_link[first]] & net.arc_bit[first]:
                continue
            tail[count] = head[count] = at  # it stays a useless loop if it meets a one-way link head-on
            arc = first
            while arc >= 0:
                of_arc[arc] = count
                time[count] += free_time[arc]
                node = net.head[arc]
                link = net.arc_link[arc]
                arc = -1
                if number[node] >= 0:
                    head[count] = number[node]
                    break
                for onward in range(net.first_out[node], net.first_out[node + 1]):
                    if net.arc_link[onward] != link and state[net.arc_link[onward]] & net.arc_bit[onward]:
                        arc = onward
            count += 1
        first_out[at + 1] = count
    return _Chains(first_out, tail[:count], head[:count], time[:count], number, of_arc)


@inner_kernel
def _add_empties(vehicles: Floats, surplus: Floats, minutes: Floats) -> None:
    spare = np.nonzero(surplus > 1e-9)[0]
    short = np.nonzero(surplus < -1e-9)[0]
    times = np.empty(len(spare) * len(short))
    for pair in range(len(times)):
        times[pair] = minutes[spare[pair // len(short)], short[pair % len(short)]]
    for pair in np.argsort(times):
        start, end = spare[pair // len(short)], short[pair % len(short)]
        sent = min(surplus[start], -surplus[end])
        vehicles[start, end] += sent
        surplus[start] -= sent
        surplus[end] += sent


@inner_kernel
def _load_arcs(rates: Rates, chains: _Chains, on_chain: Floats, load: Floats) -> tuple[float, float, float]:
    """Fill in the load. Returns the moving vehicles, those of them that congestion adds, and the worst overload."""
    moving = queued = overload = 0.0
    for arc in range(len(load)):
        load[arc] = on_chain[chains.of_arc[arc]] if chains.of_arc[arc] >= 0 else 0.0
        moving += load[arc] * rates.free_time[arc]
        if load[arc] > rates.limit[arc]:
            share = (load[arc] - rates.limit[arc]) / max(rates.capacity[arc] - rates.limit[arc], 1e-9)
            queued += rates.queued[arc] * min(share, 1.0) ** 3
            overload = max(overload, load[arc] / rates.capacity[arc] - 1)
    return moving + queued, queued, overload


@inner_kernel
def estimate(net: Net, rates: Rates, trade: Trade, design: Design, floor: Ints) -> bool:
    """Fill in a design's load and figures, and drop its idle guideway above the `floor`. False if it is in parts.

    The net's `is_station` must be that of the design.
    """
    state = design.state
    count = len(design.built)
    chains = _chains(net, state, rates.free_time)
    stations = np.nonzero(design.built)[0]
    size = len(chains.first_out) - 1
    number = chains.number[rates.node]
    # Time the rides.
    distance = np.empty(size)
    minutes = np.full((count, count), np.inf)
    via = np.empty((count, size), np.int32)
    order = np.empty((count, size), np.int32)
    settled = np.empty(count, np.int64)
    for start in stations:
        settled[start] = grow_tree(
            chains.first_out, chains.head, chains.time, number[start], number[:0], distance, via[start], order[start]
        )
        for end in stations:
            if distance[number[end]] == np.inf:
                return False
            if number[end] != number[start]:
                minutes[start, end] = 60 * distance[number[end]]
    # Find the riders, and the vehicles that they need.
    won = rides(trade, design.built, minutes)
    vehicles = np.zeros((count, count))
    leaving = np.zeros(count)
    arriving = np.zeros(count)
    for row in range(len(won.first)):
        if won.first[row] >= 0:
            vehicles[won.first[row], won.last[row]] += won.riders[row] / rates.riders_per_vehicle
            leaving[won.first[row]] += won.riders[row] / rates.riders_per_vehicle
            arriving[won.last[row]] += won.riders[row] / rates.riders_per_vehicle
    _add_empties(vehicles, arriving - leaving, minutes)
    # Load them on the trees, with a trace that keeps every station joined to the first.
    on_chain = np.zeros(len(chains.time))
    capital = 0.0
    for start in stations:
        distance[:] = 0.0
        for end in stations:
            distance[number[end]] += vehicles[start, end] + TRACE * (min(start, end) == stations[0])
        for at in range(settled[start] - 1, 0, -1):
            chain = via[start, order[start, at]]
            on_chain[chain] += distance[order[start, at]]
            distance[chains.tail[chain]] += distance[order[start, at]]
        busy = (leaving[start] + arriving[start]) / rates.berth_vph
        capital += rates.station + rates.berth * max(math.ceil(busy + rates.berth_margin * math.sqrt(busy) - 1e-9), 1)
    moving, queued, overload = _load_arcs(rates, chains, on_chain, design.load)
    # Price it all.
    for arc in range(0 if net.survive else len(design.load)):
        if design.load[arc] == 0:
            link = net.arc_link[arc]
            state[link] = (state[link] & ~net.arc_bit[arc]) | floor[link]
    capital += build_cost(net, state) + rates.vehicle * (moving + rates.standing * leaving.sum())
    gross = won.gross.sum() - rates.riding * queued
    design.figures[CAPITAL] = capital
    design.figures[GROSS] = gross
    design.figures[NET] = gross - capital - rates.running * moving - _OVERLOAD_PRICE * overload * (abs(gross) + capital)
    return True
