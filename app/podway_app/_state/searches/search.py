"""One long search: its request, which is on disk until it ends, and its work."""

import logging
import uuid
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock

import podway
from podway import Assignment, InputError, PodwayError, Scenario, Study
from podway._base import Note, write_atomically
from podway._model import fingerprint, prices_of
from podway_app._state.jobs import Job
from podway_app._state.names import design_kind
from podway_app._state.notations import read_limit
from podway_app._state.searches.request import Kind, Request, request_bytes
from podway_app._state.searches.simulation import SimulationRequest
from podway_app._state.workspace import Workspace

SUFFIX = ".request"
_FUNCTIONS = {  # the library's, which take a scenario and then the request's options
    Kind.LAYOUT: "layout",
    Kind.FRONTIER: "frontier",
    Kind.STAGES: "stages",
    Kind.TRACKS: "size",
    Kind.CANDIDATES: "design",
    Kind.SWEEP: "sweep",
}
_log = logging.getLogger(__name__)


def lock_of(path: Path) -> FileLock:
    """Return the lock that a server holds while it has a request in hand. It goes with the process."""
    return FileLock(path.with_suffix(".lock"), timeout=0, thread_local=False)


def remove_request(path: Path) -> None:
    for each in (path, path.with_suffix(".lock")):
        with suppress(OSError):
            each.unlink()


class Search(Job[Any]):
    """A search whose result awaits adoption.

    Attributes
    ----------
    seen
        Whether some tab has shown how it ended.
    adopted
        The fingerprint of the scenario that adopting the result gave, where it changes the scenario in place.
    """

    def __init__(self, request: Request, workspace: Workspace) -> None:
        super().__init__(None if request.scenario is None else fingerprint(request.scenario), self._search)
        self.id = uuid.uuid4().hex[:10]
        self.request = request
        self.seen = False
        self.adopted: str | None = None
        self._workspace = workspace
        self._path = workspace.requests_folder / f"{self.id}{SUFFIX}"
        self._lock = lock_of(self._path)
        self._store_request()

    def _store_request(self) -> None:
        try:
            if not self._lock.is_locked:
                self._lock.acquire()
            write_atomically(self._path, request_bytes(self.request))
        except (OSError, InputError) as error:
            _log.warning("%s cannot be offered again if Podway is stopped. %s", self.request.title, error)

    def _end(self) -> None:
        with suppress(OSError):
            self._path.unlink()  # before the lock goes, or another server would take it for interrupted
        self._lock.release()
        remove_request(self._path)
        super()._end()

    def _search(self, **watch: Any) -> Any:
        request = self.request
        assert request.scenario is not None
        if request.kind is Kind.FLEET:
            asked = SimulationRequest(**request.options["conditions"])
            return asked.simulate(request.scenario, request.options["fleet"], **watch)
        return getattr(podway, _FUNCTIONS[request.kind])(request.scenario, **request.options, **watch)


class StudySearch(Search):
    """A study, which saves its city once that is loaded, and its networks when it ends.

    Its options are ``investment``, as it was typed, ``allow_partial`` and ``effort``, without which the city is only
    loaded. A city that is still to load has ``city``, the arguments of `podway.new`, and ``vehicle``.

    Attributes
    ----------
    text
        How far the loading has come.
    best
        The flows of the best network so far.
    proposal_key
        Of the proposal, once that is saved.
    unsaved, save_fault
        The networks that could not be saved, the proposal first, and why.
    """

    def __init__(self, request: Request, workspace: Workspace) -> None:
        super().__init__(request, workspace)
        self.text = "Loading the streets." if request.scenario is None else "Starting."
        self.best: Assignment | None = None
        self.notes: list[Note] = []
        self.proposal_key: str | None = None
        self.unsaved: list[Scenario] = []
        self.save_fault = ""

    def _search(self, **watch: Any) -> None:
        if self.request.scenario is None:
            city = self._load_city()
            self.request = replace(self.request, name=city.name, scenario=city, extracts=())
            self._save()
        options = self.request.options
        if options["effort"] is None or self.cancelled:
            return
        assert self.request.scenario is not None
        study: Study = podway.study(
            self.request.scenario,
            investment=read_limit(options["investment"], prices_of(self.request.scenario).currency),
            effort=options["effort"],
            allow_partial=options.get("allow_partial", False),
            preview=self._preview,
            **watch,
        )
        self.unsaved = [study.scenario, *(each.scenario for each in study.alternatives)]
        self._save()
        self.notes = study.notes

    def _load_city(self) -> Scenario:
        """Return the city, with its stations and demand, and with every corridor built."""
        options = self.request.options
        asked = options["city"]
        city = podway.new(**asked, extracts=self.request.extracts, progress=self._report_loading)
        self._report_loading("Finding the riders.")
        whole_sample = asked.get("sample") if asked.get("area") is None else None  # a part has not all of its jobs
        keep_trips = asked.get("trips_per_hour") is not None
        return podway.prepare(city, vehicle=options["vehicle"], whole_sample=whole_sample, keep_trips=keep_trips)

    def _report_loading(self, text: str) -> None:
        if self.cancelled:
            raise PodwayError("Cancelled before the city was loaded.")
        self.text = text

    def _preview(self, flows: Assignment) -> None:
        self.best = flows

    def _save(self) -> None:
        """Save whatever is not saved yet. The proposal comes last, so that the next tab opens with it."""
        assert self.request.scenario is not None
        try:
            if self.request.key is None:
                city = self._workspace.add(self.request.scenario)
                self.request = replace(self.request, name=city.scenario.name, key=city.key, scenario=city.scenario)
                self._store_request()  # so that a second run loads no second city
            assert self.request.key is not None
            family = self._workspace.family_name(self.request.key) or self.request.name
            while self.unsaved:
                design = self.unsaved[-1]
                saved = self._workspace.add(design.replace(name=f"{family}, {design_kind(design)}"), self.request.key)
                self.unsaved.pop()
                if not self.unsaved:
                    self.proposal_key = saved.key
            self.save_fault = ""
        except InputError as error:
            self.save_fault = str(error)
