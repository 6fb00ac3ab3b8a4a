"""Each pair's paths with their flows, and the kernel that adds shortest paths to them."""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._routing.trees import enlarged, regrow_tree


class Paths(NamedTuple):
    """Pair i has the paths ``first_path[i]:first_path[i + 1]``, and path j ``arcs[first_arc[j]:first_arc[j + 1]]``.

    A path's arcs run from its destination back to its origin.
    """

    first_path: Ints
    first_arc: Ints
    arcs: Ints
    flow: Floats


def no_paths(pair_count: int) -> Paths:
    return Paths(np.zeros(pair_count + 1, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))


def joined(parts: list[Paths]) -> Paths:
    """Return the paths of consecutive runs of pairs as one."""
    if len(parts) == 1:
        return parts[0]
    paths = np.cumsum([0] + [len(part.flow) for part in parts])
    arcs = np.cumsum([0] + [len(part.arcs) for part in parts])
    return Paths(
        np.concatenate([part.first_path[:-1] + paths[i] for i, part in enumerate(parts)] + [paths[-1:]]),
        np.concatenate([part.first_arc[:-1] + arcs[i] for i, part in enumerate(parts)] + [arcs[-1:]]),
        np.concatenate([part.arcs for part in parts]),
        np.concatenate([part.flow for part in parts]),
    )


def part_of(paths: Paths, first: int, last: int) -> Paths:
    """Return the paths of a run of pairs, with flows of their own."""
    low, high = paths.first_path[first], paths.first_path[last]
    first_arc = paths.first_arc[low : high + 1]
    arcs = paths.arcs[first_arc[0] : first_arc[-1]]
    return Paths(paths.first_path[first : last + 1] - low, first_arc - first_arc[0], arcs, paths.flow[low:high].copy())


@kernel
def extend_paths(
    first_out: Ints,
    tail: Ints,
    head: Ints,
    price: Floats,
    sources: Ints,
    first_pair: Ints,
    destination: Ints,
    volume: Floats,
    old: Paths,
    orders: Ints,
) -> tuple[Paths, Floats]:
    """Return the paths in use plus each pair's shortest one, and each pair's least price.

    Flow on a path with a closed arc, and any volume that has no path yet, goes to the shortest path.
    `orders` has a row a source, for `regrow_tree`.
    """
    node_count = len(first_out) - 1
    pair_count = len(destination)
    distance = np.empty(node_count)
    least = np.empty(pair_count)
    via = np.empty(node_count, np.int32)
    first_path = np.zeros(pair_count + 1, np.int64)
    first_arc = np.zeros(len(old.flow) + pair_count + 1, np.int64)
    flow = np.empty(len(old.flow) + pair_count)
    arcs = np.empty(len(old.arcs) * 5 // 4 + 8 * pair_count + node_count, np.int32)
    old_first_path, old_first_arc, old_arcs, old_flow = old
    count = filled = 0
    for row in range(len(sources)):
        regrow_tree(first_out, head, price, sources[row], distance, via, orders[row])
        for pair in range(first_pair[row], first_pair[row + 1]):
            least[pair] = distance[destination[pair]]
            # Make room for the pair's old paths and one more.
            need = filled + node_count + old_first_arc[old_first_path[pair + 1]] - old_first_arc[old_first_path[pair]]
            if need > len(arcs):
                arcs = enlarged(arcs, need)
            # Copy the paths that are in use and still open. The flow of the others is left unassigned.
            cheapest = -1
            cheapest_cost = np.inf
            unassigned = volume[pair]
            for path in range(old_first_path[pair], old_first_path[pair + 1]):
                if old_flow[path] <= 0:
                    continue
                cost = 0.0
                end = filled
                for place in range(old_first_arc[path], old_first_arc[path + 1]):
                    arcs[end] = old_arcs[place]
                    cost += price[old_arcs[place]]
                    end += 1
                if cost < np.inf:
                    if cost < cheapest_cost:
                        cheapest = count
                        cheapest_cost = cost
                    flow[count] = old_flow[path]
                    unassigned -= old_flow[path]
                    count += 1
                    first_arc[count] = filled = end
            # Add the shortest path, unless one of those is as short.
            if cheapest_cost > least[pair] * (1 + 1e-14):
                node = destination[pair]
                while node != sources[row]:
                    arcs[filled] = via[node]
                    filled += 1
                    node = tail[via[node]]
                cheapest = count
                flow[count] = 0.0
                count += 1
                first_arc[count] = filled
            # The cheapest path takes in the unassigned flow.
            if unassigned > 1e-12 * volume[pair] and cheapest >= 0:
                flow[cheapest] += unassigned
            first_path[pair + 1] = count
    return Paths(first_path, first_arc[: count + 1], arcs[:filled], flow[:count]), least


@kernel
def add_path_flows(paths: Paths, total: Floats) -> None:
    """Add each path's flow to its arcs."""
    _, first_arc, arcs, flow = paths
    for path in range(len(flow)):
        if flow[path] != 0:
            for place in range(first_arc[path], first_arc[path + 1]):
                total[arcs[place]] += flow[path]
