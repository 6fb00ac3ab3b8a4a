"""An assignment problem and its solution, as the methods see them.

    minimise sum over arcs of g(flow)  subject to  flow <= capacity, with every trip and empty vehicle routed

g is an arc's total cost (Parriani 2014, 3.2.2). With g* its convex conjugate, any arc prices u prove the Lagrangian
bound that every method reports (Babonneau 2006, 5.1):

    bound(u) = cost of the cheapest routing at u - sum over arcs of g*(u)

A cost is kinked if its marginal cost jumps, and has a wall if no flow may pass its capacity.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from podway._base import Bools, Floats, Ints
from podway._model import LinkCost
from podway._routing import Graph, LimitedFlows, LimitedRouter, Pairs, PathFlows, RouteLimit, Router, Routes, no_paths
from podway._solving import Run, checked_bound, relative_gap

CAPACITY_TOLERANCE = 1e-9  # the share of its capacity by which rounding may overload an arc


@dataclass(frozen=True, eq=False)
class Problem:
    """Route these pairs on the usable arcs of this graph at least cost. Every pair has a way.

    With a `limit` on routes, all arcs must be usable, and paths must come from `router` and `path_flows`.
    """

    graph: Graph
    pairs: Pairs
    cost: LinkCost
    usable: Bools
    limit: RouteLimit | None = None

    def router(self, threads: int, first_of_block: Ints | None = None) -> Router:
        if self.limit is None:
            return Router(self.graph, self.pairs, threads, first_of_block)
        return LimitedRouter(self.limit, self.pairs, threads, first_of_block)

    def path_flows(self, threads: int) -> PathFlows:
        if self.limit is None:
            return PathFlows(self.graph, self.pairs, threads)
        return LimitedFlows(self.limit, self.pairs, threads)

    def barred(self, price: Floats) -> Floats:
        """Return the prices with the unusable arcs closed."""
        return np.where(self.usable, price, np.inf)

    def fits(self, flow: Floats) -> bool:
        return bool(np.all(flow <= self.cost.capacity * (1 + CAPACITY_TOLERANCE)))

    def objective(self, flow: Floats) -> float:
        return float(self.cost.total(flow).sum())

    def bound(self, routing_cost: float, price: Floats) -> float:
        """Return the lower bound that any prices prove, given the cheapest routing at them."""
        return routing_cost - float(self.cost.conjugate(price)[self.usable].sum())

    def idle_solution(self) -> "Solution":
        """Return the solution of a problem that has no pairs."""
        return Solution(Routes([no_paths(0)], np.zeros(self.graph.arc_count)), 0.0, 0.0, self.cost.free_time)

    def scaled(self, factor: float) -> "Problem":
        return replace(self, pairs=self.pairs.scaled(factor))


@dataclass(frozen=True, eq=False)
class Solution:
    """Flows that fit, for `share` of all trips.

    Attributes
    ----------
    price
        The arc prices that prove `lower_bound`.
    over_capacity
        Whether it is proven that not all trips fit.
    binding
        The arcs that limit the share, the tightest first.
    volume
        Where demand is elastic, the trips that each pair makes.
    """

    routes: Routes
    objective: float
    lower_bound: float
    price: Floats
    share: float = 1.0
    over_capacity: bool = False
    binding: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    volume: Floats | None = None


class BestFlows:
    """The best flows and the best bound found so far for one problem. Work ends once the bound is `cutoff`."""

    def __init__(self, problem: Problem, run: Run, cutoff: float = math.inf) -> None:
        self.cutoff = cutoff
        self.problem = problem
        self.run = run
        self.routes: Routes | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self.overloaded = False  # whether some prices have proven that the demand cannot fit
        self.price = problem.cost.free_time

    @property
    def hopeless(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def done(self) -> bool:
        return self.hopeless or relative_gap(self.objective, self.bound) <= self.run.gap

    def offer_flow(self, flow: Floats, routes: Callable[[], Routes]) -> None:
        """Keep flows that fit and beat the best. `routes` is called only then."""
        if (
            self.bound < math.inf
            and self.problem.fits(flow)
            and (objective := self.problem.objective(flow)) < self.objective
        ):
            self.routes = routes()
            self.objective = objective

    def keep(self, routes: Routes) -> None:
        """Keep routes that are known to fit, if they beat the best."""
        if (objective := self.problem.objective(routes.flow)) < self.objective:
            self.routes = routes
            self.objective = objective

    def offer_price(self, price: Floats, routing_cost: float) -> None:
        """Keep prices that prove a better bound."""
        bound = self.problem.bound(routing_cost, price)
        self.overloaded |= routing_cost > (1 + 1e-9) * float(price @ self.problem.cost.capacity)
        if bound > self.bound:
            self.bound = bound
            self.price = price

    def report(self) -> None:
        self.run.report("Routing", self.objective, self.bound)

    def solution(self) -> Solution:
        """Return the best flows, with their objective computed anew."""
        assert self.routes is not None
        objective = self.problem.objective(self.routes.flow)
        bound = checked_bound(objective, self.bound, self.run.rounding)
        return Solution(self.routes, objective, max(bound, min(objective, 0.0)), self.price)
