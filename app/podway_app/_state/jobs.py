"""Solves that run in the background."""

import logging
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from podway import PodwayError, Progress

Value = TypeVar("Value")
UNEXPECTED = "Something went wrong inside Podway. Your work is saved; the details are in the terminal."


class Job(Generic[Value]):
    """Runs ``solve(progress=..., stop=...)`` on a thread. `inputs` identifies what it was started on."""

    def __init__(self, inputs: object, solve: Callable[..., Value]) -> None:
        self.inputs = inputs
        self.progress: Progress | None = None
        self.result: Value | None = None
        self.error: str | None = None
        self.fault: PodwayError | None = None
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._work, args=(solve,), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        """Ask the solver to end soon, with its best answer so far."""
        self._cancelled.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def _work(self, solve: Callable[..., Value]) -> None:
        try:
            self.result = solve(progress=self._note, stop=self._cancelled.is_set)
        except PodwayError as error:
            self.fault = error
            self.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A solve failed")
            self.error = UNEXPECTED
