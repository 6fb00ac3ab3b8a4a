"""The kernels of `relaxation`, which states the problem: one primal-dual step, and the Lagrangian bound.

A step has the form of Chambolle and Pock (2011), for primal variables x, multipliers u and constraints K x = b::

    x'    = project(x - primal step * (cost + K^T u_bar))      flows, envelopes, design
    u'    = project(u + dual step * (K x' - b))                duals, potentials
    u_bar = 2 u' - u                                           the extrapolated multipliers

Tolls are updated alike, but with the loads extrapolated instead. Steps are taken in single precision, which can only
slow them. The bound is in double precision, and holds for whatever multipliers it is given.
"""

# Casts keep Numba from compiling twice.
# mypy: disable-error-code="arg-type"

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, vector_kernel
from podway._design.bounds.chains import Chains
from podway._design.bounds.node_steps import NodePrices
from podway._model import BACKWARD, FORWARD, TWO_WAY

Singles = np.ndarray
_ZERO = np.float32(0.0)
_AHEAD, _BACK, _EITHER = range(3)  # the indices of a chain's two sides, and of both together

# A fifth more in a step size, or less damping, can make the steps oscillate.
_DUAL_STEP = 0.2  # the step size of the envelopes' multipliers, as a share of their group's weight
_TOLL_STEP = 0.02  # the step size of the tolls, on the excess load as a share of capacity
_ENVELOPE_DAMPING = 2.0  # the curvature counts this many times in an envelope's Newton step


class ConjugateTable(NamedTuple):
    """By chain and side: rising tolls in hours, the delay's conjugates at them, and its slope beyond the last."""

    tolls: Floats
    conjugates: Floats
    capacity: Floats


class RelaxationData(NamedTuple):
    """What stays the same from step to step.

    Attributes
    ----------
    hours
        The free-flow time, by chain and side.
    volume, weight, unit_volume
        By member and group: the vehicles an hour; the money that a potential of 1 stands for, which is also the inverse
        of the flow's step size; and the first over the second.
    group_weight
        The same scale for each group's envelopes.
    first_touch, touches
        Node i is at the ends ``touches[first_touch[i]:first_touch[i + 1]]``, each twice a chain plus its side.
    first_stop, stops, stop_column
        The same for the starts and ends of legs, and their commodities.
    node_step
        The step size of each node's potentials.
    vehicle_weight
        The weight of one vehicle an hour.
    """

    chains: Chains
    congestion: ConjugateTable
    hours: Floats
    volume: Singles
    weight: Singles
    unit_volume: Singles
    group_weight: Singles
    first_touch: Ints
    touches: Ints
    first_stop: Ints
    stops: Ints
    stop_column: Ints
    node_step: Singles
    vehicle_weight: float


class Iterate(NamedTuple):
    """A fractional design with its flows, and the multipliers. Those named ``_bar`` are extrapolated.

    Attributes
    ----------
    built
        The share built, by chain and state.
    flow
        By chain, member and group. It is negative backward.
    envelope
        By chain, side and group: the most flow that any member may have.
    dual, dual_bar
        By chain, side or either, and group: the multipliers of envelope <= built, which pay for the guideway.
    load, toll
        The vehicles an hour and the congestion toll in hours, by chain and side.
    potential, potential_bar, mean_potential
        The multipliers of flow conservation, by node and commodity.
    """

    built: Floats
    flow: Singles
    envelope: Singles
    dual: Singles
    dual_bar: Singles
    load: Floats
    toll: Floats
    potential: Singles
    potential_bar: Singles
    mean_potential: Singles


@vector_kernel
def _conjugate(congestion: ConjugateTable, chain: int, side: int, toll: float) -> tuple[float, float]:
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
def _state_prices(chains: Chains, at_nodes: NodePrices, chain: int) -> Floats:
    """Return what each state of a chain costs, with what it pays to its two nodes."""
    price = np.empty(4)
    for state in range(4):
        price[state] = chains.price[chain, state] + at_nodes.state[chain, 0, state] + at_nodes.state[chain, 1, state]
    return price


