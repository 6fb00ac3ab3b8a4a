"""The relaxation in fractions of tracks, with or without cuts, on the path kernels.

Flows, prices and tracks take turns, as in Chambolle and Pock's primal-dual method. Nothing rests on its
convergence: bounds come from the metric inequalities of the prices.

    price <- the prices of flows balanced against existing + added   (`penalty_routing`)
    added <- projection onto the cuts of  added + step * (2 * price - last price - cost)
"""

import numpy as np

from podway._base import Floats, Ints, kernel
from podway._design.tracks.loading import ROUNDING, Best, Loading
from podway._design.tracks.master import BendersMaster, CutRows
from podway._design.tracks.penalty_routing import PenaltyRouting

_PENALTY = 2.0  # the penalty parameter of the routing; the tracks' step is inversely proportional to it
_FIRST_TIE_BREAK = 0.1  # weight of length in the prices: finds good paths early, but weakens the bound
_LEAST_TIE_BREAK = 1e-6  # the floor of that weight
_TIE_BREAK_DECAY = 0.67  # factor on that weight in each step
_STEPS = 24  # shortest-path searches from a cold start
_ROUNDS = 4  # price updates between two searches


class PrimalDual:
    """Tracks that move towards the cheapest that carry the flows and meet the master's rows.

    Attributes
    ----------
    added, price
        The tracks by link, and the prices by arc.
    """

    def __init__(self, problem: Loading, routing: PenaltyRouting, added: Floats) -> None:
        self.problem = problem
        self.routing = routing
        self._tie_break = _FIRST_TIE_BREAK
        self.added = added
        self.price = np.zeros(problem.graph.arc_count)
        self._multiplier = np.zeros(0)

    def step(self, rows: CutRows) -> Floats:
        """Move flows, prices and tracks on, and return the mean prices. `rows` must begin with the last step's."""
        problem = self.problem
        routing = self.routing
        links = len(problem.cost)
        link = problem.arc_link
        # A link that a contraction has left out has no arc, and moves as if it had a typical one.
        scale = np.bincount(link, routing.scale, links)
        step_size = 1 / (_PENALTY * np.where(scale > 0, scale, problem.cost.mean() or 1.0))
        self._multiplier = np.append(self._multiplier, np.zeros(len(rows.deficit) - len(self._multiplier)))
        starts = rows.weight.indptr.astype(np.int64)
        columns = rows.weight.indices.astype(np.int64)
        mean = np.zeros(len(link))
        no_cap = np.full(len(link), np.inf)
        for _ in range(_ROUNDS):
            price = routing.balance((problem.existing + self.added)[link], no_cap, no_cap, self._tie_break, _PENALTY)
            target = self.added + step_size * (np.bincount(link, 2 * price - self.price, links) - problem.cost)
            self.added = _project(target, step_size, starts, columns, rows.weight.data, rows.deficit, self._multiplier)
            self.price = price
            mean += price / _ROUNDS
        self._tie_break = max(self._tie_break * _TIE_BREAK_DECAY, _LEAST_TIE_BREAK)
        return mean


def relax(best: Best, master: BendersMaster, routing: PenaltyRouting) -> None:
    """Prove about the relaxation's bound, and give the master its tracks and its tight links."""
    problem = best.problem
    link = best.problem.arc_link
    fractions = PrimalDual(problem, routing, master.added)
    for _ in range(_STEPS):
        if best.done:
            break
        price = fractions.step(master.rounded)
        # At prices that make no track worth more than it costs, what the tracks lack is a bound.
        link_price = np.bincount(link, price, len(problem.cost))
        cut = routing.extend(price * (problem.cost / np.maximum(link_price, problem.cost + 1e-300))[link])
        best.prove(cut.least - float(cut.weight @ (problem.existing + ROUNDING)))
        best.report("Relaxation")
    best.offer(routing.flows())
    master.added = fractions.added
    master.mark_tight(routing.load)


@kernel
def _project(
    target: Floats, step_size: Floats, starts: Ints, columns: Ints, weight: Floats, least: Floats, multiplier: Floats
) -> Floats:
    """Return about the nearest tracks to `target` that meet the cuts, by Hildreth's method from `multiplier` on."""
    for cut in range(len(least)):
        for at in range(starts[cut], starts[cut + 1]):
            target[columns[at]] += step_size[columns[at]] * weight[at] * multiplier[cut]
    for _ in range(10):
        for cut in range(len(least)):
            deficit = least[cut]
            norm = 0.0
            for at in range(starts[cut], starts[cut + 1]):
                deficit -= weight[at] * max(target[columns[at]], 0.0)
                norm += step_size[columns[at]] * weight[at] ** 2
            change = max(deficit / norm, -multiplier[cut])
            multiplier[cut] += change
            for at in range(starts[cut], starts[cut + 1]):
                target[columns[at]] += step_size[columns[at]] * weight[at] * change
    return np.maximum(target, 0.0)
