"""Designs for large networks by slope scaling: a track's fixed cost is spread over the flow that uses it.

With `last` the load on a link's last added track, in tracks, flow on that track pays

    slope = cost * (1 + smoothing) / (last + smoothing)

so little-used tracks become expensive and are emptied. A descent alternates routing and new slopes while the
smoothing falls. It runs on the contracted network where that saves much work, as flows converge there far sooner.
"""

from collections import deque

import numpy as np

from podway._base import Floats
from podway._design.tracks.feasibility import ContractedSubproblem, Subproblem
from podway._design.tracks.heuristics.annealing import Annealer
from podway._design.tracks.loading import Best, Loading
from podway._design.tracks.master import BendersMaster
from podway._design.tracks.penalty_routing import PenaltyRouting

_MARGIN = 2e-3  # tracks left free, so that flows end on the right side of each limit
_OVERLOAD_TOLERANCE = 5e-3  # tracks: so little overload is taken for flow that has yet to converge
_STEPS = 32  # shortest-path searches in a descent
_ROUNDS = 4  # price updates between two searches
_FIRST_SMOOTHING = 1.0  # tracks: at first, a track's cost is spread almost evenly over its load
_LAST_SMOOTHING = 0.1  # tracks: in the end, it falls mostly on its first vehicles
_FIRST_TIE_BREAK = 2e-2  # share of a track's cost that all flow pays at first, against long detours
_LAST_TIE_BREAK = 2e-4  # the same at the end of a descent
_PENALTY = 15.0  # the penalty parameter of `PenaltyRouting.balance`
_FIXED_PENALTY = 30.0  # the same once the tracks are fixed
_FIX_FROM = 0.75  # share of a descent after which the tracks are fixed
_FILTER_FROM = 0.7  # share of a descent after which only lasting overloads count, as flows oscillate
_FILTER_STEPS = 5  # steps for which an overload must then last
_MOST_CONTRACTED_WORK = 0.4  # share of the whole network's: above it, repairs cost more than is saved
_PROMISING = 1.06  # times the best cost: a descent that ends below this is annealed
_ANNEALING_TIME = 1.5  # times as long as the descent
_POLISH_EVERY = 5  # descents on the whole network between annealings of the best design
_UNGUIDED_DESCENTS = 4  # the first descents, which ignore the best design
_COST_NOISE = 0.3  # standard deviation of the log of costs: more finds more varied designs, but worse ones
_DISCOUNT = 0.7  # share off the cost of a link where both the best design and the master add a track
_BEST_WEIGHT = 0.3, 1.0  # the best design's weight against the master's; each descent draws from this range
_IGNORED_SHARE = 0.2  # of the best design's tracks, which get no discount in a descent


class SlopeScaling:
    """Descends again and again, each time led by the best design so far and by the master's tracks."""

    def __init__(self, best: Best, master: BendersMaster, routing: PenaltyRouting) -> None:
        self._best = best
        self._master = master
        self._random = np.random.default_rng(best.run.settings.seed)
        self._contracted = ContractedSubproblem(best, master, self._random)
        self._whole = Subproblem(best, master, best.problem, routing, self._random)
        self._descents = 0
        self._on_whole = False

    def search(self) -> None:
        """Make one descent. If it promises well, anneal its design and make that fit the whole network."""
        best = self._best
        run = self._best.run
        whole = self._whole
        if not self._on_whole:
            self._on_whole = _work(self._contracted.subproblem().problem) > _MOST_CONTRACTED_WORK * _work(best.problem)
        subproblem = whole if self._on_whole else self._contracted.subproblem()
        started = run.seconds
        self._descend(subproblem.problem, subproblem.routing)
        self._descents += 1
        trial = Best(subproblem.problem, run)
        seconds = _ANNEALING_TIME * (run.seconds - started)
        trial.offer(subproblem.routing.flows())
        if trial.objective < _PROMISING * best.objective:
            self._anneal(trial, seconds)
        if subproblem is whole:
            best.offer(trial.design[1])
            if self._descents % _POLISH_EVERY == 0:
                self._anneal(best, 2 * seconds)
            return
        before = best.objective
        whole.repair((trial.design[0] - subproblem.problem.existing).astype(float), before * (1 - 1e-9))
        if best.objective < before:
            self._anneal(best, seconds)

    def _anneal(self, best: Best, seconds: float) -> None:
        if not self._best.done:
            Annealer(best).cool(max(seconds, 1e-3), np.ones(len(best.problem.cost), bool))

    def _costs(self) -> Floats:
        """Return the links' costs, randomly perturbed, and lower where the best design or the master adds a track."""
        problem = self._best.problem
        random = self._random
        kept = (self._best.design[0] > problem.existing) & (random.random(len(problem.cost)) > _IGNORED_SHARE)
        best_weight = random.uniform(*_BEST_WEIGHT) if self._descents >= _UNGUIDED_DESCENTS else 0.0
        favour = best_weight * kept + (1 - best_weight) * np.minimum(self._master.added, 1)
        return problem.cost * (1 - _DISCOUNT * favour) * np.exp(_COST_NOISE * random.normal(size=len(problem.cost)))

    def _descend(self, problem: Loading, routing: PenaltyRouting) -> None:
        link = problem.arc_link
        existing = problem.existing[link]
        cost = self._costs()[link]
        recent: deque[Floats] = deque(maxlen=_FILTER_STEPS)
        for share in np.arange(_STEPS) / _STEPS:
            if self._best.done:
                return
            smoothing = _FIRST_SMOOTHING * (_LAST_SMOOTHING / _FIRST_SMOOTHING) ** share
            tie_break = _FIRST_TIE_BREAK * (_LAST_TIE_BREAK / _FIRST_TIE_BREAK) ** share
            over = routing.load - existing
            most = np.zeros(len(problem.cost))
            np.maximum.at(most, link, over)
            recent.append(most)
            if share > _FILTER_FROM:
                most = np.min(recent, axis=0)
            full = np.maximum(np.ceil(most[link] - _OVERLOAD_TOLERANCE) - 1, 0)  # the added tracks before the last
            last = most[link] - full
            fixed = share > _FIX_FROM
            slope = cost * (1 + smoothing) / (last + smoothing)
            next_slope = cost * (1 + smoothing) / smoothing
            # A lane rides free on a last track that is fixed, or that the link's other lane pays for.
            slope[(last > _OVERLOAD_TOLERANCE) & (fixed | (over <= full))] = 0.0
            limit = existing + full - _MARGIN
            penalty = _FIXED_PENALTY if fixed else _PENALTY
            prices = [routing.balance(limit, slope, next_slope, tie_break, penalty) for _ in range(_ROUNDS)]
            routing.extend(np.mean(prices, axis=0))


def _work(problem: Loading) -> int:
    """Return a measure of the work in one search for paths."""
    return len(problem.demands[0].sources) * problem.graph.arc_count