@vector_kernel
def least_cost(
    data: RelaxationData, volume: Floats, potential: Singles, toll: Floats, at_nodes: NodePrices, hour_cost: float
) -> float:
    """Return the sum over chains of the least reduced cost: a state's price less the commodities' gain by it."""
    chains = data.chains
    weight = data.weight
    members, groups = weight.shape
    ahead = np.empty(groups)
    back = np.empty(groups)
    value = 0.0
    for chain in range(len(chains.ends)):
        start = potential[chains.ends[chain, 0]].reshape(members, groups)
        end = potential[chains.ends[chain, 1]].reshape(members, groups)
        cost_ahead = hour_cost * (data.hours[chain, _AHEAD] + toll[chain, _AHEAD])
        cost_back = hour_cost * (data.hours[chain, _BACK] + toll[chain, _BACK])
        ahead[:] = 0.0
        back[:] = 0.0
        for member in range(members):
            for group in range(groups):
                rise = (np.float64(end[member, group]) - start[member, group]) * weight[member, group]
                ahead[group] += max(rise - volume[member, group] * cost_ahead, 0.0)
                back[group] += max(-rise - volume[member, group] * cost_back, 0.0)
        forward = hour_cost * _conjugate(data.congestion, chain, np.int64(_AHEAD), toll[chain, _AHEAD])[0]
        backward = hour_cost * _conjugate(data.congestion, chain, np.int64(_BACK), toll[chain, _BACK])[0]
        either = forward + backward
        branch_ahead = at_nodes.branch[chains.ends[chain, 0]]
        branch_back = at_nodes.branch[chains.ends[chain, 1]]
        for group in range(groups):
            gain_ahead = max(ahead[group] - branch_ahead[group], 0.0)
            gain_back = max(back[group] - branch_back[group], 0.0)
            forward += gain_ahead
            backward += gain_back
            either += max(gain_ahead, gain_back)  # on a two-way chain, a group takes its better side
        price = _state_prices(chains, at_nodes, chain)
        costs = 0.0, price[FORWARD] - forward, price[BACKWARD] - backward, price[TWO_WAY] - either
        value += min(costs) if chains.fixed[chain] < 0 else costs[chains.fixed[chain]]
    return value


@vector_kernel
def take_step(
    data: RelaxationData, point: Iterate, at_nodes: NodePrices, amount: Floats, hour_cost: float, mean_rate: float
) -> None:
    """Take one step, in which each leg has to carry its `amount`. The mean potentials move by the share `mean_rate`."""
    gradient = np.empty((2, len(data.group_weight)), np.float32)
    curvature = np.empty_like(gradient)  # unpacking one array in two would keep the loops from being vectorised
    for chain in range(len(data.hours)):
        _update_flows(data, point, chain, hour_cost, gradient, curvature)
        _update_envelopes(data, point, at_nodes, chain, gradient, curvature)
        if data.chains.fixed[chain] < 0:
            _update_design(data, point, at_nodes, chain, hour_cost)
        _update_duals(data, point, chain)
        if mean_rate or point.toll[chain, _AHEAD] or point.toll[chain, _BACK]:
            _update_tolls(data, point, chain, hour_cost)
        # A node's turn comes with its last chain, while their flows are still in the cache.
        for node in data.chains.ends[chain]:
            if data.touches[data.first_touch[node + 1] - 1] // 2 == chain:
                _update_potentials(data, point, node, amount, mean_rate)


