"""What all solvers share: runs, results, workers, and programs on HiGHS."""

from podway._solving.bounds import (
    INTEGER_ROUNDING,
    RELAXATION_ROUNDING,
    BoundError,
    bound_holds,
    checked_bound,
    relative_gap,
)
from podway._solving.integer import IntegerProgram
from podway._solving.linear import LinearProgram, one_entry_each
from podway._solving.result import Result
from podway._solving.run import BY_EFFORT, EFFORTS, Clock, Progress, Run, RunSettings, SearchSettings, work_or_time
from podway._solving.workers import Stop, Workers, workers_at
