"""Layouts from the cheapest to the fastest: the trade-off of capital and trip time, by the weighted-sum method.

Each point minimises ``weight * capital cost + running cost + value of time``, for weights in a geometric series.
Dominated points are then dropped.
"""

import math
from collections.abc import Callable

import numpy as np

from podway._base import InputError, PodwayError
from podway._design.budgets import SERIES_S, budget_frontier
from podway._design.layout import CancelledEarlyError, lay_out, load_layout_kernels
from podway._design.layout_result import Layout, LayoutSettings
from podway._model import Scenario
from podway._solving import BY_EFFORT, Progress, Run, Stop, work_or_time, workers_at

_MOST_WEIGHT = 10.0  # on capital, for the cheapest layout
_LEAST_WEIGHT = 0.04  # on capital, for the fastest layout
_WORKERS_FOR_AN_EFFORT = 2  # an effort is shared out as if among so many, however many there are


def frontier(
    scenario: Scenario,
    *,
    points: int = 8,
    choose_stations: bool = False,
    scheduler: str | None = None,
    effort: str | None = None,
    time_limit: float = BY_EFFORT,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[Layout]:
    """Return up to `points` layouts, by rising capital and falling mean trip time.

    Each is the best found when capital counts some multiple of its price, from 10 times to 4%. One that is
    both dearer and slower than another is left out. They are found side by side: on `threads` cores, or on the
    Dask cluster whose `scheduler` has this address. The `time_limit`, by default 30 s, is for all of them. So is an
    `effort` in its place, with which a seed always gives the same layouts.

    With `choose_stations`, each is instead the best network for a budget, as `layout` chooses it. The budgets rise
    evenly to the capital of a network with every station. Each starts from the one before, so no cluster is used,
    and more budget never gives less benefit.
    """
    if not 2 <= points <= 100:
        raise InputError("A frontier has 2 to 100 points.")
    settings = LayoutSettings(gap=1e-3, threads=threads, seed=seed, **work_or_time(effort, time_limit, SERIES_S))
    if choose_stations:
        return budget_frontier(scenario, points, settings, progress, stop)
    load_layout_kernels()
    run = Run(settings, progress, stop)
    whole_s = run.seconds_left
    found: dict[int, Layout] = {}
    with workers_at(scheduler, run.threads) as workers:
        turns = math.ceil(points / (_WORKERS_FOR_AN_EFFORT if run.clock.counts_work else workers.count))
        each = settings.replace(time_limit=whole_s / turns, threads=1)
        jobs = [each.replace(capital_weight=weight) for weight in np.geomspace(_MOST_WEIGHT, _LEAST_WEIGHT, points)]
        for number, layout in workers.each(_point, workers.share(scenario), jobs, lambda: run.cancelled):
            if layout:
                found[number] = layout
                run.clock.count(whole_s / points)
            run.report(f"{len(found)} of {points} layouts found", math.inf, 0.0)
    if not found:
        raise PodwayError("Cancelled before the first layout was found.")
    kept: list[Layout] = []
    for _, layout in sorted(found.items(), key=lambda item: (item[1].costs.capital, item[0])):
        if not kept or layout.flows.mean_trip_minutes < kept[-1].flows.mean_trip_minutes * (1 - 1e-4):
            kept.append(layout)
    return kept


def _point(scenario: Scenario, settings: LayoutSettings, stop: Stop) -> Layout | None:
    """Return the layout for one weight, or None if it was cancelled before any was found."""
    try:
        return lay_out(scenario, settings, stop=stop)
    except CancelledEarlyError:
        return None
