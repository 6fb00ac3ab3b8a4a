"""One browser tab's state: its scenario, which is saved at every change, and its solves."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

import podway
from podway import Assignment, InputError, Scenario
from podway_app._jobs import Job
from podway_app._workspace import ChangedElsewhereError, Saved, Workspace

_first_start = threading.Lock()


class Session:
    """Holds no widgets, so that it can be tested without a browser.

    Attributes
    ----------
    messages
        What to tell the user on the next run, as (``error``, ``warning``, ``info`` or ``success``, text).
    """

    def __init__(self, workspace: Workspace, key: str | None = None) -> None:
        self.workspace = workspace
        self.messages: list[tuple[str, str]] = []
        self.solver: dict[str, Any] = {"gap": 1e-4}
        self.auto_solve = True
        self.entries: dict[str, Any] = {}  # what widgets hold, kept while their page is not shown
        self.job: Job[Assignment] | None = None
        self.jobs: dict[str, Job[Any]] = {}
        self._result: Assignment | None = None
        with _first_start:
            self._saved = self._first(key)

    @property
    def key(self) -> str:
        return self._saved.key

    @property
    def scenario(self) -> Scenario:
        return self._saved.scenario

    def tell(self, level: str, text: str) -> None:
        self.messages.append((level, text))

    def add(self, scenario: Scenario) -> None:
        """Save a new scenario, and turn to it."""
        self._turn_to(self._added(scenario))

    def change(self, scenario: Scenario) -> None:
        """Save a changed scenario in place of the present one."""
        try:
            self._saved = self.workspace.update(self._saved, scenario)
        except ChangedElsewhereError:
            self._saved = self._added(scenario)
            if self._saved.revision:
                cause = "This scenario was changed or deleted in another tab"
                self.tell("warning", f"{cause}, so your version is saved separately, as '{self.scenario.name}'.")
        except InputError as error:
            self._saved = Saved(self.key, self._saved.revision, scenario)
            self._warn_unsaved(error)

    def solve(self) -> None:
        """Start solving the scenario, and give up any solve that is under way."""
        if self.job is not None:
            self.job.cancel()
        self.job = Job(self._inputs, partial(podway.assign, self.scenario, start=self._result, **self.solver))

    def start(self, name: str, solve: Callable[..., Any]) -> None:
        """Run some other solve of the present scenario, in place of the last one of that name."""
        if name in self.jobs:
            self.jobs[name].cancel()
        self.jobs[name] = Job(self.scenario._fingerprint, solve)

    def drop_jobs(self) -> None:
        while self.jobs:
            self.jobs.popitem()[1].cancel()

    def flows(self, wait_s: float = 0.0) -> Assignment | None:
        """Return the latest result, after starting a solve if one is due and giving it a moment."""
        if self.job is None or (self.auto_solve and self.job.inputs != self._inputs):
            self.solve()
        assert self.job is not None
        self.job.wait(wait_s)
        self._result = self.job.result or self._result
        return self._result

    def is_stale(self, result: Assignment) -> bool:
        return result.scenario._fingerprint != self.scenario._fingerprint

    @property
    def _inputs(self) -> object:
        return self.scenario._fingerprint, tuple(self.solver.items())

    def _first(self, wanted: str | None) -> Saved:
        keys = self.workspace.keys()
        if wanted is not None and wanted not in keys:
            self.tell("warning", "The scenario in the address is not saved here, so another is shown.")
        for key in sorted(keys, key=lambda key: key != wanted):
            try:
                return self.workspace.open(key)
            except InputError as error:
                self.tell("warning", f"{error} The file is left as it is.")
        return self._added(podway.new(sample="adlershof"))

    def _added(self, scenario: Scenario) -> Saved:
        try:
            return self.workspace.add(scenario)
        except InputError as error:
            self._warn_unsaved(error)
            return Saved("unsaved", "", scenario)

    def _warn_unsaved(self, error: InputError) -> None:
        self.tell("error", f"Your work is not saved, and lasts only as long as this tab. {error}")

    def _turn_to(self, saved: Saved) -> None:
        self.drop_jobs()
        if self.job is not None:
            self.job.cancel()
        self._saved, self.job, self._result = saved, None, None


def session() -> Session:
    """Return this tab's session. The address names its scenario, so that a reload comes back to it."""
    if "session" not in st.session_state:
        with st.spinner("Opening…"):
            st.session_state["session"] = Session(Workspace(), st.query_params.get("scenario"))
    own: Session = st.session_state["session"]
    if st.query_params.get("scenario") != own.key:
        st.query_params["scenario"] = own.key
    return own
