"""Branch and bound over lazy blended pairwise conditional gradients (Sharma et al. 2024, 2.1).

A branch minimises the objective over the convex hull of its oracle's vertices. By convexity, each call of the
oracle gives a bound, the value less the Frank-Wolfe gap, which prunes the branch early. Its active set is handed
to its children. Designs are assigned exactly, with their unbuilt links closed, before they count.

    bound = f(x) - gradient(x) @ (x - vertex),  where the vertex minimises gradient(x) @ vertex
"""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from podway._assignment import step_length
from podway._base import Bools, Floats
from podway._design.candidates.choices import Incumbent, Outcomes
from podway._design.candidates.mixed_frank_wolfe.oracle import Oracle

_CALLS_A_BRANCH = 8  # more raise a branch's bound, but leave less time for splitting it
_STEPS_A_CALL = 10  # more get further with the vertices at hand, at a line search each
_MOST_KEPT_VALUES = 3e7  # in the active sets of all waiting branches


@dataclass(order=True)
class _HullBranch:
    bound: float
    opened: Bools = field(compare=False)
    undecided: Bools = field(compare=False)
    vertices: Floats = field(compare=False)
    weights: Floats = field(compare=False)


def search_with(kind: type[Oracle], best: Incumbent, root: Outcomes) -> None:
    """Search with one kind of oracle, from the assignment with every candidate open."""
    oracle = kind(best.choices, best.run)
    everything = np.ones(len(best.choices.cost), bool)
    start = oracle.point_of(1.0 * everything, np.array([each.solution.routes.flow for each in root if each.solution]))
    waiting = [_HullBranch(best.bound, ~everything, everything, np.zeros((0, len(start))), np.zeros(0))]
    closed = math.inf
    bounds = {}

    def design_bound(built: Bools) -> float:
        if built.tobytes() not in bounds:
            outcomes = best.assign(built, root) if best.choices.spare(built) >= 0 else ()
            flow_cost = best.choices.weighted([each.bound for each in outcomes]) if outcomes else math.inf
            bounds[built.tobytes()] = flow_cost + float(best.choices.cost @ built)
        return bounds[built.tobytes()]

    while waiting and not best.run.must_stop() and best.bound < best.cutoff:
        branch = heapq.heappop(waiting)
        if not branch.undecided.any() or best.choices.spare(branch.opened) < 0:
            closed = min(closed, max(branch.bound, design_bound(branch.opened)))
        else:
            _relax(oracle, branch, start, best)
            built = branch.weights @ branch.vertices[:, : oracle.count]
            if len(branch.weights) and branch.bound < best.cutoff:
                design_bound(built > 0.5)
                design_bound(built > 1e-6)
            if branch.bound >= best.cutoff or best.run.must_stop():
                closed = min(closed, branch.bound)
            else:
                has_memory = sum(each.vertices.size for each in waiting) < _MOST_KEPT_VALUES
                for child in _children(branch, built, has_memory):
                    heapq.heappush(waiting, child)
        best.bound = max(best.bound, min([closed, *(each.bound for each in waiting[:1])]))
        best.report()


def _children(branch: _HullBranch, built: Floats, keep_vertices: bool) -> list[_HullBranch]:
    """Split on the most fractional candidate. Each child inherits the vertices that lie in it."""
    link = int(np.argmax(np.where(branch.undecided, built * (1 - built) + 1e-3 * built, -1.0)))
    chosen = np.arange(len(built)) == link
    children = []
    for value in (False, True):
        inside = (branch.vertices[:, link] == value) & keep_vertices
        weights = branch.weights[inside] / (branch.weights[inside].sum() or 1.0)
        children.append(
            _HullBranch(
                branch.bound,
                opened=branch.opened | chosen if value else branch.opened,
                undecided=branch.undecided & ~chosen,
                vertices=branch.vertices[inside],
                weights=weights,
            )
        )
    return children


def _relax(oracle: Oracle, branch: _HullBranch, start: Floats, best: Incumbent) -> None:
    """Raise a branch's bound, and leave its active set near the relaxation's optimum."""
    for call in range(_CALLS_A_BRANCH):
        # The first bound is taken at the root's flows, which lie nearer the optimum than any one vertex.
        point = branch.weights @ branch.vertices if len(branch.weights) else start
        gradient = oracle.gradient(point)
        vertex, least = oracle.vertex(gradient, branch.opened, branch.undecided)
        frank_wolfe_gap = float(gradient @ point) - least
        branch.bound = max(branch.bound, oracle.value(point) - frank_wolfe_gap)
        if vertex is None or branch.bound >= best.cutoff or best.run.must_stop():
            return
        step = _step(oracle, point, vertex - point) if len(branch.weights) else 1.0
        branch.vertices = np.vstack([branch.vertices, vertex])
        branch.weights = np.append((1 - step) * branch.weights, step)
        _blend(oracle, branch, frank_wolfe_gap / 4)
        settled = point is not start and frank_wolfe_gap < 0.3 * (min(best.cutoff, 2 * branch.bound) - branch.bound)
        if (settled or call == _CALLS_A_BRANCH - 1) and not oracle.tighten(branch.weights @ branch.vertices):
            return


def _blend(oracle: Oracle, branch: _HullBranch, worthwhile: float) -> None:
    """Shift weight from the worst active vertex to the best, for as long as that saves a call of the oracle."""
    for _ in range(_STEPS_A_CALL):
        active = branch.weights > 1e-12
        branch.vertices = branch.vertices[active]
        branch.weights = branch.weights[active]
        point = branch.weights @ branch.vertices
        products = branch.vertices @ oracle.gradient(point)
        worst = int(products.argmax())
        good = int(products.argmin())
        if products[worst] - products[good] <= max(worthwhile, 0.0):
            return
        moved = branch.weights[worst] * _step(
            oracle, point, branch.weights[worst] * (branch.vertices[good] - branch.vertices[worst])
        )
        branch.weights[[worst, good]] += [-moved, moved]


def _step(oracle: Oracle, point: Floats, direction: Floats) -> float:
    return step_length(lambda step: float(oracle.gradient(point + step * direction) @ direction), 1e-4)
