"""A whole study: a network for some money, its riders, its waits and the finding.

The money has to pay for the fleet that keeps waits short, which only a simulation of a finished network tells. So a
quick first design is simulated, and all later designs reckon with that fleet and those waits. Those are:

1. for each of several sizes, the network that brings the most, which shows the net present value against the size;
2. the network with the highest net present value within the money, which is the proposal if it pays;
3. or else, searched for longer, the network that brings the most for the money.
"""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from podway._appraisal import appraisal_of
from podway._assignment import Assignment
from podway._base import InputError, PodwayError
from podway._demand import riders, why_nobody_rides
from podway._design import (
    BudgetRun,
    Layout,
    LayoutSettings,
    Sites,
    StationDesign,
    StationPlanner,
    TooLittleMoneyError,
    load_choice_kernels,
)
from podway._economics import Limit, costs, limit_of, solved, with_guide
from podway._model import Scenario, as_designed, is_prt, require_fixed_demand, trips_are_riders
from podway._simulation import Simulation, simulate
from podway._solving import BY_EFFORT, Progress, Run, Stop, work_or_time
from podway._study.preparing import require_whole_map
from podway._study.result import Study, budget_excess
from podway._study.warm_up import COMPILING, compile_in_background

_log = logging.getLogger(__name__)

# Shares of the searches' time. The proposal has the rest.
_FIRST_DESIGN = 0.1
_EACH_SIZE = 0.075
_BEST_SIZE = 0.1
_EACH_TRIM = 0.05

_SIZES = (0.25, 0.5, 1.0, 1.5)  # as multiples of the money; without any, of two thirds of what all stations would take
_DISTINCT = 0.1  # of its investment: a network nearer than this to another is no alternative
_RESERVE = 0.01  # of the money, for what the design's fleet may need beyond the first one's
_MAX_TRIMS = 4
_MAX_HOURS = 5
_DESIGN_GAP = 1e-3

Preview = Callable[[Assignment], object]


class _SampleSize(NamedTuple):
    """How many runs to simulate, and about how many parties in each."""

    runs: int
    parties: int


_ROUGH = _SampleSize(4, 1500)
# For the proposal's waits: near capacity, some runs meet a long jam and others none.
_THOROUGH = _SampleSize(8, 6000)


def study(
    scenario: Scenario,
    *,
    budget: float | None = None,
    investment: float | None = None,
    effort: str | None = None,
    time_limit: float = BY_EFFORT,
    guide: str | None = None,
    alternatives: bool = True,
    allow_partial: bool = False,
    title: str = "",
    author: str = "",
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    preview: Preview | None = None,
) -> Study:
    """Choose stations and guideway, find the fleet for the service target, and appraise the result against a bus.

    The proposal has the highest net present value that was found. If no network pays, it is the one that brings the
    most for the money given or, without any, for its costs.

    Parameters
    ----------
    investment
        The most to pay in all before the opening: the simulated fleet, its spares and contingency included.
    budget
        In its place: the most `Costs.capital`.
    effort, time_limit
        As for `layout`, for all searches together. Simulations come on top.
    guide
        As for `with_guide`, in place of the scenario's own.
    alternatives
        Also study other sizes: a quarter of the money, half, all of it, and half as much again.
    allow_partial
        Go on although a layer of the map could not be downloaded. The report's first page then says so.
    title, author
        Of the report. The scenario keeps them.
    threads, seed, progress, stop
        As for `assign`. A study that is stopped has the network that was last previewed, and no simulation.
    preview
        Called with the flows of each better network that is found for the proposal.
    """
    settings = LayoutSettings(
        gap=_DESIGN_GAP,
        threads=threads,
        seed=seed,
        budget=budget,
        investment=investment,
        **work_or_time(effort, time_limit),
    )
    if settings.time_limit is None:
        raise InputError("A study needs an effort or a time limit.")
    if not is_prt(scenario):
        raise InputError(f"A study is for PRT, but this is a road network: its cost is '{scenario.cost}'.")
    require_fixed_demand(scenario)
    if not allow_partial:
        require_whole_map(scenario)
    if not scenario.demand.total:
        if trips_are_riders(scenario):
            raise InputError(f"Nobody would ride, even with every station: {why_nobody_rides(scenario)}")
        raise InputError("The scenario has no trips to design a network for. Add trips, places or journeys first.")
    if compile_in_background() and progress is not None:
        progress(Progress(COMPILING, 0, 0.0, math.inf, 0.0))
    if settings.effort is None:  # a time limit must not count the compiling. An effort does not.
        load_choice_kernels()
    record = scenario.record
    scenario = scenario.replace(record=record.replace(title=title or record.title, author=author or record.author))
    steps = _StudySteps(scenario if guide is None else with_guide(scenario, guide), settings, progress, stop, preview)
    return steps.whole_study(with_alternatives=alternatives)


