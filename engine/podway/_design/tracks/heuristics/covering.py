"""A quick search for a cheap design that meets a set of cuts, by annealing.

A move takes a few tracks away, buys others greedily until the cuts hold, and drops those that are then idle.
"""

# Numba keeps a generator for each thread behind NumPy's old interface.
# ruff: noqa: NPY002

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.tracks.loading import Best, Cut, stacked

_MOVES = 2000  # more find cheaper covers, but of cuts that may be too few to make them fit
# Temperatures, as shares of the mean cost of an added track: heat escapes local optima, but undoes good work.
_HOT = 0.3
_COLD = 0.03
_MOST_TAKEN = 4  # tracks in one move: more reach further, but leave more to the greedy repair
_SLACK = 1e-7  # tracks


def cheaper_cover(best: Best, cuts: list[Cut], seed: int) -> Ints | None:
    """Return a design that meets the cuts and is cheaper than the best, if one turns up. It need not fit."""
    problem = best.problem
    tracks, _ = best.design
    added = tracks - problem.existing
    weight, least = stacked(cuts, len(added))
    lack = least - weight @ (problem.existing + added)
    found = _anneal(weight.T.copy(), lack, problem.cost.astype(float), added, _MOVES, seed)
    return problem.existing + found if problem.cost @ found < best.objective * (1 - 1e-9) else None


@kernel
def _buy(weight: Floats, lack: Floats, added: Ints, link: int, count: int) -> None:
    added[link] += count
    for cut in range(len(lack)):
        lack[cut] -= count * weight[link, cut]


@kernel
def _repair(weight: Floats, lack: Floats, cost: Floats, added: Ints, shunned: int) -> bool:
    """Buy the tracks that meet the most lack for their cost, on any link but one. Returns whether all cuts hold."""
    unmet = np.flatnonzero(lack > _SLACK)
    while len(unmet):
        chosen = -1
        most = 0.0
        for link in range(len(cost)):
            met = 0.0
            for cut in unmet:
                met += min(weight[link, cut], lack[cut])
            worth = met * (1 + np.random.random()) / (cost[link] + 1e-100)
            if link != shunned and worth > most:
                chosen = link
                most = worth
        if chosen < 0:
            return False
        _buy(weight, lack, added, chosen, 1)
        unmet = np.flatnonzero(lack > _SLACK)
    return True


@kernel
def _is_idle(weight: Floats, lack: Floats, link: int) -> bool:
    cut = 0
    while cut < len(lack) and lack[cut] + weight[link, cut] <= _SLACK:
        cut += 1
    return cut == len(lack)


@kernel
def _anneal(weight: Floats, lack: Floats, cost: Floats, added: Ints, moves: int, seed: int) -> Ints:
    """Return the cheapest added tracks seen. `weight` has a row a link, and `lack` is what each cut still needs."""
    np.random.seed(seed)
    record = added
    now = least = (cost * added).sum()
    unit = now / max(added.sum(), 1)
    for move in range(moves):
        trial = added.copy()
        trial_lack = lack.copy()
        link = -1
        for _ in range(min(np.random.randint(1, _MOST_TAKEN + 1), added.sum())):
            built = np.flatnonzero(trial)
            link = built[np.random.randint(len(built))]
            _buy(weight, trial_lack, trial, link, -1)
        if not _repair(weight, trial_lack, cost, trial, link):
            continue
        first = np.random.randint(len(cost))
        for turn in range(len(cost)):
            link = (first + turn) % len(cost)
            while trial[link] and _is_idle(weight, trial_lack, link):
                _buy(weight, trial_lack, trial, link, -1)
        total = (cost * trial).sum()
        heat = unit * _HOT * (_COLD / _HOT) ** (move / moves)
        if total <= now - heat * np.log(np.random.random()):
            added = trial
            lack = trial_lack
            now = total
            if total < least:
                record = trial
                least = total
    return record
