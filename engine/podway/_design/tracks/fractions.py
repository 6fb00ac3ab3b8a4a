"""The relaxation in fractions of tracks, with or without cuts, on the path kernels.

Flows, prices and tracks take turns, as in Chambolle and Pock's primal-dual method. Nothing rests on its
convergence: bounds come from the metric inequalities of the prices.
"""

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.tracks.loading import ROUNDING, Best, Loading
from podway._design.tracks.master import Master, Rows
from podway._design.tracks.overflow import Overflow

_RAMP = 2.0
# A lean finds good paths early, but weakens the bound.
_FIRST_LEAN = 0.1
_LEAST_LEAN = 1e-6
_LEAN_DECAY = 0.67
# Searches for paths from a cold start, and price updates between them.
_STEPS = 24
_ROUNDS = 4


class Fractions:
    """Tracks that move towards the cheapest that carry the flows and meet the master's rows.

    Attributes
    ----------
    added, price
        The tracks by link, and the prices by arc.
    """

    def __init__(self, problem: Loading, overflow: Overflow, added: Floats) -> None:
        self.problem = problem
        self.overflow = overflow
        self._lean = _FIRST_LEAN
        self.added = added
        self.price = np.zeros(problem.graph.arc_count)
        self._multiplier = np.zeros(0)

    def step(self, rows: Rows) -> Floats:
        """Move flows, prices and tracks on, and return the mean prices. `rows` must begin with the last step's."""
        problem = self.problem
        overflow = self.overflow
        links = len(problem.cost)
        link = problem.arc_link
        # A link that a contraction has left out has no arc, and moves as if it had a typical one.
        pull = np.bincount(link, overflow.scale, links)
        stride = 1 / (_RAMP * np.where(pull > 0, pull, problem.cost.mean() or 1.0))
        self._multiplier = np.append(self._multiplier, np.zeros(len(rows.lack) - len(self._multiplier)))
        starts = rows.weight.indptr.astype(np.int64)
        columns = rows.weight.indices.astype(np.int64)
        mean = np.zeros(len(link))
        unlimited = np.full(len(link), np.inf)
        for _ in range(_ROUNDS):
            price = overflow.balance((problem.existing + self.added)[link], unlimited, unlimited, self._lean, _RAMP)
            target = self.added + stride * (np.bincount(link, 2 * price - self.price, links) - problem.cost)
            self.added = _project(target, stride, starts, columns, rows.weight.data, rows.lack, self._multiplier)
            self.price = price
            mean += price / _ROUNDS
        self._lean = max(self._lean * _LEAN_DECAY, _LEAST_LEAN)
        return mean


def relax(best: Best, master: Master, overflow: Overflow) -> None:
    """Prove about the relaxation's bound, and give the master its tracks and its tight links."""
    problem = best.problem
    link = best.problem.arc_link
    fractions = Fractions(problem, overflow, master.added)
    for _ in range(_STEPS):
        if best.done:
            break
        price = fractions.step(master.rounded)
        # At prices that make no track worth more than it costs, what the tracks lack is a bound.
        worth = np.bincount(link, price, len(problem.cost))
        cut = overflow.extend(price * (problem.cost / np.maximum(worth, problem.cost + 1e-300))[link])
        best.prove(cut.least - float(cut.weight @ (problem.existing + ROUNDING)))
        best.report("Relaxation")
    best.offer(overflow.flows())
    master.added = fractions.added
    master.mark_tight(overflow.load)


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
            lack = least[cut]
            norm = 0.0
            for at in range(starts[cut], starts[cut + 1]):
                lack -= weight[at] * max(target[columns[at]], 0.0)
                norm += stride[columns[at]] * weight[at] ** 2
            change = max(lack / norm, -multiplier[cut])
            multiplier[cut] += change
            for at in range(starts[cut], starts[cut + 1]):
                target[columns[at]] += stride[columns[at]] * weight[at] * change
    return np.maximum(target, 0.0)
