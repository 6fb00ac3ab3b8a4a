"""The default design method: branch and bound with warm-started assignments and Benders cuts.

Opening a link never raises the optimal flow cost, so an assignment with all undecided links open bounds
a branch, and yields a design too. Its prices give a cut (`dual_ascent`) that raises the bound and fixes
candidates early. A budget enters the cut's knapsack by a multiplier.

    bound = cost of the links fixed open + min over the undecided of (cost @ built + the cut's flow cost)
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from podway._base import Bools, Floats
from podway._design.candidates.choices import Incumbent, LinkChoices, Outcomes
from podway._design.candidates.dual_ascent import BendersCut, DualAscent
from podway._solving import Run

_WARM_BYTES = 400e6  # beyond this, waiting branches drop their flows and start from the root's


@dataclass(frozen=True, order=True)
class _Branch:
    """`outcomes` are this branch's own if it is `assigned`, and else those of one that opens more."""

    bound: float
    opened: Bools = field(compare=False)
    undecided: Bools = field(compare=False)
    outcomes: Outcomes = field(compare=False)
    assigned: bool = field(compare=False)
    budget_price: float = field(compare=False, default=0.0)


def solve(best: Incumbent, root: Outcomes, opened: Bools | None = None, undecided: Bools | None = None) -> None:
    """Search from the assignment with every candidate open: all designs, or a part, which proves no bound."""
    everything = np.ones(len(best.choices.cost), bool)
    if opened is None or undecided is None:
        opened = ~everything
        undecided = everything
    bound = best.choices.weighted([each.bound for each in root])
    _BranchAndBound(best, _Branch(bound, opened, undecided, root, assigned=bool((opened | undecided).all()))).run()


def best_design(choices: LinkChoices, run: Run) -> Incumbent:
    """Return the outcome of a whole search."""
    best = Incumbent(choices, run)
    root = best.assign(np.ones(len(choices.cost), bool), run=run.inner(run.gap, share=None))
    if all(each.solution for each in root):
        solve(best, root)
    return best


class _BranchAndBound:
    def __init__(self, best: Incumbent, first: _Branch) -> None:
        root = first.outcomes
        self._best = best
        self._choices = best.choices
        self._root = root
        self._waiting = [first]
        self._whole = bool(first.undecided.all())
        self._closed_bound = math.inf  # the least bound of all that has been ruled out
        size = sum(3 * part.arcs.nbytes for each in root if each.solution for part in each.solution.routes.parts)
        self._most_warm = _WARM_BYTES / (size + 1e4)

    def run(self) -> None:
        best = self._best
        branch: _Branch | None = None
        while (branch or self._waiting) and not best.run.must_stop():
            # Follow one line down to its end, which finds designs; then take up the lowest bound.
            branch = self._expand(branch or heapq.heappop(self._waiting))
            bounds = [each.bound for each in (branch, *self._waiting[:1]) if each]
            if self._whole:
                best.bound = max(best.bound, min([self._closed_bound, *bounds]))
            best.report()
            if best.bound >= best.cutoff:
                return

    def _ruled_out(self, bound: float) -> bool:
        if bound >= self._best.cutoff:
            self._closed_bound = min(self._closed_bound, bound)
        return bound >= self._best.cutoff

    def _expand(self, branch: _Branch) -> _Branch | None:
        """Bound a branch. Returns what to look at next, if anything is left of it."""
        best = self._best
        choices = self._choices
        spare = choices.spare(branch.opened)
        fixed_cost = float(choices.cost @ branch.opened)
        if self._ruled_out(branch.bound if spare >= 0 else math.inf):
            return None
        # Assign with all that is still affordable open, unless the flows at hand will do.
        opened = branch.opened
        undecided = branch.undecided & (choices.cost <= spare)
        outcomes = branch.outcomes
        if not branch.assigned or (branch.undecided & ~undecided & best.used(outcomes)).any():
            allowance = best.cutoff - fixed_cost - choices.weighted([each.bound for each in outcomes])
            outcomes = best.assign(opened | undecided, outcomes, allowance)
            if best.run.must_stop():
                return branch
        bound = max(branch.bound, fixed_cost + choices.weighted([each.bound for each in outcomes]))
        if self._ruled_out(bound):
            return None
        used = undecided & best.used(outcomes)
        if not used.any():  # its flows need nothing more, so its best design has been offered
            self._closed_bound = min(self._closed_bound, bound)
            return None

        # Cut, at a few prices of the budget if it may bind, and keep the cut that proves the most.
        ascent = DualAscent(choices, opened, undecided, outcomes)
        price = branch.budget_price
        tries = [price] if choices.cost @ undecided <= spare else [price, 2 * price + 0.5, price / 3]
        cuts = [(ascent.cut((1 + each) * choices.cost * undecided), each) for each in dict.fromkeys(tries)]
        value, reduced, cut, price = max(
            ((*_knapsack(cut, choices.cost * undecided, spare), cut, each) for cut, each in cuts),
            key=lambda found: found[0],
        )
        bound = max(bound, fixed_cost + value)
        if self._ruled_out(bound):
            return None
        # Fix each candidate of which one side is ruled out.
        if_open = fixed_cost + value + np.maximum(reduced, 0)
        if_closed = fixed_cost + value + np.maximum(-reduced, 0) + cut.excess
        close, keep = (
            np.array([undecided[at] and self._ruled_out(side[at]) for at in range(len(side))])
            for side in (if_open, if_closed)
        )
        if (close & keep).any():
            return None
        branch = _Branch(
            bound,
            opened=opened | keep,
            undecided=undecided & ~keep & ~close,
            outcomes=outcomes,
            assigned=not (close & used).any(),
            budget_price=price,
        )
        if not branch.assigned or not (used & ~keep).any():
            return branch

        # The link that the cut is surest does not pay is where bound and flows disagree the most.
        link = int(np.argmax(np.where(used & ~keep, reduced + 1e-6 * choices.cost, -np.inf)))
        chosen = np.arange(len(used)) == link
        branch = replace(branch, undecided=branch.undecided & ~chosen)
        with_link = replace(branch, bound=max(bound, if_open[link]), opened=branch.opened | chosen)
        if len(self._waiting) > self._most_warm:
            with_link = replace(with_link, outcomes=self._root, assigned=False)
        heapq.heappush(self._waiting, with_link)
        return replace(branch, bound=max(bound, if_closed[link]), assigned=False)


def _knapsack(cut: BendersCut, cost: Floats, spare: float) -> tuple[float, Floats]:
    """Return the least of build cost plus cut within the budget, fractions allowed, and the reduced costs."""
    net = cost - cut.saving
    prices = np.append(0.0, np.maximum(-net[cost > 0] / cost[cost > 0], 0) if spare < math.inf else [])
    reduced = net + np.outer(prices, cost)
    values = np.minimum(reduced, 0).sum(axis=1) - prices * min(spare, 1e300)
    return cut.constant + float(values.max()), reduced[values.argmax()]
