from types import SimpleNamespace

import pytest

import podway
from podway._analysis.series import assign_series
from podway._solving import Run, RunSettings


def running_sums(values, run):
    def solve(value, start):
        return SimpleNamespace(total=value + (start.total if start else 0))

    return assign_series(solve, values, run, column="value", figures=["total"], noun="step")


def test_each_solve_starts_from_the_last_and_cancelling_keeps_the_rows_so_far():
    seen = []
    table = running_sums([1, 2, 4, 8], Run(RunSettings(), seen.append, lambda: len(seen) == 3))
    assert table.to_dict("list") == {"value": [1, 2, 4], "total": [1, 3, 7]}
    assert [step.stage for step in seen] == ["Step 1 of 4", "Step 2 of 4", "Step 3 of 4"]


def test_a_series_that_is_cancelled_at_once_says_so():
    with pytest.raises(podway.InputError, match="before the first step"):
        running_sums([1], Run(RunSettings(), stop=lambda: True))
