"""The kernels of `relaxation`: one step of its method, and the bound that any multipliers prove.

Steps are taken in single precision, which can only slow them. The proof is in double precision, and holds for whatever
potentials and tolls it is given.
"""

# Casts keep Numba from compiling twice.
# mypy: disable-error-code="arg-type"

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, vector_kernel
from podway._design.bounds.chains import Chains
from podway._design.guideway.corridors import BACKWARD, FORWARD, TWO_WAY

Singles = np.ndarray
_ZERO = np.float32(0.0)
_EITHER = 2  # after the two sides: both together
# The paces of the multipliers, and the damping of the rooms. A fifth more pace, or less damping, can make steps swing.
_RENT_PACE = 0.2
_TOLL_PACE = 0.02
_ROOM_DAMPING = 2.0


class Congestion(NamedTuple):
    """By chain and side: rising tolls in hours, the delay's conjugates at them, and its slope beyond the last."""

    tolls: Floats
    conjugates: Floats
    capacity: Floats


class Model(NamedTuple):
    """What stays the same from step to step.

    Attributes
    ----------
    hours
        By chain and side.
    volume, weight, ease, group_weight
        By member and group: the vehicles; the money that a potential of 1 stands for, which also makes a flow slow
        to change; and the first over the second. Then how slow each group's room is.
    first_touch, touches
        Node i is at the ends ``touches[first_touch[i]:first_touch[i + 1]]``, each twice a chain plus its side.
    first_stop, stops, stop_column
        The same for the starts and ends of legs, and their commodities.
    node_pace
        Of each node's potentials.
    vehicle_weight
        The weight of one vehicle an hour.
    """

    chains: Chains
    congestion: Congestion
    hours: Floats
    volume: Singles
    weight: Singles
    ease: Singles
    group_weight: Singles
    first_touch: Ints
    touches: Ints
    first_stop: Ints
    stops: Ints
    stop_column: Ints
    node_pace: Singles
    vehicle_weight: float


class Point(NamedTuple):
    """A fractional design with its flows, and multipliers. Those `ahead` are one more step along their last move.

    Attributes
    ----------
    built
        By chain and state.
    flow
        By chain, member and group. It is negative backward.
    room
        By chain, side and group: the most flow of any member.
    rent, rent_ahead
        By chain, side or either, and group: the price of that room, which pays for the guideway.
    load, toll
        By chain and side.
    potential, potential_ahead, mean_potential
        By node and commodity.
    """

    built: Floats
    flow: Singles
    room: Singles
    rent: Singles
    rent_ahead: Singles
    load: Floats
    toll: Floats
    potential: Singles
    potential_ahead: Singles
    mean_potential: Singles


@vector_kernel
def _conjugate(congestion: Congestion, chain: int, side: int, toll: float) -> tuple[float, float]:
    """Return the conjugate at a toll, or a little more, and its slope."""
    tolls = congestion.tolls[chain, side]
    conjugates = congestion.conjugates[chain, side]
    place = 0
    last = len(tolls) - 1
    while place < last and tolls[place + 1] <= toll:
        place += 1
    slope = congestion.capacity[chain, side]
    if place < last:
        slope = (conjugates[place + 1] - conjugates[place]) / (tolls[place + 1] - tolls[place])
    return conjugates[place] + slope * (toll - tolls[place]), slope


@vector_kernel
def least_cost(model: Model, volume: Floats, potential: Singles, toll: Floats, hour: float) -> float:
    """Return the least sum of each chain's price less what the commodities gain by it. A vehicle-hour costs `hour`."""
    chains = model.chains
    weight = model.weight
    members, groups = weight.shape
    ahead = np.empty(groups)
    back = np.empty(groups)
    value = 0.0
    for chain in range(len(chains.ends)):
        start = potential[chains.ends[chain, 0]].reshape(members, groups)
        end = potential[chains.ends[chain, 1]].reshape(members, groups)
        price_ahead = hour * (model.hours[chain, 0] + toll[chain, 0])
        price_back = hour * (model.hours[chain, 1] + toll[chain, 1])
        ahead[:] = 0.0
        back[:] = 0.0
        for member in range(members):
            for group in range(groups):
                rise = (np.float64(end[member, group]) - start[member, group]) * weight[member, group]
                ahead[group] += max(rise - volume[member, group] * price_ahead, 0.0)
                back[group] += max(-rise - volume[member, group] * price_back, 0.0)
        forward = hour * _conjugate(model.congestion, chain, np.int64(0), toll[chain, 0])[0]
        backward = hour * _conjugate(model.congestion, chain, np.int64(1), toll[chain, 1])[0]
        either = forward + backward
        for group in range(groups):
            forward += ahead[group]
            backward += back[group]
            either += max(ahead[group], back[group])  # on a two-way chain, a group takes its better side
        price = chains.price[chain]
        costs = 0.0, price[FORWARD] - forward, price[BACKWARD] - backward, price[TWO_WAY] - either
        value += min(costs) if chains.fixed[chain] < 0 else costs[chains.fixed[chain]]
    return value


