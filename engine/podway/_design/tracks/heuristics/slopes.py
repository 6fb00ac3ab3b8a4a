"""Designs for large networks by slope scaling: the less of its last track a link uses, the dearer that use becomes.

Descents run on the tight links alone where that saves much work, as flows settle there in far fewer steps.
"""

from collections import deque

import numpy as np

from podway._base import Floats
from podway._design.tracks.heuristics.annealing import Annealer
from podway._design.tracks.loading import Best, Loading
from podway._design.tracks.master import Master
from podway._design.tracks.overflow import Overflow
from podway._design.tracks.trials import Core, Trials

_MARGIN = 2e-3  # tracks left free, so that flows end on the right side of each limit
_SLIVER = 5e-3  # tracks: so little overload is taken for flow that has yet to settle
# Searches for paths in a descent, and price updates between them.
_STEPS = 32
_ROUNDS = 4
# Over a descent, a track's price goes from being spread over its load to falling on its first vehicles.
_FIRST_SOFTNESS = 1.0
_LAST_SOFTNESS = 0.1
_FIRST_LEAN = 2e-2
_LAST_LEAN = 2e-4
# From that share of a descent on, the tracks are held.
_RAMP = 15.0
_SETTLING_RAMP = 30.0
_SETTLING = 0.75
# Flows swing about their limits. From this share of a descent on, only an overload that lasts so many steps counts.
_STEADY = 0.7
_RECENT = 5
_SMALL_CORE = 0.4  # of the whole network's work: a larger core saves less than it takes to make its designs fit
_PROMISING = 1.06  # times the best cost
_ANNEALING = 1.5  # times as long as the descent
_POLISH_EVERY = 5  # descents on the whole network between annealings of the best design
_FRESH = 4  # descents that the best design does not lead
_BLUR = 0.3  # by which chance spreads costs: more finds more varied designs, but worse ones
_DISCOUNT = 0.7  # on a link that both guides favour
_TRUST = 0.3, 1.0  # the best design's weight among the guides; each descent draws from this range
_FORGOTTEN = 0.2  # the share of its tracks that a descent does not favour


class Slopes:
    """Descends again and again, each time led by the best design so far and by the master's tracks."""

    def __init__(self, best: Best, master: Master, overflow: Overflow) -> None:
        self._best = best
        self._master = master
        self._random = np.random.default_rng(best.run.settings.seed)
        self._core = Core(best, master, self._random)
        self._whole = Trials(best, master, best.problem, overflow, self._random)
        self._descents = 0
        self._on_whole = False

    def search(self) -> None:
        """Make one descent. If it promises well, anneal its design and make that fit the whole network."""
        best = self._best
        run = self._best.run
        whole = self._whole
        if not self._on_whole:
            self._on_whole = _work(self._core.trials().problem) > _SMALL_CORE * _work(best.problem)
        trials = whole if self._on_whole else self._core.trials()
        started = run.seconds
        self._descend(trials.problem, trials.overflow)
        self._descents += 1
        trial = Best(trials.problem, run)
        seconds = _ANNEALING * (run.seconds - started)
        trial.offer(trials.overflow.flows())
        if trial.objective < _PROMISING * best.objective:
            self._anneal(trial, seconds)
        if trials is whole:
            best.offer(trial.design[1])
            if self._descents % _POLISH_EVERY == 0:
                self._anneal(best, 2 * seconds)
            return
        before = best.objective
        whole.repair((trial.design[0] - trials.problem.existing).astype(float), before * (1 - 1e-9))
        if best.objective < before:
            self._anneal(best, seconds)

    def _anneal(self, best: Best, seconds: float) -> None:
        if not self._best.done:
            Annealer(best).cool(max(seconds, 1e-3), np.ones(len(best.problem.cost), bool))

    def _costs(self) -> Floats:
        """Return the links' costs, blurred by chance, and lower where the best design or the master adds a track."""
        problem = self._best.problem
        random = self._random
        kept = (self._best.design[0] > problem.existing) & (random.random(len(problem.cost)) > _FORGOTTEN)
        trust = random.uniform(*_TRUST) if self._descents >= _FRESH else 0.0
        favour = trust * kept + (1 - trust) * np.minimum(self._master.added, 1)
        return problem.cost * (1 - _DISCOUNT * favour) * np.exp(_BLUR * random.normal(size=len(problem.cost)))

    def _descend(self, problem: Loading, overflow: Overflow) -> None:
        link = problem.arc_link
        existing = problem.existing[link]
        cost = self._costs()[link]
        recent: deque[Floats] = deque(maxlen=_RECENT)
        for share in np.arange(_STEPS) / _STEPS:
            if self._best.done:
                return
            softness = _FIRST_SOFTNESS * (_LAST_SOFTNESS / _FIRST_SOFTNESS) ** share
            lean = _FIRST_LEAN * (_LAST_LEAN / _FIRST_LEAN) ** share
            over = overflow.load - existing
            most = np.zeros(len(problem.cost))
            np.maximum.at(most, link, over)
            recent.append(most)
            if share > _STEADY:
                most = np.min(recent, axis=0)
            full = np.maximum(np.ceil(most[link] - _SLIVER) - 1, 0)  # the added tracks before the last
            last = most[link] - full
            settling = share > _SETTLING
            top = cost * (1 + softness) / (last + softness)
            next_top = cost * (1 + softness) / softness
            # A lane rides free on a last track that is held, or that the link's other lane pays for.
            top[(last > _SLIVER) & (settling | (over <= full))] = 0.0
            limit = existing + full - _MARGIN
            ramp = _SETTLING_RAMP if settling else _RAMP
            prices = [overflow.balance(limit, top, next_top, lean, ramp) for _ in range(_ROUNDS)]
            overflow.extend(np.mean(prices, axis=0))


def _work(problem: Loading) -> int:
    """Return a measure of the work in one search for paths."""
    return len(problem.demands[0].sources) * problem.graph.arc_count
