"""Detours: a limit on them (Babonneau 2006, 3.2.3), and how they are spread over riders.

A route's detour is its normal time as a multiple of the least that its pair has. Normal times are fixed
beforehand: those of the user equilibrium for smooth road costs, and otherwise those of free flow.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from podway._assignment import stages
from podway._assignment.problem import Solution
from podway._assignment.setup import Setup
from podway._base import Floats, Note, NoteCode
from podway._model import SmoothCost, refuse_commodities
from podway._routing import RouteLimit, distance_table
from podway._solving import Run, RunSettings, relative_gap

_EQUILIBRIUM_GAP = 1e-8
# Times within this share of each other count as equal. An equilibrium's routes tie only as nearly as it is solved.
_FREE_FLOW_TIE = 1e-9
_EQUILIBRIUM_TIE = 1e-4
_BANDS = (1.0, 1.05, 1.1, 1.2, 1.3, 1.5, 2.0, np.inf)


@dataclass(frozen=True, eq=False)
class Spread:
    """The detour of each route in use, and its passenger trips an hour. Detours within `tie` count as equal."""

    detour: Floats
    trips: Floats
    tie: float

    def table(self) -> pd.DataFrame:
        band = np.searchsorted(np.array(_BANDS) * (1 + 1.001 * self.tie), self.detour)
        trips = np.bincount(band, self.trips, len(_BANDS)).astype(float)
        return pd.DataFrame({"up_to": _BANDS, "trips": trips, "share": trips / (trips.sum() or 1.0)})


def limited(setup: Setup, factor: float, run: Run) -> Setup:
    """Return the setup with its routes held to `factor` times each pair's least normal time."""
    problem = setup.problem
    if not len(problem.pairs.volume):
        return setup
    normal, settled = _normal_times(setup, 1.0, run.inner(_EQUILIBRIUM_GAP, share=0.5))
    limit = RouteLimit.of(problem.graph, problem.pairs, normal, factor * (1 + _tie(setup)))
    return replace(setup, problem=replace(problem, limit=limit), rough_limit=not settled)


def spread_of(setup: Setup, solution: Solution, settings: RunSettings) -> Spread:
    """Measure a solution's routes. A system optimum on roads that had no limit needs a solve of the equilibrium."""
    refuse_commodities(setup.scenario)
    problem = setup.problem
    routes = solution.routes
    graph = problem.graph
    pairs = problem.pairs
    if not len(pairs.volume):
        return Spread(np.zeros(0), np.zeros(0), 0.0)
    if problem.limit is not None:
        normal = problem.limit.normal
    elif isinstance(problem.cost, SmoothCost) and setup.scenario.objective == "user":
        normal = problem.cost.time(routes.flow)
    else:
        normal, _ = _normal_times(setup, solution.share, Run(settings).inner(_EQUILIBRIUM_GAP))
    ends, end = np.unique(pairs.destination, return_inverse=True)
    table = distance_table(graph.first_out, graph.head, normal, pairs.sources, ends)
    best = table[np.searchsorted(pairs.sources, pairs.origin), end][routes.pair_of_path]
    time = routes.incidence() @ normal
    flow = routes.paths.flow
    detour = np.divide(time, best, out=np.where(time > 0, np.inf, 1.0), where=best > 0)
    used = flow > 1e-9 * pairs.volume[routes.pair_of_path]
    return Spread(np.maximum(detour[used], 1.0), flow[used] * setup.scenario.demand.riders_per_vehicle, _tie(setup))


def limit_notes(setup: Setup, factor: float | None) -> list[Note]:
    if factor is None:
        return []
    basis = "at the equilibrium" if isinstance(setup.problem.cost, SmoothCost) else "in free flow"
    notes = [
        NoteCode.DETOUR_LIMIT.info(
            f"Detours are limited: no trip's route takes over {factor:g} times as long as its best, {basis}."
        )
    ]
    if setup.rough_limit:
        notes.append(
            NoteCode.DETOUR_LIMIT.warning(
                "The equilibrium that the limit is measured by was not solved to the end, so its times are rough."
            )
        )
    return notes


def _tie(setup: Setup) -> float:
    return _EQUILIBRIUM_TIE if isinstance(setup.problem.cost, SmoothCost) else _FREE_FLOW_TIE


def _normal_times(setup: Setup, share: float, run: Run) -> tuple[Floats, bool]:
    """Return each arc's normal time with a share of the trips, and whether it has settled."""
    problem = setup.problem
    if not isinstance(problem.cost, SmoothCost):
        return problem.cost.free_time, True
    by_users = setup.arcs.cost(setup.scenario.replace(objective="user"))
    found = stages.solve(replace(problem.scaled(share), cost=by_users), run)
    settled = relative_gap(found.objective, found.lower_bound) <= 100 * _EQUILIBRIUM_GAP
    return np.ascontiguousarray(by_users.time(found.routes.flow)), settled
