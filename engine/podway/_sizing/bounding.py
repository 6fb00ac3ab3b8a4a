"""A bound for large networks: the relaxation with rounded cut sets, solved on the path kernels.

Flows, prices and fractional tracks take turns, as in Chambolle and Pock's primal-dual method. Nothing rests on
its convergence: the bound is that of a small program on the tracks alone, with the cut sets and the metric
inequalities of the prices.
"""

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints
from podway._routing import kernel
from podway._sizing.borders import Borders
from podway._sizing.loading import Best, Cut, stacked
from podway._sizing.overflow import Overflow
from podway._solving import IntegerProgram

_RAMP = 2.0
_FIRST_LEAN, _LEAST_LEAN, _LEAN_DECAY = 0.1, 1e-6, 0.75  # a lean finds good paths early, but weakens the bound
_STEPS, _ROUNDS = 8, 4  # searches for paths between those for cuts, and price updates between searches for paths
_WALKS = 300  # in a round: more find more cuts, but for tracks that the first few would have changed
_PATIENCE, _GAIN = 12, 2e-3  # the rounds end once so many have raised the bound by less than this share
_WHOLE_EVERY, _WHOLE_S = 4, 1.0  # rounds between solves in whole tracks, and the time for one


class Bounding:
    """Raises the bound, a round at a time.

    Attributes
    ----------
    cuts
        All inequalities found so far.
    """

    def __init__(self, best: Best) -> None:
        self._best, problem = best, best.problem
        self._overflow, self._borders = Overflow(problem), Borders(problem, best.run.settings.seed)
        self._added = np.zeros(len(problem.cost))
        self._price = np.zeros(problem.graph.arc_count)
        self._lean = _FIRST_LEAN
        self.cuts: list[Cut] = []
        self._rows, self._least, self._multiplier = sparse.csr_array((0, len(problem.cost))), np.zeros(0), np.zeros(0)
        self._unit = float(problem.cost.mean()) or 1.0

    def improve(self) -> None:
        """Go on until the search is done or the bound stalls."""
        best = self._best
        bounds: list[float] = []
        while not best.done and (len(bounds) <= _PATIENCE or bounds[-1] > (1 + _GAIN) * bounds[-1 - _PATIENCE]):
            self._round()
            self._prove(whole=len(bounds) % _WHOLE_EVERY == _WHOLE_EVERY - 1)
            bounds.append(best.bound)

    def _prove(self, *, whole: bool) -> None:
        best, cost = self._best, self._best.problem.cost
        program = IntegerProgram(cost / self._unit, 0, np.inf, np.ones(len(cost), bool))
        program.require(*self._on_added(self.cuts))
        if not best.done and (solution := program.solve(lambda: best.done)):
            best.prove(float(cost @ solution[0]))
        if whole and not best.done:
            answer = program.search(min(_WHOLE_S, best.run.seconds_left), lambda: best.done)
            best.prove(min(answer.bound * self._unit, best.objective))

    def _round(self) -> None:
        for _ in range(_STEPS):
            if self._best.done:
                return
            metric = self.step()
        found = self._borders.violated(self._added, self._price, _WALKS)
        self.cuts += [metric, *found]
        rows, least = self._on_added(found)
        self._rows, self._least = sparse.vstack([self._rows, rows], format="csr"), np.append(self._least, least)
        self._multiplier = np.append(self._multiplier, np.zeros(len(least)))

    def step(self) -> Cut:
        """Move flows, prices and tracks on, and return the prices' metric inequality."""
        problem, overflow = self._best.problem, self._overflow
        links, link = len(problem.cost), problem.arc_link
        stride = 1 / np.maximum(np.bincount(link, _RAMP * overflow.scale, links), 1e-9 * self._unit)
        mean, unlimited = np.zeros(len(link)), np.full(len(link), np.inf)
        for _ in range(_ROUNDS):
            price = overflow.balance((problem.existing + self._added)[link], unlimited, unlimited, self._lean, _RAMP)
            target = self._added + stride * (np.bincount(link, 2 * price - self._price, links) - problem.cost)
            rows = self._rows
            starts, columns = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
            self._added = _project(target, stride, starts, columns, rows.data, self._least, self._multiplier)
            self._price = price
            mean += price / _ROUNDS
        self._lean = max(self._lean * _LEAN_DECAY, _LEAST_LEAN)
        cut = overflow.extend(mean)
        # HiGHS ignores tiny weights, which would make the cut too strong, so they are raised.
        return Cut(np.maximum(cut.weight / self._unit, 1e-8), cut.least / self._unit)

    def _on_added(self, cuts: list[Cut]) -> tuple[sparse.csr_array, Floats]:
        """Return cuts as rows on the added tracks."""
        weight, least = stacked(cuts, len(self._added))
        return sparse.csr_array(weight), least - weight @ self._best.problem.existing


@kernel
def _project(
    target: Floats, stride: Floats, starts: Ints, columns: Ints, weight: Floats, least: Floats, multiplier: Floats
) -> Floats:
    """Return about the nearest tracks to `target` that meet the cuts, by Hildreth's method from `multiplier` on."""
    for cut in range(len(least)):
        for at in range(starts[cut], starts[cut + 1]):
            target[columns[at]] += stride[columns[at]] * weight[at] * multiplier[cut]
    for _ in range(10):
        for cut in range(len(least)):
            lack, norm = least[cut], 0.0
            for at in range(starts[cut], starts[cut + 1]):
                lack -= weight[at] * max(target[columns[at]], 0.0)
                norm += stride[columns[at]] * weight[at] ** 2
            change = max(lack / norm, -multiplier[cut])
            multiplier[cut] += change
            for at in range(starts[cut], starts[cut + 1]):
                target[columns[at]] += stride[columns[at]] * weight[at] * change
    return np.maximum(target, 0.0)
