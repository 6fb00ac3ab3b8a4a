"""Cheapest connections through a middle point, on dense tables of minutes: products in the (min, +) algebra."""

from functools import partial

import numpy as np

from podway._base import Ints, kernel, run_together, vector_kernel

UNREACHABLE = 1e6  # minutes, in place of infinity, which vectorised kernels must not meet
_LEAST_WORK_FOR_TWO_THREADS = 20_000_000


def as_table(minutes: np.ndarray) -> np.ndarray:
    """Return minutes in the form that the kernels take."""
    return np.ascontiguousarray(np.minimum(minutes, UNREACHABLE), np.float32)


def min_plus(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return, for each i and j, the least of ``left[i, k] + right[k, j]``. It is quick where `left` is sparse."""
    parts = np.array_split(as_table(left), 1 + (left.size * right.shape[1] > _LEAST_WORK_FOR_TWO_THREADS))
    return np.vstack(run_together([partial(_min_plus, part, as_table(right)) for part in parts]))


def least_sums(left: np.ndarray, left_rows: Ints, right: np.ndarray, right_rows: Ints) -> tuple[np.ndarray, Ints]:
    """Return, for each pair of rows, the least of ``left[row, k] + right[other row, k]``, and that k."""
    return _least_sums(as_table(left), left_rows.astype(np.int32), as_table(right), right_rows.astype(np.int32))


@vector_kernel
def _min_plus(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    least = np.full((left.shape[0], right.shape[1]), UNREACHABLE, np.float32)
    for row in range(left.shape[0]):
        for middle in range(left.shape[1]):
            first = left[row, middle]
            if first < UNREACHABLE:
                for column in range(right.shape[1]):
                    least[row, column] = min(least[row, column], first + right[middle, column])
    return least


@kernel
def _least_sums(left: np.ndarray, left_rows: Ints, right: np.ndarray, right_rows: Ints) -> tuple[np.ndarray, Ints]:
    least = np.empty(len(left_rows), np.float32)
    through = np.empty(len(left_rows), np.int32)
    for pair in range(len(left_rows)):
        best = np.float32(UNREACHABLE)
        best_middle = 0
        for middle in range(left.shape[1]):
            total = left[left_rows[pair], middle] + right[right_rows[pair], middle]
            if total < best:
                best = total
                best_middle = middle
        least[pair] = best
        through[pair] = best_middle
    return least, through
