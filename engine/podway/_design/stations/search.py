"""The search for stations and guideway together: designs are grown station by station, and then annealed."""

import time
from collections.abc import Generator, Iterator

import numpy as np

from podway._base import Floats
from podway._design.guideway.corridors import build_cost
from podway._design.stations.estimate import CAPITAL, FIGURES, Design
from podway._design.stations.moves import Ground, add_station, anneal, finish, grown, is_better, seed_moves

# Temperatures, as shares of the guideway's cost for one station: heat escapes local optima, but undoes good work.
_HOT = 0.12
_COLD = 0.004
# In the first cooling; each is twice as long, up to so many times that.
_TRIES_A_STATION = 20
_LONGEST_COOLING = 32
_BATCH = 10  # tries between looks at the clock
# Capital beyond the budget costs this much more, and more again while the search stays there.
_LEAST_PENALTY = 0.05
_PENALTY_STEP = 1.05
_MOST_PENALTY = 1e3
_START_TRIES = 20


class StationSearch:
    """Improves a design, a slice of time at once.

    Attributes
    ----------
    best
        The best design by its estimate, or the cheapest while none is within the `budget`. Others may set both.
    """

    def __init__(self, ground: Ground, appeal: Floats, start: Design, budget: float, seed: list[int]) -> None:
        self._ground = ground._replace(net=ground.net._replace(is_station=ground.net.is_station.copy()))
        self._appeal = appeal
        self._random = np.random.default_rng(seed)
        self.best = start
        self.budget = budget
        self._penalty = 1.0
        self._ends_at = np.inf
        self._steps = self._cycles()

    def work(self, seconds: float, seconds_left: float) -> None:
        """Search for a while, and cool in time to be cold when no seconds are left."""
        now = time.perf_counter()
        self._ends_at = now + seconds_left
        seed_moves(int(self._random.integers(2**31)))
        next(self._steps)
        while time.perf_counter() < now + seconds:
            next(self._steps)

    def _cycles(self) -> Iterator[None]:
        length = 1
        took = 0.0
        while True:
            started = time.perf_counter()
            if self._ends_at - started > 6 * took:  # later on, a new start could not catch up
                largest = yield from self._grow()
                yield from self._cool(largest, length)
            yield from self._cool(self.best, length)
            length = min(2 * length, _LONGEST_COOLING)
            took = time.perf_counter() - started

    def _grow(self) -> Generator[None, None, Design]:
        """Grow a design from the required stations, or from one that many would use, as far as the budget goes."""
        ground = self._ground
        required = np.flatnonzero(self._ground.required).tolist()
        first = required or [int(self._random.choice(len(self._appeal), p=self._appeal / self._appeal.sum()))]
        design = joined(ground, first if len(first) > 1 else [*first, ground.neighbours[first[0], 0]]) or self.best
        while True:
            if is_better(design.figures, self.best.figures, self.budget):
                self.best = design
            larger = grown(ground, design, self.budget)
            yield
            if larger.built.sum() == design.built.sum():
                return design
            design = larger

    def _cool(self, present: Design, length: int) -> Iterator[None]:
        unit = max(build_cost(self._ground.net, present.state) / present.built.sum(), self._ground.rates.station)
        batches = max(length * _TRIES_A_STATION * int(present.built.sum()) // _BATCH, 10)
        started = time.perf_counter()
        done = 0.0
        for batch in range(batches):
            allowances = unit * _HOT * (_COLD / _HOT) ** done * self._random.exponential(size=_BATCH)
            present, self.best = anneal(self._ground, present, self.best, self.budget, self._penalty, allowances)
            step = _PENALTY_STEP if present.figures[CAPITAL] > self.budget else 1 / _PENALTY_STEP
            self._penalty = float(np.clip(self._penalty * step, _LEAST_PENALTY, _MOST_PENALTY))
            yield
            of_the_time = (time.perf_counter() - started) / max(self._ends_at - started, 1e-9)
            done = min(max(batch / batches, of_the_time), 1.0)


def joined(ground: Ground, stations: list[int], tries: int = _START_TRIES) -> Design | None:
    """Return the cheapest of a few designs with just these stations, or None if none of them obeys the rules."""
    designs = []
    for _ in range(tries):
        built = np.arange(len(ground.required)) == stations[0]
        design = Design(ground.floor.copy(), built, np.zeros(len(ground.travel)), np.zeros(len(FIGURES)))
        for station in stations[1:]:
            add_station(ground, design, int(station))
        if finish(ground, design):
            designs.append(design)
    return min(designs, key=lambda design: design.figures[CAPITAL], default=None)
