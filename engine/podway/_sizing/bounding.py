"""A bound for large networks, by Benders's decomposition with rounded metric inequalities on the tight links.

Cuts raise the master's bound in fractions of tracks until that stalls, and then in whole ones.
"""

import numpy as np

from podway._base import Floats
from podway._sizing.borders import Borders
from podway._sizing.fractions import Fractions
from podway._sizing.loading import ROUNDING, Best
from podway._sizing.master import Master, Relaxation, Rows
from podway._sizing.overflow import Overflow
from podway._sizing.trials import Core, Trials
from podway._solving import IntegerProgram, relative_gap

_STEPS = 8  # searches for paths between those for cuts
_BORDERS = 60  # walks in a round: more find more cuts, but for tracks that the first few would have changed
_PROGRAM_SHARE = 0.4  # of the time, for finding bottlenecks by linear program
_SHORTFALL = 0.1, 0.5  # by which that search lowers each fraction of a track, to bring out the bottlenecks
_PATIENCE, _GAIN = 12, 4e-3  # fractions are given up once so many rounds have raised the bound by less than this share
_BINDING = 0.02  # tracks of slack
_FIRST_SEARCH_S, _SEARCH_GROWTH = 3.0, 1.5
_GAP_SHARE = 0.03  # of the gap that is left, to which the master is solved
_GROWTH = 0.05  # the share by which the tight links may grow before the core is made anew


class Bounding:
    """Raises the bound by cuts on the tight links."""

    def __init__(self, best: Best, master: Master) -> None:
        self._best, self._master = best, master
        self._random = np.random.default_rng(best.run.settings.seed)
        self._program_s, self._cheapest_fractions = 0.0, master.added
        self._core = Core(best, master, self._random, _GROWTH)

    def improve(self) -> None:
        """Go on until the search is done, or no cut removes the master's best whole tracks."""
        self._in_fractions()
        if not self._best.done:
            self._in_whole_tracks()

    def _in_fractions(self) -> None:
        best, master = self._best, self._master
        relaxation, started = Relaxation(master), best.run.seconds
        costs: list[float] = []
        fractions = borders = None
        while not best.done and (len(costs) <= _PATIENCE or costs[-1] > (1 + _GAIN) * costs[-1 - _PATIENCE]):
            trials = self._core.trials()
            if fractions is None or borders is None or fractions.overflow is not trials.overflow:
                fractions = Fractions(trials.problem, trials.overflow, master.added)
                borders = Borders(trials.problem, self._random)
            for _ in range(_STEPS):
                if best.done:
                    return
                price = fractions.step(master.rounded)
                metric = trials.overflow.extend(np.where(price > 1e-3 * price.max(initial=0.0), price, 0.0))
            master.add_mixture(metric)
            master.added = added = fractions.added
            for cut in borders.violated(added, fractions.price, _BORDERS):
                master.add(cut, added)
            if self._program_s <= _PROGRAM_SHARE * (best.run.seconds - started):
                self._program_s -= best.run.seconds
                trials.cut_off(added - added % 1 * self._random.uniform(*_SHORTFALL), metric.weight)
                self._program_s += best.run.seconds
            trials.walk(added)
            if (cheapest := relaxation.solve(lambda: best.done)) is None:
                return
            costs.append(float(best.problem.cost @ cheapest))
            best.prove(costs[-1])
            self._cheapest_fractions = cheapest

    def _in_whole_tracks(self) -> None:
        """Solve the master on the rows that have been seen to matter, each time for longer if it needs that."""
        best, master = self._best, self._master
        used = np.flatnonzero(master.rows.slack(self._cheapest_fractions) < _BINDING)
        seconds, whole = _FIRST_SEARCH_S, None
        while not best.done:
            added, proven = self._cheapest(master.rows.only(used), seconds)
            if not proven:
                seconds *= _SEARCH_GROWTH
            if added is None:
                continue
            self._cut_off(added)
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
        trials.walk(added)

    def _cheapest(self, rows: Rows, seconds: float) -> tuple[Floats | None, bool]:
        """Raise the bound towards the cheapest whole tracks that meet these rows. Returns them, and whether proven."""
        best, cost = self._best, self._best.problem.cost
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