@vector_kernel
def _update_flows(
    data: RelaxationData, point: Iterate, chain: int, hour_cost: float, gradient: Singles, curvature: Singles
) -> None:
    """Take a proximal step in a chain's flows, and clip them to their envelopes.

    By side and group, `gradient` gets the weighted sum of what was clipped, and `curvature` the clipped flows' weights.
    """
    flow = point.flow[chain]
    weight = data.weight
    volume = data.unit_volume
    start = point.potential_bar[data.chains.ends[chain, 0]].reshape(flow.shape)
    end = point.potential_bar[data.chains.ends[chain, 1]].reshape(flow.shape)
    cost_ahead = np.float32(hour_cost * (data.hours[chain, _AHEAD] + point.toll[chain, _AHEAD]))
    cost_back = np.float32(hour_cost * (data.hours[chain, _BACK] + point.toll[chain, _BACK]))
    gradient[:] = 0.0
    curvature[:] = 0.0
    most_ahead = point.envelope[chain, _AHEAD]
    most_back = point.envelope[chain, _BACK]
    gradient_ahead = gradient[_AHEAD]
    gradient_back = gradient[_BACK]
    curvature_ahead = curvature[_AHEAD]
    curvature_back = curvature[_BACK]
    for member in range(flow.shape[0]):
        for group in range(flow.shape[1]):
            target = flow[member, group] + end[member, group] - start[member, group]
            target -= max(min(target, volume[member, group] * cost_ahead), -volume[member, group] * cost_back)
            clipped = max(min(target, most_ahead[group]), -most_back[group])
            flow[member, group] = clipped
            own = weight[member, group]
            ahead = own if target > clipped else _ZERO
            back = own if target < clipped else _ZERO
            gradient_ahead[group] += ahead * (target - clipped)
            gradient_back[group] += back * (clipped - target)
            curvature_ahead[group] += ahead
            curvature_back[group] += back


@vector_kernel
def _update_envelopes(
    data: RelaxationData, point: Iterate, at_nodes: NodePrices, chain: int, gradient: Singles, curvature: Singles
) -> None:
    """Take a damped Newton step towards the envelopes at which the flows' gradient equals the duals."""
    dual = point.dual_bar[chain]
    group_weight = data.group_weight
    for side in range(2):
        envelope = point.envelope[chain, side]
        branch = at_nodes.branch[data.chains.ends[chain, side]]
        for group in range(len(envelope)):
            excess = gradient[side, group] - dual[side, group] - dual[_EITHER, group] - branch[group]
            damping = np.float32(_ENVELOPE_DAMPING) * curvature[side, group] + group_weight[group]
            envelope[group] = max(envelope[group] + excess / damping, _ZERO)


@vector_kernel
def _update_design(data: RelaxationData, point: Iterate, at_nodes: NodePrices, chain: int, hour_cost: float) -> None:
    """Build more of the states whose duals exceed their price, and project on a total share of at most 1."""
    dual = point.dual_bar[chain]
    built = point.built[chain]
    price = _state_prices(data.chains, at_nodes, chain)
    ahead = back = either = weight = _ZERO
    for group in range(dual.shape[1]):
        ahead += dual[_AHEAD, group]
        back += dual[_BACK, group]
        either += dual[_EITHER, group]
        weight += data.group_weight[group]
    ahead_gain = ahead + hour_cost * _conjugate(data.congestion, chain, np.int64(_AHEAD), point.toll[chain, _AHEAD])[0]
    back_gain = back + hour_cost * _conjugate(data.congestion, chain, np.int64(_BACK), point.toll[chain, _BACK])[0]
    forward = built[FORWARD] + (ahead_gain + either - price[FORWARD]) / weight
    backward = built[BACKWARD] + (back_gain + either - price[BACKWARD]) / weight
    both = built[TWO_WAY] + (ahead_gain + back_gain + either - price[TWO_WAY]) / weight
    total = forward + backward + both
    least = min(forward, backward, both)
    cut = max(0.0, max(forward, backward, both) - 1, (total - least - 1) / 2, (total - 1) / 3)
    built[FORWARD] = max(forward - cut, 0.0)
    built[BACKWARD] = max(backward - cut, 0.0)
    built[TWO_WAY] = max(both - cut, 0.0)