@vector_kernel
def sweep(model: Model, point: Point, amount: Floats, hour: float, blend: float) -> None:
    """Take one step, in which each leg has to carry its `amount`. The mean potentials move by the share `blend`."""
    pressure = np.empty((2, len(model.group_weight)), np.float32)
    pressing = np.empty_like(pressure)  # unpacking one array in two would keep the loops from being vectorised
    for chain in range(len(model.hours)):
        _move_flows(model, point, chain, hour, pressure, pressing)
        _move_rooms(model, point, chain, pressure, pressing)
        if model.chains.fixed[chain] < 0:
            _move_design(model, point, chain, hour)
        _move_rents(model, point, chain)
        if blend or point.toll[chain, 0] or point.toll[chain, 1]:
            _move_tolls(model, point, chain, hour)
        # A node's turn comes with its last chain, while their flows are still in the cache.
        for node in model.chains.ends[chain]:
            if model.touches[model.first_touch[node + 1] - 1] // 2 == chain:
                _move_potentials(model, point, node, amount, blend)


@vector_kernel
def _move_flows(model: Model, point: Point, chain: int, hour: float, pressure: Singles, pressing: Singles) -> None:
    """Move the flows within their rooms. Adds up, by side and group, how hard they press on those and their weight."""
    flow = point.flow[chain]
    weight = model.weight
    ease = model.ease
    start = point.potential_ahead[model.chains.ends[chain, 0]].reshape(flow.shape)
    end = point.potential_ahead[model.chains.ends[chain, 1]].reshape(flow.shape)
    price_ahead = np.float32(hour * (model.hours[chain, 0] + point.toll[chain, 0]))
    price_back = np.float32(hour * (model.hours[chain, 1] + point.toll[chain, 1]))
    pressure[:] = 0.0
    pressing[:] = 0.0
    room_ahead = point.room[chain, 0]
    room_back = point.room[chain, 1]
    pressure_ahead = pressure[0]
    pressure_back = pressure[1]
    pressing_ahead = pressing[0]
    pressing_back = pressing[1]
    for member in range(flow.shape[0]):
        for group in range(flow.shape[1]):
            wish = flow[member, group] + end[member, group] - start[member, group]
            wish -= max(min(wish, ease[member, group] * price_ahead), -ease[member, group] * price_back)
            fits = max(min(wish, room_ahead[group]), -room_back[group])
            flow[member, group] = fits
            own = weight[member, group]
            ahead = own if wish > fits else _ZERO
            back = own if wish < fits else _ZERO
            pressure_ahead[group] += ahead * (wish - fits)
            pressure_back[group] += back * (fits - wish)
            pressing_ahead[group] += ahead
            pressing_back[group] += back


@vector_kernel
def _move_rooms(model: Model, point: Point, chain: int, pressure: Singles, pressing: Singles) -> None:
    """Take a damped Newton step towards the rooms at which pressure and rent are equal."""
    rent = point.rent_ahead[chain]
    group_weight = model.group_weight
    for side in range(2):
        room = point.room[chain, side]
        for group in range(len(room)):
            excess = pressure[side, group] - rent[side, group] - rent[_EITHER, group]
            stiffness = np.float32(_ROOM_DAMPING) * pressing[side, group] + group_weight[group]
            room[group] = max(room[group] + excess / stiffness, _ZERO)


