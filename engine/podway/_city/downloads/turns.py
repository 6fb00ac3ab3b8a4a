"""Taking turns at a public service: one request at a time, and none while it has asked for a rest."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep

OnProgress = Callable[[str], object]

# Overpass refuses the fourth identical query within its timeout, which is 90 s for most of ours.
_MAX_REPEATS = 3
_REPEAT_WINDOW_S = 91.0


class RateLimiter:
    """The turns at one server, which all threads of the process share."""

    def __init__(self, service: str) -> None:
        self._service = service
        self._lock = threading.Lock()
        self._free_at = -math.inf
        self._recent: list[tuple[float, str]] = []  # when each recent query ended

    @contextmanager
    def take(self, tell: OnProgress) -> Iterator[None]:
        if self._lock.locked():
            tell(f"Waiting for an earlier request to {self._service} to end.")
        with self._lock:
            yield

    @property
    def rest_s(self) -> float:
        """How long the server is still to be left alone."""
        return max(self._free_at - monotonic(), 0.0)

    def rest(self, seconds: float) -> None:
        self._free_at = max(self._free_at, monotonic() + seconds)

    def record(self, query: str) -> None:
        self._recent = [each for each in self._recent if each[0] > monotonic() - _REPEAT_WINDOW_S]
        self._recent.append((monotonic(), query))

    def rest_before_repeating(self, query: str) -> None:
        """Rest for as long as the query would be one too many of its kind."""
        times = [time for time, each in self._recent if each == query]
        if len(times) >= _MAX_REPEATS:
            self.rest(times[-_MAX_REPEATS] + _REPEAT_WINDOW_S - monotonic())

    def wait(self, tell: OnProgress) -> None:
        if self.rest_s > 1:
            tell(f"{self._service} is busy. Waiting {math.ceil(self.rest_s)} seconds before asking again.")
        sleep(self.rest_s)


def retry_after_s(value: str, sent: str) -> float:
    """Return the seconds that a Retry-After header asks for. A date counts from the reply's own, if it has one."""
    try:
        seconds = float(value)
    except ValueError:
        until = _date(value)
        seconds = (until - (_date(sent) or datetime.now(UTC))).total_seconds() if until else 0.0
    return max(seconds, 0.0) if math.isfinite(seconds) else 0.0


def _date(text: str) -> datetime | None:
    try:
        date = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return date if date.tzinfo else date.replace(tzinfo=UTC)
