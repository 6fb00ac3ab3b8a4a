"""``ifw``: the linear design problem as one mixed-integer program on HiGHS (2.1)."""

import numpy as np

from podway._base import Bools, Floats
from podway._design.candidates.choices import LinkChoices
from podway._design.candidates.flow_program import FlowProgram
from podway._design.candidates.mixed_frank_wolfe.oracle import Oracle
from podway._solving import Run


class IntegerOracle(Oracle):
    def __init__(self, choices: LinkChoices, run: Run) -> None:
        super().__init__(choices, run)
        self._model = FlowProgram(choices)

    def vertex(self, gradient: Floats, opened: Bools, undecided: Bools) -> tuple[Floats | None, float]:
        program = self._model.program
        unit = float(np.abs(gradient[self.count :]).mean()) or 1.0
        program.change_columns(np.arange(self.count), gradient[: self.count] / unit, opened | undecided, opened)
        program.change_columns(self._model.totals.ravel(), gradient[self.count :] / unit, np.inf)
        answer = program.search(self.run.seconds_left, self.run.must_stop, mip_rel_gap=self.run.gap / 5)
        vertex = None if answer.values is None else self._routed(gradient, answer.values[: self.count] > 0.5)
        return vertex, answer.bound * unit
