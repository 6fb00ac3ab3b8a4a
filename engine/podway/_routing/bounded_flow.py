"""One commodity's cheapest flow: the network simplex method of `empties`, with a capacity on each arc.

minimise price @ flow  subject to  outflow - inflow = supply at each node,  0 <= flow <= upper
"""

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._routing.empties import ARC, DEPTH, LEAST_BLOCK, PARENT, EmptyFlow, rehang, relabel
from podway._routing.graph import Graph


class BoundedFlow:
    """Moves each node's supply to the nodes that lack it. Each solve starts from the last one's tree."""

    def __init__(self, graph: Graph, upper: Floats, supply: Floats) -> None:
        self._tail, self._head, self._flow, self._tree = EmptyFlow(graph, supply).basis
        self._upper = np.append(upper, np.full(len(supply), np.inf))
        self._full = np.zeros(len(self._upper), np.bool_)
        self._noise = 1e-9 * float(np.abs(supply).sum())

    def solve(self, price: Floats) -> Floats | None:
        """Return the cheapest flows at prices of at least zero, or None if the capacities allow none."""
        big_m = 2 * float(price.sum()) or 1.0
        cost = np.append(price, np.full(len(self._upper) - len(price), big_m))
        _optimise(self._tail, self._head, cost, self._upper, self._flow, self._full, self._tree, 1e-14 * big_m)
        return None if self._flow[len(price) :].sum() > self._noise else self._flow[: len(price)].copy()


@kernel
def _pivot(entering: int, tail: Ints, head: Ints, upper: Floats, flow: Floats, full: np.ndarray, tree: Ints) -> int:
    """Push flow round the entering arc's cycle. Returns the top of the subtree that moved, or -1 if none did."""
    start, end = (head[entering], tail[entering]) if full[entering] else (tail[entering], head[entering])
    down = start
    up = end
    down_step = up_step = np.inf
    down_last = up_last = -1
    # Climb from both ends to where they meet, and find on each side the arc that runs dry or full first.
    while down != up:
        if tree[DEPTH, down] >= tree[DEPTH, up]:
            arc = tree[ARC, down]
            residual = flow[arc] if tail[arc] == down else upper[arc] - flow[arc]
            if residual < down_step:
                down_step = residual
                down_last = down
            down = tree[PARENT, down]
        else:
            arc = tree[ARC, up]
            residual = flow[arc] if head[arc] == up else upper[arc] - flow[arc]
            if residual <= up_step:
                up_step = residual
                up_last = up
            up = tree[PARENT, up]
    step = min(down_step, up_step, upper[entering])
    flow[entering] += -step if full[entering] else step
    for first, sign in ((start, -1.0), (end, 1.0)):
        node = first
        while node != up:
            arc = tree[ARC, node]
            flow[arc] = min(max(flow[arc] + (sign * step if tail[arc] == node else -sign * step), 0.0), upper[arc])
            node = tree[PARENT, node]
    # Of the arcs that block, the last along the cycle leaves, which keeps the tree strongly feasible.
    if up_step == step:
        top = end
        parent = start
        last = up_last
        fills = tail[tree[ARC, last]] == last
    elif upper[entering] == step:
        full[entering] = not full[entering]
        return -1
    else:
        top = start
        parent = end
        last = down_last
        fills = head[tree[ARC, last]] == last
    full[entering] = False
    full[tree[ARC, last]] = fills
    rehang(top, parent, entering, last, tree)
    return top


@kernel
def _optimise(
    tail: Ints, head: Ints, cost: Floats, upper: Floats, flow: Floats, full: np.ndarray, tree: Ints, tolerance: float
) -> None:
    """Pivot until no empty arc has a negative reduced cost, and no full one a positive."""
    count = tree.shape[1]
    potential = np.zeros(count)
    stack = np.empty(count, np.int32)
    relabel(count - 1, head, cost, tree, potential, stack)
    block = max(LEAST_BLOCK, int(len(tail) ** 0.5))
    arc = priced_out = 0
    while priced_out < len(tail):
        best = tolerance
        entering = -1
        for _ in range(block):
            reduced = cost[arc] + potential[tail[arc]] - potential[head[arc]]
            gain = reduced if full[arc] else -reduced
            if gain > best:
                best = gain
                entering = arc
            arc = arc + 1 if arc + 1 < len(tail) else 0
        if entering < 0:
            priced_out += block
        else:
            priced_out = 0
            top = _pivot(entering, tail, head, upper, flow, full, tree)
            if top >= 0:
                relabel(top, head, cost, tree, potential, stack)
