"""What every solver shares: its clock, its stopping rules and its progress reports."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
from pydantic import Field

from podway._base import InputError, Settings, core_count, require_choice
from podway._solving.bounds import FLOW_ROUNDING, checked_bound, relative_gap

# The work of a search, in the seconds that it takes on the benchmarks' machine.
EFFORTS = {"quick": 6.0, "normal": 30.0, "thorough": 150.0}
BY_EFFORT: Any = object()  # in place of a time limit that is not given


@dataclass(frozen=True)
class Progress:
    """The state of a solve. `objective` is infinite until there is a solution."""

    stage: str
    iteration: int
    seconds: float
    objective: float
    lower_bound: float
    scale: float | None = None

    @property
    def gap(self) -> float:
        """How far the objective can be from the best one, as a share of it or of any `scale`."""
        return relative_gap(self.objective, self.lower_bound, self.scale)


class RunSettings(Settings):
    """The settings that all solvers take."""

    gap: float = Field(default=1e-4, ge=1e-14, le=1)
    time_limit: float | None = Field(default=None, ge=0)
    threads: int | None = Field(default=None, ge=1)
    seed: int = Field(default=0, ge=0)


class SearchSettings(RunSettings):
    """The settings of a search that may count its work. With an `effort`, the time limit is in seconds of work."""

    effort: str | None = None


def work_or_time(effort: str | None, time_limit: float | None, default_s: float | None = None) -> dict[str, Any]:
    """Return the ``effort`` and ``time_limit`` of `SearchSettings`, from those that a caller gave.

    With neither, it is a time limit of `default_s` if there is one, and else the normal effort.
    """
    if effort is None and time_limit is BY_EFFORT and default_s is not None:
        time_limit = default_s
    if time_limit is not BY_EFFORT:
        if effort is not None:
            raise InputError(
                "Give an effort or a time limit, not both: only an effort gives the same result every time."
            )
        return {"effort": None, "time_limit": time_limit}
    require_choice("effort", effort or "normal", EFFORTS)
    return {"effort": effort or "normal", "time_limit": EFFORTS[effort or "normal"]}


class Clock:
    """Seconds since its start: real ones or, if it `counts_work`, those that its user says that each step is worth."""

    def __init__(self, counts_work: bool = False) -> None:
        self.counts_work = counts_work
        self._started = time.perf_counter()
        self._work_s = 0.0

    @property
    def seconds(self) -> float:
        return self._work_s if self.counts_work else self.real_seconds

    @property
    def real_seconds(self) -> float:
        return time.perf_counter() - self._started

    def count(self, work_s: float) -> None:
        self._work_s += work_s


class Run:
    """One solve's clock and log. Its solver sets `rounding`: the share by which a bound may pass the objective."""

    def __init__(
        self,
        settings: RunSettings,
        progress: Callable[[Progress], None] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        self.settings = settings
        self.gap = settings.gap
        self.threads = settings.threads or core_count()
        self.rounding = FLOW_ROUNDING
        self.history: list[Progress] = []
        self._progress = progress
        self._stop = stop
        self._reserved = 0.0
        self.clock = Clock(isinstance(settings, SearchSettings) and settings.effort is not None)

    @property
    def seconds(self) -> float:
        return self.clock.seconds

    @property
    def seconds_left(self) -> float:
        limit = self.settings.time_limit
        return math.inf if limit is None else max(limit * (1 - self._reserved) - self.seconds, 0.0)

    @property
    def repeatable_threads(self) -> int:
        """The threads for an assignment: one if work is counted, so that its sums always round alike."""
        return 1 if self.clock.counts_work else self.threads

    @contextmanager
    def leaving(self, share: float) -> Iterator[None]:
        """Keep a share of the time limit back for later."""
        self._reserved = share
        try:
            yield
        finally:
            self._reserved = 0.0

    @property
    def cancelled(self) -> bool:
        return self._stop is not None and self._stop()

    def must_stop(self) -> bool:
        """Whether time is up or the caller has cancelled."""
        return self.seconds_left <= 0 or self.cancelled

    def report(self, stage: str, objective: float, lower_bound: float, scale: float | None = None) -> None:
        """Log one iteration, and tell the caller."""
        bound = checked_bound(objective, lower_bound, self.rounding, scale)
        self.history.append(Progress(stage, len(self.history) + 1, self.seconds, float(objective), float(bound), scale))
        if self._progress is not None:
            self._progress(self.history[-1])

    def inner(self, gap: float, *, threads: int | None = None, share: float | None = 1.0) -> "Run":
        """Return a silent run for a subproblem.

        It may use a `share` of the time that is left; with None, only cancelling stops it. So it is too where
        work is counted, as a limit in real seconds would make the result depend on the machine.
        """
        is_timed = self.settings.time_limit is not None and not self.clock.counts_work
        limit = share * self.seconds_left if is_timed and share is not None else None
        threads = threads or self.repeatable_threads
        settings = RunSettings(gap=gap, threads=threads, seed=self.settings.seed, time_limit=limit)
        return Run(settings, stop=self._stop)

    def convergence(self) -> pd.DataFrame:
        """Return the log as a table."""
        columns = ["iteration", "stage", "seconds", "objective", "lower_bound", "gap"]
        return pd.DataFrame([{**asdict(step), "gap": step.gap} for step in self.history], columns=columns)
