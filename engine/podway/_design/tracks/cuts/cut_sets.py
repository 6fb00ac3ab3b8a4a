"""Cut-set inequalities: the whole tracks that must cross the boundary of a set of nodes.

With c the largest capacity of one track across the boundary, and need the trips and empties that must cross it:

    sum over crossing links of ceil(capacity / c) * tracks >= ceil(need / c)
"""

from collections.abc import Iterable

import numpy as np

from podway._base import Bools, Floats, Ints
from podway._design.tracks.loading import Cut, Loading, stacked

_MOST_SETS = 3000  # in the pool: a larger one holds more cuts, but takes longer to fill and to search
_MOST_ENTRIES = 3_000_000  # sets times arcs and pairs, which keeps the pool small on large networks
_SETS_A_NODE = 30  # sets grown from each node, at most
_MOST_NODES = 150  # for the search by `_tightest`, whose work is cubic
_TIGHTEST = 15  # sets kept from each greedy search: more find more cuts, but each must be worked out


class CutSets:
    """A pool of rounded inequalities, for connected sets that are grown at random from each node.

    A design that meets them all is searched for sets of its own.
    """

    def __init__(self, problem: Loading, seed: int) -> None:
        graph = problem.graph
        random = np.random.default_rng(seed)
        most = min(_MOST_SETS, _MOST_ENTRIES // (graph.arc_count + sum(len(each.volume) for each in problem.demands)))
        sets: dict[bytes, Bools] = {}
        for attempt in range(min(most, _SETS_A_NODE * graph.node_count)):
            inside = np.arange(graph.node_count) == attempt % graph.node_count
            sets[inside.tobytes()] = inside.copy()
            while len(sets) < most and inside.sum() < min(graph.node_count / 2, 1 + 2 * (attempt // graph.node_count)):
                boundary = np.flatnonzero(inside[graph.tail] != inside[graph.head])
                if not len(boundary):
                    break
                arc = random.choice(boundary)
                inside[[graph.tail[arc], graph.head[arc]]] = True
                sets[inside.tobytes()] = inside.copy()
        self._problem = problem
        self._pool = _table(problem, sets.values())

    def violated(self, tracks: Floats | Ints, most: int) -> list[Cut]:
        """Return the inequalities that a design violates the most."""
        cuts = _most_violated(*self._pool, tracks, most)
        if cuts or self._problem.graph.node_count > _MOST_NODES:
            return cuts
        return _most_violated(*_table(self._problem, _tightest(self._problem, tracks)), tracks, most)


def _table(problem: Loading, sets: Iterable[Bools]) -> tuple[Floats, Floats]:
    """Return the weights and the right-hand sides of these sets' inequalities."""
    cuts = {cut.weight.tobytes(): cut for inside in sets for cut in _crossing(problem, inside)}.values()
    return stacked(cuts, len(problem.cost))


def _most_violated(weight: Floats, least: Floats, tracks: Floats | Ints, most: int) -> list[Cut]:
    short = (least - weight @ tracks) / np.sqrt(weight.sum(axis=1))
    return [Cut(weight[row], least[row]) for row in np.argsort(-short)[:most] if short[row] > 1e-3]


def _tightest(problem: Loading, tracks: Floats | Ints) -> list[Bools]:
    """Return sets whose boundaries have little spare capacity, grown greedily from each node."""
    graph = problem.graph
    count = problem.graph.node_count
    nodes = np.arange(count)
    excess = np.zeros((count, count))
    for pairs in problem.demands:
        np.add.at(excess, (pairs.origin, pairs.destination), pairs.volume / len(problem.demands))
    room = (tracks * problem.capacity)[problem.arc_link] / np.bincount(problem.lane)[problem.lane]
    np.subtract.at(excess, (graph.tail, graph.head), room)
    np.fill_diagonal(excess, 0.0)
    both = excess + excess.T
    found = []
    for alone in (excess.sum(axis=1), excess.sum(axis=0), both.sum(axis=1) / 2):  # out, in, and their mean
        # Row i grows a set from node i: what its boundary lacks, and what each other node would add to that.
        inside = np.zeros((count, count), bool)
        deficit = np.zeros(count)
        gain = np.tile(alone, (count, 1))
        added = nodes
        sets: dict[bytes, tuple[float, Bools]] = {}
        for _ in range(count - 1):
            inside[nodes, added] = True
            deficit = deficit + gain[nodes, added]
            gain = gain - both[added]
            sets |= {inside[at].tobytes(): (deficit[at], inside[at].copy()) for at in np.argsort(-deficit)[:_TIGHTEST]}
            added = np.where(inside, -np.inf, gain).argmax(axis=1)
        found += [each for _, each in sorted(sets.values(), key=lambda entry: -entry[0])[:_TIGHTEST]]
    return found


def _crossing(problem: Loading, inside: Bools) -> list[Cut]:
    """Return the inequalities for the flow out of a set, into it, and both ways."""
    graph = problem.graph
    needs = np.zeros((len(problem.demands), 2))
    for demand, pairs in enumerate(problem.demands):
        spare = float(pairs.surplus(graph.node_count) @ inside)
        starts = inside[pairs.origin]
        ends = inside[pairs.destination]
        needs[demand] = (
            pairs.volume @ (starts & ~ends) + max(spare, 0),
            pairs.volume @ (ends & ~starts) + max(-spare, 0),
        )
    out = inside[graph.tail] & ~inside[graph.head]
    back = inside[graph.head] & ~inside[graph.tail]
    cuts = []
    for arcs, need in ((out, needs[:, 0]), (back, needs[:, 1]), (out | back, needs.sum(axis=1))):
        lanes = np.bincount(problem.link[np.unique(problem.lane[arcs])], minlength=len(problem.cost))
        weight = lanes * problem.capacity
        if weight.any():
            cuts.append(Cut(weight, need.max()).rounded(weight.max()))
    return [cut for cut in cuts if cut.weight @ problem.existing < cut.least]