@vector_kernel
def _move_design(model: Model, point: Point, chain: int, hour: float) -> None:
    """Build more of the states that earn more than their price, and at most 1 of all together."""
    rent = point.rent_ahead[chain]
    built = point.built[chain]
    price = model.chains.price[chain]
    ahead = back = either = weight = _ZERO
    for group in range(rent.shape[1]):
        ahead += rent[0, group]
        back += rent[1, group]
        either += rent[_EITHER, group]
        weight += model.group_weight[group]
    earned_ahead = ahead + hour * _conjugate(model.congestion, chain, np.int64(0), point.toll[chain, 0])[0]
    earned_back = back + hour * _conjugate(model.congestion, chain, np.int64(1), point.toll[chain, 1])[0]
    forward = built[FORWARD] + (earned_ahead + either - price[FORWARD]) / weight
    backward = built[BACKWARD] + (earned_back + either - price[BACKWARD]) / weight
    both = built[TWO_WAY] + (earned_ahead + earned_back + either - price[TWO_WAY]) / weight
    total = forward + backward + both
    most = max(forward, backward, both)
    least = min(forward, backward, both)
    cut = max(0.0, most - 1, (total - least - 1) / 2, (total - 1) / 3)
    built[FORWARD] = max(forward - cut, 0.0)
    built[BACKWARD] = max(backward - cut, 0.0)
    built[TWO_WAY] = max(both - cut, 0.0)


@vector_kernel
def _move_rents(model: Model, point: Point, chain: int) -> None:
    """Raise the rents of the groups that take more room than is built."""
    built = point.built[chain]
    room = point.room[chain]
    group_weight = model.group_weight
    for row in range(_EITHER + 1):
        ahead = np.float32(row != 1)
        back = np.float32(row != 0)
        offered = np.float32(ahead * built[FORWARD] + back * built[BACKWARD] + built[TWO_WAY])
        rent = point.rent[chain, row]
        rent_ahead = point.rent_ahead[chain, row]
        for group in range(len(rent)):
            lacking = ahead * room[0, group] + back * room[1, group] - offered
            new = max(rent[group] + np.float32(_RENT_PACE) * group_weight[group] * lacking, _ZERO)
            rent_ahead[group] = new + new - rent[group]
            rent[group] = new


@vector_kernel
def _move_tolls(model: Model, point: Point, chain: int, hour: float) -> None:
    """Raise the tolls of the sides that carry more than their toll is right for."""
    flow = point.flow[chain].reshape(-1)
    volume = model.volume.reshape(-1)
    ahead = back = _ZERO
    for each in range(len(flow)):
        ahead += volume[each] * max(flow[each], _ZERO)
        back -= volume[each] * min(flow[each], _ZERO)
    pace = _TOLL_PACE * model.vehicle_weight / max(hour, 1e-9)
    for side in range(2):
        load = back if side else ahead
        toll = point.toll[chain, side]
        built = point.built[chain, BACKWARD if side else FORWARD] + point.built[chain, TWO_WAY]
        excess = 2 * load - point.load[chain, side] - built * _conjugate(model.congestion, chain, side, toll)[1]
        point.toll[chain, side] = max(toll + pace * excess / model.congestion.capacity[chain, side], 0.0)
        point.load[chain, side] = load


@vector_kernel
def _move_potentials(model: Model, point: Point, node: int, amount: Floats, blend: float) -> None:
    """Raise a node's potentials for the commodities of which too little arrives there."""
    potential = point.potential[node]
    ahead = point.potential_ahead[node]
    pace = model.node_pace[node]
    flows = point.flow.reshape(len(point.flow), -1)
    touches = model.touches[model.first_touch[node] : model.first_touch[node + 1]]
    # Most nodes have three chains, so three are taken in one pass.
    last = len(touches) - 1
    one = flows[touches[0] // 2]
    two = flows[touches[min(1, last)] // 2]
    three = flows[touches[min(2, last)] // 2]
    paces = np.zeros(max(len(touches), 3), np.float32)
    for place in range(len(touches)):
        paces[place] = -pace if touches[place] % 2 else pace
    pace_one = paces[0]
    pace_two = paces[1]
    pace_three = paces[2]
    for each in range(len(potential)):
        move = pace_one * one[each] + pace_two * two[each] + pace_three * three[each]
        potential[each] += move
        ahead[each] = potential[each] + move
    for place in range(3, len(touches)):
        further = flows[touches[place] // 2]
        pace_further = paces[place]
        for each in range(len(potential)):
            move = pace_further * further[each]
            potential[each] += move
            ahead[each] += move + move
    for place in range(model.first_stop[node], model.first_stop[node + 1]):
        stop = model.stops[place]
        move = np.float32((pace if stop % 2 else -pace) * amount[stop // 2])
        potential[model.stop_column[place]] += move
        ahead[model.stop_column[place]] += move + move
    if blend:
        mean = point.mean_potential[node]
        for each in range(len(potential)):
            mean[each] += np.float32(blend) * (potential[each] - mean[each])
