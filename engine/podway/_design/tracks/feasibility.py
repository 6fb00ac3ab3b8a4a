"""The subproblem of Benders's decomposition: whether a design carries the demand.

Flows are rerouted at a price on overload (`penalty_routing`). If some overload remains, the links with the highest
prices are searched for violated metric inequalities (`cuts.bottlenecks`). These go to the master, and the design is
repaired by adding tracks where min(weight, deficit) / cost is about the greatest.
"""

import numpy as np

from podway._base import Bools, Floats
from podway._design.tracks.contraction import contracted
from podway._design.tracks.cuts.bottlenecks import Bottlenecks, severity
from podway._design.tracks.cuts.metric_search import MetricSearch
from podway._design.tracks.loading import ROUNDING, Best, Loading
from podway._design.tracks.master import BendersMaster
from podway._design.tracks.penalty_routing import PenaltyRouting

_STEPS = 8  # shortest-path searches before the prices are trusted
_ROUNDS = 4  # price updates between two searches
_FIRST_TIE_BREAK = 3e-2  # share of a track's cost that all flow pays at a cold start, against detours
_TIE_BREAK = 1e-4  # the same from then on
_DECAY = 0.2  # factor on it after each check that neither fits nor gives a cut
_PENALTY = 5.0  # the penalty parameter of `PenaltyRouting.balance`
_OVERLOAD_PRICE = 0.3  # the cap on the price of overload, as a share of a typical track's cost
_MARGIN = 2e-3  # tracks left free, so that flows end on the right side of each limit
_MOST_LIMITED = 90  # links in the search for bottlenecks: more hold more of them, but take longer over each
_MOST_PAIRS = 600  # pairs in that search, after contraction
_MOST_CUTS = 16  # cuts from one such search
_PRICE_FLOOR = 2e-3  # share of the highest price: a lower one comes from the tie-break alone
_MOST_STALLS = 3  # checks that neither fit nor give a cut, before a track is added on a guess
_SEARCHES = 25  # local searches from known cuts in a round
_NEAR = 0.6  # tracks of slack up to which a known cut may start one
_LINK_PENALTY = 0.01  # tracks of slack for each of its links, as long cuts make slow searches


