"""A Benders cut from an assignment's prices, strengthened pair by pair.

At fixed link prices each pair is a shortest-path problem. A pair can be charged a toll on a candidate, up
to what avoiding it would cost, and the bound rises by the tolls as long as they do not exceed the
candidate's build cost. This is dual ascent on the strong relaxation (Balakrishnan, Magnanti and Wong 1989).
It runs on the candidates' arcs alone, with the distances between them taken from the rest of the network.

    flow cost >= constant - saving @ built

A candidate's saving is the conjugate of its arcs' cost at their prices, plus the tolls that are paid on it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from podway._base import Bools, Floats, Ints, kernel
from podway._design.candidates.choices import LinkChoices, Outcomes
from podway._routing import distance_table, enlarged

_MEASURE, _CHARGE, _MEASURE_AGAIN = range(3)  # the phases of `_ascend`


class _Trips(NamedTuple):
    """The pairs that some undecided arc could serve, from all demands. `arcs` lists those arcs, pair by pair."""

    case: Ints
    origin: Ints
    destination: Ints
    weight: Floats
    first_arc: Ints
    arcs: Ints


@dataclass(frozen=True, eq=False)
class BendersCut:
    """Flow cost is at least ``constant - saving @ built``, plus the `excess` of any one unbuilt candidate."""

    constant: float
    saving: Floats
    excess: Floats


class DualAscent:
    """Makes cuts for the designs that lie between `opened` and `opened | undecided`."""

    def __init__(self, choices: LinkChoices, opened: Bools, undecided: Bools, outcomes: Outcomes) -> None:
        graph = choices.graph
        sure = choices.usable(opened)
        possible = choices.usable(opened | undecided)
        arcs = np.flatnonzero(possible & ~sure)
        pairs = [problem.pairs for problem in choices.problems]
        origins = np.unique(np.concatenate([each.sources for each in pairs]))
        destinations = np.unique(np.concatenate([each.destination for each in pairs]))
        # Rows and columns of the distance tables: the arcs' ends, then the trips'.
        ends = np.append(graph.head[arcs], origins), np.append(graph.tail[arcs], destinations)

        def tables(usable: Bools) -> Floats:
            prices = [np.where(usable, each.price, np.inf) for each in outcomes]
            return np.array([distance_table(graph.first_out, graph.head, price, *ends) for price in prices])

        self._distance = tables(sure)
        self._price = np.array([each.price[arcs] for each in outcomes])
        self._candidate = choices.candidate[arcs]
        case = np.repeat(np.arange(len(pairs)), [len(each.volume) for each in pairs])
        origin = len(arcs) + np.searchsorted(origins, np.concatenate([each.origin for each in pairs]))
        destination = len(arcs) + np.searchsorted(destinations, np.concatenate([each.destination for each in pairs]))
        weight = choices.weight[case] * np.concatenate([each.volume for each in pairs])
        first_arc, useful = _useful_arcs(self._distance, tables(possible), self._price, case, origin, destination)
        served = np.flatnonzero(np.diff(first_arc) * weight > 0)
        self._trips = _Trips(
            case=case[served],
            origin=origin[served],
            destination=destination[served],
            weight=weight[served],
            first_arc=np.column_stack([first_arc[served], first_arc[served + 1]]),
            arcs=useful,
        )
        # A closed arc no longer takes its conjugate off the bound.
        conjugates = [
            problem.cost.conjugate(each.price) for problem, each in zip(choices.problems, outcomes, strict=True)
        ]
        self._conjugate = choices.by_candidate(choices.weight @ np.array(conjugates)) * undecided
        self._base = choices.weighted([each.bound for each in outcomes]) + float(self._conjugate.sum())

    def cut(self, most: Floats) -> BendersCut:
        """Return a cut in which tolls make no candidate worth more than `most`."""
        slack = np.maximum(most - self._conjugate, 0.0)
        paid, excess = _ascend(self._distance, self._price, self._candidate, self._trips, slack)
        return BendersCut(self._base + float(paid.sum()), self._conjugate + paid, excess)


@kernel
def _useful_arcs(
    base: Floats, shortest: Floats, price: Floats, case: Ints, origin: Ints, destination: Ints
) -> tuple[Ints, Ints]:
    """List, for each pair, the arcs on some way that beats the one without any of them.

    `base` has the distances without the undecided arcs, and `shortest` those with all of them.
    """
    count = price.shape[1]
    first = np.zeros(len(case) + 1, np.int64)
    arcs = np.empty(count, np.int32)
    filled = 0
    for pair in range(len(case)):
        at = case[pair]
        start = origin[pair]
        end = destination[pair]
        if shortest[at, start, end] < base[at, start, end]:
            if filled + count > len(arcs):
                arcs = enlarged(arcs, filled + count)
            for arc in range(count):
                # Each arc is written, but counted only if it is useful. That spares the loop a branch.
                arcs[filled] = arc
                filled += shortest[at, start, arc] + price[at, arc] + shortest[at, arc, end] < base[at, start, end]
        first[pair + 1] = filled
    return first, arcs[:filled]


@kernel
def _cheapest(
    base: Floats, price: Floats, candidate: Ints, trips: _Trips, toll: Floats, pair: int, barred: int, reach: Floats
) -> float:
    """Return a pair's least price with its tolls, without one candidate: Dijkstra's method on its few arcs."""
    at = trips.case[pair]
    start = trips.origin[pair]
    end = trips.destination[pair]
    first = trips.first_arc[pair, 0]
    count = trips.first_arc[pair, 1] - trips.first_arc[pair, 0]
    best = base[at, start, end]
    here = start
    distance = 0.0
    # A reach of -1 marks an arc that is barred or settled.
    for place in range(count):
        reach[place] = -1.0 if candidate[trips.arcs[first + place]] == barred else np.inf
    while True:
        nearest = -1
        least = best
        for place in range(count):
            if reach[place] >= 0:
                arc = trips.arcs[first + place]
                reach[place] = min(reach[place], distance + base[at, here, arc] + price[at, arc] + toll[first + place])
                if reach[place] < least:
                    nearest = place
                    least = reach[place]
        if nearest < 0:
            return best
        here = trips.arcs[first + nearest]
        distance = least
        reach[nearest] = -1.0
        best = min(best, distance + base[at, here, end])


@kernel
def _ascend(base: Floats, price: Floats, candidate: Ints, trips: _Trips, slack: Floats) -> tuple[Floats, Floats]:
    """Raise tolls, first on the candidates that are hardest to pay for. Returns tolls paid and detours left."""
    pairs = len(trips.case)
    count = len(slack)
    toll = np.zeros(len(trips.arcs))
    reach = np.empty(price.shape[1])
    current = np.empty(pairs)
    detour = np.empty(pairs)
    may_use = np.zeros((count, pairs), np.bool_)
    # Find each pair's price without tolls, and the candidates that it may use.
    for pair in range(pairs):
        current[pair] = _cheapest(base, price, candidate, trips, toll, pair, count, reach)
        for place in range(trips.first_arc[pair, 0], trips.first_arc[pair, 1]):
            may_use[candidate[trips.arcs[place]], pair] = True
    paid = np.zeros(count)
    excess = np.zeros(count)
    need = np.zeros(count)
    for phase in (_MEASURE, _CHARGE, _MEASURE_AGAIN):
        for turn in range(count):
            link = turn
            if phase == _CHARGE:  # next is the candidate whose detours cover the least of its slack
                for other in range(count):
                    if need[other] < need[link]:
                        link = other
            # Add up what the pairs would lose without this candidate.
            total = 0.0
            for pair in range(pairs):
                if may_use[link, pair]:
                    without = _cheapest(base, price, candidate, trips, toll, pair, link, reach)
                    detour[pair] = max(without - current[pair], 0.0)
                    may_use[link, pair] = phase != _MEASURE or detour[pair] > 0
                    total += trips.weight[pair] * detour[pair]
            excess[link] = total
            if phase != _CHARGE:
                need[link] = min(total / (slack[link] + 1e-300), 1e300)
                continue
            need[link] = np.inf
            if total == np.inf:  # some pair has no other way, and can pay for all of it
                total = 0.0
                for pair in range(pairs):
                    stranded = may_use[link, pair] and detour[pair] == np.inf
                    detour[pair] = slack[link] / trips.weight[pair] if stranded else 0.0
                    total += trips.weight[pair] * detour[pair]
            # Charge them in proportion to their losses, up to the candidate's slack.
            if total > 0:
                paid[link] = min(total, slack[link])
                for pair in range(pairs):
                    if may_use[link, pair]:
                        current[pair] += detour[pair] * paid[link] / total
                        for place in range(trips.first_arc[pair, 0], trips.first_arc[pair, 1]):
                            if candidate[trips.arcs[place]] == link:
                                toll[place] = detour[pair] * paid[link] / total
    return paid, excess
