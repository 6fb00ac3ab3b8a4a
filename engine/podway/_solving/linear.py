"""A thin layer over HiGHS for linear programs that grow between solves."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from podway._base import Floats, Ints

_FIRST_SLICE_S = 0.5  # HiGHS runs in slices: short ones notice a stop sooner, but each resumption costs time
_SLICE_GROWTH = 1.5  # factor from one such slice of time to the next


class LinearProgram:
    """Minimises a linear cost over columns that are at least zero by default. Each solve starts from the last basis."""

    def __init__(self, **options: Any) -> None:
        self.highs = highspy.Highs()
        self.set(output_flag=False, **options)

    def set(self, **options: Any) -> None:
        """Set HiGHS options."""
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    @property
    def row_count(self) -> int:
        return self.highs.getNumRow()

    @property
    def column_count(self) -> int:
        return self.highs.getNumCol()

    def add_columns(self, cost: Floats, upper: ArrayLike, entries: sparse.csr_array | None = None) -> Ints:
        """Add a column for each row of `entries`, and return their numbers."""
        count = len(cost)
        first = self.column_count
        if count:
            self.highs.addCols(count, cost, np.zeros(count), _spread(upper, count), *_packed(entries, count))
        return np.arange(first, first + count)

    def add_rows(self, lower: ArrayLike, upper: ArrayLike, entries: sparse.csr_array) -> Ints:
        """Add the rows of `entries`, and return their numbers."""
        count = entries.shape[0]
        first = self.row_count
        if count:
            self.highs.addRows(count, _spread(lower, count), _spread(upper, count), *_packed(entries, count))
        return np.arange(first, first + count)

    def change_columns(self, columns: Ints, cost: Floats, upper: ArrayLike, lower: ArrayLike = 0.0) -> None:
        count = len(columns)
        numbers = columns.astype(np.int32)
        self.highs.changeColsCost(count, numbers, cost)
        self.highs.changeColsBounds(count, numbers, _spread(lower, count), _spread(upper, count))

    def delete_columns(self, columns: Ints) -> None:
        self.highs.deleteCols(len(columns), columns.astype(np.int32))

    def find_basis(self, stop: Callable[[], bool]) -> None:
        """Give `solve` a start by the interior-point method, which is several times faster on a large new program."""
        self.highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(stop()))
        self.set(solver="ipm", time_limit=np.inf)
        self.highs.run()
        self.highs.clearCallbacks()
        self.set(solver="choose")

    def solve(self, stop: Callable[[], bool] = lambda: False) -> tuple[Floats, Floats] | None:
        """Return the optimal column values and row prices, or None if there are none or `stop` says so."""
        if self.column_count == 0:
            return np.zeros(0), np.zeros(self.row_count)
        retried = False
        slice_s = _FIRST_SLICE_S
        while True:
            self.set(time_limit=self.highs.getRunTime() + slice_s)  # HiGHS counts the time of all runs
            self.highs.run()
            status = self.highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                solution = self.highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            timed_out = status == highspy.HighsModelStatus.kTimeLimit
            if stop() or (retried and not timed_out):
                return None
            slice_s *= _SLICE_GROWTH
            if not timed_out:
                retried = True
                self.highs.clearSolver()  # an ill-conditioned basis is the usual cause: start afresh


def one_entry_each(places: Ints, value: ArrayLike, width: int) -> sparse.csr_array:
    """Return a matrix whose row i holds `value` at ``places[i]``."""
    count = len(places)
    return sparse.csr_array((_spread(value, count), places, np.arange(count + 1)), shape=(count, width))


def _spread(values: ArrayLike, count: int) -> Floats:
    return np.array(np.broadcast_to(values, count), dtype=float)


def _packed(entries: sparse.csr_array | None, count: int) -> tuple[int, Ints, Ints, Floats]:
    if entries is None:
        return 0, np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0)
    return entries.nnz, entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32), entries.data
