"""Choosing stations and guideway for the highest net present value within a budget.

The problem is::

    maximise    present benefits - present costs, by the ledger
    subject to  spent <= budget, and every built station reaches every other

Parallel searches (`search`) compare designs by a quick estimate. At intervals their best design, the incumbent, is
evaluated in full: its riders, assignment and ledger. Only designs evaluated so are reported. The last part of the time
goes to an upper bound (`bounds.net_benefit`).

With an effort, all time is counted work. The searches are then always two, and meet after equal amounts of it, so
that neither the number of threads nor the machine's load changes the result.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from podway._assignment import Assignment
from podway._base import InputError, run_together
from podway._design.bounds.net_benefit import BenefitBound
from podway._design.layout_result import Layout, LayoutSettings, StationChoice
from podway._design.stations.estimate import SPENT, StationDesign
from podway._design.stations.moves import is_better
from podway._design.stations.planner import Evaluated, StationPlanner
from podway._design.stations.search import StationSearch
from podway._solving import RELAXATION_ROUNDING, Clock, Run, bound_holds, checked_bound

_SLICE_S = 0.2  # seconds between exchanges of the incumbent, and between reports
_BOUND_SHARE = 0.3  # of the time: more proves a smaller gap, but leaves a worse design
_EVALUATION_SHARE = 0.12  # of the search's time: more shows progress sooner, and keeps the estimate of spending truer
_EVALUATION_WORK_S = 0.15  # of one evaluation, on the benchmarks' machine
_SEARCHES_FOR_AN_EFFORT = 2
_MOST_SEARCHES = 8  # with a time limit, each on its own thread
_LAST_REPAIRS = 3  # short searches at the end, while the incumbent turns out to be over the budget


class TooLittleMoneyError(InputError):
    """No network was found within the budget."""


class BudgetRun:
    """Search and bound for one budget. It starts from the `known` designs, and shows each better one to `preview`.

    With `own_stations` it leaves the further sites out. It then finds the outline of a good network far sooner, as a
    start for a search that shifts the stations.
    """

    def __init__(
        self,
        planner: StationPlanner,
        run: Run,
        known: list[Evaluated] | None = None,
        preview: Callable[[Assignment], object] | None = None,
        *,
        own_stations: bool = False,
    ) -> None:
        assert isinstance(run.settings, LayoutSettings)
        self._preview = preview
        self._planner = planner
        self._run = run
        run.rounding = RELAXATION_ROUNDING
        self._limit = run.settings.limit
        self._budget = self._limit.amount
        self._evaluation_s = 0.0
        self._next_evaluation_s = 0.0
        self.evaluated = list(known or [planner.evaluate(planner.smallest())])
        self._bound: BenefitBound | None = None
        self._bound_design: Evaluated | None = None
        counts_work = run.clock.counts_work
        problem = planner.among_own_stations() if own_stations else planner.problem
        weights = planner.start_weights() * (planner.sites.is_own | (not own_stations))
        new_search = partial(StationSearch, problem, weights, self.best.design, self._budget)
        searches = _SEARCHES_FOR_AN_EFFORT if counts_work else min(run.threads, _MOST_SEARCHES)
        self._searches = [new_search([run.settings.seed, each], Clock(counts_work)) for each in range(searches)]

    @property
    def best(self) -> Evaluated:
        """The best design that has been evaluated in full."""
        return max(self.evaluated, key=lambda each: each.rank(self._budget))

    def solve(self, bound_share: float = _BOUND_SHARE) -> Layout:
        """Return the best design that is found in the time, with its bound."""
        run = self._run
        # Without a time limit, search and bound take ever longer turns.
        turn_s = _SLICE_S if run.settings.time_limit is None else run.seconds_left
        while True:
            self._search(turn_s * (1 - bound_share))
            if bound_share and self.best.spent <= self._budget:
                self._tighten_bound(min(turn_s * bound_share, run.seconds_left))
            if run.must_stop() or self._gap() <= run.gap or run.settings.time_limit is not None:
                return self.layout(bounded=bound_share > 0)
            turn_s *= 2

    def layout(self, *, bounded: bool = True) -> Layout:
        """Return the best design as a result, unless it exceeds the budget. Preparing a bound takes time."""
        best = self.best
        planner = self._planner
        if best.spent > self._budget:
            currency = planner.corridors.economics.currency
            required = int(planner.problem.required.sum())
            smallest = f"the {required} stations that must stay" if required > 2 else "two stations"
            raise TooLittleMoneyError(
                f"{self._limit.describe(currency)} is too small for any network found. The least that "
                f"{smallest} cost, with guideway and vehicles, is {math.ceil(best.spent):,} {currency}."
            )
        if bounded:
            self._current_bound()
        run = self._run
        was_stopped = run.cancelled and run.settings.time_limit is not None
        cut_short = (was_stopped or not self._searches[0].coolings) and self._gap() > run.gap
        choice = StationChoice(best.ledger, planner.riders_follow, cut_short, planner.benefit_weight, planner.scenario)
        return Layout(best.flows, self._as_loss(best.value), self._as_loss(self._upper_bound()), run, choice)

    def _search(self, seconds: float) -> None:
        """Search for `seconds`, evaluating the incumbent at intervals and at the end."""
        run = self._run
        end = run.seconds + seconds
        while run.seconds < end - self._evaluation_s - 1e-9 and not run.cancelled:
            self._search_slice(end - self._evaluation_s - run.seconds)
            if run.seconds >= self._next_evaluation_s:
                self._evaluate_incumbent()
            self._report("Choosing stations")
        for _ in range(_LAST_REPAIRS):
            if self._evaluate_incumbent() or run.cancelled or run.seconds_left < _SLICE_S:
                break
            self._search_slice(_SLICE_S)

    def _search_slice(self, seconds_left: float) -> None:
        """Run all searches for one time slice, and then give each the best design of any."""
        seconds = min(_SLICE_S, seconds_left, 0.01 + self._run.seconds / 2)
        tasks = [partial(search.run_for, seconds, seconds_left) for search in self._searches]
        for at in range(0, len(tasks), self._run.threads):
            run_together(tasks[at : at + self._run.threads])
        self._run.clock.count(seconds)
        incumbent = self._searches[0].best
        for search in self._searches:
            incumbent = search.best if is_better(search.best.figures, incumbent.figures, search.budget) else incumbent
        for search in self._searches:
            search.best = incumbent

    def _evaluate_incumbent(self) -> bool:
        """Evaluate the searches' best design in full, and return whether it is within the budget.

        The searches' budget is then shifted by the error of its estimated spending, with a tenth of that as a margin.
        """
        run = self._run
        design = self._searches[0].best
        started = run.seconds
        evaluated = next((each for each in self.evaluated if _are_same(each.design, design)), None)
        if evaluated is None:
            evaluated = self._planner.evaluate(design)
            run.clock.count(_EVALUATION_WORK_S)
            self.evaluated = [self.best, evaluated]
            if self._preview is not None and self.best is evaluated:
                self._preview(evaluated.flows)
            self._evaluation_s = run.seconds - started
            self._next_evaluation_s = run.seconds + min(self._evaluation_s / _EVALUATION_SHARE, run.seconds)
        error = evaluated.spent - design.figures[SPENT]
        for search in self._searches:
            search.budget = self._budget * (1 - 1e-9) - error - 0.1 * abs(error)
        return evaluated.spent <= self._budget

    def _current_bound(self) -> BenefitBound:
        """Return the bound, started afresh if riders follow the design and the best design has changed."""
        if self._bound is None or (self._planner.riders_follow and self._bound_design is not self.best):
            self._bound = self._planner.bound_for(self.best, self._budget)
            self._bound_design = self.best
        return self._bound

    def _tighten_bound(self, seconds: float) -> None:
        """Lower the upper bound for `seconds`, or until the gap is small enough."""
        run = self._run
        end = run.seconds + seconds
        bound = self._current_bound()
        while run.seconds < end and not run.cancelled and run.gap < self._gap() < math.inf:
            bound.run_for(min(_SLICE_S, end - run.seconds), self._planner.in_units_of_bound(self.best.value), run.clock)
            self._report("Bounding")

    def _upper_bound(self) -> float:
        """Return the bound on the value, or infinity if none holds for the best design.

        The bound takes riders as fixed, and all of them as carried. Where that is not so, a design may honestly beat
        it, and then nothing is proven. Anywhere else, that is an error.
        """
        best = self.best
        planner = self._planner
        if (
            self._bound is None
            or best.spent > self._budget
            or (planner.riders_follow and self._bound_design is not best)
        ):
            return math.inf
        bound = planner.value_of(self._bound.value)
        scale = planner.benefit_weight * abs(best.ledger.present_benefits)
        is_conditional = planner.riders_follow or best.flows.status == "over_capacity"
        if is_conditional and not bound_holds(-best.value, -bound, self._run.rounding, scale):
            return math.inf
        return -checked_bound(-best.value, -bound, self._run.rounding, scale)

    def _gap(self) -> float:
        """Return the bound less the best value, over the benefits; or infinity while over the budget."""
        best = self.best
        benefits = self._planner.benefit_weight * abs(best.ledger.present_benefits)
        return (self._upper_bound() - best.value) / max(benefits, 1e-9) if best.spent <= self._budget else math.inf

    def _as_loss(self, value: float) -> float:
        """Return a value as the objective of a run, which is a loss a year."""
        return -value / self._planner.benefit_weight / self.best.ledger.present_years

    def _report(self, stage: str) -> None:
        best = self.best
        loss = self._as_loss(best.value) if best.spent <= self._budget else math.inf
        scale = abs(best.ledger.present_benefits) / best.ledger.present_years
        self._run.report(stage, loss, self._as_loss(self._upper_bound()), scale)


def _are_same(one: StationDesign, other: StationDesign) -> bool:
    """Return whether two designs build the same guideway and stations."""
    return np.array_equal(one.state, other.state) and np.array_equal(one.built, other.built)
