"""The neighbourhood of the guideway search: random moves that change a design in place.

The moves add a chain, change a chain's directions, reorient a loop, or rebuild a junction. A chain is the built links
from one station or junction to the next. New guideway follows a shortest path by randomly perturbed prices::

    price of an arc = extra build cost * (1 + noise) + flow * travel cost of one vehicle

The travel cost includes the turn into the arc, and the build cost a penalty if the arc makes a turn that is too tight.
"""

# Numba keeps a generator for each thread behind NumPy's old interface, and casts keep it from compiling twice.
# ruff: noqa: NPY002
# mypy: disable-error-code="arg-type"

import numpy as np

from podway._base import Bools, Floats, Ints, inner_kernel, kernel
from podway._design.guideway.corridors import Net
from podway._model import BACKWARD, FORWARD, TWO_WAY, UNBUILT
from podway._routing import grow_tree, heap_pop, heap_push

# A uniform draw picks the kind of move: the first of these three that it is below, or else a junction's rebuilding.
_ADD_BELOW = 0.3  # add a chain
_ALTER_BELOW = 0.68  # change a chain's directions
_LOOP_BELOW = 0.8  # reorient a loop
_NEAR_NODES = 60  # the size of a node's neighbourhood: more allow longer new chains, which pay less often
_REPAIR_CHANCE = 0.6  # that a lost direction gets another path: safer for the trips, but it saves less guideway
_TWO_WAY_CHANCE = 0.7  # that opposite flows share one new path: less guideway, but no chance of a one-way loop
_SWAP_CHANCE = 0.5  # that a new chain changes an old one, rather than only adding guideway
# The greatest share by which noise raises an arc's price: more finds more varied paths, but worse ones.
_CONNECT_NOISE = 0.6  # when two given nodes are joined
_ADD_NOISE = 0.5  # when a chain is added
_LOOP_NOISE = 2.0  # when a loop is picked
_JUNCTION_SHARE = 0.7  # a junction is rebuilt for up to this share of its flows: more favours direct paths
_STATION_FLOW_VPH = 200.0  # the flow that a station on that junction counts as: more favours direct paths to it

# A draw of 0 to 4 picks what becomes of a loop. Both 0 and 1 make all of it one-way.
_ALIGN_ONE_WAYS = 2  # its one-way links all point the same way round
_WIDEN = 3  # all of it becomes two-way
_REVERSE_ONE_WAYS = 4  # its one-way links are reversed


@kernel
def degrees(net: Net, state: Ints) -> Ints:
    """Return how many built links each node has."""
    degree = np.zeros(len(net.is_station), np.int64)
    for link in range(len(state)):
        if state[link]:
            degree[net.ends[link, 0]] += 1
            degree[net.ends[link, 1]] += 1
    return degree


@kernel
def _opposite(net: Net, arc: int) -> int:
    """Return the arc that runs the other way on the same link, or -1."""
    return net.link_arc[net.arc_link[arc], 1 if net.arc_bit[arc] == FORWARD else 0]


@kernel
def _next_in_chain(net: Net, state: Ints, degree: Ints, arc: int) -> int:
    """Return the arc that goes on from this one, or -1 at a station, a junction or a locked link."""
    node = net.head[arc]
    if degree[node] == 2 and not net.is_station[node]:
        for other in range(net.first_out[node], net.first_out[node + 1]):
            link = net.arc_link[other]
            if link != net.arc_link[arc] and state[link] and net.free[link]:
                return other
    return -1


