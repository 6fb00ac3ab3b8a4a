"""One run from start to end, and what it measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from podway._assignment import Assignment
from podway._base import Ints, require_at_most
from podway._model import Surge
from podway._simulation import nearest, proactive
from podway._simulation.arrivals import MOST_PARTIES, RouteDraws, arrivals_of
from podway._simulation.events import seed_random
from podway._simulation.model import Physics, model_of
from podway._simulation.state import State, first_state

POLICIES = {"proactive": proactive.policy, "nearest": nearest.policy}
_LEAST_WARM_UP_S = 900.0  # the shortest warm-up before the measured time
_WARM_UP_TRIPS = 5.0  # mean trip times that the warm-up lasts, at least
_LEAST_RUN_ON_S = 1800.0  # time allowed after the measured time for its last parties to arrive, at least
_RUN_ON_TRIPS = 4.0  # the same, in times of the longest trip
_SLICE_S = 300.0  # simulated time between two checks of whether to stop, at least
_SLICE_PARTIES = 2000  # parties between two such checks, at least
_UNLIMITED = 10**9  # berths at a station, where stations are not modelled
_RECORDED_PASSAGES = 120_000  # link passages kept for playback, about
_RECORDED_S = 600.0  # the longest playback


@dataclass(frozen=True, eq=False)
class Replication:
    """What one run measured. `parties` are those that appeared in the measured time.

    `backlog` has, for the start and the end of that time, the parties who had appeared and not yet arrived.
    """

    parties: np.ndarray
    stations: np.ndarray
    tracks: np.ndarray
    passages: np.ndarray
    queued: np.ndarray
    backlog: tuple[float, float]
    ended_s: float


class Experiment:
    """A scenario made ready to be run with any fleet and seed."""

    def __init__(
        self,
        flows: Assignment,
        physics: Physics,
        *,
        policy: str,
        hours: float,
        berths: Ints,
        profile: Sequence[float] = (1.0,),
        surges: Sequence[Surge] = (),
    ) -> None:
        self.flows = flows
        self.physics = physics
        self.model = model_of(flows, physics)
        self.berths = berths if physics.stations else np.full(len(berths), _UNLIMITED)
        longest_s = float(self.model.trip_s[np.isfinite(self.model.trip_s)].max())
        warm_up_s = max(_LEAST_WARM_UP_S, _WARM_UP_TRIPS * 60 * flows.mean_trip_minutes, 0.05 * 3600 * hours)
        self.window = warm_up_s, warm_up_s + 3600 * hours
        self._end_s = self.window[1] + max(_LEAST_RUN_ON_S, _RUN_ON_TRIPS * longest_s)
        self.arrivals = arrivals_of(flows, profile, surges, self.window)
        require_at_most(int(self.arrivals.expected(self._end_s)), MOST_PARTIES, "parties in one run", "The simulation")
        self._draws = RouteDraws(flows)
        self._policy = POLICIES[policy](self.model, self.arrivals)
        self.record_s = min(_RECORDED_S, 3600 * hours, 3600 * _RECORDED_PASSAGES / self.model.arcs["static_vph"].sum())

    @cached_property
    def static_fleet(self) -> float:
        """The vehicles that the scenario's trips keep busy, at the least."""
        standing = self.arrivals.rate.sum() * (self.model.boarding_s + self.model.alighting_s)
        return float(self.flows.fleet / self.flows.carried_share + standing)

    def start(self, fleet: int, seed: int, number: int) -> State:
        """Return the start of a run. Its parties depend on the seed and its number alone, and the first is recorded."""
        random = np.random.default_rng([seed, number])
        parties = self._draws.parties(self.arrivals, self._end_s, random)
        seed_random(int(random.integers(2**31)))
        return first_state(
            self.model, parties, self._parked(fleet), self.berths, self.window, 0.0 if number else self.record_s
        )

    def stepper(self, state: State) -> Callable[[float], None]:
        """Return the function that runs a state up to a time."""
        return self._policy(state)

    def run(self, fleet: int, seed: int, number: int, stop: Callable[[], bool]) -> Replication | None:
        """Return a run's outcome, or None if it was stopped."""
        state = self.start(fleet, seed, number)
        run_to = self.stepper(state)
        parties = state.parties
        now = 0.0
        first, last = np.searchsorted(parties["appears"], self.window)
        slice_s = max(_SLICE_S, self._end_s * _SLICE_PARTIES / max(len(parties), _SLICE_PARTIES))
        while now < self.window[1] or (now < self._end_s and np.isnan(parties["done"][first:last]).any()):
            if stop():
                return None
            now = min(now + slice_s, self.window[1]) if now < self.window[1] else min(now + _SLICE_S, self._end_s)
            run_to(now)
        seen = ~(parties["boards"] <= self.window[0]) & (parties["appears"] < state.clock[0]["record_to"])
        return Replication(
            parties=parties[first:last].copy(),
            stations=state.stations,
            tracks=state.tracks,
            passages=state.passages[: state.clock[0]["recorded"]],
            queued=parties[seen & (number == 0)],
            backlog=(_backlog(parties, self.window[0]), _backlog(parties, self.window[1])),
            ended_s=now,
        )

    def _parked(self, fleet: int) -> Ints:
        """Share the fleet out by the time that each station's trips take, so that separate lines get their part."""
        model = self.model
        rate = self.arrivals.rate
        need = (rate * (np.where(rate > 0, model.trip_s, 0) + model.boarding_s + model.alighting_s + 1)).sum(axis=1)
        return np.diff(np.round(fleet * np.cumsum(need) / need.sum()), prepend=0).astype(np.int64)


def _backlog(parties: np.ndarray, time: float) -> float:
    return float(np.count_nonzero((parties["appears"] <= time) & ~(parties["done"] <= time)))