class _StudySteps:
    """The steps of one study, which share a clock, a way to stop, and the designs that have been found."""

    def __init__(
        self,
        scenario: Scenario,
        settings: LayoutSettings,
        progress: Callable[[Progress], None] | None,
        stop: Stop | None,
        preview: Preview | None,
    ) -> None:
        self._scenario = scenario
        self._settings = settings
        self._limit = settings.limit
        self._progress = progress
        self._preview = preview
        self._run = Run(settings, stop=stop)
        self._planners: dict[bool, StationPlanner] = {}  # by whether they are for benefits
        self._sites: Sites | None = None
        self._designs: list[StationDesign] = []

    def whole_study(self, *, with_alternatives: bool) -> Study:
        """Return the proposal with its alternatives."""
        money = self._limit.amount
        is_limited = math.isfinite(money)
        layout = self._design("A first design", money, _FIRST_DESIGN, for_benefits=True, shown=True)
        first = self._simulate_and_appraise(layout, money, _ROUGH, rounds=1)
        if self._run.cancelled:
            return self._cut_short(first)
        if first.simulation is not None and first.simulation.stable:
            informed = first.simulation.scenario
            self._scenario = self._scenario.replace(service=informed.service, choice=informed.choice)
            self._planners.clear()

        scale = money if is_limited else self._planner(for_benefits=True).spent_on_all() / _SIZES[-1]
        sizes = [float(f"{each * scale:.2g}") if each != 1 else scale for each in _SIZES]
        sized = []
        for size in sizes if with_alternatives or not is_limited else ():
            with suppress(TooLittleMoneyError):
                sized.append(self._design("Trying other sizes", size, _EACH_SIZE, for_benefits=True))
        best = layout
        with suppress(TooLittleMoneyError):  # the simulated fleet may leave too little for any network
            best = self._design("Finding the best size", money, _BEST_SIZE, for_benefits=False)
        if self._run.cancelled:
            return self._cut_short(first)

        pays = best.net_present_value > 0
        if not pays and not is_limited:
            money = limit_of(max([best, *sized], key=_benefits_for_costs).scenario).amount
        share = 1 - _FIRST_DESIGN - _BEST_SIZE - _EACH_SIZE * len(sized)
        second = self._within(money, share, for_benefits=not pays and math.isfinite(money))
        if self._run.cancelled:
            return self._cut_short(second or first)
        proposal = first if second is None else max(second, first, key=_reliability)
        return replace(
            proposal, alternatives=self._alternatives(proposal, [*[best] * pays, *sized] * with_alternatives)
        )

    def _planner(self, *, for_benefits: bool) -> StationPlanner:
        if for_benefits not in self._planners:
            settings = self._settings_for(1.0, 1.0, for_benefits)
            self._planners[for_benefits] = StationPlanner(self._scenario, settings, self._sites)
            self._sites = self._planners[for_benefits].sites
        return self._planners[for_benefits]

    def _settings_for(self, money: float, share: float, for_benefits: bool) -> LayoutSettings:
        """Return the settings of one search. Without a budget, any money is an investment."""
        kind = "budget" if self._settings.budget is not None else "investment"
        time_limit = share * (self._settings.time_limit or 0)
        return self._settings.replace(
            **{kind: money if math.isfinite(money) else None}, time_limit=time_limit, for_benefits=for_benefits
        )

    def _design(
        self, stage: str, money: float, share: float, *, for_benefits: bool, shown: bool = False, bounded: bool = False
    ) -> Layout:
        """Return the best network that is found in a share of the time, starting from the best one known.

        Only the searches for the proposal itself are `bounded`, and only they move stations.
        """
        self._report_progress(stage)
        planner = self._planner(for_benefits=for_benefits)
        settings = self._settings_for(money, share, for_benefits)
        run = Run(settings, lambda step: self._report_progress(stage, step), lambda: self._run.cancelled)
        known = planner.best_of(self._designs, money)
        search = BudgetRun(planner, run, known, self._preview if shown else None, own_stations=not bounded)
        if shown and self._preview is not None and self._designs:
            self._preview(search.best.flows)
        layout = search.solve() if bounded else search.solve(bound_share=0.0)
        self._designs.append(search.best.design)
        return layout

    def _within(self, money: float, share: float, *, for_benefits: bool) -> Study | None:
        """Return the proposal, unless the money buys no network. While its fleet takes it over, design for less."""
        allowed = (1 - _RESERVE) * money
        stage = "Designing the network"
        result = None
        with suppress(TooLittleMoneyError):
            for _ in range(1 + _MAX_TRIMS):
                layout = self._design(stage, allowed, share, for_benefits=for_benefits, shown=True, bounded=True)
                result = self._simulate_and_appraise(layout, money, _THOROUGH, rounds=2)
                if not budget_excess(result) or self._run.cancelled:
                    break
                allowed = max(limit_of(layout.scenario).spent(layout.costs) - 2 * budget_excess(result), 0.0)
                stage = "Trimming to the budget"
                share = _EACH_TRIM
        return result

    def _simulate_and_appraise(self, layout: Layout, money: float, size: _SampleSize, rounds: int) -> Study:
        """Return a design's study, with a fleet for its riders. In a second round they reckon with its own waits."""
        scenario = layout.scenario
        if rounds > 1 and trips_are_riders(scenario):
            rough = self._simulated(scenario, _ROUGH)
            if rough is not None and rough.stable:
                scenario = riders(rough.scenario, threads=1).scenario
        simulation = self._simulated(scenario, size)
        if simulation is not None:
            scenario = (
                simulation.scenario.replace(choice=scenario.choice)
                if trips_are_riders(scenario)
                else simulation.scenario
            )
        limit = self._settings_for(money, 1.0, False)
        flows, found = solved(as_designed(scenario, budget=limit.budget, investment=limit.investment), threads=1)
        return Study(found, layout, simulation, appraisal_of(flows, found))

    def _alternatives(self, proposal: Study, layouts: Sequence[Layout]) -> tuple[Study, ...]:
        """Return the studies of those layouts that work and that differ in size. Each is named by what it takes."""
        found = [proposal]
        for layout in layouts:
            if all(abs(layout.investment / (each.appraisal.investment or 1.0) - 1) > _DISTINCT for each in found):
                other = self._simulate_and_appraise(layout, math.inf, _ROUGH, rounds=1)
                if all(_reliability(other)[1:]):
                    found.append(_labelled(other, self._limit.is_investment or self._settings.budget is None))
        return tuple(sorted(found[1:], key=lambda each: each.appraisal.investment))

    def _cut_short(self, stopped: Study) -> Study:
        scenario = stopped.scenario.replace(record=stopped.scenario.record.replace(cut_short=True))
        return _with_scenario(stopped, scenario)

    def _simulated(self, scenario: Scenario, size: _SampleSize) -> Simulation | None:
        if self._run.cancelled or not scenario.demand.total:
            return None
        self._report_progress("Simulating the waits")
        hourly = scenario.demand.total / scenario.demand.riders_per_vehicle
        settings = self._settings
        hours = min(math.ceil(size.parties / hourly), _MAX_HOURS)
        try:
            return simulate(
                scenario,
                hours=hours,
                runs=size.runs,
                threads=settings.threads,
                seed=settings.seed,
                stop=lambda: self._run.cancelled,
            )
        except PodwayError:
            if self._run.cancelled:
                return None
            raise

    def _report_progress(self, stage: str, step: Progress | None = None) -> None:
        seconds = self._run.clock.real_seconds
        if step is None:
            _log.info("Study, after %.1f s: %s", seconds, stage)
        if self._progress is not None:
            step = step or Progress(stage, 0, 0.0, math.inf, 0.0)
            self._progress(replace(step, stage=stage, seconds=seconds))


def _reliability(study: Study) -> tuple[float, bool, bool]:
    """Return what is higher for a proposal that can be relied on. Of equals, the one searched for longer is taken."""
    is_stable = study.simulation is not None and study.simulation.stable
    return -budget_excess(study), study.flows.status != "over_capacity", is_stable


def _benefits_for_costs(layout: Layout) -> float:
    gross = layout.gross_benefit or 0.0
    return gross / (gross - (layout.net_benefit or 0.0) or 1.0)


def _labelled(study: Study, is_investment: bool) -> Study:
    """Return a study whose limit is what it spends, rounded up to three digits."""
    spent = Limit(0.0, is_investment).spent(costs(study.flows))
    step = 10.0 ** (math.floor(math.log10(max(spent, 1.0))) - 2)
    limit = {"investment" if is_investment else "budget": math.ceil(spent / step) * step}
    record = study.scenario.record.replace(**limit, design_gap=None, design_margin=None)
    return _with_scenario(study, study.scenario.replace(record=record))


def _with_scenario(study: Study, scenario: Scenario) -> Study:
    flows, found = solved(scenario, threads=1)
    return replace(study, riders=found, appraisal=appraisal_of(flows, found))
