"""Layouts from the cheapest to the fastest."""

from collections.abc import Callable

import numpy as np

from podway._design.layout.layout import LayoutSettings, lay_out, load_layout_kernels
from podway._design.layout.result import Layout
from podway._errors import InputError
from podway._model.scenario import Scenario
from podway._run import Progress, Run, RunSettings

_MOST_THRIFT, _LEAST_THRIFT = 10.0, 0.04


def frontier(
    scenario: Scenario,
    *,
    points: int = 7,
    time_limit: float = 30.0,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[Layout]:
    """Return up to `points` layouts, by rising capital and falling mean trip time.

    Each is the best found when capital counts some multiple of its price, from 10 times to 4%.
    One that is both dearer and slower than another is left out. `time_limit` is for all of them.
    """
    if not 2 <= points <= 100:
        raise InputError("A frontier has 2 to 100 points.")
    load_layout_kernels()
    run = Run(RunSettings(time_limit=time_limit, threads=threads, seed=seed), progress, stop)
    found: list[Layout] = []
    for number, thrift in enumerate(np.geomspace(_MOST_THRIFT, _LEAST_THRIFT, points)):
        if found and (run.cancelled or found[0].status == "over_capacity"):
            break
        seconds = run.seconds_left / (points - number)
        found.append(
            lay_out(
                scenario,
                LayoutSettings(gap=1e-3, time_limit=seconds, threads=threads, seed=seed, thrift=thrift),
                stop=stop,
            )
        )
        run.report(f"Layout {number + 1} of {points}", found[-1].objective, found[-1].lower_bound)
    kept: list[Layout] = []
    for each in sorted(found, key=lambda each: each.costs.capital):
        if not kept or each.flows.mean_trip_minutes < kept[-1].flows.mean_trip_minutes * (1 - 1e-4):
            kept.append(each)
    return kept
