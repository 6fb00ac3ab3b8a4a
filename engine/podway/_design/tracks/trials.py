"""Trials of a design on the path kernels. One that does not fit gives the master cuts, and gains tracks."""

import numpy as np

from podway._base import Bools, Floats
from podway._design.tracks.contraction import contracted
from podway._design.tracks.cuts.bottlenecks import Bottlenecks, dearness
from podway._design.tracks.cuts.walks import Walks
from podway._design.tracks.loading import ROUNDING, Best, Loading
from podway._design.tracks.master import Master
from podway._design.tracks.overflow import Overflow

# Searches for paths before the prices are trusted, and price updates between them.
_STEPS = 8
_ROUNDS = 4
_FIRST_LEAN = 3e-2
_LEAN = 1e-4
_LEAN_DECAY = 0.2
_RAMP = 5.0
_OVERLOAD_PRICE = 0.3  # of a typical track's cost
_MARGIN = 2e-3  # tracks left free, so that flows end on the right side of each limit
# The size of the search for bottlenecks: a larger one holds more of them, but takes longer over each.
_MOST_LIMITED = 90
_MOST_PAIRS = 600
_MOST_CUTS = 16
_FAINT = 2e-3  # of the highest price: a lower one is only the lean's
_MOST_DOUBTS = 3  # trials that neither fit nor give a cut, before a track is added on a guess
# Walks in a round, and the slack in tracks up to which a known cut may start one.
_WALKS = 25
_NEAR = 0.6
_LINK_PENALTY = 0.01  # tracks of slack for each of its links, as long cuts make slow walks


class Trials:
    """Tries designs on the whole problem or on a contracted one. Each trial starts from the flows of the last."""

    def __init__(
        self, best: Best, master: Master, problem: Loading, overflow: Overflow, random: np.random.Generator
    ) -> None:
        self._best = best
        self._master = master
        self.problem = problem
        self.overflow = overflow
        self._random = random
        self._top = (_OVERLOAD_PRICE * (problem.cost.mean() or 1.0) * dearness(problem))[problem.arc_link]
        self._walks = Walks(problem, self._random)

    def settle(self, added: Floats, steps: int = _STEPS, lean: float = _LEAN, ramp: float = _RAMP) -> Floats | None:
        """Move flows towards fitting. Returns each link's price, or None once they fit."""
        problem = self.problem
        overflow = self.overflow
        link = self.problem.arc_link
        tracks = (problem.existing + added)[link]
        price = np.zeros(len(link))
        for _ in range(steps):
            if (overflow.load <= tracks).all():
                return None
            if self._best.done:
                break
            price = np.mean(
                [overflow.balance(tracks - _MARGIN, self._top, self._top, lean, ramp) for _ in range(_ROUNDS)], 0
            )
            overflow.extend(price)
        return None if (overflow.load <= tracks).all() else np.bincount(link, price, len(added)).astype(float)

    def cut_off(self, added: Floats, price: Floats) -> Floats:
        """Give the master the worst bottlenecks among the dearest links. Returns the tracks with one more at each."""
        problem = self._best.problem
        added = added.copy()
        bottlenecks = Bottlenecks(problem, self._dearest(price))
        cost = problem.cost + 1e-6 * (problem.cost.mean() or 1.0)
        for _ in range(_MOST_CUTS):
            if self._best.done or (cut := bottlenecks.worst(problem.existing + added)) is None:
                break
            self._master.add(cut, added)
            lack = cut.least - cut.weight @ (problem.existing + added)
            # Buy where the most of that lack is met for the cost: half of it at once, if it is large.
            link = np.argmax(np.minimum(cut.weight, lack) / cost * self._random.uniform(0.7, 1, len(cost)))
            added[link] += max(np.floor(lack / cut.weight[link] / 2), 1)
        return added

    def _dearest(self, price: Floats) -> Bools:
        """Return as many of the links with the highest prices as keep the search for bottlenecks small."""
        count = min(_MOST_LIMITED, int((price > _FAINT * price.max()).sum()))
        rank = np.argsort(np.argsort(-price))
        while len(contracted(self.problem, rank < count).demands[0].volume) > _MOST_PAIRS:
            count = count * 3 // 4
        return rank < count

    def walk(self, added: Floats, load: Floats | None = None) -> None:
        """Give the master cuts near those that these tracks barely meet. By default, flows are found for the `load`."""
        metrics = self._master.metrics
        link = self.problem.arc_link
        if not len(metrics.lack):
            return
        slack = metrics.slack(added) + _LINK_PENALTY * metrics.weight.sum(axis=1)
        starts = self._random.permutation(np.flatnonzero(slack <= max(_NEAR, np.quantile(slack, 0.1))))[:_WALKS]
        if load is None:
            self.settle(added, steps=1)
            load = self.overflow.load
        for weight in metrics.weight[starts].toarray():
            if not self._best.done and (cut := self._walks.walk((weight / self.problem.capacity)[link], added, load)):
                self._master.add(cut, added)

    def repair(self, added: Floats, ceiling: float) -> None:
        """Add tracks until the flows fit or the cost reaches `ceiling`, and offer the flows.

        Only for the whole problem: flows on a contracted one prove nothing.
        """
        best = self._best
        problem = self.problem
        doubts = 0
        guesses = 1
        while not best.done and problem.cost @ added < ceiling:
            price = self.settle(added, lean=_LEAN * _LEAN_DECAY**doubts, ramp=_RAMP * (1 + doubts))
            over = np.zeros(len(added))
            np.maximum.at(over, problem.arc_link, self.overflow.load - problem.existing[problem.arc_link])
            if problem.cost @ np.ceil(over - ROUNDING) < best.objective:
                best.offer(self.overflow.flows())
            self._master.mark_tight(self.overflow.load)
            if price is None:
                return
            raised = self.cut_off(added, price)
            doubts = doubts + 1 if (raised == added).all() else 0
            if doubts == _MOST_DOUBTS:
                # Cheap links that are overloaded and fetch a high price are the likeliest to need a track.
                guessed = np.argsort(-price / dearness(problem) ** 2 * (over > added))[:guesses]
                raised[guessed] += (over > added)[guessed]
                doubts = 1
                guesses = 2 * guesses
            added = raised


class Core:
    """The problem in which only the master's tight links have a limit. It is made anew as they grow in number."""

    def __init__(self, best: Best, master: Master, random: np.random.Generator, growth: float = 0.0) -> None:
        self._best = best
        self._master = master
        self._random = random
        self._growth = growth
        self._trials: Trials | None = None
        self._limited = 0

    def trials(self) -> Trials:
        best = self._best
        master = self._master
        tight = master.tight.copy()
        if self._trials is None or tight.sum() > (1 + self._growth) * self._limited:
            core = contracted(best.problem, tight)
            self._trials = Trials(best, master, core, Overflow(core), self._random)
            self._limited = tight.sum()
            for lean in np.geomspace(_FIRST_LEAN, _LEAN, _STEPS):
                self._trials.settle(master.added, 1, lean)
        return self._trials
