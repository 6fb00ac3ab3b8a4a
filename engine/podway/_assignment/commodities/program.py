"""The direct program for commodities: a column a lane, and a row for each node's balance and each shared capacity.

minimise cost @ flow  subject to  incidence @ flow = supply,  sharing @ flow <= capacity,  0 <= flow <= upper
"""

import numpy as np
from scipy import sparse

from podway._assignment.commodities.problem import Lanes, without_paths
from podway._assignment.problem import BestFlows
from podway._base import Floats, Ints
from podway._solving import LinearProgram, Run


def solve_directly(lanes: Lanes, best: BestFlows) -> None:
    """Give `best` the optimum, unless there is none or time is up. The bound is worked out from the duals."""
    solution = _program(lanes, lanes.cost, lanes.supply.ravel()).solve(best.run.must_stop)
    if solution is None:
        return
    flow = np.clip(solution[0], 0.0, lanes.upper)
    best.keep(without_paths(np.append(flow, lanes.sharing @ flow)))
    potential, toll, reduced = _prices(lanes, lanes.cost, solution[1])
    least_cost = potential @ lanes.supply.ravel() + np.minimum(reduced, 0.0) @ lanes.upper
    best.offer_price(np.append(lanes.cost, toll), float(least_cost))
    best.report()


def share_that_fits(lanes: Lanes, run: Run) -> tuple[float, Ints] | None:
    """Return the largest share of all supplies that fits, and the lanes that bind, tightest first. None if stopped."""
    free = np.zeros(lanes.count)
    program = _program(lanes, free, np.zeros(lanes.supply.size))
    total = float(np.maximum(lanes.supply, 0).sum())
    entries = np.append(-lanes.supply.ravel() / total, np.zeros(len(lanes.capacity)))
    program.add_columns(np.array([-1.0]), total, sparse.csr_array(entries[np.newaxis]))
    solution = program.solve(run.must_stop)
    if solution is None:
        return None
    _, toll, reduced = _prices(lanes, free, solution[1])
    value = (toll * lanes.capacity) @ lanes.sharing - np.minimum(reduced, 0.0) * lanes.upper
    binding = np.flatnonzero(value > 1e-9 * total)
    return max(0.0, float(solution[0][-1]) / total), binding[np.argsort(-value[binding], kind="stable")]


def _program(lanes: Lanes, cost: Floats, balance: Floats) -> LinearProgram:
    # After presolve, HiGHS could not resume where a slice of time ends.
    program = LinearProgram(presolve="off", primal_feasibility_tolerance=1e-9)
    program.add_columns(cost, lanes.upper)
    program.add_rows(balance, balance, lanes.graph.incidence())
    program.add_rows(-np.inf, lanes.capacity, lanes.sharing)
    return program


def _prices(lanes: Lanes, cost: Floats, duals: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the nodes' potentials, the tolls on shared capacities, and the lanes' reduced costs."""
    potential = duals[: lanes.supply.size]
    toll = np.maximum(-duals[lanes.supply.size :], 0.0)
    return potential, toll, cost + toll @ lanes.sharing - potential[lanes.graph.tail] + potential[lanes.graph.head]
