"""Layouts from the cheapest to the fastest: the trade-off of capital and trip time, by the weighted-sum method.

Each point minimises ``weight * capital cost + running cost + value of time``, for weights in a geometric series.
Dominated points are then dropped.
"""

import math
from collections.abc import Callable

import numpy as np

from podway._base import InputError, PodwayError
from podway._design.budgets import budget_frontier
from podway._design.layout import lay_out, load_layout_kernels
from podway._design.layout_result import Layout, LayoutSettings
from podway._model import Scenario
from podway._solving import Progress, Run, RunSettings, Stop, workers_at

_MOST_WEIGHT = 10.0  # on capital, for the cheapest layout
_LEAST_WEIGHT = 0.04  # on capital, for the fastest layout


def frontier(
    scenario: Scenario,
    *,
    points: int = 8,
    choose_stations: bool = False,
    scheduler: str | None = None,
    time_limit: float = 30.0,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[Layout]:
    """Return up to `points` layouts, by rising capital and falling mean trip time.

    Each is the best found when capital counts some multiple of its price, from 10 times to 4%. One that is
    both dearer and slower than another is left out. `time_limit` is for all of them. They are found side by
    side: on `threads` cores, or on the Dask cluster whose `scheduler` has this address.

    With `choose_stations`, each is instead the best network for a budget, as `layout` chooses it. The budgets rise
    evenly to the capital of a network with every station. Each starts from the one before, so no cluster is used,
    and more budget never gives less benefit.
    """
    if not 2 <= points <= 100:
        raise InputError("A frontier has 2 to 100 points.")
    settings = RunSettings(time_limit=time_limit, threads=threads, seed=seed)
    if choose_stations:
        return budget_frontier(scenario, points, settings, progress, stop)
    load_layout_kernels()
    run = Run(settings, progress, stop)
    found: list[Layout] = []
    with workers_at(scheduler, run.threads) as workers:
        each = LayoutSettings(gap=1e-3, time_limit=time_limit / math.ceil(points / workers.count), threads=1, seed=seed)
        jobs = [each.replace(capital_weight=weight) for weight in np.geomspace(_MOST_WEIGHT, _LEAST_WEIGHT, points)]
        for _, layout in workers.each(_point, workers.share(scenario), jobs, lambda: run.cancelled):
            if layout:
                found.append(layout)
            run.report(f"{len(found)} of {points} layouts found", math.inf, 0.0)
    if not found:
        raise PodwayError("Cancelled before the first layout was found.")
    kept: list[Layout] = []
    for layout in sorted(found, key=lambda layout: layout.costs.capital):
        if not kept or layout.flows.mean_trip_minutes < kept[-1].flows.mean_trip_minutes * (1 - 1e-4):
            kept.append(layout)
    return kept


def _point(scenario: Scenario, settings: LayoutSettings, stop: Stop) -> Layout | None:
    """Return the layout for one weight, or None if it was cancelled before any was found."""
    try:
        return lay_out(scenario, settings, stop=stop)
    except PodwayError:
        if stop():
            return None
        raise
