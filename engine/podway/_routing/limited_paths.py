"""Cheapest paths whose normal time is within a limit: constrained shortest paths, solved exactly.

A plain tree serves each pair whose path on it keeps the limit. For the others, labels spread back from the
destination, as in A*. The tree's prices bound what is left to pay, and the least normal times from the origin
bound what is left to ride. A label ends the search as soon as the tree can complete it within the limit.

    minimise the path's price  subject to  its normal time <= allowed
"""

import numpy as np

from podway._base import Floats, Ints, inner_kernel, kernel
from podway._routing.paths import Paths
from podway._routing.trees import enlarged, heap_pop, heap_push, regrow_tree


@kernel
def extend_within_limit(
    graph: tuple[Ints, Ints, Ints, Ints, Ints],
    price: Floats,
    pairs: tuple[Ints, Ints, Ints, Floats],
    limit: tuple[Floats, Floats, Floats],
    old: Paths,
    orders: Ints,
) -> tuple[Paths, Floats]:
    """Return the paths in use plus each pair's cheapest within its limit, and each pair's least price.

    Paths that pass the limit are dropped, and their flow goes to the cheapest, as does any volume without a path.
    A pair without volume is left out. No arc may be closed. `orders` has a row a source, for `regrow_tree`.
    """
    first_out, tail, head, first_in, arcs_in = graph
    sources, first_pair, destination, volume = pairs
    normal, nearest, allowed = limit
    old_first_path, old_first_arc, old_arcs, old_flow = old
    node_count = len(first_out) - 1
    pair_count = len(destination)
    distance = np.empty(node_count)
    tree_time = np.empty(node_count)
    least = np.zeros(pair_count)
    via = np.empty(node_count, np.int32)
    quickest = np.full(node_count, np.inf)
    first_path = np.zeros(pair_count + 1, np.int64)
    first_arc = np.zeros(len(old_flow) + pair_count + 1, np.int64)
    flow = np.empty(len(old_flow) + pair_count)
    arcs = np.empty(len(old_arcs) * 5 // 4 + 8 * pair_count + node_count, np.int32)
    count = filled = 0
    for row in range(len(sources)):
        source = sources[row]
        grown = False
        for pair in range(first_pair[row], first_pair[row + 1]):
            first_path[pair + 1] = count
            if volume[pair] <= 0:
                continue
            if not grown:
                regrow_tree(first_out, head, price, source, distance, via, orders[row])
                _add_up_tree(tail, normal, source, distance, via, tree_time)
                grown = True
            need = filled + node_count + old_first_arc[old_first_path[pair + 1]] - old_first_arc[old_first_path[pair]]
            if need > len(arcs):
                arcs = enlarged(arcs, need)
            # Copy the paths that are in use and within the limit. The flow of the others is left unassigned.
            cheapest = -1
            cheapest_cost = np.inf
            unassigned = volume[pair]
            for path in range(old_first_path[pair], old_first_path[pair + 1]):
                if old_flow[path] <= 0:
                    continue
                cost = 0.0
                time = 0.0
                end = filled
                for place in range(old_first_arc[path], old_first_arc[path + 1]):
                    arcs[end] = old_arcs[place]
                    cost += price[old_arcs[place]]
                    time += normal[old_arcs[place]]
                    end += 1
                if time <= allowed[pair] * (1 + 1e-12):
                    if cost < cheapest_cost:
                        cheapest = count
                        cheapest_cost = cost
                    flow[count] = old_flow[path]
                    unassigned -= old_flow[path]
                    count += 1
                    first_arc[count] = filled = end
            # Look for a cheaper path: on the tree, or else by labels as far back as a node from which the tree will do.
            node = destination[pair]
            to_beat = cheapest_cost * (1 - 1e-14)
            cost = distance[node]
            end = filled
            if cost < to_beat and tree_time[node] > allowed[pair]:
                cost, node, end = _label_back(
                    (tail, first_in, arcs_in),
                    (price, distance),
                    (normal, nearest[row], tree_time),
                    node,
                    allowed[pair],
                    to_beat,
                    quickest,
                    arcs,
                    filled,
                )
            least[pair] = min(cost, cheapest_cost)
            if cost < to_beat:
                while node != source:
                    arcs[end] = via[node]
                    end += 1
                    node = tail[via[node]]
                cheapest = count
                flow[count] = 0.0
                count += 1
                first_arc[count] = filled = end
            if unassigned > 1e-12 * volume[pair] and cheapest >= 0:
                flow[cheapest] += unassigned
            first_path[pair + 1] = count
    return Paths(first_path, first_arc[: count + 1], arcs[:filled], flow[:count]), least


@inner_kernel
def _add_up_tree(tail: Ints, normal: Floats, source: int, distance: Floats, via: Ints, tree_time: Floats) -> None:
    """Fill in the normal time along the tree to each node that it reaches."""
    waiting = np.empty(len(distance), np.int32)
    tree_time[:] = np.inf
    tree_time[source] = 0.0
    for start in range(len(distance)):
        node = start
        size = 0
        while tree_time[node] == np.inf and distance[node] < np.inf:
            waiting[size] = node
            size += 1
            node = tail[via[node]]
        for place in range(size - 1, -1, -1):
            arc = via[waiting[place]]
            tree_time[waiting[place]] = tree_time[tail[arc]] + normal[arc]


@inner_kernel
def _label_back(
    graph: tuple[Ints, Ints, Ints],
    prices: tuple[Floats, Floats],
    times: tuple[Floats, Floats, Floats],
    destination: int,
    allowed: float,
    to_beat: float,
    quickest: Floats,
    arcs: Ints,
    filled: int,
) -> tuple[float, int, int]:
    """Find the cheapest path within `allowed`, and write the part of it that is off the tree at ``arcs[filled:]``.

    Returns its price, the node at which it leaves the tree, and where its arcs end. The price is infinite if no
    path is below `to_beat`. `quickest` is room for each node's quickest settled label: infinite before and after.
    """
    tail, first_in, arcs_in = graph
    price, distance = prices
    normal, nearest, tree_time = times
    # A label is a way from its node to the destination: its first arc, then its parent's way.
    room = 256
    node_of = np.empty(room, np.int32)
    arc_of = np.empty(room, np.int32)
    parent = np.empty(room, np.int32)
    paid = np.empty(room)
    elapsed = np.empty(room)
    keys = np.empty(room)
    items = np.empty(room, np.int32)
    node_of[0] = destination
    paid[0] = 0.0
    elapsed[0] = 0.0
    keys[0] = distance[destination]
    items[0] = 0
    labels = size = 1
    cost = np.inf
    found = 0
    while size:
        key = keys[0]
        label = items[0]
        size = heap_pop(keys, items, size)
        node = node_of[label]
        # Labels come up in order of price, so one that is no quicker than an earlier one at its node is beaten.
        if elapsed[label] >= quickest[node]:
            continue
        if elapsed[label] + tree_time[node] <= allowed:
            cost = key
            found = label
            break
        quickest[node] = elapsed[label]
        need = labels + first_in[node + 1] - first_in[node] + 1
        if need > len(keys):
            node_of = enlarged(node_of, need)
            arc_of = enlarged(arc_of, need)
            parent = enlarged(parent, need)
            paid = enlarged(paid, need)
            elapsed = enlarged(elapsed, need)
            keys = enlarged(keys, need)
            items = enlarged(items, need)
        for place in range(first_in[node], first_in[node + 1]):
            arc = arcs_in[place]
            before = tail[arc]
            time = elapsed[label] + normal[arc]
            spent = paid[label] + price[arc]
            if time + nearest[before] <= allowed and time < quickest[before] and spent + distance[before] < to_beat:
                node_of[labels] = before
                arc_of[labels] = arc
                parent[labels] = label
                paid[labels] = spent
                elapsed[labels] = time
                size = heap_push(keys, items, size, spent + distance[before], labels)
                labels += 1
    for label in range(labels):
        quickest[node_of[label]] = np.inf
    # Parents lead towards the destination, but a path's arcs are kept from the destination back.
    end = filled
    step = found
    while step:
        end = end + 1
        step = parent[step]
    step = found
    for place in range(end - 1, filled - 1, -1):
        arcs[place] = arc_of[step]
        step = parent[step]
    return cost, node_of[found], end
