"""A quick estimate of a design's net present value and of what it spends, by which the search compares designs.

Riders are loaded all-or-nothing on the shortest paths, and empty vehicles go to the nearest deficit first. Congestion
is priced where it then falls, without routing round it. With the ledger's rates (`podway._economics.rates`)::

    cost(rates)       = fixed + guideway + stations + berths + vehicles + moving vehicles + vehicle-km, each at its rate
    spent             = cost(the rates of the budget or of the investment)
    gross benefit     = riders' benefits - value of the time lost in queues
    net present value = gross benefit - cost(the rates of the present value) - penalty for the worst overload

Only a full assignment decides what is reported.
"""

# Casts keep Numba from compiling a kernel twice.
# mypy: disable-error-code="arg-type"

import math
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel
from podway._design.guideway.corridors import TRACE, Corridors, Net, build_cost, tight_turns_in, turn_hours
from podway._design.guideway.moves import degrees
from podway._design.stations.demand_sample import DemandSample, rides
from podway._economics import Limit, UnitCosts, present_unit_costs
from podway._model import station_nodes
from podway._routing import grow_tree

# The penalty for a load of twice the capacity, as a multiple of benefit and cost: less lets more designs fail later.
_OVERLOAD_PENALTY = 3.0
# Spare berths, in standard deviations of the berths in use: near to what `berths_needed` adds.
_BERTH_MARGIN = 1.3

FIGURES = NET_VALUE, SPENT, GROSS_BENEFIT, TIGHT_TURNS = range(4)  # the indices of `StationDesign.figures`


class CostRates(NamedTuple):
    """The arcs' and stations' data, and unit costs. Time is in hours, and flow is for an hour.

    Attributes
    ----------
    km, free_time, limit, capacity
        For each arc: its length, its free-flow time, the flow up to which that holds, and the most flow.
    queued
        The further vehicles on each arc when it runs at capacity.
    node
        Each station's node.
    standing
        A vehicle's time at stations for one trip.
    berth_vph, berth_margin
        The arrivals and departures that a berth handles, and the spare berths in standard deviations.
    present, spent
        What each thing takes off the net present value, and off the money that may be spent.
    riding
        The present value of the time of a moving vehicle's riders.
    """

    km: Floats
    free_time: Floats
    limit: Floats
    capacity: Floats
    queued: Floats
    node: Ints
    riders_per_vehicle: float
    standing: float
    berth_vph: float
    berth_margin: float
    present: UnitCosts
    spent: UnitCosts
    riding: float


class StationDesign(NamedTuple):
    """Each link's state and whether each station is built; and, once estimated, arcs' loads and the `FIGURES`."""

    state: Ints
    built: Bools
    load: Floats
    figures: Floats


class _ChainGraph(NamedTuple):
    """The built network, with each chain of links between stations and junctions contracted to one arc.

    `number` gives each original node's index here, and `of_arc` each original arc's chain. Both are -1 for none.
    """

    first_out: Ints
    tail: Ints
    head: Ints
    time: Floats
    number: Ints
    of_arc: Ints


def rates_of(corridors: Corridors, limit: Limit, minute_value: float) -> CostRates:
    """Return the scenario's arc data and unit costs. `minute_value` is that of one rider's minute in a year."""
    scenario = corridors.setup.scenario
    prices = corridors.economics
    cost = corridors.setup.problem.cost
    riders = scenario.demand.riders_per_vehicle
    standing = (scenario.vehicle.boarding_s + scenario.vehicle.alighting_s) / 3600
    is_simulated = scenario.service.fleet_factor is not None
    return CostRates(
        km=np.array(corridors.setup.arcs.values("length_m"), float) / 1000,
        free_time=np.array(cost.free_time),
        limit=np.array(cost.free_flow_limit),
        capacity=np.array(cost.capacity),
        queued=np.maximum(cost.total(cost.capacity) - cost.capacity * cost.free_time, 0),
        node=np.array(station_nodes(scenario), np.int64),
        riders_per_vehicle=riders,
        standing=standing,
        berth_vph=2 / max(standing, 1e-9) if is_simulated else prices.berth_vehicles_per_hour,
        berth_margin=_BERTH_MARGIN if is_simulated else 0.0,
        present=present_unit_costs(scenario),
        spent=limit.unit_costs(scenario),
        riding=60 * minute_value * prices.hours_per_year * riders,
    )