@kernel
def set_chain(
    net: Net, state: Ints, old: Ints, degree: Ints, arc: int, along: bool, against: bool, barred: Bools
) -> tuple[int, int]:
    """Set the directions of the `old` design's chain through an arc, and return the chain's two ends.

    It is built `along` the arc, `against` it, both or neither. The directions not built are marked in `barred`.
    """
    first = arc
    start = 0
    # Walk back from the arc to the chain's start, then on from it to the end.
    for side in range(2):
        step = first if side else _opposite(net, first)
        while True:
            ahead, back = (step, _opposite(net, step)) if side else (_opposite(net, step), step)
            along_bit = net.arc_bit[ahead] if along else UNBUILT
            against_bit = net.arc_bit[back] if against else UNBUILT
            state[net.arc_link[step]] = along_bit | against_bit
            barred[ahead] = not along
            barred[back] = not against
            following = _next_in_chain(net, old, degree, step)
            if following < 0 or net.arc_link[following] == net.arc_link[first]:
                break
            step = following
        if side == 0:
            start = net.head[step]
    return start, net.head[step]


@kernel
def _shortest_path(net: Net, price: Floats, start: int, end: int) -> Ints:
    """Return the arcs of the cheapest path, from its end back; none if there is no path."""
    count = len(net.is_station)
    distance = np.empty(count)
    via = np.empty(count, np.int32)
    order = np.empty(count, np.int32)
    target = np.full(1, end, np.int32)
    grow_tree(net.first_out, net.head, price, np.int32(start), target, distance, via, order)
    size = 0
    node = end
    while via[node] >= 0:
        order[size] = via[node]
        size += 1
        node = net.tail[via[node]]
    return order[:size]


