"""What all solvers share: runs, results, workers, and programs on HiGHS."""

# ruff: noqa: F401
# mypy: implicit-reexport

from podway._solving.integer import IntegerProgram
from podway._solving.linear import LinearProgram, one_entry_each
from podway._solving.result import Result
from podway._solving.run import Progress, Run, RunSettings, relative_gap
from podway._solving.workers import Stop, Workers, workers_at
