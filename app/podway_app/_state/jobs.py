"""Solves that run in the background."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, Self, TypeVar

from podway import PodwayError, Progress

Value = TypeVar("Value")
UNEXPECTED = "Something went wrong inside Podway. Your work is saved; the details are in the terminal."


class Job(Generic[Value]):
    """Runs ``solve(progress=..., stop=...)`` once. `inputs` identifies what it was started on."""

    def __init__(self, inputs: object, solve: Callable[..., Value]) -> None:
        self.inputs = inputs
        self.progress: Progress | None = None
        self.result: Value | None = None
        self.error: str | None = None
        self.fault: PodwayError | None = None
        self._cancelled = threading.Event()
        self._ended = threading.Event()
        self._solve = solve
        self.has_started = False

    def start(self) -> Self:
        """Run on a thread of its own."""
        threading.Thread(target=self.run, daemon=True).start()
        return self

    @property
    def running(self) -> bool:
        """Whether it has yet to end. It may also have yet to start."""
        return not self._ended.is_set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        """Ask the solver to end soon, with its best answer so far."""
        self._cancelled.set()

    def wait(self, seconds: float) -> None:
        self._ended.wait(seconds)

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def skip(self) -> None:
        """End without having started."""
        self._end()

    def _end(self) -> None:
        self._ended.set()

    def run(self) -> None:
        self.has_started = True
        try:
            self.result = self._solve(progress=self._note, stop=self._cancelled.is_set)
        except PodwayError as error:
            self.fault = error
            self.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A solve failed")
            self.error = UNEXPECTED
        finally:
            self._end()
