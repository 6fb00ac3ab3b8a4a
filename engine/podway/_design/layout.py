"""The entry point of layout: where to build guideway.

With given stations, a search (`guideway.search`) finds designs while a relaxation (`bounds.cost`) proves a lower bound.
They run side by side in slices of time, until ``(best - bound) / best`` is within the gap or the time is over. With a
choice of stations, `budgets` takes over. With an effort, each counts its own work and they meet only between slices, so
that neither the number of threads nor the machine's load changes the result.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np

from podway._assignment import Assignment, Setup, assign, carried_over, load_kernels, solve_problem
from podway._base import InputError, PodwayError, require_choice, run_together
from podway._design.bounds.cost import CostBound
from podway._design.budgets import choose
from podway._design.evaluation import Evaluator
from podway._design.guideway.corridors import Corridors, triangle
from podway._design.guideway.hierarchy import Hierarchy
from podway._design.guideway.search import AssignedDesign, GuidewaySearch
from podway._design.guideway.survival import with_exemptions
from podway._design.layout_result import METHOD, Layout, LayoutSettings
from podway._economics import costs, yearly_unit_costs
from podway._model import Scenario, require_allowed_links
from podway._solving import (
    BY_EFFORT,
    RELAXATION_ROUNDING,
    Clock,
    Progress,
    Run,
    RunSettings,
    relative_gap,
    work_or_time,
)

_SLICE_S = 0.2  # between reports: longer slices lose less to waiting, but search and bound exchange results later
# The price of surviving closures is measured against a plain layout, which need not survive them.
_PLAIN_SHARE = 0.3  # the share of the time limit that the plain layout gets
_PLAIN_S = 2.0  # the seconds that it gets if there is no time limit


class CancelledEarlyError(PodwayError):
    """The search was cancelled before it had a layout."""


def layout(
    scenario: Scenario,
    *,
    budget: float | None = None,
    investment: float | None = None,
    choose_stations: bool = False,
    survive_closures: bool | None = None,
    method: str = "auto",
    gap: float = 1e-3,
    effort: str | None = None,
    time_limit: float | None = BY_EFFORT,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Layout:
    """Choose for each corridor: unbuilt, one-way in either direction, or two-way.

    The layout has the least cost a year that was found, as `costs` has it and with travel time
    valued. Every station reaches every other, and the demand fits. Links whose ``plan`` is ``locked`` stay as
    they are and cost nothing; ``forbidden`` ones stay unbuilt. The settings from `method` on are those of
    `assign`, but the search seldom proves a small `gap`, so it usually does all of its `effort`.

    Parameters
    ----------
    scenario
        Corridors, stations and demand.
    budget
        The most capital to spend: on guideway, stations, berths and vehicles.
    investment
        In place of a budget: the most to pay in all before the opening, contingency included. If stations are chosen
        and no network pays, the result is the one that brings the most for this money.
    choose_stations
        Build only the stations, and all `locked_stations`, that give the highest net present value, as `appraise` has
        it. Where the trips are `riders`, they follow the design. Otherwise each is worth ``horizon.trip_worth``.
    effort, time_limit
        ``quick``, ``normal`` (the default) or ``thorough``: the work of the search, with which a seed gives one
        result on any machine's cores. Or, in its place, seconds.
    survive_closures
        Keep every station joined when any one link is closed. The default is the scenario's ``building`` setting.

    Raises
    ------
    InputError
        If the corridors cannot join the stations, or no layout was found within the budget. The message
        gives the least budget found.
    """
    require_choice("method", method, ["auto", METHOD])
    settings = LayoutSettings(
        gap=gap, threads=threads, seed=seed, budget=budget, investment=investment, **work_or_time(effort, time_limit)
    )
    time_limit = settings.time_limit
    if time_limit is None and stop is None:
        raise InputError("A layout needs a time limit, or a way to stop it: it may never prove its gap.")
    solve = choose if choose_stations else lay_out
    if survive_closures is not None:
        scenario = scenario.replace(building=scenario.building.replace(survive_closures=survive_closures))
    if not scenario.building.survive_closures:
        return solve(scenario, settings, progress, stop)
    without = scenario.replace(building=scenario.building.replace(survive_closures=False))
    plain = None
    with suppress(InputError, CancelledEarlyError):  # the next run meets the same, and names its own least budget
        plain_s = _PLAIN_S if time_limit is None else _PLAIN_SHARE * time_limit
        plain = solve(without, settings.replace(time_limit=plain_s), None, stop)
    if time_limit is not None and plain is not None:
        settings = settings.replace(time_limit=(1 - _PLAIN_SHARE) * time_limit)
    result = solve(scenario, settings, progress, stop)
    if plain is not None:
        result.closure_price = max(result.objective - plain.objective, 0.0)
    return result


def lay_out(
    scenario: Scenario,
    settings: LayoutSettings,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Layout:
    """Return the best layout found for the given stations, with capital weighted by ``settings.capital_weight``."""
    load_layout_kernels()
    run = Run(settings, progress, stop)
    run.rounding = RELAXATION_ROUNDING
    require_allowed_links(scenario)
    corridors = with_exemptions(Corridors.of(scenario))
    problem = corridors.setup.problem
    limit = settings.limit
    weights = corridors.weights(limit, settings.capital_weight)
    rates = yearly_unit_costs(scenario)
    spent = limit.unit_costs(scenario)
    fixed = (
        corridors.fixed_cost(rates) + weights.capital * rates.guideway * corridors.fixed_cost(spent) / spent.guideway
    )
    everything = Evaluator(problem, run.repeatable_threads).solve(problem.usable, run.inner(1e-4, share=None))
    if everything.bound == math.inf:
        flows = assign(
            corridors.designed(corridors.state_of(problem.usable)), threads=run.repeatable_threads, stop=stop
        )
        return Layout(flows, costs(flows).yearly_with_time, 0.0, run)
    if everything.solution is None:
        raise CancelledEarlyError("Cancelled before the first layout was found.")

    def yearly(objective: float) -> float:
        """Return an objective, which is in units of guideway, as a cost a year with all that is fixed."""
        return rates.guideway * objective + fixed

    search = GuidewaySearch(corridors, weights, everything, run)
    bound = CostBound(corridors, weights, everything.price, everything.bound)
    while not run.must_stop() and (
        search.tight_turns or relative_gap(yearly(search.objective), yearly(bound.value)) > run.gap
    ):
        seconds = min(_SLICE_S, 0.002 + run.seconds / 2, run.seconds_left)
        _run_slice(search, bound, seconds, run)
        run.report("Laying out", yearly(search.objective), yearly(bound.value))
    if search.best is None:
        least = spent.guideway * weights.capital_of(
            search.cheapest.guideway, search.cheapest.fleet
        ) + corridors.fixed_cost(spent)
        currency = corridors.economics.currency
        raise InputError(
            f"{limit.describe(currency)} is too small for any layout found that connects the "
            "stations and carries the trips. To build fewer of them, choose stations (--choose-stations). "
            f"The least {limit.name} found is {math.ceil(least * (1 + 2e-9)):,} {currency}."
        )
    flows = _flows(corridors, search.best, run)
    return Layout(flows, yearly(weights.objective(search.best.guideway, flows.fleet)), yearly(bound.value), run)


def _flows(corridors: Corridors, design: AssignedDesign, run: Run) -> Assignment:
    """Return a design's assignment on its own scenario, solved to a tighter gap from the search's flows."""
    assert design.outcome.solution is not None
    setup = Setup.of(corridors.designed(design.state))
    final = Run(RunSettings(gap=1e-5, threads=run.repeatable_threads))
    start = carried_over(design.outcome.solution, corridors.setup, setup)
    solution = solve_problem(setup.problem, final, "column-generation", start)
    return Assignment(setup, solution, "column-generation", final)


def _run_slice(search: GuidewaySearch, bound: CostBound, seconds: float, run: Run) -> None:
    """Run the search and the bound for `seconds` each: in parallel if there are threads, else in turn."""
    tasks = [
        partial(search.run_for, seconds, bound.built_share),
        partial(bound.run_for, seconds, Clock(run.clock.counts_work), search.tight_turns),
    ]
    taken = run_together(tasks) if run.threads > 1 else [task() for task in tasks]
    run.clock.count(max(taken))


@cache
def load_layout_kernels() -> None:
    """Compile or load the kernels on a tiny layout, so that no clock counts the time."""
    load_kernels("prt")
    corridors = Corridors.of(triangle())
    problem = corridors.setup.problem
    weights = corridors.weights()
    run = Run(RunSettings())
    everything = Evaluator(problem).solve(problem.usable, run)
    search = GuidewaySearch(corridors, weights, everything, run)
    bound = CostBound(corridors, weights, everything.price, 0.0)
    search.restart(np.zeros(3))
    search.step()
    search.surrogate_step(Hierarchy.of(corridors.net, corridors.pairs))
    bound.run_for(0.0, run.clock, 0)
