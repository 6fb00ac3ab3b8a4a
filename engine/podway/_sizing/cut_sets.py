"""Cut-set inequalities: the whole tracks that must cross the border of a set of nodes."""

import numpy as np

from podway._arrays import Bools, Floats, Ints
from podway._sizing.loading import Cut, Loading

_MOST_ENTRIES = 3_000_000


class CutSets:
    """A pool of rounded inequalities, for connected sets that are grown at random from each node."""

    def __init__(self, problem: Loading, seed: int) -> None:
        graph, random = problem.graph, np.random.default_rng(seed)
        most = min(3000, _MOST_ENTRIES // (graph.arc_count + sum(len(each.volume) for each in problem.demands)))
        sets: dict[bytes, Bools] = {}
        for attempt in range(min(most, 30 * graph.node_count)):
            inside = np.arange(graph.node_count) == attempt % graph.node_count
            sets[inside.tobytes()] = inside.copy()
            while len(sets) < most and inside.sum() < min(graph.node_count / 2, 1 + 2 * (attempt // graph.node_count)):
                border = np.flatnonzero(inside[graph.tail] != inside[graph.head])
                if not len(border):
                    break
                arc = random.choice(border)
                inside[[graph.tail[arc], graph.head[arc]]] = True
                sets[inside.tobytes()] = inside.copy()
        cuts = {cut.weight.tobytes(): cut for inside in sets.values() for cut in _crossing(problem, inside)}
        self._weight = np.reshape([cut.weight for cut in cuts.values()], (-1, len(problem.cost)))
        self._least = np.array([cut.least for cut in cuts.values()])

    def violated(self, tracks: Floats | Ints, most: int) -> list[Cut]:
        """Return the inequalities that a design violates the most."""
        short = (self._least - self._weight @ tracks) / np.sqrt(self._weight.sum(axis=1))
        return [Cut(self._weight[row], self._least[row]) for row in np.argsort(-short)[:most] if short[row] > 1e-3]


def _crossing(problem: Loading, inside: Bools) -> list[Cut]:
    """Return the inequalities for the flow out of a set, into it, and both ways."""
    graph = problem.graph
    needs = np.zeros((len(problem.demands), 2))
    for demand, pairs in enumerate(problem.demands):
        spare, starts, ends = (
            float(pairs.surplus(graph.node_count) @ inside),
            inside[pairs.origin],
            inside[pairs.destination],
        )
        needs[demand] = (
            pairs.volume @ (starts & ~ends) + max(spare, 0),
            pairs.volume @ (ends & ~starts) + max(-spare, 0),
        )
    out, back = inside[graph.tail] & ~inside[graph.head], inside[graph.head] & ~inside[graph.tail]
    cuts = []
    for arcs, need in ((out, needs[:, 0]), (back, needs[:, 1]), (out | back, needs.sum(axis=1))):
        weight = (
            np.bincount(problem.link[np.unique(problem.lane[arcs])], minlength=len(problem.cost)) * problem.capacity
        )
        if weight.any():
            cuts.append(Cut(weight, need.max()).rounded(weight.max()))
    return [cut for cut in cuts if cut.weight @ problem.existing < cut.least]
