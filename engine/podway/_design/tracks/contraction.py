"""A smaller problem in which only some links have a limit.

Nodes that reach each other on the other links become one. Every design that fits the whole fits this too, so
its cuts hold for the whole.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from podway._base import Bools
from podway._design.tracks.loading import Loading
from podway._routing import Graph, Pairs


def contracted(problem: Loading, limited: Bools) -> Loading:
    """Return the problem with a limit on these links alone. It must have one demand, and a lane for each arc."""
    graph = problem.graph
    (pairs,) = problem.demands
    free = ~limited[problem.arc_link]
    part = graph.strong_parts(free).astype(np.int32)
    count = int(part.max()) + 1
    arcs = np.flatnonzero(part[graph.tail] != part[graph.head])
    arcs = arcs[np.argsort(part[graph.tail[arcs]], kind="stable")]
    origin, destination = part[pairs.origin], part[pairs.destination]
    apart = origin != destination
    trips = sparse.csr_array((pairs.volume[apart], (origin[apart], destination[apart])), shape=(count, count)).tocoo()
    surplus = pairs.surplus(graph.node_count)
    # Neither the trips nor the empties pass a link twice, so these tracks carry anything.
    plenty = np.ceil((pairs.volume.sum() + np.abs(surplus).sum()) / problem.capacity).astype(np.int64) + 1
    return replace(
        problem,
        graph=Graph(count, part[graph.tail[arcs]], part[graph.head[arcs]]),
        lane=np.arange(len(arcs)),
        link=problem.arc_link[arcs],
        existing=np.where(limited, problem.existing, plenty),
        demands=[
            Pairs(
                origin=trips.row.astype(np.int32),
                destination=trips.col.astype(np.int32),
                volume=trips.data,
                with_empties=pairs.with_empties,
                balance=np.bincount(part, surplus, count).astype(float),
            )
        ],
    )
