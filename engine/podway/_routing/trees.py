"""Shortest-path trees, and the loading of trips onto them."""

import numpy as np

from podway._base import Floats, Ints, kernel

_NODES_A_MEND = 3  # an order is made anew, at the price of a whole search, once more than one node in so many is mended


@kernel
def enlarged(values: np.ndarray, need: int) -> np.ndarray:
    """Return a copy with room for well over `need` values."""
    larger = np.empty(2 * need, values.dtype)
    for place in range(len(values)):
        larger[place] = values[place]
    return larger


@kernel
def heap_push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add an item to a binary heap of `size` entries, and return the new size."""
    place = size
    while place > 0:
        parent = (place - 1) // 2
        if keys[parent] <= key:
            break
        keys[place] = keys[parent]
        items[place] = items[parent]
        place = parent
    keys[place] = key
    items[place] = item
    return size + 1


@kernel
def heap_pop(keys: Floats, items: Ints, size: int) -> int:
    """Remove the heap's first entry, and return the new size."""
    size -= 1
    key = keys[size]
    item = items[size]
    place = 0
    child = 1
    while child < size:
        child += keys[child + 1] < keys[child]  # the slot past the end holds `key`, which does no harm
        if keys[child] >= key:
            break
        keys[place] = keys[child]
        items[place] = items[child]
        place = child
        child = 2 * child + 1
    keys[place] = key
    items[place] = item
    return size


@kernel
def grow_tree(
    first_out: Ints,
    head: Ints,
    price: Floats,
    source: int,
    targets: Ints,
    distance: Floats,
    via: Ints,
    order: Ints,
) -> int:
    """Run Dijkstra's method until all targets are settled, or all nodes if there are no targets.

    Fills `distance`, `via` (the arc into each node) and `order` (the nodes as they were settled), and
    returns how many were settled. An arc with an infinite price is closed.
    """
    keys = np.empty(len(head) + 2)
    items = np.empty(len(head) + 2, np.int32)
    wanted = np.zeros(len(distance), np.bool_)
    waiting = 0
    for node in targets:
        if not wanted[node]:
            waiting += 1
        wanted[node] = True
    distance[:] = np.inf
    via[:] = -1
    distance[source] = 0.0
    keys[0] = 0.0
    items[0] = source
    size = 1
    settled = 0
    while size:
        key = keys[0]
        node = items[0]
        size = heap_pop(keys, items, size)
        if key > distance[node]:
            continue
        order[settled] = node
        settled += 1
        if wanted[node]:
            waiting -= 1
            if waiting == 0:
                break
        for arc in range(first_out[node], first_out[node + 1]):
            reach = key + price[arc]
            if reach < distance[head[arc]]:
                distance[head[arc]] = reach
                via[head[arc]] = arc
                size = heap_push(keys, items, size, reach, head[arc])
    return settled


@kernel
def regrow_tree(
    first_out: Ints, head: Ints, price: Floats, source: int, distance: Floats, via: Ints, order: Ints
) -> None:
    """Find shortest paths to all nodes, helped by the `order` that an earlier call left.

    One pass in that order gets most distances right without a heap, and Dijkstra's method mends the rest.
    An `order` that starts with -1 is made anew; one that needed much mending is marked so.
    """
    count = len(distance)
    if order[0] < 0:
        settled = grow_tree(first_out, head, price, source, order[:0], distance, via, order)
        for node in range(count):
            if distance[node] == np.inf:
                order[settled] = node
                settled += 1
        return
    keys = np.empty(2 * len(head) + 2)
    items = np.empty(2 * len(head) + 2, np.int32)
    passed = np.zeros(count, np.bool_)
    distance[:] = np.inf
    distance[source] = 0.0
    size = mended = place = 0
    while place < count or size:
        if place < count:
            node = order[place]
            place += 1
            passed[node] = True
        else:
            key = keys[0]
            node = items[0]
            size = heap_pop(keys, items, size)
            if key > distance[node]:
                continue
            mended += 1
        here = distance[node]
        for arc in range(first_out[node], first_out[node + 1]):
            reach = here + price[arc]
            there = head[arc]
            if reach < distance[there]:
                distance[there] = reach
                via[there] = arc
                if passed[there]:
                    size = heap_push(keys, items, size, reach, there)
    if _NODES_A_MEND * mended > count:
        order[0] = -1


@kernel
def load_trees(
    first_out: Ints,
    tail: Ints,
    head: Ints,
    price: Floats,
    sources: Ints,
    first_pair: Ints,
    destination: Ints,
    volume: Floats,
) -> tuple[Floats, Ints, Floats, Ints]:
    """Send each source's trips along its tree.

    Returns each source's cost, then its flows as the rows of a sparse matrix: row starts, flows and arcs.
    """
    node_count = len(first_out) - 1
    distance = np.empty(node_count)
    load = np.zeros(node_count)
    via = np.empty(node_count, np.int32)
    order = np.empty(node_count, np.int32)
    cost = np.zeros(len(sources))
    starts = np.zeros(len(sources) + 1, np.int32)
    room = min(len(sources), 200) * node_count
    flows = np.empty(room)
    arcs = np.empty(room, np.int32)
    filled = settled = 0
    for row in range(len(sources)):
        first, last = first_pair[row], first_pair[row + 1]
        if row == 0 or sources[row] != sources[row - 1]:
            # Rows with one source share its tree, which is then grown whole.
            shared = row + 1 < len(sources) and sources[row + 1] == sources[row]
            targets = destination[first : first if shared else last]
            settled = grow_tree(first_out, head, price, sources[row], targets, distance, via, order)
        if filled + settled > len(arcs):
            flows = enlarged(flows, filled + settled)
            arcs = enlarged(arcs, filled + settled)
        load[:] = 0.0
        for pair in range(first, last):
            if volume[pair] > 0:
                load[destination[pair]] += volume[pair]
                cost[row] += volume[pair] * distance[destination[pair]]
        # From the leaves inwards, each node hands its load to the arc that leads to it.
        for place in range(settled - 1, 0, -1):
            node = order[place]
            if load[node] > 0:
                load[tail[via[node]]] += load[node]
                flows[filled] = load[node]
                arcs[filled] = via[node]
                filled += 1
        starts[row + 1] = filled
    return cost, starts, flows[:filled], arcs[:filled]


@kernel
def distance_table(first_out: Ints, head: Ints, price: Floats, sources: Ints, targets: Ints) -> Floats:
    """Return the least price from each source to each target."""
    count = len(first_out) - 1
    distance = np.empty(count)
    via = np.empty(count, np.int32)
    order = np.empty(count, np.int32)
    table = np.empty((len(sources), len(targets)))
    for row in range(len(sources)):
        grow_tree(first_out, head, price, sources[row], targets, distance, via, order)
        for column in range(len(targets)):
            table[row, column] = distance[targets[column]]
    return table
