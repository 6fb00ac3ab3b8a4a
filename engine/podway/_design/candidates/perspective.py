"""``perspective``: outer approximation with perspective cuts, the polyhedral form of Sharma et al. (2024), 2.4.

For any price, an arc's cost is at least price x flow - conjugate x built. The program's best design is
assigned, and that assignment's prices give the cuts that make its cost exact, so no design comes up twice.
"""

import numpy as np
from scipy import sparse

from podway._design.candidates.choices import Incumbent, Outcomes
from podway._design.candidates.flow_program import FlowProgram


def solve(best: Incumbent, root: Outcomes) -> None:
    """Search from the assignment with every candidate open."""
    choices = best.choices
    run = best.run
    model = FlowProgram(choices)
    program = model.program
    count = len(choices.cost)
    cost = choices.problems[0].cost
    scale = 1 / (float(cost.free_time.mean()) or 1.0)  # the spare columns hold cost beyond free flow, in link times
    unit = float(choices.weight.sum()) / scale or 1.0
    program.change_columns(np.arange(count), choices.cost / unit, 1.0)
    program.change_columns(model.spare.ravel(), np.repeat(choices.weight / scale / unit, len(cost.free_time)), np.inf)
    program.change_columns(
        model.totals.ravel(),
        np.outer(choices.weight, cost.free_time).ravel() / unit,
        np.tile(cost.capacity, len(choices.weight)),
    )

    def cut(case: int, price: np.ndarray) -> None:
        arcs = np.flatnonzero((price - cost.free_time) * scale > 1e-7)
        optional = choices.candidate[arcs] >= 0
        conjugate = cost.conjugate(price)[arcs] * scale
        values = np.concatenate([np.ones(len(arcs)), (cost.free_time - price)[arcs] * scale, conjugate * optional])
        columns = np.concatenate(
            [model.spare[case, arcs], model.totals[case, arcs], np.maximum(choices.candidate[arcs], 0)]
        )
        rows = sparse.csr_array(
            (values, (np.tile(np.arange(len(arcs)), 3), columns)), shape=(len(arcs), program.column_count)
        )
        program.require(rows, lower=-conjugate * ~optional)

    for case, outcome in enumerate(root):
        for factor in (0.3, 3.0):
            cut(case, cost.free_time + factor * (outcome.price - cost.free_time))
    outcomes = root
    tried = set()
    while not run.must_stop() and best.bound < best.cutoff:
        for case, outcome in enumerate(outcomes):
            cut(case, outcome.price)
        answer = program.search(run.seconds_left, run.must_stop, mip_rel_gap=run.gap / 4)
        built = None if answer.values is None else answer.values[:count] > 0.5
        if built is not None and built.tobytes() not in tried:
            outcomes = best.assign(built, root)
        best.bound = max(best.bound, answer.bound * unit)
        best.report()
        if built is None or built.tobytes() in tried:
            return
        tried.add(built.tobytes())
