"""The strong, per-pair relaxation of a layout, and the bound that any multipliers prove.

Flow conservation is priced out by a potential for each node and commodity, and congestion by a toll for each
arc. What is left falls apart into one small choice a corridor. There, all trips from one origin take a
two-way corridor in one direction only, as some optimal flow does, and so do all empty vehicles. This closes
most of the gap that half-built corridors would leave.

The empties are one commodity for each station on their more numerous side. They all meet at an extra node,
the depot, which free arcs join to the stations on the other side, each with room for just its balance.
"""

from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints
from podway._layout.corridors import BACKWARD, FORWARD, SIDE_BITS, TRACE, TWO_WAY, UNBUILT, Corridors
from podway._routing import distance_table, vector_kernel

_MOST_POTENTIALS = 15_000_000  # beyond this, the smallest pairs are bounded by their shortest paths alone
# Conjugates are read off chords between these tolls, as multiples of the free-flow time. That errs on the safe side.
_TOLLS = np.append(0.0, np.geomspace(0.5, 300, 95))


class Relaxation(NamedTuple):
    """Links (as in `Net`), arcs and commodities. A commodity has a flow of 1, which stands for `volume` vehicles.

    The commodities ``first_of_group[i]:first_of_group[i + 1]`` never meet each other head-on. Each may
    stay at home instead, at the price `forgone`.
    """

    ends: Ints
    link_arc: Ints
    price: Floats
    free: Bools
    fixed: Ints
    free_time: Floats
    limit: Floats
    capacity: Floats
    tolls: Floats
    conjugates: Floats
    origin: Ints
    destination: Ints
    volume: Floats
    first_of_group: Ints
    forgone: Floats


class Point(NamedTuple):
    """Potentials by node and commodity, and tolls by arc; or a direction for them."""

    potential: np.ndarray  # single precision; any values prove a bound
    toll: Floats


class Relaxed(NamedTuple):
    """The bound that a point proves, and the guideway's cost and the fleet of its relaxed solution."""

    value: float
    guideway: float
    fleet: float


