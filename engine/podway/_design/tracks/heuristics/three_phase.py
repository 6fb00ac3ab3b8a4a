"""Parriani's (2014, 4.4) heuristic for one commodity under several scenarios.

A constructive phase reduces the graph and builds a design on it; the second phase searches the reduced graph;
the third is proximity search on the whole. Both searches alternate annealing with the flow model, which is
solved on windows, since HiGHS finds nothing in a minute on the whole of a large graph.
"""

import numpy as np
from scipy import sparse

from podway._base import Bools, Floats
from podway._design.tracks.heuristics.annealing import Annealer
from podway._design.tracks.heuristics.windows import WindowSearch
from podway._design.tracks.loading import Best, Loading
from podway._routing import Router
from podway._solving import LinearProgram

_SUB_SCENARIOS = 10  # shares of each scenario that shape the reduced graph: each costs a linear program a scenario
_LONGEST_HORIZON_S = 120.0  # the time that the phases share out: more cools more slowly, but gets to windows later
_SECOND_COOLING = 0.15  # share of that time for annealing on the reduced graph, which ranges widely
_SECOND_WINDOWS = 0.05  # share for windows on the reduced graph, which settle the details
_THIRD_COOLING = 0.65  # share for each annealing on the whole graph
_THIRD_WINDOWS = 0.15  # share for each turn of proximity search on the whole graph


def construct(best: Best) -> Bools:
    """Offer a first design and bound, and return the links of the reduced graph."""
    problem = best.problem
    price = (problem.cost * (problem.existing == 0) / problem.capacity)[problem.arc_link]
    lanes = np.bincount(problem.link)[problem.arc_link]
    best.prove(max(float(Router(problem.graph, pairs).route(price / lanes).cost.sum()) for pairs in problem.demands))
    everything = np.ones(len(problem.cost), bool)
    spread = _greedy(best, everything, 1 / np.arange(_SUB_SCENARIOS, 0, -1), whole=False)
    used = np.bincount(problem.arc_link, spread.sum(axis=0), len(everything)) > 0
    reduced = (problem.tracks_for(spread) > 0) | used
    best.offer(_greedy(best, reduced, np.ones(1), whole=True))
    return reduced


def _greedy(best: Best, allowed: Bools, shares: Floats, *, whole: bool) -> Floats:
    """Route growing shares of each scenario in turn at least cost, with the tracks so far free of charge."""
    problem: Loading = best.problem
    arcs = problem.graph.arc_count
    count = problem.graph.node_count
    unit = float(np.median(problem.capacity))
    cost = (problem.cost / problem.capacity)[problem.arc_link]
    cost = cost / (cost.mean() or 1.0)
    program = LinearProgram()
    program.add_rows(0.0, 0.0, sparse.csr_array((count, 1)))
    program.add_columns(
        np.append(cost, 1e-4 * cost),
        np.tile(np.where(allowed[problem.arc_link], np.inf, 0), 2),
        sparse.vstack([problem.incidence.T] * 2, format="csr"),
    )
    tracks = problem.existing.astype(float)
    flows = np.zeros((len(problem.supply), arcs))
    for share in shares:
        if share < 1 and best.run.must_stop():
            continue
        for scenario, supply in enumerate(problem.supply * share / unit):
            program.highs.changeRowsBounds(count, np.arange(count, dtype=np.int32), supply, supply)
            program.change_columns(
                arcs + np.arange(arcs), 1e-4 * cost, (tracks * problem.capacity)[problem.arc_link] / unit
            )
            solution = program.solve()
            assert solution is not None  # every scenario has been checked to have a flow
            flows[scenario] = np.maximum(solution[0].reshape(2, -1).sum(axis=0), 0.0) * unit
            np.maximum.at(tracks, problem.link, problem.in_tracks @ flows[scenario])
            tracks = np.ceil(tracks - 1e-7) if whole else tracks
    return flows


def search(best: Best, reduced: Bools) -> None:
    """Run the second phase for a fifth of the time, and the third for the rest."""
    annealer = Annealer(best)
    windows = WindowSearch(best)
    run = best.run
    horizon = min(run.seconds_left, _LONGEST_HORIZON_S)
    annealer.cool(_SECOND_COOLING * horizon + 1e-3, reduced)
    until = run.seconds + _SECOND_WINDOWS * horizon
    while not best.done and run.seconds < until:
        windows.search(reduced)
    everything = np.ones(len(reduced), bool)
    while not best.done:
        annealer.cool(_THIRD_COOLING * horizon + 1e-3, everything)
        until = run.seconds + _THIRD_WINDOWS * horizon
        while not best.done and run.seconds < until:
            windows.search(everything, proximity=True)
