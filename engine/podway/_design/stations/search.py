"""The search for stations and guideway together, by greedy construction and simulated annealing with restarts.

It maximises the estimated net present value (`estimate`), subject to spent <= budget. Each cycle builds a new design
station by station, anneals it, and then anneals the best design known. The temperature falls geometrically::

    T = unit * T_start * (T_end / T_start) ^ progress,    with progress from 0 to 1

where the unit is half of the larger of benefit and cost, for each station. The budget is a soft
constraint, with a penalty that rises while the current design overspends, and falls while it does not.

Source: Kirkpatrick, Gelatt and Vecchi (1983), Optimization by simulated annealing.
"""

from collections.abc import Generator, Iterator

import numpy as np

from podway._base import Floats
from podway._design.stations import moves
from podway._design.stations.estimate import FIGURES, GROSS_BENEFIT, NET_VALUE, SPENT, TIGHT_TURNS, StationDesign
from podway._design.stations.moves import StationProblem
from podway._solving import Clock

_T_START = 0.12  # the first temperature, in the units above: more escapes local optima, but undoes good work
_T_END = 0.004  # the last temperature: less polishes a design more finely, but explores less
_TRIES_A_STATION = 20  # moves tried in the first cooling, for each built station
_LONGEST_COOLING = 32  # each cycle's coolings are twice as long as the last's, up to this multiple of the first
_RESTART_CYCLES = 6  # a new design is built only with time left for this many cycles: later, it could not catch up
_BATCH = 10  # moves tried between looks at the clock
_LEAST_PENALTY = 0.05  # the least net present value that is charged for each unit of capital beyond the budget
_MOST_PENALTY = 1e3  # the most that is charged for it
_PENALTY_FACTOR = 1.05  # the penalty is multiplied by this after a batch that ends over the budget, and else divided
_START_TRIES = 20  # random ways of joining the first stations, of which the cheapest is kept
# The work of trying one move, in seconds on the benchmarks' machine. These only pace the search.
_WORK_A_MOVE = 4e-5
_WORK_AN_ARC = 4e-8  # of the corridors
_WORK_AN_OPTION = 8e-9  # a built station that could serve one end of a pair of the sample
_WORK_A_PAIR = 3e-8  # of the sample, if it is served
_WORK_A_STATION_PAIR = 1e-7  # of those built
_MOVES_A_STEP_OF_GROWTH = 6


class StationSearch:
    """One thread's search, which can be paused and resumed. It draws its first stations by their `weights`.

    Attributes
    ----------
    best
        The best design by its estimate, or the cheapest while none is within the `budget`. The caller may set both.
    coolings
        How many it has finished.
    """

    def __init__(
        self,
        problem: StationProblem,
        weights: Floats,
        start: StationDesign,
        budget: float,
        seed: list[int],
        clock: Clock,
    ) -> None:
        self._clock = clock
        self._options = np.diff(problem.demand.boarding.first) + np.diff(problem.demand.alighting.first)
        self.coolings = 0
        self._problem = problem._replace(net=problem.net._replace(is_station=problem.net.is_station.copy()))
        self._weights = weights
        self._random = np.random.default_rng(seed)
        self.best = start
        self.budget = budget
        self._penalty = 1.0
        self._ends_at = np.inf
        self._steps = self._cycles()

    def run_for(self, seconds: float, seconds_left: float) -> None:
        """Search for `seconds`, and cool fast enough to reach the end temperature within `seconds_left`."""
        now = self._clock.seconds
        self._ends_at = now + seconds_left
        moves.seed_moves(int(self._random.integers(2**31)))
        next(self._steps)
        while self._clock.seconds < now + seconds:
            next(self._steps)

    def _cycles(self) -> Iterator[None]:
        """Construct and anneal for ever, in ever longer cycles. Each yield is a chance to pause."""
        length = 1
        took = 0.0
        while True:
            started = self._clock.seconds
            if self._ends_at - started > _RESTART_CYCLES * took:
                largest = yield from self._construct()
                yield from self._anneal(largest, length)
            yield from self._anneal(self.best, length)
            length = min(2 * length, _LONGEST_COOLING)
            took = self._clock.seconds - started

    def _construct(self) -> Generator[None, None, StationDesign]:
        """Return a design grown greedily up to the budget, from the required stations or a busy one."""
        problem = self._problem
        required = np.flatnonzero(problem.required).tolist()
        first = required or [int(self._random.choice(len(self._weights), p=self._weights / self._weights.sum()))]
        apart = [each for each in problem.neighbours[first[0]] if not problem.too_near[first[0], each]]
        stations = first if len(first) > 1 else [*first, *apart[:1]]
        design = initial_design(problem, stations) or self.best
        while True:
            if moves.is_better(design.figures, self.best.figures, self.budget):
                self.best = design
            larger = moves.add_best_station(problem, design, self.budget)
            self._count(_MOVES_A_STEP_OF_GROWTH, design)
            yield
            if larger.built.sum() == design.built.sum():
                return design
            design = larger

    def _anneal(self, current: StationDesign, length: int) -> Iterator[None]:
        """Run one cooling from `current`, `length` times as long as the first, and update `best`."""
        gross = current.figures[GROSS_BENEFIT]
        unit = max(gross, gross - current.figures[NET_VALUE]) / 2 / current.built.sum()
        batches = max(length * _TRIES_A_STATION * int(current.built.sum()) // _BATCH, 10)
        started = self._clock.seconds
        progress = 0.0
        for batch in range(batches):
            thresholds = unit * _T_START * (_T_END / _T_START) ** progress * self._random.exponential(size=_BATCH)
            current, self.best = moves.anneal(self._problem, current, self.best, self.budget, self._penalty, thresholds)
            self._count(_BATCH, current)
            step = _PENALTY_FACTOR if current.figures[SPENT] > self.budget else 1 / _PENALTY_FACTOR
            self._penalty = float(np.clip(self._penalty * step, _LEAST_PENALTY, _MOST_PENALTY))
            yield
            time_share = (self._clock.seconds - started) / max(self._ends_at - started, 1e-9)
            progress = min(max(batch / batches, time_share), 1.0)
        self.coolings += 1

    def _count(self, tries: int, design: StationDesign) -> None:
        built = int(design.built.sum())
        options = self._options @ design.built
        network = _WORK_AN_ARC * len(design.load) + _WORK_A_STATION_PAIR * built**2
        demand = _WORK_AN_OPTION * options + _WORK_A_PAIR * min(options / 2, len(self._problem.demand.hourly))
        self._clock.count(tries * (_WORK_A_MOVE + network + demand))


def initial_design(problem: StationProblem, stations: list[int], tries: int = _START_TRIES) -> StationDesign | None:
    """Return the cheapest of a few random designs with just these stations, or None if none is feasible."""
    designs = []
    for _ in range(tries):
        built = np.arange(len(problem.required)) == stations[0]
        design = StationDesign(problem.min_state.copy(), built, np.zeros(len(problem.travel)), np.zeros(len(FIGURES)))
        for station in stations[1:]:
            moves.add_station(problem, design, int(station))
        if moves.repair_and_estimate(problem, design):
            designs.append(design)
    return min(designs, key=lambda design: (design.figures[TIGHT_TURNS], design.figures[SPENT]), default=None)
