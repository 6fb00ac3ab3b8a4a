"""Simulated annealing on the integer covering problem that a set of cuts poses.

    minimise cost @ added  subject to  weight @ (existing + added) >= least

A move removes a few tracks, adds others greedily until the cuts hold, and drops those that are then redundant.
A move that raises the cost by d is accepted with probability exp(-d / temperature).
"""

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.tracks.loading import Best, Cut, stacked

_MOVES = 2000  # more find cheaper covers, but of cuts that may be too few to make them fit
_FIRST_TEMPERATURE = 0.3  # share of an added track's mean cost: higher escapes local optima, but undoes gains
_LAST_TEMPERATURE = 0.03  # in the same unit; the temperature falls to it geometrically
_MOST_REMOVED = 4  # tracks in one move: more reach further, but leave more to the greedy repair
_TOLERANCE = 1e-7  # tracks by which a cut may be missed


def cheaper_cover(best: Best, cuts: list[Cut], seed: int) -> Ints | None:
    """Return a design that meets the cuts and is cheaper than the best, if one turns up. It need not fit."""
    problem = best.problem
    tracks, _ = best.design
    added = tracks - problem.existing
    weight, least = stacked(cuts, len(added))
    deficit = least - weight @ (problem.existing + added)
    found = _anneal(weight.T.copy(), deficit, problem.cost.astype(float), added, _MOVES, seed)
    return problem.existing + found if problem.cost @ found < best.objective * (1 - 1e-9) else None


@kernel
def _add_tracks(weight: Floats, deficit: Floats, added: Ints, link: int, count: int) -> None:
    added[link] += count
    for cut in range(len(deficit)):
        deficit[cut] -= count * weight[link, cut]


@kernel
def _repair(weight: Floats, deficit: Floats, cost: Floats, added: Ints, excluded: int) -> bool:
    """Add the tracks that cover the most deficit for their cost, on any link but one. Returns whether all cuts hold."""
    unmet = np.flatnonzero(deficit > _TOLERANCE)
    while len(unmet):
        chosen = -1
        most = 0.0
        for link in range(len(cost)):
            met = 0.0
            for cut in unmet:
                met += min(weight[link, cut], deficit[cut])
            score = met * (1 + np.random.random()) / (cost[link] + 1e-100)
            if link != excluded and score > most:
                chosen = link
                most = score
        if chosen < 0:
            return False
        _add_tracks(weight, deficit, added, chosen, 1)
        unmet = np.flatnonzero(deficit > _TOLERANCE)
    return True


@kernel
def _is_redundant(weight: Floats, deficit: Floats, link: int) -> bool:
    cut = 0
    while cut < len(deficit) and deficit[cut] + weight[link, cut] <= _TOLERANCE:
        cut += 1
    return cut == len(deficit)


@kernel
def _anneal(weight: Floats, deficit: Floats, cost: Floats, added: Ints, moves: int, seed: int) -> Ints:
    """Return the cheapest added tracks seen. `weight` has a row a link, and `deficit` is what each cut still needs."""
    np.random.seed(seed)
    best = added
    now = least = (cost * added).sum()
    unit = now / max(added.sum(), 1)
    for move in range(moves):
        trial = added.copy()
        trial_deficit = deficit.copy()
        link = -1
        for _ in range(min(np.random.randint(1, _MOST_REMOVED + 1), added.sum())):
            built = np.flatnonzero(trial)
            link = built[np.random.randint(len(built))]
            _add_tracks(weight, trial_deficit, trial, link, -1)
        if not _repair(weight, trial_deficit, cost, trial, link):
            continue
        first = np.random.randint(len(cost))
        for turn in range(len(cost)):
            link = (first + turn) % len(cost)
            while trial[link] and _is_redundant(weight, trial_deficit, link):
                _add_tracks(weight, trial_deficit, trial, link, -1)
        total = (cost * trial).sum()
        temperature = unit * _FIRST_TEMPERATURE * (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** (move / moves)
        if total <= now - temperature * np.log(np.random.random()):
            added = trial
            deficit = trial_deficit
            now = total
            if total < least:
                best = trial
                least = total
    return best
