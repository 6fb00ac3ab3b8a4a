"""The corridors as a smaller graph for the bounds.

Links in a row, with no station or junction between, carry the same flows. So they are built alike, and count as one
chain. A chain's two directions are its sides: 0 is forward, and 1 backward.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from podway._base import Bools, Floats, Ints
from podway._design.guideway.corridors import Net
from podway._model import BACKWARD, FORWARD, TWO_WAY
from podway._routing import distance_table


class Chains(NamedTuple):
    """Chains of links between numbered nodes. Neighbours have numbers close together, which suits the cache.

    Attributes
    ----------
    ends, price
        As in `Net`. The chains are sorted by their higher end.
    fixed
        The state of a chain that has no choice, else -1.
    node, link_chain
        The number of each node and link of the net, or -1 if it is within a chain, or of no use.
    arc_side
        For each arc of the net, twice its chain, plus 1 if it runs backward there; or a negative number.
    """

    ends: Ints
    price: Floats
    fixed: Ints
    node: Ints
    link_chain: Ints
    arc_side: Ints

    @classmethod
    def of(cls, net: Net, stations: Ints) -> "Chains":
        """Return the chains of a net: free links are joined where just two meet, except at the nodes `stations`."""
        links = np.flatnonzero((net.link_arc[:, 0] >= 0) & (net.ends[:, 0] != net.ends[:, 1]))
        degree = np.bincount(net.ends[links].ravel(), minlength=len(net.is_station))
        kept = (degree > 0) & (degree != 2)
        kept[stations] = True
        kept[net.ends[links[~net.free[links]]]] = True
        ends, link_chain, turned = _trace_chains(net, links, kept)

        # Number the nodes, and sort the chains.
        count = int(kept.sum())
        node = np.where(kept, np.cumsum(kept) - 1, -1)
        graph = sparse.csr_array((np.ones(len(ends)), tuple(node[ends].T)), shape=(count, count))
        node[kept] = np.argsort(csgraph.reverse_cuthill_mckee(graph))
        order = np.argsort(node[ends].max(axis=1), kind="stable")
        link_chain = np.append(np.argsort(order), -1)[link_chain]

        # A one-way link may be built two-way, where that is cheaper.
        link_price = np.where(net.free[:, None], np.minimum(net.price, net.price[:, [TWO_WAY]]), net.price)
        link_price[turned] = link_price[turned][:, [0, BACKWARD, FORWARD, TWO_WAY]]
        used = link_chain >= 0
        price = np.zeros((len(ends), 4))
        fixed = np.full(len(ends), -1)
        np.add.at(price, link_chain[used], link_price[used])
        fixed[link_chain[used & ~net.free]] = net.fixed[used & ~net.free]
        backward = (net.arc_bit == BACKWARD) != turned[net.arc_link]
        return cls(node[ends[order]], price, fixed, node, link_chain, 2 * link_chain[net.arc_link] + backward)

    def total(self, by_arc: Floats) -> Floats:
        """Return the sums of the arcs' values, by chain and side."""
        used = self.arc_side >= 0
        sums = np.zeros((2 * len(self.ends), *by_arc.shape[1:]))
        np.add.at(sums, self.arc_side[used], by_arc[used])
        return sums.reshape(len(self.ends), 2, *by_arc.shape[1:])

    def distances(self, price: Floats, sources: Ints) -> Floats:
        """Return the least price from each source to each node, or the greatest of these where there is no way."""
        count = int(self.node.max()) + 1
        has_side = np.column_stack([np.ones(len(self.ends), bool), self.fixed != FORWARD])
        tail, head = self.ends[has_side], self.ends[:, ::-1][has_side]
        order = np.argsort(tail, kind="stable")
        first_out = np.searchsorted(tail[order], np.arange(count + 1)).astype(np.int32)
        table = distance_table(
            first_out,
            head[order].astype(np.int32),
            price[has_side][order],
            sources.astype(np.int32),
            np.arange(count, dtype=np.int32),
        )
        return np.where(np.isfinite(table), table, table[np.isfinite(table)].max(initial=0.0))


def _trace_chains(net: Net, links: Ints, kept: Bools) -> tuple[Ints, Ints, Bools]:
    """Return the chains' ends, each link's chain, and the links that point against theirs. Loops are left out."""
    link_ends = net.ends.tolist()
    touching: list[list[int]] = [[] for _ in kept]
    for link in links.tolist():
        for node in link_ends[link]:
            touching[node].append(link)
    ends: list[tuple[int, int]] = []
    link_chain = np.full(len(link_ends), -1)
    turned = np.zeros(len(link_ends), bool)
    for first in links[kept[net.ends[links]].any(axis=1)].tolist():
        if link_chain[first] >= 0:
            continue
        start = node = link_ends[first][0 if kept[link_ends[first][0]] else 1]
        row = [first]
        while True:
            turned[row[-1]] = link_ends[row[-1]][0] != node
            node = sum(link_ends[row[-1]]) - node
            if kept[node]:
                break
            row.append(sum(touching[node]) - row[-1])
        if node != start:
            link_chain[row] = len(ends)
            ends.append((start, node))
    return np.array(ends, np.int64).reshape(-1, 2), link_chain, turned
