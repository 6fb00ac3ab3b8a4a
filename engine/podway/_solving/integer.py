"""Mixed-integer programs on HiGHS, with a start, a time limit and a way to stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from podway._base import Bools, Floats
from podway._solving.linear import LinearProgram


@dataclass(frozen=True, eq=False)
class Answer:
    """The best solution, if there is one, and a bound that is infinite if there is proven to be none."""

    values: Floats | None
    bound: float


class IntegerProgram(LinearProgram):
    """Minimises `cost` over columns between `lower` and `upper`, of which some are `whole`."""

    def __init__(self, cost: Floats, lower: ArrayLike, upper: ArrayLike, whole: Bools) -> None:
        super().__init__()
        self._whole = np.flatnonzero(whole).astype(np.int32)
        self.change_columns(self.add_columns(cost, upper), cost, upper, lower)

    def require(self, entries: Any, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        """Add rows, given as any dense or sparse matrix."""
        self.add_rows(lower, upper, sparse.csr_array(entries))

    def search(
        self,
        seconds: float,
        stop: Callable[[], bool],
        *,
        start: Floats | None = None,
        found: Callable[[Floats], object] | None = None,
        proved: Callable[[float], object] | None = None,
        **options: Any,
    ) -> Answer:
        """Solve in whole numbers. `found` hears of each better solution, and `proved` of the bound as it rises."""
        highs = self.highs
        count = len(self._whole)
        highs.changeColsIntegrality(count, self._whole, np.ones(count, np.uint8))
        self.set(time_limit=float(max(seconds, 1e-3)), **options)
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))

        def check(event: Any) -> None:
            if proved is not None and math.isfinite(event.data_out.mip_dual_bound):
                proved(event.data_out.mip_dual_bound)
            event.interrupt(stop())

        highs.cbMipInterrupt.subscribe(check)
        if found is not None:
            highs.cbMipImprovingSolution.subscribe(lambda event: found(np.array(event.data_out.mip_solution)))
        highs.run()
        highs.clearCallbacks()
        status = highs.getModelStatus()
        info = highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Answer(None, math.inf)
        values = None
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            values = np.array(highs.getSolution().col_value)
        if count and math.isfinite(info.mip_dual_bound):
            return Answer(values, info.mip_dual_bound)
        if not count and status == highspy.HighsModelStatus.kOptimal:
            return Answer(values, info.objective_function_value)
        return Answer(values, -math.inf)
