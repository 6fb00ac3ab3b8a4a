"""A workspace's long searches. They run one at a time, so that pages stay quick, whichever tabs are open."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from podway import InputError
from podway_app._state.searches.request import Kind, Request, read_request
from podway_app._state.searches.search import SUFFIX, Search, StudySearch, lock_of, remove_request
from podway_app._state.workspace import Workspace

_RESULTS_KEPT = 20  # each holds its scenario and its flows in memory
_queues: dict[Path, "SearchQueue"] = {}


@dataclass(frozen=True)
class Interrupted:
    """A request that a server left behind when it was stopped."""

    path: Path
    title: str


class SearchQueue:
    """The searches that wait, the one that runs, and the last results."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._searches: list[Search] = []
        self._running: Search | None = None
        self._lock = threading.RLock()

    @property
    def searches(self) -> list[Search]:
        """All, in the order in which they were asked for."""
        return list(self._searches)

    def find(self, kind: Kind, key: str) -> Search | None:
        """Return a scenario's search in the slot of that kind."""
        slot = (kind.slot, key)
        return next((each for each in self.searches if (each.request.kind.slot, each.request.key) == slot), None)

    def ahead_of(self, search: Search) -> Search | None:
        """Return the search that is running, if this one has to wait for it."""
        running = self._running
        return None if running is search or not search.running else running

    def submit(self, request: Request) -> Search:
        """Put a search last in the queue. Unless it is a study, it takes the place of the last one in its slot."""
        is_study = request.kind is Kind.STUDY
        search = (StudySearch if is_study else Search)(request, self._workspace)
        with self._lock:
            if not is_study and request.key is not None and (last := self.find(request.kind, request.key)):
                self.discard(last)
            ended = [each for each in self._searches if not each.running and not _holds_unsaved_work(each)]
            for each in ended[:-_RESULTS_KEPT]:
                self.discard(each)
            self._searches.append(search)
            if self._running is None:
                self._running = search
                threading.Thread(target=self._work, daemon=True).start()
        return search

    def cancel(self, search: Search) -> None:
        """Stop a running search, which keeps its best so far, or take a waiting one out of the queue."""
        with self._lock:
            if self.ahead_of(search) is None:
                search.cancel()
            else:
                self.discard(search)

    def discard(self, search: Search) -> bool:
        """Cancel a search and forget it. Returns False if another tab has done so already."""
        with self._lock:
            if search not in self._searches:
                return False
            self._searches.remove(search)
            search.cancel()
            if self.ahead_of(search) is not None:
                search.skip()
            return True

    def discard_those_of(self, key: str) -> None:
        """Forget the searches of a deleted scenario. A study goes on, as its result stands alone."""
        for search in self.searches:
            if search.request.key == key and search.request.kind is not Kind.STUDY:
                self.discard(search)

    def interrupted(self) -> list[Interrupted]:
        """Return the requests on disk that neither this server nor another has in hand."""
        own = {each.id for each in self.searches}
        paths = [path for path in self._workspace.requests_folder.glob(f"*{SUFFIX}") if path.stem not in own]
        found = [Interrupted(path, _title(path)) for path in paths if _is_abandoned(path)]
        return sorted(found, key=lambda each: each.title)

    def run_again(self, interrupted: Interrupted) -> Search | None:
        """Return the new search, unless another tab has dealt with the request."""
        with self._lock:
            if not interrupted.path.exists():
                return None
            search = self.submit(read_request(interrupted.path))
            self.forget(interrupted)
            return search

    def forget(self, interrupted: Interrupted) -> None:
        remove_request(interrupted.path)

    def _work(self) -> None:
        search = self._running
        while search is not None:
            search.run()
            with self._lock:
                search = next((each for each in self._searches if each.running), None)
                self._running = search


def queue_of(workspace: Workspace) -> SearchQueue:
    """Return the one queue that all tabs of this server share."""
    return _queues.setdefault(workspace.requests_folder, SearchQueue(workspace))


def _holds_unsaved_work(search: Search) -> bool:
    return isinstance(search, StudySearch) and bool(search.save_fault)


def _is_abandoned(path: Path) -> bool:
    try:
        with lock_of(path):
            return path.exists()
    except OSError:
        return False


@lru_cache(maxsize=100)
def _title(path: Path) -> str:
    try:
        return read_request(path).title
    except InputError:
        return "A search"