@inner_kernel
def _makes_tight_turn(net: Net, state: Ints, link: int) -> bool:
    """Return whether a new link bends too tightly, or meets a built one at too sharp an angle."""
    turns = net.turns
    for one in range(2 * link, 2 * link + 2):
        for at in range(turns.first_end[turns.node[one]], turns.first_end[turns.node[one] + 1]):
            if state[turns.ends[at] // 2] and turns.is_tight[one, turns.place[turns.ends[at]]]:
                return True
    return bool(turns.has_tight_bend[link])


@kernel
def connect(
    net: Net, state: Ints, travel: Floats, flow: float, start: int, end: int, both: bool, barred: Bools
) -> bool:
    """Build a path from `start` to `end` that is cheap for this `flow`, and return whether there is one.

    Build costs are perturbed at random. The path avoids the `barred` arcs, and is two-way if `both`. This is Dijkstra's
    method, with each turn priced from the best arc into its node: not exact, but as quick as without turns.
    """
    turns = net.turns
    noise = _CONNECT_NOISE * np.random.random() ** 2
    # A new link that meets a built line makes a junction: about one switch, or for two-way lines an interchange.
    degree = degrees(net, state)
    junction = np.random.random() * (6 * net.switch + net.interchange if both else 2 * net.switch + net.interchange / 2)
    distance = np.full(len(degree), np.inf)
    via = np.full(len(degree), -1)
    keys = np.zeros(len(travel) + 2)
    items = np.full(len(travel) + 2, start, np.int32)
    distance[start] = 0.0
    size = 1
    while size and items[0] != end:
        key = keys[0]
        node = items[0]
        size = heap_pop(keys, items, size)
        if key > distance[node]:
            continue
        entry = 2 * net.arc_link[via[node]] + (net.arc_bit[via[node]] == FORWARD)  # the link's end by which it came
        for arc in range(net.first_out[node], net.first_out[node + 1]):
            head = net.head[arc]
            if barred[arc] or distance[head] <= key:
                continue
            link = net.arc_link[arc]
            wanted = state[link]
            if net.free[link]:
                wanted |= TWO_WAY if both else net.arc_bit[arc]
            build = max(net.price[link, wanted] - net.price[link, state[link]], 0.0)
            if not state[link]:
                build += junction * (int(degree[node] >= 2) + int(degree[head] >= 2))
                if net.tight_turn and _makes_tight_turn(net, state, link):
                    build += net.tight_turn
            running = travel[arc]
            if node != start:
                place = turns.place[2 * link + (net.arc_bit[arc] == BACKWARD)]
                build += net.tight_turn * turns.is_tight[entry, place]
                running *= 1 + turns.seconds[entry, place] / max(net.free_s[arc], 1e-9)
            if both:  # the flow the other way pays half
                build /= 2
            reach = key + build * (1 + noise * np.random.random()) + flow * running
            if reach < distance[head]:
                distance[head] = reach
                via[head] = arc
                size = heap_push(keys, items, size, reach, head)
    arc = via[end]
    while arc >= 0:
        if net.free[net.arc_link[arc]]:
            state[net.arc_link[arc]] |= TWO_WAY if both else net.arc_bit[arc]
        arc = via[net.tail[arc]]
    return bool(via[end] >= 0)


@kernel
def _alter_chain(net: Net, state: Ints, degree: Ints, travel: Floats, load: Floats, arc: int, repair: bool) -> None:
    """Give a chain other directions at random. With `repair`, build another path for each that it loses."""
    link = net.arc_link[arc]
    back = _opposite(net, arc)
    had_along = (state[link] & net.arc_bit[arc]) > 0
    had_against = (state[link] & net.arc_bit[back]) > 0
    # Pick one of the three other states. Here FORWARD means along the arc.
    had = (FORWARD if had_along else UNBUILT) | (BACKWARD if had_against else UNBUILT)
    wanted = (had + 1 + np.random.randint(3)) % 4
    along = (wanted & FORWARD) > 0
    against = (wanted & BACKWARD) > 0
    barred = np.zeros(len(travel), np.bool_)
    start, end = set_chain(net, state, state.copy(), degree, arc, along, against, barred)
    lost_along = repair and had_along and not along
    lost_against = repair and had_against and not against
    both = lost_along and lost_against and np.random.random() < _TWO_WAY_CHANCE
    share = np.random.random()
    if lost_along:
        connect(net, state, travel, share * load[arc] + 1, start, end, both, barred)
    if lost_against and not both:
        connect(net, state, travel, share * load[back] + 1, end, start, False, barred)


@kernel
def _add_chain(net: Net, state: Ints, degree: Ints, travel: Floats, load: Floats, start: int) -> None:
    """Join a node to a built one nearby, and half the time change a chain on the old path between them."""
    count = len(degree)
    distance = np.empty(count)
    via = np.empty(count, np.int32)
    order = np.empty(count, np.int32)
    price = np.empty(len(travel))
    old = np.empty(len(travel))
    # Grow a tree over the unbuilt corridors, as far as the first built nodes.
    noise = _ADD_NOISE * np.random.random()
    for arc in range(len(price)):
        built = state[net.arc_link[arc]] > 0
        passes_built = degree[net.tail[arc]] > 0 and net.tail[arc] != start
        price[arc] = np.inf if built or passes_built else travel[arc] * (1 + noise * np.random.random())
        old[arc] = travel[arc] if built else np.inf
    settled = grow_tree(net.first_out, net.head, price, np.int32(start), order[:0], distance, via, order)
    # Pick one of the built nodes nearby, each with the same chance.
    end = -1
    seen = 0
    for node in order[1 : min(settled, _NEAR_NODES)]:
        if degree[node]:
            seen += 1
            if np.random.randint(seen) == 0:
                end = node
    if end < 0:
        return
    if np.random.random() < _SWAP_CHANCE:
        replaced = _shortest_path(net, old, start, end)
        arc = replaced[np.random.randint(len(replaced))] if len(replaced) else -1
        if arc >= 0 and net.free[net.arc_link[arc]]:
            degree[start] += 1
            degree[end] += 1
            _alter_chain(net, state, degree, travel, load, np.int64(arc), False)
    # Build the new chain: two-way half the time, else one-way. Here FORWARD means away from the start.
    directions = min(1 + np.random.randint(4), TWO_WAY)
    node = end
    while node != start:
        link = net.arc_link[via[node]]
        bit = net.arc_bit[via[node]]
        if directions == TWO_WAY:
            state[link] = TWO_WAY
        else:
            state[link] = bit if directions == FORWARD else TWO_WAY - bit
        node = net.tail[via[node]]


@kernel
def _reorient_loop(net: Net, state: Ints, travel: Floats, arc: int) -> None:
    """Make a loop through an arc one-way or two-way, or reverse its one-way links."""
    price = np.empty(len(travel))
    noise = _LOOP_NOISE * np.random.random() ** 2
    for other in range(len(price)):
        link = net.arc_link[other]
        usable = state[link] > 0 and link != net.arc_link[arc]
        price[other] = travel[other] * (1 + noise * np.random.random()) if usable else np.inf
    path = _shortest_path(net, price, np.int64(net.head[arc]), np.int64(net.tail[arc]))
    kind = np.random.randint(_REVERSE_ONE_WAYS + 1)
    for place in range(len(path) + 1):
        step = path[place] if place < len(path) else arc
        link = net.arc_link[step]
        if not net.free[link]:
            continue
        if kind < _ALIGN_ONE_WAYS or (kind == _ALIGN_ONE_WAYS and state[link] != TWO_WAY):
            state[link] = net.arc_bit[step]
        elif kind == _WIDEN or state[link] == TWO_WAY:
            state[link] = TWO_WAY
        else:
            state[link] = TWO_WAY - state[link]


@kernel
def _rebuild_junction(net: Net, state: Ints, degree: Ints, travel: Floats, load: Floats, node: int) -> None:
    """Take out the chains at a node, and join their ends up again in a random order."""
    most = net.first_out[node + 1] - net.first_out[node] + 1
    ends = np.empty(most, np.int64)
    inflow = np.empty(most)
    outflow = np.empty(most)
    old = state.copy()
    barred = np.zeros(len(travel), np.bool_)
    count = 0
    for arc in range(net.first_out[node], net.first_out[node + 1]):
        link = net.arc_link[arc]
        back = _opposite(net, np.int64(arc))
        if old[link] and net.free[link]:
            ends[count] = set_chain(net, state, old, degree, np.int64(arc), False, False, barred)[1]
            outflow[count] = load[arc] + 1 if old[link] & net.arc_bit[arc] else 0.0
            inflow[count] = load[back] + 1 if old[link] & net.arc_bit[back] else 0.0
            count += 1
    if net.is_station[node]:
        ends[count] = node
        inflow[count] = outflow[count] = _STATION_FLOW_VPH
        count += 1
    barred[:] = False
    # Join each end that sent flow in to each that took flow out.
    first = np.random.randint(count * count)
    share = np.random.random() * _JUNCTION_SHARE
    paired = np.random.random() < _TWO_WAY_CHANCE
    for turn in range(count * count):
        one, other = divmod((first + turn) % (count * count), count)
        if one != other and inflow[one] * outflow[other] > 0:
            both = paired and inflow[other] * outflow[one] > 0
            connect(net, state, travel, share * min(inflow[one], outflow[other]), ends[one], ends[other], both, barred)


@kernel
def random_move(net: Net, state: Ints, travel: Floats, load: Floats) -> None:
    """Make one random move. `travel` is what one vehicle costs on each arc, and `load` the current flows."""
    degree = degrees(net, state)
    built = np.nonzero(state)[0]
    if len(built) == 0:
        return
    link = built[np.random.randint(len(built))]
    side = np.random.randint(2)
    draw = np.random.random()
    arc = net.link_arc[link, side]
    if draw < _ADD_BELOW or not net.free[link]:
        _add_chain(net, state, degree, travel, load, net.ends[link, side])
    elif draw < _ALTER_BELOW:
        _alter_chain(net, state, degree, travel, load, arc, np.random.random() < _REPAIR_CHANCE)
    elif draw < _LOOP_BELOW:
        _reorient_loop(net, state, travel, arc)
    else:
        ignored = np.zeros(len(travel), np.bool_)
        node = set_chain(net, state.copy(), state, degree, arc, True, True, ignored)[1]
        _rebuild_junction(net, state, degree, travel, load, np.int64(node))