@vector_kernel
def _update_duals(data: RelaxationData, point: Iterate, chain: int) -> None:
    """Raise the duals of the groups whose envelopes exceed what is built, and lower the others."""
    built = point.built[chain]
    envelope = point.envelope[chain]
    group_weight = data.group_weight
    for row in range(_EITHER + 1):
        ahead = np.float32(row != _BACK)
        back = np.float32(row != _AHEAD)
        capacity = np.float32(ahead * built[FORWARD] + back * built[BACKWARD] + built[TWO_WAY])
        dual = point.dual[chain, row]
        dual_bar = point.dual_bar[chain, row]
        for group in range(len(dual)):
            violation = ahead * envelope[_AHEAD, group] + back * envelope[_BACK, group] - capacity
            new = max(dual[group] + np.float32(_DUAL_STEP) * group_weight[group] * violation, _ZERO)
            dual_bar[group] = new + new - dual[group]
            dual[group] = new


@vector_kernel
def _update_tolls(data: RelaxationData, point: Iterate, chain: int, hour_cost: float) -> None:
    """Raise a side's toll if its load exceeds the flow at which that toll is optimal, and else lower it."""
    flow = point.flow[chain].reshape(-1)
    volume = data.volume.reshape(-1)
    ahead = back = _ZERO
    for each in range(len(flow)):
        ahead += volume[each] * max(flow[each], _ZERO)
        back -= volume[each] * min(flow[each], _ZERO)
    step_size = _TOLL_STEP * data.vehicle_weight / max(hour_cost, 1e-9)
    for side in range(2):
        load = back if side else ahead
        toll = point.toll[chain, side]
        built = point.built[chain, BACKWARD if side else FORWARD] + point.built[chain, TWO_WAY]
        excess = 2 * load - point.load[chain, side] - built * _conjugate(data.congestion, chain, side, toll)[1]
        point.toll[chain, side] = max(toll + step_size * excess / data.congestion.capacity[chain, side], 0.0)
        point.load[chain, side] = load


@vector_kernel
def _update_potentials(data: RelaxationData, point: Iterate, node: int, amount: Floats, mean_rate: float) -> None:
    """Raise a node's potentials for the commodities of which too little arrives there."""
    potential = point.potential[node]
    potential_bar = point.potential_bar[node]
    step_size = data.node_step[node]
    flows = point.flow.reshape(len(point.flow), -1)
    touches = data.touches[data.first_touch[node] : data.first_touch[node + 1]]
    # Most nodes have three chains, so three are taken in one pass.
    last = len(touches) - 1
    one = flows[touches[0] // 2]
    two = flows[touches[min(1, last)] // 2]
    three = flows[touches[min(2, last)] // 2]
    steps = np.zeros(max(len(touches), 3), np.float32)
    for place in range(len(touches)):
        steps[place] = -step_size if touches[place] % 2 else step_size
    step_one = steps[0]
    step_two = steps[1]
    step_three = steps[2]
    for each in range(len(potential)):
        move = step_one * one[each] + step_two * two[each] + step_three * three[each]
        potential[each] += move
        potential_bar[each] = potential[each] + move
    for place in range(3, len(touches)):
        further = flows[touches[place] // 2]
        step_further = steps[place]
        for each in range(len(potential)):
            move = step_further * further[each]
            potential[each] += move
            potential_bar[each] += move + move
    for place in range(data.first_stop[node], data.first_stop[node + 1]):
        stop = data.stops[place]
        move = np.float32((step_size if stop % 2 else -step_size) * amount[stop // 2])
        potential[data.stop_column[place]] += move
        potential_bar[data.stop_column[place]] += move + move
    if mean_rate:
        mean = point.mean_potential[node]
        for each in range(len(potential)):
            mean[each] += np.float32(mean_rate) * (potential[each] - mean[each])