class Subproblem:
    """Tries designs on the whole problem or on a contracted one. Each check starts from the flows of the last."""

    def __init__(
        self, best: Best, master: BendersMaster, problem: Loading, routing: PenaltyRouting, random: np.random.Generator
    ) -> None:
        self._best = best
        self._master = master
        self.problem = problem
        self.routing = routing
        self._random = random
        self._cap = (_OVERLOAD_PRICE * (problem.cost.mean() or 1.0) * severity(problem))[problem.arc_link]
        self._search = MetricSearch(problem, self._random)

    def reroute(
        self, added: Floats, steps: int = _STEPS, tie_break: float = _TIE_BREAK, penalty: float = _PENALTY
    ) -> Floats | None:
        """Move flows towards fitting. Returns each link's price, or None once they fit."""
        problem = self.problem
        routing = self.routing
        link = self.problem.arc_link
        tracks = (problem.existing + added)[link]
        price = np.zeros(len(link))
        for _ in range(steps):
            if (routing.load <= tracks).all():
                return None
            if self._best.done:
                break
            price = np.mean(
                [routing.balance(tracks - _MARGIN, self._cap, self._cap, tie_break, penalty) for _ in range(_ROUNDS)], 0
            )
            routing.extend(price)
        return None if (routing.load <= tracks).all() else np.bincount(link, price, len(added)).astype(float)

    def separate(self, added: Floats, price: Floats) -> Floats:
        """Give the master the worst bottlenecks among the priciest links. Returns the tracks with one more at each."""
        problem = self._best.problem
        added = added.copy()
        bottlenecks = Bottlenecks(problem, self._highest_priced(price))
        cost = problem.cost + 1e-6 * (problem.cost.mean() or 1.0)
        for _ in range(_MOST_CUTS):
            if self._best.done or (cut := bottlenecks.worst(problem.existing + added)) is None:
                break
            self._master.add(cut, added)
            deficit = cut.least - cut.weight @ (problem.existing + added)
            # Add where the most of that deficit is covered for the cost: half of it at once, if it is large.
            link = np.argmax(np.minimum(cut.weight, deficit) / cost * self._random.uniform(0.7, 1, len(cost)))
            added[link] += max(np.floor(deficit / cut.weight[link] / 2), 1)
        return added

    def _highest_priced(self, price: Floats) -> Bools:
        """Return as many of the links with the highest prices as keep the search for bottlenecks small."""
        count = min(_MOST_LIMITED, int((price > _PRICE_FLOOR * price.max()).sum()))
        rank = np.argsort(np.argsort(-price))
        while len(contracted(self.problem, rank < count).demands[0].volume) > _MOST_PAIRS:
            count = count * 3 // 4
        return rank < count

    def search_near(self, added: Floats, load: Floats | None = None) -> None:
        """Give the master cuts near those that these tracks barely meet. By default, flows are found for the `load`."""
        metrics = self._master.metrics
        link = self.problem.arc_link
        if not len(metrics.deficit):
            return
        slack = metrics.slack(added) + _LINK_PENALTY * metrics.weight.sum(axis=1)
        starts = self._random.permutation(np.flatnonzero(slack <= max(_NEAR, np.quantile(slack, 0.1))))[:_SEARCHES]
        if load is None:
            self.reroute(added, steps=1)
            load = self.routing.load
        for price in (metrics.weight[starts].toarray() / self.problem.capacity)[:, link]:
            if not self._best.done and (cut := self._search.search_near(price, added, load)):
                self._master.add(cut, added)

    def repair(self, added: Floats, ceiling: float) -> None:
        """Add tracks until the flows fit or the cost reaches `ceiling`, and offer the flows.

        Only for the whole problem: flows on a contracted one prove nothing.
        """
        best = self._best
        problem = self.problem
        stalls = 0
        guesses = 1
        while not best.done and problem.cost @ added < ceiling:
            price = self.reroute(added, tie_break=_TIE_BREAK * _DECAY**stalls, penalty=_PENALTY * (1 + stalls))
            over = np.zeros(len(added))
            np.maximum.at(over, problem.arc_link, self.routing.load - problem.existing[problem.arc_link])
            if problem.cost @ np.ceil(over - ROUNDING) < best.objective:
                best.offer(self.routing.flows())
            self._master.mark_tight(self.routing.load)
            if price is None:
                return
            raised = self.separate(added, price)
            stalls = stalls + 1 if (raised == added).all() else 0
            if stalls == _MOST_STALLS:
                # Cheap links that are overloaded and fetch a high price are the likeliest to need a track.
                guessed = np.argsort(-price / severity(problem) ** 2 * (over > added))[:guesses]
                raised[guessed] += (over > added)[guessed]
                stalls = 1
                guesses = 2 * guesses
            added = raised


class ContractedSubproblem:
    """The problem in which only the master's tight links have a limit. It is made anew as they grow in number."""

    def __init__(self, best: Best, master: BendersMaster, random: np.random.Generator, growth: float = 0.0) -> None:
        self._best = best
        self._master = master
        self._random = random
        self._growth = growth
        self._subproblem: Subproblem | None = None
        self._limited = 0

    def subproblem(self) -> Subproblem:
        best = self._best
        master = self._master
        tight = master.tight.copy()
        if self._subproblem is None or tight.sum() > (1 + self._growth) * self._limited:
            problem = contracted(best.problem, tight)
            self._subproblem = Subproblem(best, master, problem, PenaltyRouting(problem), self._random)
            self._limited = tight.sum()
            for tie_break in np.geomspace(_FIRST_TIE_BREAK, _TIE_BREAK, _STEPS):
                self._subproblem.reroute(master.added, 1, tie_break)
        return self._subproblem
