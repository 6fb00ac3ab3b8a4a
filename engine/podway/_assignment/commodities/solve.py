"""Assigning commodities: by the direct program, or by the masters for trips over min-cost-flow pricing.

Column generation at each level of aggregation follows Parriani (2014, ch. 2), and ACCPM Babonneau (2006, ch. 7).
"""

from dataclasses import replace
from functools import cache

import numpy as np

from podway._assignment import tree_columns
from podway._assignment.commodities.problem import BestCommodityFlows, CommodityRouter, Lanes, without_paths
from podway._assignment.commodities.program import share_that_fits, solve_directly
from podway._assignment.commodities.result import CommodityAssignment
from podway._assignment.papers import accpm
from podway._assignment.problem import Solution
from podway._base import InputError, Ints
from podway._model import Scenario
from podway._routing import BoundedFlow, Graph
from podway._solving import Run

_BACK_OFF = 1e-8  # the share that is assigned stays this far below the largest, for rounding
_MANY_LANES = 20_000  # below so many, the direct program is always faster than column generation
_LANES_AN_OVERLOAD = 1000  # lanes for each overloaded capacity, from which column generation is faster


def assign_commodities(scenario: Scenario, run: Run, method: str, aggregation: str | int | None) -> CommodityAssignment:
    """Solve by one method. Where it finds no flows that fit, the direct program finds the share that does."""
    assert scenario.commodities is not None
    lanes = Lanes.of(scenario.commodities, scenario.network, scenario.demand.scale)
    if method == "auto":
        method = _fastest(lanes)
    blocks = _blocks(len(lanes.supply), "all" if method == "accpm" else aggregation)
    if not lanes.supply.any():
        return CommodityAssignment(scenario, lanes, _no_flows(lanes), method, run)
    best = BestCommodityFlows(lanes, run)
    if method == "direct":
        solve_directly(lanes, best)
    else:
        _decompose(best, CommodityRouter(lanes, blocks), method)
    if best.routes is not None:
        return CommodityAssignment(scenario, lanes, best.solution(), method, run)
    if run.must_stop():
        return CommodityAssignment(scenario, lanes, replace(_no_flows(lanes), share=0.0), method, run)
    return CommodityAssignment(scenario, lanes, _what_fits(lanes, run), "direct", run)


@cache
def load_pricing() -> None:
    """Compile or load the min-cost flow, so that no clock counts the time."""
    BoundedFlow(Graph(2, np.array([0]), np.array([1])), np.ones(1), np.array([1.0, -1.0])).solve(np.ones(1))


def _fastest(lanes: Lanes) -> str:
    if lanes.count < _MANY_LANES:
        return "direct"
    cost = lanes.problem.cost
    cheapest = CommodityRouter(lanes, _blocks(len(lanes.supply), "all")).route(cost.free_time).total
    overloads = np.count_nonzero(cheapest > cost.capacity)
    return "column-generation" if lanes.count >= _LANES_AN_OVERLOAD * overloads else "direct"


def _blocks(count: int, aggregation: str | int | None) -> Ints:
    """Return the commodity at which each block starts."""
    wanted = {"None": count, "commodity": count, "all": 1}.get(str(aggregation), aggregation)
    if not str(wanted).isdecimal() or (blocks := int(str(wanted))) < 1:
        raise InputError(f"The aggregation '{aggregation}' is none of: commodity, all, or a number of columns.")
    return np.linspace(0, count, min(blocks, count) + 1).round().astype(int)


def _decompose(best: BestCommodityFlows, router: CommodityRouter, method: str) -> None:
    if np.isinf(router.route(best.price).cost).any():
        return
    if method == "accpm":
        accpm.improve(best, router)
    else:
        tree_columns.improve(best, router=router)


def _what_fits(lanes: Lanes, run: Run) -> Solution:
    """Assign the largest share of all supplies that fits."""
    nothing = replace(_no_flows(lanes), share=0.0)
    found = share_that_fits(lanes, run)
    if found is None:
        return nothing
    largest, binding = found
    fits = largest > 1 - 1e-12
    share = 1.0 if fits else largest * (1 - _BACK_OFF)
    part = lanes.scaled(share)
    solve_directly(part, best := BestCommodityFlows(part, run))
    if best.routes is None:
        return nothing
    return best.solution() if fits else replace(best.solution(), share=share, over_capacity=True, binding=binding)


def _no_flows(lanes: Lanes) -> Solution:
    free = lanes.problem.cost.free_time
    return Solution(without_paths(np.zeros(len(free))), 0.0, 0.0, free)
