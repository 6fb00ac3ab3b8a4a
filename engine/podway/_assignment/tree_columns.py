"""Tree columns under a linear master on HiGHS, which ends at the optimum in finitely many steps.

A column is one origin's whole shortest-path tree, or one flow of all empty vehicles (Parriani 2014, 2.3).
Trees are grown at prices drawn towards those of the best bound, which damps the master's swings.
"""

import numpy as np

from podway._assignment.cost_master import CostMaster
from podway._assignment.problem import Record
from podway._routing.mixture import Mixture
from podway._routing.router import Router

_PULLS = (0.7, 0.0)  # towards the best prices; only the master's own can prove that no column is missing


def improve(record: Record, start: Mixture) -> None:
    """Generate columns until the record is done or time is up. Some mix of `start` must fit."""
    problem, run = record.problem, record.run
    router = Router(problem.graph, problem.pairs, run.threads)
    trip_cost = record.objective / float(problem.pairs.volume.sum())
    master = CostMaster(start, problem.cost, trip_cost)
    least_gain = 0.02 * run.gap * record.objective / (len(problem.pairs.sources) + 1)
    while not record.done and not run.must_stop() and master.solve(run):
        record.offer_flow(master.flow, lambda: master.mixture().routes(problem.graph, problem.pairs))
        changes = master.refine(least_gain) + len(master.unlimited())
        own = problem.cost.free_time + master.toll
        for pull in _PULLS:
            price = np.maximum(own + pull * (record.price - own), problem.cost.free_time)
            routing = router.route(problem.barred(price))
            record.offer_price(price, float(routing.cost.sum()))
            if added := master.offer(routing, least_gain):
                break
        record.report()
        if not changes + added:
            return
