"""Tree columns under a linear master on HiGHS, which ends at the optimum in finitely many steps.

A column routes one block of pairs on shortest paths, or all empty vehicles. The blocks can be anything from
single pairs to all of them (Parriani 2014, 2.3). Boxstep keeps the master's prices near the best so far,
which damps their swings and lets it start from routings that do not fit.
"""

import numpy as np

from podway._assignment.cost_master import CostMaster
from podway._assignment.problem import BestFlows
from podway._base import Floats, InputError, Ints
from podway._routing import DeferredRoutes, LimitedRouter, Mixture, Pairs, Router, Routes, replayed

Aggregation = str | int
_WIDER = 2  # factor on the box's radius where it held back a good step: a wide box moves faster, but oscillates
_NARROWER = 0.8  # factor on the radius after a bad step
_LEAST_RADIUS = 1e-4  # share of a trip's mean cost


def blocks_of(pairs: Pairs, aggregation: Aggregation) -> Ints:
    """Return where each block starts: one for each ``pair`` or ``origin``, one for ``all``, or so many."""
    count = {"pair": len(pairs.volume), "origin": len(pairs.sources), "all": 1}.get(str(aggregation), aggregation)
    if not str(count).isdecimal() or int(count) < 1:
        raise InputError(f"The aggregation '{aggregation}' is none of: pair, origin, all, or a number of columns.")
    ends = pairs.first_pair if int(count) <= len(pairs.sources) else np.arange(len(pairs.volume) + 1)
    return ends[np.linspace(0, len(ends) - 1, min(int(count), len(ends) - 1) + 1).round().astype(int)]


def improve(
    best: BestFlows, aggregation: Aggregation = "origin", first_radius: float = 0.05, router: Router | None = None
) -> None:
    """Generate columns until the gap is reached, the demand is proven not to fit, or time is up."""
    problem = best.problem
    run = best.run
    free = best.problem.cost.free_time
    router = router or problem.router(run.threads, blocks_of(problem.pairs, aggregation))
    prices = [problem.barred(best.price)]
    routing = router.route(prices[0])
    best.offer_price(best.price, float(routing.cost.sum()))
    blocks = len(routing.cost)
    size = float(routing.cost.sum())
    trip_cost = size / float(problem.pairs.volume.sum()) or 1.0
    master = CostMaster(Mixture.of_routing(routing), problem.cost, trip_cost)
    least_gain = 0.02 * run.gap * size / blocks
    centre = best.price - free
    radius = first_radius * trip_cost

    def routes() -> Routes:
        mixture = master.mixture()
        empty = np.where(mixture.block == blocks - 1, mixture.weight, 0.0) @ mixture.flows
        rounds: list[tuple[Floats, Floats | float]] = [
            (prices[tag], np.bincount(mixture.block, mixture.weight * (mixture.tag == tag), blocks).astype(float))
            for tag in np.unique(mixture.tag)
        ]
        occupied = np.maximum(mixture.total() - empty, 0.0)
        if isinstance(router, LimitedRouter):
            return DeferredRoutes(occupied, empty, lambda: router.mixed(rounds, empty).paths)
        return replayed(router, occupied, empty, rounds)

    while not best.done and not best.overloaded and not run.must_stop():
        master.box(centre, radius)
        if not master.solve(run):
            return
        best.offer_flow(master.flow, routes)
        boxed = master.is_boxed()
        bound = best.bound
        predicted = master.value
        changes = master.refine(least_gain) + len(master.unlimited())
        prices.append(problem.barred(free + master.toll))
        routing = router.route(prices[-1])
        best.offer_price(free + master.toll, float(routing.cost.sum()))
        changes += master.offer(routing, least_gain, tag=len(prices) - 1)
        best.report()
        if not changes and not boxed:
            return
        if not changes or best.bound > bound:
            centre = master.toll
            if boxed and (not changes or best.bound - bound > 0.5 * (predicted - bound)):
                radius *= _WIDER
        elif problem.bound(float(routing.cost.sum()), free + master.toll) < 2 * bound - predicted:
            radius = max(_NARROWER * radius, _LEAST_RADIUS * trip_cost)
