"""Running independent jobs: on this machine's cores, or on a Dask cluster."""

import pickle
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from threading import Event
from typing import Any

from podway._base import InputError, ServiceError

Stop = Callable[[], bool]
Task = Callable[[Any, Any, Stop], Any]  # of the shared data, one job, and whether to stop
_WORKER_WAIT_S = 30.0  # a cluster that has no workers for so long is given up


class Workers(ABC):
    """Runs `count` jobs at a time."""

    count: int

    @abstractmethod
    def share(self, data: object) -> Any:
        """Send data to each worker once, and return what `each` takes in its place."""

    @abstractmethod
    def each(self, task: Task, shared: Any, jobs: Sequence[Any], stop: Stop) -> Iterator[tuple[int, Any]]:
        """Yield each job's number and value as it ends. After `stop`, no more are started."""


class _Threads(Workers):
    """The solvers' kernels release the GIL, so threads do, and no process can be left behind."""

    def __init__(self, count: int) -> None:
        self.count = count

    def share(self, data: object) -> Any:
        return data

    def each(self, task: Task, shared: Any, jobs: Sequence[Any], stop: Stop) -> Iterator[tuple[int, Any]]:
        abandoned = Event()
        pool = ThreadPoolExecutor(self.count, "podway-worker")
        pending = {
            pool.submit(task, shared, job, lambda: abandoned.is_set() or stop()): at for at, job in enumerate(jobs)
        }
        try:
            while pending:
                if stop():
                    pending = {future: at for future, at in pending.items() if not future.cancel()}
                for future in wait(pending, 0.2, FIRST_COMPLETED).done:
                    yield pending.pop(future), future.result()
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)


class _Cluster(Workers):
    def __init__(self, client: Any) -> None:
        self._client = client
        self.count = max(sum(client.nthreads().values()), 1)

    def share(self, data: object) -> Any:
        # Scattered data is gone with its last holder. What a task returns, the scheduler can have made again.
        return self._client.submit(pickle.loads, pickle.dumps(data), pure=False)

    def each(self, task: Task, shared: Any, jobs: Sequence[Any], stop: Stop) -> Iterator[tuple[int, Any]]:
        import distributed

        pending = {self._client.submit(task, shared, job, _never, pure=False): at for at, job in enumerate(jobs)}
        staffed_at = time.monotonic()
        try:
            while pending and not stop():
                time.sleep(0.05)
                if self._client.nthreads():
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > _WORKER_WAIT_S:
                    raise ConnectionError  # Dask would wait for new workers for ever
                for future in [each for each in pending if each.done()]:
                    with suppress(TimeoutError):  # its worker has just gone, and Dask runs it again
                        value = future.result(5)
                        yield pending.pop(future), value
        except (distributed.CancelledError, distributed.KilledWorker, OSError):
            raise ServiceError(
                "The cluster lost its scheduler or its workers. Start them, and run this again."
            ) from None
        finally:
            with suppress(Exception):
                self._client.cancel(list(pending))


def _never() -> bool:
    return False


@contextmanager
def workers_at(scheduler: str | None, local_count: int) -> Iterator[Workers]:
    """Yield the workers of the Dask scheduler at an address or, with none, local ones."""
    if scheduler is None:
        yield _Threads(local_count)
        return
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install 'podway[cluster]'.") from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise ServiceError(f"No Dask scheduler answers at {scheduler}. Start one with 'dask scheduler'.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_WAIT_S)
        except TimeoutError:
            raise ServiceError(f"The scheduler at {scheduler} has no workers. Start some with 'dask worker'.") from None
        yield _Cluster(client)
