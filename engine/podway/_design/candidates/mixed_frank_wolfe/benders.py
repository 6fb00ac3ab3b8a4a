"""``benders``: the linear design problem by Benders cuts, scenario by scenario (2.3).

The section is that of Sharma et al. (2024). Shortest paths in a trial design give, for each scenario, one of

    optimality cut:   routing cost >= the trial's routing cost - savings @ built
    feasibility cut:  at least one candidate is built that leads out of what a stranded origin reaches
"""

import numpy as np

from podway._base import Bools, Floats
from podway._design.candidates.choices import LinkChoices
from podway._design.candidates.mixed_frank_wolfe.oracle import Oracle
from podway._routing import Pairs, distance_table
from podway._solving import IntegerProgram, Run


class BendersOracle(Oracle):
    """Feasibility cuts are kept from call to call. Optimality cuts hold for one gradient only."""

    def __init__(self, choices: LinkChoices, run: Run) -> None:
        super().__init__(choices, run)
        self._needed: dict[bytes, Floats] = {}
        self._optional = np.flatnonzero(choices.candidate >= 0)

    def vertex(self, gradient: Floats, opened: Bools, undecided: Bools) -> tuple[Floats | None, float]:
        choices = self.choices
        count = self.count
        cases = len(self.choices.problems)
        prices = self.flows(gradient)
        cost = gradient[:count]
        unit = float(cost.mean()) or 1.0
        upper = np.append(opened | undecided, np.full(cases, np.inf))
        master = IntegerProgram(
            cost=np.append(cost / unit, np.ones(cases)),
            lower=np.append(opened, np.zeros(cases)),
            upper=upper,
            whole=np.arange(count + cases) < count,
        )
        master.require([choices.cost], upper=choices.budget)
        master.require(np.reshape(list(self._needed.values()), (-1, count)), lower=1.0)
        trial = opened | undecided
        tried = set()
        best = None
        least = np.inf
        bound = -np.inf
        while trial.tobytes() not in tried and not self.run.must_stop():
            tried.add(trial.tobytes())
            total = float(cost @ trial)
            for case, problem in enumerate(choices.problems):
                value, savings = self._cut(problem.pairs, prices[case], trial)
                total += value
                if value == np.inf:
                    self._needed[savings.tobytes()] = savings
                    master.require([savings], lower=1.0)
                else:
                    master.require([np.append(savings / unit, np.arange(cases) == case)], lower=value / unit)
            if total < least and choices.spare(trial) >= 0:
                best = trial
                least = total
            answer = master.search(self.run.seconds_left, self.run.must_stop, mip_rel_gap=self.run.gap / 10)
            bound = max(bound, answer.bound * unit)
            if answer.values is None or bound >= least * (1 - self.run.gap / 5):
                break
            trial = answer.values[:count] > 0.5
        return None if best is None else self._routed(gradient, best), bound

    def _cut(self, pairs: Pairs, price: Floats, built: Bools) -> tuple[float, Floats]:
        """Return a design's routing cost and the most that each unbuilt candidate could save.

        If some trip has no route: infinity, and the candidates that lead out of what its origin reaches.
        """
        graph = self.choices.graph
        arcs = self._optional
        usable = self.choices.usable(built)
        nodes = np.arange(graph.node_count, dtype=np.int32)
        by_arc = np.zeros(graph.arc_count)
        reach = distance_table(graph.first_out, graph.head, np.where(usable, price, np.inf), pairs.sources, nodes)
        source = np.searchsorted(pairs.sources, pairs.origin)
        trip = reach[source, pairs.destination]
        if np.isinf(trip).any():
            inside = np.isfinite(reach[source[trip.argmax()]])
            return np.inf, np.minimum(self.choices.by_candidate(1.0 * (inside[graph.tail] & ~inside[graph.head])), 1.0)
        start, end = (np.minimum(reach[:, ends[arcs]][source], trip[:, None]) for ends in (graph.tail, graph.head))
        by_arc[arcs] = pairs.volume @ np.maximum(end - start - price[arcs], 0.0)
        return float(pairs.volume @ trip), self.choices.by_candidate(by_arc * ~usable)
