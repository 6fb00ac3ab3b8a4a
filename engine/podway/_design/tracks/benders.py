"""A bound for large networks, by Benders's decomposition with rounded metric inequalities on the tight links.

Cuts raise the master's bound in fractions of tracks until that stalls, and then in whole ones.

Each round solves the master (`master`) for a bound, and then looks for inequalities that its solution violates: by
linear program (`cuts.bottlenecks`) and by local search (`cuts.cut_set_search`, `cuts.metric_search`).
"""

import numpy as np

from podway._base import Floats
from podway._design.tracks.cuts.cut_set_search import CutSetSearch
from podway._design.tracks.feasibility import ContractedSubproblem, Subproblem
from podway._design.tracks.loading import ROUNDING, Best
from podway._design.tracks.master import BendersMaster, CutRows, MasterRelaxation
from podway._design.tracks.penalty_routing import PenaltyRouting
from podway._design.tracks.primal_dual import PrimalDual
from podway._solving import IntegerProgram, relative_gap

_STEPS = 8  # shortest-path searches between two searches for cuts
_PRICE_FLOOR = 1e-3  # share of the highest price below which a link is left out of a cut
_SEARCHES = 60  # for cut sets in a round: more find more cuts, but for tracks that the first few would change
_PROGRAM_SHARE = 0.5  # of the time, for finding bottlenecks by linear program
_SHORTFALL = 0.1  # the most by which that search lowers the fractions of tracks, to bring out bottlenecks
_PATIENCE = 12  # rounds over which the relaxation's progress is measured
_LEAST_GAIN = 3e-3  # share by which the bound must rise in those rounds, or the master turns to whole tracks
_BINDING = 0.02  # tracks of slack up to which a row enters the first integer master
_FIRST_SEARCH_S = 3.0  # time limit of the first integer master
_SEARCH_GROWTH = 1.5  # factor on that limit whenever it was too short
_GAP_SHARE = 0.03  # of the gap that is left, to which the master is solved
_TIGHT_GROWTH = 0.05  # share by which the tight links may grow in number before the network is contracted anew


class BendersBound:
    """Raises the bound by cuts on the tight links."""

    def __init__(self, best: Best, master: BendersMaster) -> None:
        self._best = best
        self._master = master
        self._random = np.random.default_rng(best.run.settings.seed)
        self._contracted = ContractedSubproblem(best, master, self._random, _TIGHT_GROWTH)
        self._primal_dual: PrimalDual | None = None

    def improve(self) -> None:
        """Go on until the search is done, or no cut removes the master's best whole tracks."""
        added = self._solve_relaxed()
        if not self._best.done:
            self._solve_integer(added)

    def _solve_relaxed(self) -> Floats:
        """Return the master's cheapest fractions of tracks, once cuts no longer raise their cost.

        Cuts are sought at those, and at the fractions that carry the flows: the former are further from fitting
        and show more bottlenecks, but jump about where many links are overloaded.
        """
        best = self._best
        master = self._master
        relaxation = MasterRelaxation(master)
        cheapest = master.added
        started = best.run.seconds
        costs: list[float] = []
        program_s = 0.0
        while not best.done and (len(costs) <= _PATIENCE or costs[-1] > (1 + _LEAST_GAIN) * costs[-1 - _PATIENCE]):
            self._separate_at_flows()
            if program_s <= _PROGRAM_SHARE * (best.run.seconds - started):
                before = best.run.seconds
                self._separate(cheapest - cheapest % 1 * self._random.uniform(0, _SHORTFALL))
                program_s += best.run.seconds - before
            if (solution := relaxation.solve(lambda: best.done)) is None:
                break
            cheapest = solution
            costs.append(float(best.problem.cost @ cheapest))
            best.prove(costs[-1])
            self._contracted.subproblem().search_near(cheapest)
        return cheapest

    def _separate_at_flows(self) -> None:
        """Move towards the cheapest fractions that carry the flows and meet the cuts, and add the cuts found there."""
        master = self._master
        subproblem = self._contracted.subproblem()
        if self._primal_dual is None or self._primal_dual.problem is not subproblem.problem:
            self._primal_dual = PrimalDual(subproblem.problem, PenaltyRouting(subproblem.problem), master.added)
        relaxed = self._primal_dual
        for _ in range(_STEPS):
            if self._best.done:
                return
            price = relaxed.step(master.rounded)
            relaxed.routing.extend(price)
        # The tie-break puts a small price on every link, which would weaken the cut and fill its row.
        price = np.where(price > _PRICE_FLOOR * price.max(initial=0.0), price, 0.0)
        master.add_unrounded(relaxed.routing.extend(price))
        master.added = relaxed.added
        for cut in CutSetSearch(subproblem.problem, self._random).violated(relaxed.added, relaxed.price, _SEARCHES):
            master.add(cut, relaxed.added)
        subproblem.search_near(relaxed.added, relaxed.routing.load)

    def _solve_integer(self, relaxed: Floats) -> None:
        """Solve the master on the rows that have been seen to matter, each time for longer if it needs that."""
        best = self._best
        master = self._master
        used = np.flatnonzero(master.rows.slack(relaxed) < _BINDING)
        seconds = _FIRST_SEARCH_S
        whole = None
        while not best.done:
            added, proven = self._cheapest(master.rows.only(used), seconds)
            if not proven:
                seconds *= _SEARCH_GROWTH
            if added is None:
                continue
            self._separate(added)
            self._contracted.subproblem().search_near(added)
            if proven and (master.rows.slack(added) > -ROUNDING).all():
                whole = whole or Subproblem(best, master, best.problem, PenaltyRouting(best.problem), self._random)
                whole.repair(added, np.inf)
            if proven:
                master.added = added
            unmet = np.setdiff1d(np.flatnonzero(master.rows.slack(added) < -ROUNDING), used)
            if proven and not len(unmet):
                return
            used = np.append(used, unmet)

    def _separate(self, added: Floats) -> None:
        subproblem = self._contracted.subproblem()
        if (price := subproblem.reroute(added)) is not None:
            subproblem.separate(added, price)

    def _cheapest(self, rows: CutRows, seconds: float) -> tuple[Floats | None, bool]:
        """Raise the bound towards the cheapest whole tracks that meet these rows. Returns them, and whether proven."""
        best = self._best
        cost = self._best.problem.cost
        links = np.unique(rows.weight.indices)
        if not len(links):
            return np.zeros(len(cost)), True
        unit = float(cost[links].mean()) or 1.0
        program = IntegerProgram(cost[links] / unit, 0, np.inf, np.ones(len(links), bool))
        program.require(rows.weight[:, links], lower=rows.deficit)
        gap = max(best.run.gap / 2, _GAP_SHARE * relative_gap(best.objective, best.bound))
        answer = program.search(
            min(seconds, best.run.seconds_left),
            lambda: best.done,
            proved=lambda bound: best.prove(bound * unit),
            mip_rel_gap=gap,
        )
        if answer.values is None:
            return None, False
        best.prove(answer.bound * unit)
        added = np.bincount(links, answer.values.round(), len(cost)).astype(float)
        return added, answer.bound * unit >= (1 - gap) * float(cost @ added) - 1e-5 * unit
