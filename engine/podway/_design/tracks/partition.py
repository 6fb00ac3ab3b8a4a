"""Babonneau and Vial's (2007) partitioning algorithm, with a lower bound added.

From the rounded relaxation, look for the nearest cheaper whole design that meets the cuts so far; keep it if
it fits, and cut it off if not. The paper drops the cuts at each improvement, and has no bound. Here all are
kept for a second program, the cheapest design that meets them, which is a bound and a trial design too.

    nearest:   minimise sum of |tracks - best|  subject to the cuts, and cost <= (1 - gap) * best cost
    cheapest:  minimise cost                    subject to the cuts
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from podway._base import Floats, Ints
from podway._design.tracks.cuts.cut_sets import CutSets
from podway._design.tracks.cuts.separation import NORMS, Separator
from podway._design.tracks.heuristics.covering import cheaper_cover
from podway._design.tracks.loading import Best, Cut, stacked
from podway._solving import IntegerProgram

_RECENT = 150  # cuts in the search for a near design: more make its trials likelier to fit, but slower to find
_MOST_IDLE = 50  # rounds without progress: a design that fails by less than rounding would come back for ever
_BOUNDING_SHARE = 0.5  # of the time spent searching: more tightens the bound sooner, but finds designs later
_CUTS_A_ROUND = 20  # more save rounds, but make each program larger


def rounded_relaxation(best: Best) -> Separator:
    """Offer the relaxation's flows and its bound, and return the separator that found them."""
    problem = best.problem
    separator = Separator(problem, best.run)
    separation = separator.nearest(problem.existing, problem.cost)
    best.offer(separation.flows)
    largest_ratio = np.max(separation.cut.weight / np.maximum(problem.cost, 1e-300), initial=1.0)
    best.prove((separation.cut.least - float(separation.cut.weight @ problem.existing)) / largest_ratio)
    return separator


def solve(
    best: Best, separator: Separator, norm: str | None = None, *, covering: bool = False, known: Sequence[Cut] = ()
) -> None:
    """Improve the design and the bound, from any `known` cuts on. With no `norm`, the norms take turns.

    With `covering`, a quick search for any cheaper design takes the place of the one for the nearest.
    """
    problem = best.problem
    run = best.run
    cut_sets = CutSets(problem, run.settings.seed)
    searching_s = bounding_s = 0.0
    turn = idle = 0
    cuts = list(known)
    random = np.random.default_rng(run.settings.seed)
    while not best.done and idle < _MOST_IDLE:
        before = len(cuts), best.objective
        started = run.seconds
        bounding = bounding_s < _BOUNDING_SHARE * searching_s
        limit_s = min(2 + run.seconds / 10, run.seconds_left)
        if bounding:
            trial = _cheapest(best, cuts, limit_s)
        elif covering:
            trial = cheaper_cover(best, cuts, int(random.integers(2**31)))
        else:
            trial = _nearest(best, cuts[-_RECENT:], limit_s)
        if trial is not None:
            if violated := cut_sets.violated(trial, _CUTS_A_ROUND):
                cuts += violated
            else:
                cuts += _test(best, separator, trial, norm or NORMS[turn % len(NORMS)])
                turn += 1
        if before != (len(cuts), best.objective):
            idle = 0
        elif bounding or not covering:  # the quick search often finds nothing, which is no sign of a stall
            idle += 1
        if bounding:
            bounding_s += run.seconds - started
        else:
            searching_s += run.seconds - started


def _test(best: Best, separator: Separator, trial: Ints, norm: str) -> list[Cut]:
    """Offer the flows that come nearest to fitting a design, and return the cuts that it violates."""
    separation = separator.nearest(trial, None if norm == "linf" else np.ones(len(trial)))
    best.offer(separation.flows)
    if (best.problem.tracks_for(separation.flows) <= trial).all():
        return []
    cuts = [separation.cut]
    if norm in ("l2", "projection"):
        cuts.insert(0, separator.euclidean(trial, separation.flows, exactly=norm == "projection"))
    for cut in cuts:
        if cut.weight @ trial < cut.least - 1e-5 * cut.weight.max():
            top = float(cut.weight.max())
            scaled = Cut(np.where(cut.weight > 0, np.maximum(cut.weight / top, 1e-6), 0.0), cut.least / top)
            rounded = scaled.rounded(1.0)
            return [scaled, rounded] if rounded.weight @ trial < rounded.least else [scaled]
    return []


def _rows(cuts: list[Cut], links: int) -> tuple[sparse.csr_array, Floats]:
    weight, least = stacked(cuts, links)
    return sparse.csr_array(weight), least


def _nearest(best: Best, cuts: list[Cut], seconds: float) -> Ints | None:
    """Return a design near the best that is cheaper by the gap at least, and meets the cuts: problem (5)."""
    problem = best.problem
    tracks, _ = best.design
    objective = best.objective
    links = len(tracks)
    rows, least = _rows(cuts, links)
    saving = max(best.run.gap, 1e-7) * objective
    program = IntegerProgram(
        cost=np.ones(2 * links),
        lower=0,
        upper=np.append(np.full(links, np.inf), tracks - problem.existing),
        whole=np.ones(2 * links, bool),
    )
    program.require([np.append(problem.cost, -problem.cost) / saving], upper=-0.999)
    program.require(sparse.hstack([rows, -rows]), lower=least - rows @ tracks)
    answer = program.search(seconds, lambda: best.done, mip_rel_gap=0.5)
    if answer.bound == np.inf:
        best.prove(objective - 0.999 * saving)
    if answer.values is None:
        return None
    more, fewer = answer.values.round().astype(np.int64).reshape(2, -1)
    return tracks + more - fewer


def _cheapest(best: Best, cuts: list[Cut], seconds: float) -> Ints | None:
    """Raise the bound to the cost of the cheapest design that meets all cuts, and return that design."""
    problem = best.problem
    unit = best.objective / 1e4
    rows, least = _rows(cuts, len(problem.cost))
    program = IntegerProgram(problem.cost / unit, 0, np.inf, np.ones(len(problem.cost), bool))
    program.require(rows, lower=least - rows @ problem.existing)
    answer = program.search(seconds, lambda: best.done, mip_rel_gap=best.run.gap / 2)
    best.prove(answer.bound * unit)
    return None if answer.values is None else problem.existing + answer.values.round().astype(np.int64)
