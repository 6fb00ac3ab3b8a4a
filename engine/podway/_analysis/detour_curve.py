"""What a limit on detours costs."""

from collections.abc import Callable

import pandas as pd

from podway._analysis.series import assign_series
from podway._assignment import assign
from podway._model import Scenario
from podway._solving import Progress, Run, RunSettings

_LIMITS = (1.0, 1.02, 1.05, 1.1, 1.2, 1.3, 1.5)


def detour_curve(
    scenario: Scenario, *, progress: Callable[[Progress], None] | None = None, stop: Callable[[], bool] | None = None
) -> pd.DataFrame:
    """Return the headline figures under several limits, one row a ``max_detour``, the tightest first."""
    table = assign_series(
        lambda limit, start: assign(scenario, max_detour=limit, start=start, stop=stop),
        _LIMITS[::-1],
        Run(RunSettings(), progress, stop),
        column="max_detour",
        figures=["status", "carried_share", "fleet", "total_travel_time", "mean_trip_minutes"],
        noun="limit",
    )
    return table.sort_values("max_detour", ignore_index=True)
