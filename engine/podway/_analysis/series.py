"""A series of assignments that differ in one number, each started from the one before."""

import math
from collections.abc import Callable, Sequence

import pandas as pd

from podway._assignment import Assignment
from podway._base import InputError
from podway._solving import Run


def assign_series(
    solve: Callable[[float, Assignment | None], Assignment],
    values: Sequence[float],
    run: Run,
    *,
    column: str,
    figures: Sequence[str],
    noun: str,
) -> pd.DataFrame:
    """Return a row for each value that is solved before the run is cancelled.

    `solve` takes a value and the result to start from. A row holds the value, under `column`, and the result's
    `figures`. Messages call a value by the `noun`.
    """
    rows = []
    result = None
    for value in values:
        result = solve(value, result)
        if run.cancelled:
            break
        rows.append({column: value, **{name: getattr(result, name) for name in figures}})
        run.report(f"{noun.capitalize()} {len(rows)} of {len(values)}", math.inf, 0.0)
    if not rows:
        raise InputError(f"Cancelled before the first {noun} was solved.")
    return pd.DataFrame(rows)
