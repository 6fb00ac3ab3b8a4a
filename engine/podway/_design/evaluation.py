"""Assigning one demand on many designs, each from the flows of a similar one."""

import math
from dataclasses import dataclass, replace

from podway._assignment import BestFlows, Problem, Solution, fit_all
from podway._base import Bools, Floats
from podway._routing import PathFlows
from podway._solving import Run


@dataclass(frozen=True, eq=False)
class Outcome:
    """A design's flow cost lies between `bound`, which `price` proves, and `objective`.

    Both are infinite for a design that cannot carry the demand. With no flows found, the objective is.
    """

    bound: float
    price: Floats
    solution: Solution | None

    @property
    def objective(self) -> float:
        """The flow cost of the flows that were found, or infinity if there are none."""
        return math.inf if self.solution is None else self.solution.objective


class Evaluator:
    """Assigns one problem's demand on design after design, and reuses its routing's memory between them."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self.problem = problem
        self._flows = PathFlows(problem.graph, problem.pairs, threads)

    def solve(
        self, usable: Bools, run: Run, start: Outcome | None = None, cutoff: float = math.inf, *, quickly: bool = False
    ) -> Outcome:
        """Assign on the usable arcs, until the run's gap is reached or the cost is proven to be `cutoff`."""
        if not len(self.problem.pairs.volume):
            return Outcome(0.0, self.problem.cost.free_time, self.problem.idle_solution())
        record = BestFlows(replace(self.problem, usable=usable), run, cutoff)
        fit = fit_all(record, self._flows, start.solution if start else None, quickly=quickly)
        if fit is not None and fit.over_capacity:
            return Outcome(math.inf, record.price, None)
        return Outcome(record.bound, record.price, None if record.routes is None else record.solution())
