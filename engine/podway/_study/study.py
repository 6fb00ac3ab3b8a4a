"""A whole study: a network for a budget, its riders, its waits and the verdict.

A budget has to pay for the fleet that keeps waits short, which only a simulation of the finished network tells. So a
quick first design is simulated, and the design proper reckons with that fleet and those waits.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from podway._appraisal import appraisal_of
from podway._assignment import Assignment, assign
from podway._base import InputError, PodwayError
from podway._demand import riders
from podway._design import Layout, LayoutSettings, choose
from podway._economics import costs
from podway._model import Scenario, as_designed, is_prt, require_fixed_demand, trips_are_riders
from podway._simulation import Simulation, simulate
from podway._solving import Progress, Run, Stop
from podway._study.result import Study, budget_excess

_log = logging.getLogger(__name__)

TIME_LIMIT_S = 30.0

# Shares of the time limit. The design proper has the rest.
_FIRST_DESIGN = 0.15
_EACH_ALTERNATIVE = 0.125
_EACH_TRIM = 0.1

_ALTERNATIVES = (0.5, 1.5)  # their budgets, as multiples of the proposal's capital
_DISTINCT = 0.05  # of that capital: an alternative nearer than this is left out
_RESERVE = 0.01  # of the budget, for what the design's fleet may need beyond the first one's
_MAX_TRIMS = 4
_MAX_HOURS = 5
_DESIGN_GAP = 1e-3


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
    time_limit: float = TIME_LIMIT_S,
    alternatives: bool = True,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    preview: Callable[[Assignment], object] | None = None,
) -> Study:
    """Choose stations and guideway for a budget, find the fleet for the service target, and appraise the result.

    Parameters
    ----------
    budget
        The most capital to spend, the simulated fleet and its spares included. Without one, the network is the one
        with the most net benefit.
    time_limit
        Seconds for the searches for networks, together. Simulations come on top.
    alternatives
        Also study half of the proposal's capital, and half as much again.
    threads, seed, progress, stop
        As for `assign`. A study that is stopped has the best network so far, and no simulation.
    preview
        Called with the flows of each better network that is found for the proposal.
    """
    settings = LayoutSettings(gap=_DESIGN_GAP, time_limit=time_limit, threads=threads, seed=seed, budget=budget)
    if time_limit is None:
        raise InputError("A study needs a time limit.")
    if not is_prt(scenario):
        raise InputError(f"A study is for PRT, but this is a road network: its cost is '{scenario.cost}'.")
    require_fixed_demand(scenario)
    if not scenario.demand.total:
        raise InputError("The scenario has no trips to design a network for. Add trips, places or journeys first.")
    steps = _StudySteps(settings, progress, stop)

    layout = steps.design("A first design", scenario, budget, _FIRST_DESIGN, preview)
    first = steps.simulate_and_appraise(layout, budget, _ROUGH)
    if steps.cancelled:
        return first
    informed = _with_service_of(first.scenario, scenario)
    share = 1 - _FIRST_DESIGN - (len(_ALTERNATIVES) * _EACH_ALTERNATIVE if alternatives else 0)
    second = steps.within_budget("Designing the network", informed, budget, share, _THOROUGH, preview)
    proposal = first if second is None else max(second, first, key=_rank)
    if alternatives:
        proposal = replace(proposal, alternatives=steps.alternatives_to(proposal, informed))
    return proposal


def _rank(study: Study) -> tuple[float, bool, bool]:
    """Return what is higher for a proposal that can be relied on. Of equals, the one searched for longer is taken."""
    is_stable = study.simulation is not None and study.simulation.stable
    return -budget_excess(study), study.flows.status != "over_capacity", is_stable


class _StudySteps:
    """The steps of one study, which share a clock and a way to stop."""

    def __init__(
        self, settings: LayoutSettings, progress: Callable[[Progress], None] | None, stop: Stop | None
    ) -> None:
        self._settings = settings
        self._progress = progress
        self._run = Run(settings, stop=stop)

    @property
    def cancelled(self) -> bool:
        return self._run.cancelled

    def design(
        self,
        stage: str,
        scenario: Scenario,
        budget: float | None,
        share: float,
        preview: Callable[[Assignment], object] | None = None,
    ) -> Layout:
        """Return the best network that is found in a share of the time limit."""
        self._report_progress(stage)
        settings = self._settings.replace(budget=budget, time_limit=share * (self._settings.time_limit or 0))
        return choose(
            scenario, settings, lambda step: self._report_progress(stage, step), lambda: self.cancelled, preview
        )

    def simulate_and_appraise(self, layout: Layout, budget: float | None, size: _SampleSize) -> Study:
        """Return a design's study. Its riders reckon with simulated waits, and its fleet is for those riders."""
        scenario = as_designed(layout.scenario, budget, layout.gap)
        threads = self._run.threads
        if not trips_are_riders(scenario):
            simulation = self._simulated(scenario, size)
            flows = assign(simulation.scenario if simulation else scenario, threads=threads)
            return Study(None, layout, simulation, appraisal_of(flows))
        simulation = self._simulated(scenario, _ROUGH)
        if simulation is not None and simulation.stable:
            scenario = riders(simulation.scenario, threads=threads).scenario
            simulation = self._simulated(scenario, size) or simulation
            scenario = simulation.scenario.replace(choice=scenario.choice)
        found = riders(scenario, threads=threads)
        return Study(found, layout, simulation, appraisal_of(found.flows, found))

    def within_budget(
        self,
        stage: str,
        scenario: Scenario,
        budget: float | None,
        share: float,
        size: _SampleSize,
        preview: Callable[[Assignment], object] | None = None,
    ) -> Study | None:
        """Return a study, unless the budget buys no network. While its fleet takes it over, design for less."""
        allowed = None if budget is None else (1 - _RESERVE) * budget
        result = None
        for _ in range(1 + _MAX_TRIMS):
            try:
                layout = self.design(stage, scenario, allowed, share, preview)
            except InputError:  # the first design has met every other fault already
                break
            result = self.simulate_and_appraise(layout, budget, size)
            if not budget_excess(result) or self.cancelled:
                break
            allowed = max(layout.costs.capital - 2 * budget_excess(result), 0.0)
            stage = "Trimming to the budget"
            share = _EACH_TRIM
        return result

    def alternatives_to(self, proposal: Study, scenario: Scenario) -> tuple[Study, ...]:
        """Return the studies of other budgets, but for those that give no network, or one of much the same price."""
        found = []
        capital = costs(proposal.flows).capital
        for factor in _ALTERNATIVES:
            if self.cancelled:
                break
            budget = float(f"{factor * capital:.2g}")
            other = self.within_budget("Trying other budgets", scenario, budget, _EACH_ALTERNATIVE, _ROUGH)
            if other and other.simulation and abs(costs(other.flows).capital - capital) > _DISTINCT * capital:
                found.append(other)
        return tuple(found)

    def _simulated(self, scenario: Scenario, size: _SampleSize) -> Simulation | None:
        if self.cancelled or not scenario.demand.total:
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
                stop=lambda: self.cancelled,
            )
        except PodwayError:
            if self.cancelled:
                return None
            raise

    def _report_progress(self, stage: str, step: Progress | None = None) -> None:
        if step is None:
            _log.info("Study, after %.1f s: %s", self._run.seconds, stage)
        if self._progress is not None:
            step = step or Progress(stage, 0, 0.0, math.inf, 0.0)
            self._progress(replace(step, stage=stage, seconds=self._run.seconds))


def _with_service_of(simulated: Scenario, scenario: Scenario) -> Scenario:
    """Return a scenario that reckons with another's fleet and waits."""
    return scenario.replace(service=simulated.service, choice=simulated.choice)