def relaxation_of(corridors: Corridors, price: Floats, flow_weight: float) -> tuple[Relaxation, Point, float]:
    """Return the relaxation, a first point from an assignment's prices, and the least fleet of pairs left out."""
    problem, pairs, net = corridors.setup.problem, corridors.pairs, corridors.net
    graph, cost = problem.graph, problem.cost
    # Keep the pairs at the hub, which hold the network together, and then the largest.
    volume = np.where(pairs.volume > TRACE, pairs.volume, 0.0)
    hub = pairs.sources[0]
    rank = np.argsort(np.where((pairs.origin == hub) | (pairs.destination == hub), -np.inf, -volume), kind="stable")
    kept = np.sort(rank[: max(_MOST_POTENTIALS // graph.node_count, 2 * len(pairs.sources))])
    source = np.searchsorted(pairs.sources, pairs.origin)
    depot = graph.node_count

    def distances(price: Floats) -> Floats:
        table = distance_table(graph.first_out, graph.head, price, pairs.sources, np.arange(depot, dtype=np.int32))
        return np.where(np.isfinite(table), table, table[np.isfinite(table)].max())

    # Join the stations to the depot, for the empties.
    surplus = problem.pairs.surplus(depot)
    spare, short = np.flatnonzero(surplus > 1e-6), np.flatnonzero(surplus < -1e-6)
    inward = len(spare) >= len(short)
    many, few = (spare, short) if inward else (short, spare)
    many = many if len(few) else many[:0]
    room = np.abs(surplus[few]) + 1e-6 * depot  # the balances that were too small to count
    if inward:
        depot_links = np.column_stack([few, np.full(len(few), depot)])
        empty_origin, empty_destination = many, np.full(len(many), depot)
    else:
        depot_links = np.column_stack([np.full(len(few), depot), few])
        empty_origin, empty_destination = np.full(len(many), depot), many
    tolls = np.outer(np.maximum(cost.free_time, 1e-7), _TOLLS)
    conjugates = np.column_stack([cost.conjugate(cost.free_time + toll) for toll in tolls.T])
    depot_arcs = np.column_stack([graph.arc_count + np.arange(len(few)), np.full(len(few), -1)])
    relaxation = Relaxation(
        ends=np.vstack([net.ends, depot_links]),
        link_arc=np.vstack([net.link_arc, depot_arcs]),
        price=np.vstack([net.price, np.zeros((len(few), 4))]),
        free=np.append(net.free, np.zeros(len(few), bool)),
        fixed=np.append(net.fixed, np.full(len(few), FORWARD)),
        free_time=np.append(cost.free_time, 0 * room),
        limit=np.append(cost.free_flow_limit, room),
        capacity=np.append(cost.capacity, room),
        tolls=np.vstack([tolls, np.outer(np.ones(len(few)), _TOLLS)]),
        conjugates=np.vstack([conjugates, np.outer(room, _TOLLS)]),
        origin=np.append(pairs.origin[kept], empty_origin),
        destination=np.append(pairs.destination[kept], empty_destination),
        volume=np.append(volume[kept], np.abs(surplus[many])),
        first_of_group=np.append(np.flatnonzero(np.diff(source[kept], prepend=-1)), [len(kept), len(kept) + len(many)]),
        forgone=np.full(len(kept) + len(many), 1e30),
    )

    # The first potentials are the distances from each trip's origin, up to that of its destination.
    reach = distances(price)[source[kept]]
    trip = reach[np.arange(len(kept)), pairs.destination[kept]]
    potential = np.zeros((depot + 1, len(relaxation.volume)), np.float32)
    potential[:depot, : len(kept)] = np.minimum(reach.T, trip) * volume[kept] * flow_weight
    potential[depot, : len(kept)] = -1e30 if inward else 1e30  # no trip gains by a depot arc
    left_out = float(np.delete(volume * distances(cost.free_time)[source, pairs.destination], kept).sum())
    return relaxation, Point(potential, np.append(price - cost.free_time, 0 * room)), left_out


@vector_kernel
def _conjugate(relaxed: Relaxation, arc: int, toll: float) -> tuple[float, float]:
    """Return an arc's conjugate at a toll, or a little more, and its slope."""
    place, last = 0, relaxed.tolls.shape[1] - 1
    while place < last and relaxed.tolls[arc, place + 1] <= toll:
        place += 1
    slope = relaxed.capacity[arc]
    if place < last:
        rise = relaxed.conjugates[arc, place + 1] - relaxed.conjugates[arc, place]
        slope = rise / (relaxed.tolls[arc, place + 1] - relaxed.tolls[arc, place])
    return relaxed.conjugates[arc, place] + slope * (toll - relaxed.tolls[arc, place]), slope


@vector_kernel
def relax(relaxed: Relaxation, build: float, flow: float, point: Point, slope: Point, built: Floats) -> Relaxed:
    """Return the bound that a point proves, where guideway counts `build` times and the fleet `flow` times.

    Fills in its subgradient, and which links are `built`.
    """
    volume, first = relaxed.volume, relaxed.first_of_group
    potential, imbalance = point.potential, slope.potential
    groups = len(first) - 1
    gains, price, room, earned = np.empty((2, groups)), np.empty(2), np.empty(2), np.empty(2)
    imbalance[:] = 0.0
    slope.toll[:] = 0.0
    built[:] = 0.0
    value = guideway = fleet = 0.0
    # Each commodity earns the rise in potential between its ends, unless it rather stays at home.
    for each in range(len(volume)):
        rise = np.float64(potential[relaxed.destination[each], each]) - potential[relaxed.origin[each], each]
        value += min(rise, relaxed.forgone[each])
        if rise < relaxed.forgone[each]:
            imbalance[relaxed.destination[each], each] += 1
            imbalance[relaxed.origin[each], each] -= 1
    for link in range(len(relaxed.free)):
        if relaxed.link_arc[link, 0] < 0:
            continue
        # Price the link's two directions.
        for side in range(2):
            arc = relaxed.link_arc[link, side if relaxed.link_arc[link, side] >= 0 else 0]
            price[side] = flow * (relaxed.free_time[arc] + point.toll[arc])
            earned[side], room[side] = _conjugate(relaxed, arc, point.toll[arc])
        # Add up what the commodities would gain by each. On a two-way link, a group takes its better one.
        start, end = potential[relaxed.ends[link, 0]], potential[relaxed.ends[link, 1]]
        forward, backward = flow * earned[0], flow * earned[1]
        either = forward + backward
        for group in range(groups):
            ahead = back = 0.0
            for each in range(np.uint64(first[group]), np.uint64(first[group + 1])):  # unsigned, so it is vectorised
                rise = np.float64(end[each]) - start[each]
                ahead += max(rise - volume[each] * price[0], 0.0)
                back += max(-rise - volume[each] * price[1], 0.0)
            gains[0, group], gains[1, group] = ahead, back
            forward += ahead
            backward += back
            either += max(ahead, back)
        # Choose the state whose cost, less its gain, is least.
        state, least = UNBUILT, 0.0
        for option in range(FORWARD, TWO_WAY + 1):
            gain = either
            if option == FORWARD:
                gain = forward
            elif option == BACKWARD:
                gain = backward
            net_cost = build * relaxed.price[link, option] - gain
            chosen = net_cost < least if relaxed.free[link] else option == relaxed.fixed[link]
            if chosen:
                state, least = option, net_cost
        value += least
        built[link] = state != UNBUILT
        guideway += relaxed.price[link, state]
        # Send the commodities that gain along the built directions, which gives the subgradient.
        for side in range(2):
            if not state & SIDE_BITS[side]:
                continue
            arc, tail, head = relaxed.link_arc[link, side], relaxed.ends[link, side], relaxed.ends[link, 1 - side]
            start, end = potential[tail], potential[head]
            leaving, arriving = imbalance[tail], imbalance[head]
            carried = 0.0
            for group in range(groups):
                better_side = 0 if gains[0, group] >= gains[1, group] else 1
                if gains[side, group] > 0 and (state != TWO_WAY or side == better_side):
                    for each in range(np.uint64(first[group]), np.uint64(first[group + 1])):
                        takes = np.float32(np.float64(end[each]) - start[each] > volume[each] * price[side])
                        leaving[each] += takes
                        arriving[each] -= takes
                        carried += takes * volume[each]
            slope.toll[arc] = flow * (carried - room[side])
            fleet += carried * relaxed.free_time[arc]
    return Relaxed(float(value), guideway, fleet)
