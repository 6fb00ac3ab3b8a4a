"""The cheapest flow of empty vehicles: a network simplex method without capacities.

The spanning tree is kept between calls. New prices leave it feasible, so a few pivots suffice. The tree
stays strongly feasible (Cunningham's leaving rule), which rules out cycling.

    minimise price @ flow  subject to  outflow - inflow = surplus at each node,  flow >= 0

An arc enters the tree if its reduced cost, price + potential[tail] - potential[head], is negative.
"""

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._routing.graph import Graph

# Rows of the tree table. A node's children form a doubly linked list.
PARENT, ARC, DEPTH, _CHILD, _NEXT, _PREVIOUS = range(6)
LEAST_BLOCK = 16  # arcs priced for one pivot: more find a better one, but take longer


class EmptyFlow:
    """Moves each node's surplus of vehicles to the nodes that lack them."""

    def __init__(self, graph: Graph, surplus: Floats) -> None:
        # An extra root is joined to each node by a costly arc, which carries its surplus at first.
        count = graph.node_count
        nodes = np.arange(count)
        self._surplus = surplus
        self._tail = np.append(graph.tail, np.where(surplus >= 0, nodes, count)).astype(np.int32)
        self._head = np.append(graph.head, np.where(surplus >= 0, count, nodes)).astype(np.int32)
        self._flow = np.append(np.zeros(graph.arc_count), np.abs(surplus))
        self._tree = np.full((6, count + 1), -1, np.int32)
        self._tree[PARENT, :count] = count
        self._tree[ARC, :count] = graph.arc_count + nodes
        self._tree[_CHILD, count] = 0
        self._tree[_NEXT, : count - 1] = nodes[1:]
        self._tree[_PREVIOUS, :count] = nodes - 1

    @property
    def basis(self) -> tuple[Ints, Ints, Floats, Ints]:
        """Tails, heads, flows and tree, for kernels that call `pivot_to_optimum` themselves."""
        return self._tail, self._head, self._flow, self._tree

    def solve(self, price: Floats) -> tuple[float, Floats]:
        """Return the least cost, which is infinite if the open arcs allow no solution, and its flows."""
        if not self._surplus.any():
            return 0.0, np.zeros(len(price))
        usable = np.isfinite(price)
        big_m = 2 * float(price[usable].sum()) or 1.0
        cost = np.append(np.where(usable, price, 4 * big_m), np.full(len(self._surplus), big_m))
        pivot_to_optimum(self._tail, self._head, cost, self._flow, self._tree, 1e-14 * big_m)
        flow = np.where(usable, self._flow[: len(price)], 0.0)
        stranded = self._flow.sum() - flow.sum() > 1e-9 * np.abs(self._surplus).sum() + 1e-7
        return np.inf if stranded else float(flow[usable] @ price[usable]), flow


@kernel
def relabel(top: int, head: Ints, cost: Floats, tree: Ints, potential: Floats, stack: Ints) -> None:
    """Set depth and potential of a node and all below it from those of its parent."""
    stack[0] = top
    size = 1
    while size:
        size -= 1
        node = stack[size]
        parent = tree[PARENT, node]
        arc = tree[ARC, node]
        if parent >= 0:
            tree[DEPTH, node] = tree[DEPTH, parent] + 1
            potential[node] = potential[parent] + (cost[arc] if head[arc] == node else -cost[arc])
        child = tree[_CHILD, node]
        while child >= 0:
            stack[size] = child
            size += 1
            child = tree[_NEXT, child]


@kernel
def rehang(node: int, parent: int, arc: int, last: int, tree: Ints) -> None:
    """Hang a node under a new parent, and turn round the path from it up to `last`."""
    while True:
        old_parent = tree[PARENT, node]
        old_arc = tree[ARC, node]
        before = tree[_PREVIOUS, node]
        after = tree[_NEXT, node]
        if before >= 0:
            tree[_NEXT, before] = after
        else:
            tree[_CHILD, old_parent] = after
        if after >= 0:
            tree[_PREVIOUS, after] = before
        sibling = tree[_CHILD, parent]
        if sibling >= 0:
            tree[_PREVIOUS, sibling] = node
        tree[_PREVIOUS, node] = -1
        tree[_NEXT, node] = sibling
        tree[_CHILD, parent] = node
        tree[PARENT, node] = parent
        tree[ARC, node] = arc
        if node == last:
            return
        node, parent, arc = old_parent, node, old_arc


@kernel
def _pivot(entering: int, tail: Ints, head: Ints, flow: Floats, tree: Ints) -> int:
    """Push flow round the entering arc's cycle. Returns the top of the subtree that moved."""
    down = tail[entering]
    up = head[entering]
    down_step = up_step = np.inf
    down_last = up_last = -1
    # Climb from both ends to where they meet, and find on each side the arc that runs dry first.
    while down != up:
        if tree[DEPTH, down] >= tree[DEPTH, up]:
            arc = tree[ARC, down]
            if tail[arc] == down and flow[arc] < down_step:
                down_step = flow[arc]
                down_last = down
            down = tree[PARENT, down]
        else:
            arc = tree[ARC, up]
            if head[arc] == up and flow[arc] <= up_step:
                up_step = flow[arc]
                up_last = up
            up = tree[PARENT, up]
    # Push that much round the cycle.
    step = min(down_step, up_step)
    flow[entering] += step
    for start, sign in ((tail[entering], -1.0), (head[entering], 1.0)):
        node = start
        while node != up:
            arc = tree[ARC, node]
            flow[arc] += sign * step if tail[arc] == node else -sign * step
            node = tree[PARENT, node]
    # The arc that ran dry leaves the tree, and what hung from it now hangs from the entering one.
    if up_step <= down_step:
        top = head[entering]
        parent = tail[entering]
        last = up_last
    else:
        top = tail[entering]
        parent = head[entering]
        last = down_last
    rehang(top, parent, entering, last, tree)
    return top


@kernel
def pivot_to_optimum(tail: Ints, head: Ints, cost: Floats, flow: Floats, tree: Ints, tolerance: float) -> None:
    """Pivot until no arc has a negative reduced cost."""
    count = tree.shape[1]
    potential = np.zeros(count)
    stack = np.empty(count, np.int32)
    relabel(count - 1, head, cost, tree, potential, stack)
    block = max(LEAST_BLOCK, int(len(tail) ** 0.5))
    arc = priced_out = 0
    while priced_out < len(tail):
        best = -tolerance
        entering = -1
        for _ in range(block):
            reduced = cost[arc] + potential[tail[arc]] - potential[head[arc]]
            if reduced < best:
                best = reduced
                entering = arc
            arc = arc + 1 if arc + 1 < len(tail) else 0
        if entering < 0:
            priced_out += block
        else:
            priced_out = 0
            top = _pivot(entering, tail, head, flow, tree)
            relabel(top, head, cost, tree, potential, stack)
