"""A bound for large networks, by Benders's decomposition with rounded metric inequalities on the tight links.

Cuts raise the master's bound in fractions of tracks until that stalls, and then in whole ones.
"""

import numpy as np

from podway._base import Floats
from podway._design.tracks.cuts.borders import Borders
from podway._design.tracks.fractions import Fractions
from podway._design.tracks.loading import ROUNDING, Best
from podway._design.tracks.master import Master, Relaxation, Rows
from podway._design.tracks.overflow import Overflow
from podway._design.tracks.trials import Core, Trials
from podway._solving import IntegerProgram, relative_gap

_STEPS = 8  # searches for paths between those for cuts
_FAINT = 1e-3  # of the highest price
_BORDERS = 60  # walks in a round: more find more cuts, but for tracks that the first few would have changed
_PROGRAM_SHARE = 0.5  # of the time, for finding bottlenecks by linear program
_SHORTFALL = 0.1  # the most by which that search lowers the fractions of tracks, to bring out bottlenecks
# Fractions are given up once so many rounds have raised the bound by less than this share.
_PATIENCE = 12
_GAIN = 3e-3
_BINDING = 0.02  # tracks of slack
_FIRST_SEARCH_S = 3.0
_SEARCH_GROWTH = 1.5
_GAP_SHARE = 0.03  # of the gap that is left, to which the master is solved
_GROWTH = 0.05  # the share by which the tight links may grow before the core is made anew


class Bounding:
    """Raises the bound by cuts on the tight links."""

    def __init__(self, best: Best, master: Master) -> None:
        self._best = best
        self._master = master
        self._random = np.random.default_rng(best.run.settings.seed)
        self._core = Core(best, master, self._random, _GROWTH)
        self._fractions: Fractions | None = None

    def improve(self) -> None:
        """Go on until the search is done, or no cut removes the master's best whole tracks."""
        added = self._in_fractions()
        if not self._best.done:
            self._in_whole_tracks(added)

    def _in_fractions(self) -> Floats:
        """Return the master's cheapest fractions of tracks, once cuts no longer raise their cost.

        Cuts are sought at those, and at the fractions that carry the flows: the former are further from fitting
        and show more bottlenecks, but jump about where many links are overloaded.
        """
        best = self._best
        master = self._master
        relaxation = Relaxation(master)
        cheapest = master.added
        started = best.run.seconds
        costs: list[float] = []
        program_s = 0.0
        while not best.done and (len(costs) <= _PATIENCE or costs[-1] > (1 + _GAIN) * costs[-1 - _PATIENCE]):
            self._follow_flows()
            if program_s <= _PROGRAM_SHARE * (best.run.seconds - started):
                before = best.run.seconds
                self._cut_off(cheapest - cheapest % 1 * self._random.uniform(0, _SHORTFALL))
                program_s += best.run.seconds - before
            if (solution := relaxation.solve(lambda: best.done)) is None:
                break
            cheapest = solution
            costs.append(float(best.problem.cost @ cheapest))
            best.prove(costs[-1])
            self._core.trials().walk(cheapest)
        return cheapest

    def _follow_flows(self) -> None:
        """Move towards the cheapest fractions that carry the flows and meet the cuts, and add the cuts found there."""
        master = self._master
        trials = self._core.trials()
        if self._fractions is None or self._fractions.problem is not trials.problem:
            self._fractions = Fractions(trials.problem, Overflow(trials.problem), master.added)
        fractions = self._fractions
        for _ in range(_STEPS):
            if self._best.done:
                return
            price = fractions.step(master.rounded)
            fractions.overflow.extend(price)
        # The lean puts a faint price on every link, which would weaken the cut and fill its row.
        master.add_mixture(fractions.overflow.extend(np.where(price > _FAINT * price.max(initial=0.0), price, 0.0)))
        master.added = fractions.added
        for cut in Borders(trials.problem, self._random).violated(fractions.added, fractions.price, _BORDERS):
            master.add(cut, fractions.added)
        trials.walk(fractions.added, fractions.overflow.load)

    def _in_whole_tracks(self, fractions: Floats) -> None:
        """Solve the master on the rows that have been seen to matter, each time for longer if it needs that."""
        best = self._best
        master = self._master
        used = np.flatnonzero(master.rows.slack(fractions) < _BINDING)
        seconds = _FIRST_SEARCH_S
        whole = None
        while not best.done:
            added, proven = self._cheapest(master.rows.only(used), seconds)
            if not proven:
                seconds *= _SEARCH_GROWTH
            if added is None:
                continue
            self._cut_off(added)
            self._core.trials().walk(added)
            if proven and (master.rows.slack(added) > -ROUNDING).all():
                whole = whole or Trials(best, master, best.problem, Overflow(best.problem), self._random)
                whole.repair(added, np.inf)
            if proven:
                master.added = added
            unmet = np.setdiff1d(np.flatnonzero(master.rows.slack(added) < -ROUNDING), used)
            if proven and not len(unmet):
                return
            used = np.append(used, unmet)

    def _cut_off(self, added: Floats) -> None:
        trials = self._core.trials()
        if (price := trials.settle(added)) is not None:
            trials.cut_off(added, price)

    def _cheapest(self, rows: Rows, seconds: float) -> tuple[Floats | None, bool]:
        """Raise the bound towards the cheapest whole tracks that meet these rows. Returns them, and whether proven."""
        best = self._best
        cost = self._best.problem.cost
        links = np.unique(rows.weight.indices)
        if not len(links):
            return np.zeros(len(cost)), True
        unit = float(cost[links].mean()) or 1.0
        program = IntegerProgram(cost[links] / unit, 0, np.inf, np.ones(len(links), bool))
        program.require(rows.weight[:, links], lower=rows.lack)
        gap = max(best.run.gap / 2, _GAP_SHARE * relative_gap(best.objective, best.bound))
        answer = program.search(
            min(seconds, best.run.seconds_left),
            lambda: best.done,
            proved=lambda bound: best.prove(bound * unit),
            mip_rel_gap=gap,
        )
        if answer.values is None:
            return None, False
        best.prove(answer.bound * unit)
        added = np.bincount(links, answer.values.round(), len(cost)).astype(float)
        return added, answer.bound * unit >= (1 - gap) * float(cost @ added) - 1e-5 * unit
