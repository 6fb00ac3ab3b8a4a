"""What all solvers share: runs, results, workers, and programs on HiGHS."""

from podway._solving.integer import IntegerProgram
from podway._solving.linear import LinearProgram, one_entry_each
from podway._solving.result import Result
from podway._solving.run import Progress, Run, RunSettings, relative_gap
from podway._solving.workers import Stop, Workers, workers_at

__all__ = [
    "IntegerProgram",
    "LinearProgram",
    "Progress",
    "Result",
    "Run",
    "RunSettings",
    "Stop",
    "Workers",
    "one_entry_each",
    "relative_gap",
    "workers_at",
]
