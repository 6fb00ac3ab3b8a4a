"""What a limit on detours costs."""

import math
from collections.abc import Callable

import pandas as pd

from podway._assignment import assign
from podway._base import InputError
from podway._model import Scenario
from podway._solving import Progress, Run, RunSettings

_LIMITS = (1.0, 1.02, 1.05, 1.1, 1.2, 1.3, 1.5)


def detour_curve(
    scenario: Scenario, *, progress: Callable[[Progress], None] | None = None, stop: Callable[[], bool] | None = None
) -> pd.DataFrame:
    """Return the headline figures under several limits, one row a ``max_detour``, the tightest first."""
    run, rows, result = Run(RunSettings(), progress, stop), [], None
    for limit in reversed(_LIMITS):
        result = assign(scenario, max_detour=limit, start=result, stop=stop)
        if run.cancelled:
            break
        names = ["status", "carried_share", "fleet", "total_travel_time", "mean_trip_minutes"]
        rows.append({"max_detour": limit, **{name: getattr(result, name) for name in names}})
        run.report(f"Limit {len(rows)} of {len(_LIMITS)}", math.inf, 0.0)
    if not rows:
        raise InputError("Cancelled before the first limit was solved.")
    return pd.DataFrame(rows[::-1])
