"""The flow model of network loading on HiGHS: whole, or for a window of links around a design.

This is the node-arc program that `loading` states, with a flow variable for each commodity and arc.
"""

import numpy as np
from scipy import sparse

from podway._base import Bools, Floats, Ints
from podway._design.tracks.cuts.cut_sets import CutSets
from podway._design.tracks.loading import Best, Loading, stacked
from podway._routing import summing
from podway._solving import IntegerProgram


class FlowModel:
    """Columns: the tracks added on the `window`'s links, then flows on its arcs. Other flows stay as `around`."""

    def __init__(self, problem: Loading, window: Bools, around: Floats | None = None) -> None:
        self._problem = problem
        self._around = around
        self.links = np.flatnonzero(window)
        self._arcs = np.flatnonzero(window[problem.arc_link])
        lanes = np.flatnonzero(window[problem.link])
        incidence = problem.incidence[:, self._arcs]
        supply = problem.supply if around is None else (incidence @ around[:, self._arcs].T).T
        nodes = np.flatnonzero(abs(incidence).sum(axis=1))
        self._commodities = np.flatnonzero(np.abs(supply).max(axis=1) > 1e-9)
        self._unit = float(np.median(problem.capacity))  # flows count in typical tracks
        self.cost_unit = float(problem.cost.mean()) or 1.0
        count = len(self.links)
        size = len(self._commodities) * len(self._arcs)
        self.program = IntegerProgram(
            cost=np.append(problem.cost[self.links] / self.cost_unit, np.zeros(size)),
            lower=0,
            upper=np.inf,
            whole=np.arange(count + size) < count,
        )
        self.program.set(mip_feasibility_tolerance=1e-7)
        balance = sparse.kron(sparse.eye_array(len(self._commodities)), incidence[nodes])
        amounts = supply[self._commodities][:, nodes].ravel() / self._unit
        self.program.require(sparse.hstack([sparse.csr_array((balance.shape[0], count)), balance]), amounts, amounts)
        demands = summing(problem.demand_of[self._commodities], len(problem.demands))
        loads = sparse.kron(demands, problem.in_tracks[lanes][:, self._arcs] * self._unit)
        link = np.tile(problem.link[lanes], len(problem.demands))
        self.program.require(
            sparse.hstack([-summing(np.searchsorted(self.links, link), count).T, loads]), upper=problem.existing[link]
        )

    def columns(self, tracks: Ints, flows: Floats) -> Floats:
        added = (tracks - self._problem.existing)[self.links]
        return np.append(added, flows[np.ix_(self._commodities, self._arcs)] / self._unit)

    def flows(self, values: Floats) -> Floats:
        problem = self._problem
        shape = len(problem.supply), problem.graph.arc_count
        flows = np.zeros(shape) if self._around is None else self._around.copy()
        flows[:, self._arcs] = 0.0
        found = np.maximum(values[len(self.links) :], 0.0).reshape(len(self._commodities), len(self._arcs))
        flows[np.ix_(self._commodities, self._arcs)] = found * self._unit
        return flows


def solve(best: Best, *, with_cuts: bool = False) -> None:
    """Solve the whole model; `with_cuts`, after adding the cut sets that its relaxation violates."""
    model = FlowModel(best.problem, np.ones(len(best.problem.cost), bool))
    if with_cuts:
        _add_cut_sets(best, model.program)
    if not best.done:
        answer = model.program.search(
            best.run.seconds_left,
            lambda: best.done,
            start=model.columns(*best.design) if with_cuts else None,
            found=lambda values: best.offer(model.flows(values)),
            proved=lambda bound: best.prove(bound * model.cost_unit),
            mip_rel_gap=0.9 * best.run.gap,
            mip_abs_gap=0.0,
        )
        if answer.values is not None:
            best.offer(model.flows(answer.values))
            best.prove(answer.bound * model.cost_unit)


def _add_cut_sets(best: Best, program: IntegerProgram) -> None:
    problem = best.problem
    links = len(best.problem.cost)
    cut_sets = CutSets(problem, best.run.settings.seed)
    program.find_basis(lambda: best.done)
    while not best.done and (solution := program.solve(lambda: best.done)):
        values, _ = solution
        added = values[:links]
        best.prove(float(problem.cost @ added))
        cuts = cut_sets.violated(problem.existing + added, max(30, links // 4))
        if not cuts:
            break
        weight, least = stacked(cuts, links)
        program.require(weight, lower=least - weight @ problem.existing)
