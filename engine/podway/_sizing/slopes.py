"""Designs for large networks by slope scaling: the less of its last track a link uses, the dearer that use becomes."""

import numpy as np

from podway._sizing.annealing import Annealer
from podway._sizing.loading import Best
from podway._sizing.overflow import Overflow

_MARGIN = 2e-3  # tracks left free, so that flows end on the right side of each limit
_SLIVER = 5e-3  # tracks: so little overload is taken for flow that has yet to settle
_STEPS, _ROUNDS = 50, 4  # searches for paths in a descent, and price updates between them
# Over a descent, a track's price goes from being spread over its load to falling on its first vehicles.
_FIRST_SOFTNESS, _LAST_SOFTNESS = 1.0, 0.1
_FIRST_LEAN, _LAST_LEAN = 2e-2, 2e-4
_RAMP, _SETTLING_RAMP, _SETTLING = 5.0, 20.0, 0.85  # from that share of a descent on, the tracks are held
_BLUR = 0.25  # by which chance spreads costs after the first descent: more finds more varied designs, but worse ones


class Slopes:
    """Descends again and again, each time from the flows of the last."""

    def __init__(self, best: Best) -> None:
        self._best = best
        self._overflow = Overflow(best.problem)
        self._random = np.random.default_rng(best.run.settings.seed)
        self._blur = 0.0

    def search(self) -> None:
        """Make one descent, and anneal its design for as long again."""
        best, run = self._best, self._best.run
        started = run.seconds
        self._descend()
        trial = Best(best.problem, run)
        trial.offer(self._overflow.flows())
        best.offer(trial.design[1])
        if not best.done:
            seconds = min(run.seconds - started, run.seconds_left / 2)
            Annealer(trial).cool(max(seconds, 1e-3), np.ones(len(best.problem.cost), bool))
            best.offer(trial.design[1])

    def _descend(self) -> None:
        problem, overflow = self._best.problem, self._overflow
        link = problem.arc_link
        existing = problem.existing[link]
        cost = (problem.cost * np.exp(self._blur * self._random.normal(size=len(problem.cost))))[link]
        self._blur = _BLUR
        for share in np.arange(_STEPS) / _STEPS:
            if self._best.done:
                return
            softness = _FIRST_SOFTNESS * (_LAST_SOFTNESS / _FIRST_SOFTNESS) ** share
            lean = _FIRST_LEAN * (_LAST_LEAN / _FIRST_LEAN) ** share
            over, most = overflow.load - existing, np.zeros(len(problem.cost))
            np.maximum.at(most, link, over)
            full = np.maximum(np.ceil(most[link] - _SLIVER) - 1, 0)  # the added tracks before the last
            last = most[link] - full
            settling = share > _SETTLING
            top, next_top = cost * (1 + softness) / (last + softness), cost * (1 + softness) / softness
            # A lane rides free on a last track that is held, or that the link's other lane pays for.
            top[(last > _SLIVER) & (settling | (over <= full))] = 0.0
            limit, ramp = existing + full - _MARGIN, _SETTLING_RAMP if settling else _RAMP
            prices = [overflow.balance(limit, top, next_top, lean, ramp) for _ in range(_ROUNDS)]
            overflow.extend(np.mean(prices, axis=0))
