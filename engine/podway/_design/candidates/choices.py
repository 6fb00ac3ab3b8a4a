"""The choice among candidate links, and the best design found for it.

    minimise    cost @ built + sum over demands of weight * (least flow cost on the links that are open)
    subject to  cost @ built <= budget, and each candidate built or not

This is the network design problem of Sharma et al. (2024).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from podway._assignment import Problem
from podway._base import Bools, Floats, Ints, run_together
from podway._design.evaluation import Evaluator, Outcome
from podway._routing import Graph
from podway._solving import Run

Outcomes = tuple[Outcome, ...]
_TIGHTEST_GAP = 1e-10  # no assignment is asked for a smaller relative gap


@dataclass(frozen=True, eq=False)
class LinkChoices:
    """Minimise build cost + the weighted flow costs of some problems on one graph.

    Attributes
    ----------
    weight
        For each problem: its probability times the flow weight.
    candidate
        For each arc: the candidate that it belongs to, or -1 if it is there anyway.
    """

    problems: Sequence[Problem]
    weight: Floats
    candidate: Ints
    cost: Floats
    budget: float = math.inf

    @property
    def graph(self) -> Graph:
        return self.problems[0].graph

    def usable(self, built: Bools) -> Bools:
        return np.append(built, True)[self.candidate]

    def by_candidate(self, by_arc: Floats) -> Floats:
        """Add up a value over each candidate's arcs."""
        return np.bincount(self.candidate + 1, by_arc, len(self.cost) + 1)[1:].astype(float)

    def spare(self, built: Bools) -> float:
        """Return what a design leaves of the budget, give or take rounding."""
        return self.budget * (1 + 1e-12) - float(self.cost @ built)

    def weighted(self, values: Sequence[float]) -> float:
        return math.inf if math.inf in values else float(self.weight @ values)


class Incumbent:
    """Evaluates designs, and keeps the best one and the best bound."""

    def __init__(self, choices: LinkChoices, run: Run) -> None:
        self.choices = choices
        self.run = run
        self.objective = math.inf
        self.bound = 0.0
        self.built: Bools = np.ones(len(choices.cost), bool)
        self.outcomes: Outcomes = ()
        self._threads = min(run.threads, len(choices.problems))
        self._evaluators = [Evaluator(each, run.threads if self._threads == 1 else 1) for each in choices.problems]

    @property
    def cutoff(self) -> float:
        """A design that costs this much or more need not be found."""
        return self.objective * (1 - self.run.gap)

    def assign(self, built: Bools, start: Outcomes = (), room: float = math.inf, run: Run | None = None) -> Outcomes:
        """Assign every demand on a design, and keep it, less its unused links, if it is the best.

        The design opens no more than `start` did, if `room` is finite: the work then ends once it is proven
        that the flow cost has risen by that much.
        """
        choices = self.choices
        run = run or self.run
        usable = choices.usable(built)
        gap = max(min(run.gap / 5, 1e-4), _TIGHTEST_GAP)

        def solve(cases: Ints) -> list[Outcome]:
            found = []
            for case in cases:
                before = start[case] if start else None
                weight = choices.weight[case]
                cutoff = before.bound + room / weight if before and weight else math.inf
                found.append(self._evaluators[case].solve(usable, run.inner(gap, threads=1), before, cutoff))
            return found

        shares = np.array_split(np.arange(len(choices.problems)), self._threads)
        outcomes = tuple(each for part in run_together([partial(solve, cases) for cases in shares]) for each in part)
        flow_cost = choices.weighted([each.objective for each in outcomes])
        if flow_cost < math.inf:
            used = built & self.used(outcomes)
            objective = flow_cost + float(choices.cost @ used)
            if objective < self.objective and choices.spare(used) >= 0:
                self.objective = objective
                self.built = used
                self.outcomes = outcomes
        return outcomes

    def used(self, outcomes: Outcomes) -> Bools:
        """Return the candidates that carry flow; all of them, where there are no flows to tell by."""
        flows = [each.solution.routes.flow if each.solution else np.ones(len(each.price)) for each in outcomes]
        return self.choices.by_candidate(np.sum(flows, axis=0)) > 0

    def report(self, stage: str = "Choosing links") -> None:
        self.run.report(stage, self.objective, self.bound)