@inner_kernel
def _chain_graph(net: Net, state: Ints, free_time: Floats) -> _ChainGraph:
    """Return the built network with its chains contracted, so that shortest paths are quick to find."""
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
    return _ChainGraph(first_out, tail[:count], head[:count], time[:count], number, of_arc)


@inner_kernel
def _add_empties(vehicles: Floats, surplus: Floats, minutes: Floats) -> None:
    """Add empty trips to the matrix `vehicles`: from stations with a surplus to those short, nearest pair first."""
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
def _load_arcs(
    rates: CostRates, chains: _ChainGraph, on_chain: Floats, hours: Floats, load: Floats
) -> tuple[float, float, float]:
    """Copy chain flows to `load`. Return the moving vehicles, the queued ones among them, and the worst overload."""
    moving = queued = overload = 0.0
    for arc in range(len(load)):
        load[arc] = on_chain[chains.of_arc[arc]] if chains.of_arc[arc] >= 0 else 0.0
        moving += load[arc] * hours[arc]
        if load[arc] > rates.limit[arc]:
            share = (load[arc] - rates.limit[arc]) / max(rates.capacity[arc] - rates.limit[arc], 1e-9)
            queued += rates.queued[arc] * min(share, 1.0) ** 3
            overload = max(overload, load[arc] / rates.capacity[arc] - 1)
    return moving + queued, queued, overload


@inner_kernel
def estimate(net: Net, rates: CostRates, demand: DemandSample, design: StationDesign, min_state: Ints) -> bool:
    """Fill in a design's load and figures. Return False if some station cannot reach another.

    Unused guideway beyond `min_state` is removed, unless designs must survive closures. The net's `is_station` must be
    that of the design.
    """
    state = design.state
    count = len(design.built)
    hours = turn_hours(net, state)
    for arc in range(len(hours)):
        hours[arc] += rates.free_time[arc]
    chains = _chain_graph(net, state, hours)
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
    served = rides(demand, design.built, minutes)
    vehicles = np.zeros((count, count))
    leaving = np.zeros(count)
    arriving = np.zeros(count)
    for row in range(len(served.board)):
        if served.board[row] >= 0:
            flow = served.riders[row] / rates.riders_per_vehicle
            vehicles[served.board[row], served.alight[row]] += flow
            leaving[served.board[row]] += flow
            arriving[served.alight[row]] += flow
    _add_empties(vehicles, arriving - leaving, minutes)
    # Load them on the shortest-path trees, with a trace of flow that keeps every station joined to the first.
    # From here on, `distance` is reused for the flow that passes each node.
    on_chain = np.zeros(len(chains.time))
    berths = 0.0
    for start in stations:
        distance[:] = 0.0
        for end in stations:
            distance[number[end]] += vehicles[start, end] + TRACE * (min(start, end) == stations[0])
        for at in range(settled[start] - 1, 0, -1):
            chain = via[start, order[start, at]]
            on_chain[chain] += distance[order[start, at]]
            distance[chains.tail[chain]] += distance[order[start, at]]
        busy = (leaving[start] + arriving[start]) / rates.berth_vph
        berths += max(math.ceil(busy + rates.berth_margin * math.sqrt(busy) - 1e-9), 1)
    moving, queued, overload = _load_arcs(rates, chains, on_chain, hours, design.load)
    # Price it all.
    vehicle_km = 0.0
    for arc in range(len(design.load)):
        vehicle_km += design.load[arc] * rates.km[arc]
        if design.load[arc] == 0 and not net.survive:
            link = net.arc_link[arc]
            state[link] = (state[link] & ~net.arc_bit[arc]) | min_state[link]
    # In the order of `UnitCosts`.
    amounts = (
        1.0,
        build_cost(net, state),
        float(len(stations)),
        berths,
        moving + rates.standing * leaving.sum(),
        moving,
        vehicle_km,
    )
    cost = spent = 0.0
    for item in range(len(amounts)):
        cost += rates.present[item] * amounts[item]
        spent += rates.spent[item] * amounts[item]
    gross = served.gross.sum() - rates.riding * queued
    design.figures[SPENT] = spent
    design.figures[TIGHT_TURNS] = tight_turns_in(net, state)
    design.figures[GROSS_BENEFIT] = gross
    design.figures[NET_VALUE] = gross - cost - _OVERLOAD_PENALTY * overload * (abs(gross) + cost)
    return True
