"""One browser tab's state: its scenario, which is saved at every change, and its solves."""

import copy
import threading
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

import podway
from podway import Appraisal, Assignment, InputError, JourneyModel, PodwayError, Riders, Scenario
from podway._appraisal import appraisal_of
from podway._assignment import methods_for, renamed
from podway._base import NoteCode
from podway._demand import in_busiest_hour
from podway._economics import implausible_values
from podway._model import fingerprint, riders_are_stale, riders_basis, riders_predate_the_model, trips_are_riders
from podway_app._state.first_study import first_study
from podway_app._state.jobs import Job
from podway_app._state.names import design_kind
from podway_app._state.page_state import Level, Message, PageState, SolverSettings
from podway_app._state.searches.queue import queue_of
from podway_app._state.workspace import ChangedElsewhereError, Saved, Workspace, new_key

State = TypeVar("State", bound=PageState)
_UNDO_STEPS = 100  # each keeps a whole scenario in memory
_RIDERS_KEPT = 18  # enough for a preview, the other periods, the study's other sizes and a few steps of undo
_first_start = threading.Lock()


@dataclass(frozen=True)
class _Unsaved:
    """A scenario that could not be written. `base` is the revision that it is to replace, if it has a file."""

    scenario: Scenario
    fault: str
    base: Saved | None
    parent: str | None


class Session:
    """Holds no widgets, so that it can be tested without a browser.

    Parameters
    ----------
    busy
        Shows a text for as long as some slow work lasts.

    Attributes
    ----------
    messages
        What to tell the user on the next run.
    flows_job
        The latest solve of the scenario's flows, which all pages share.
    searches
        The workspace's long searches, which all tabs share.
    damaged_key
        The last scenario that was asked for, if its file cannot be opened.
    """

    def __init__(
        self,
        workspace: Workspace,
        key: str | None = None,
        busy: Callable[[str], AbstractContextManager[object]] = nullcontext,
    ) -> None:
        self.workspace = workspace
        self._busy = busy
        self._riders: deque[tuple[set[str], Riders]] = deque(maxlen=_RIDERS_KEPT)
        self.messages: list[Message] = []
        self._unsaved: dict[str, _Unsaved] = {}
        self.damaged_key: str | None = None
        self.searches = queue_of(workspace)
        self.solver = SolverSettings()
        self.flows_job: Job[Assignment] | None = None
        self._jobs: dict[Hashable, Job[Any]] = {}
        self._states: dict[type[PageState], PageState] = {}
        self._result: Assignment | None = None
        self._past: deque[Scenario] = deque(maxlen=_UNDO_STEPS)
        self._future: list[Scenario] = []
        workspace.remove_drafts()
        with _first_start:
            self._saved = self._first(key)

    @property
    def key(self) -> str:
        return self._saved.key

    @property
    def scenario(self) -> Scenario:
        return self._saved.scenario

    @property
    def previous(self) -> Scenario | None:
        """The scenario before the last change."""
        return self._past[-1] if self._past else None

    @property
    def method(self) -> str:
        """The chosen method, for as long as it can solve the scenario."""
        return self.solver.method if self.solver.method in methods_for(self.scenario) else "auto"

    def state(self, kind: type[State]) -> State:
        """Return this tab's state of that kind, which starts from its defaults."""
        if kind not in self._states:
            self._states[kind] = kind()
        return cast(State, self._states[kind])

    def tell(self, level: Level, text: str) -> None:
        self.messages.append(Message(level, text))

    def add(self, scenario: Scenario) -> None:
        """Save a new scenario, and turn to it."""
        self._turn_to(self._added(scenario))

    def add_variant(self, scenario: Scenario, kind: str) -> None:
        """Save a scenario beside the present one, under a name that says what `kind` it is, and turn to it."""
        self._turn_to(self._variant(self._saved, scenario, kind))

    def add_designs(self, designs: Sequence[Scenario]) -> None:
        """Save some designs as variants of the present scenario, and turn to the first."""
        self._turn_to(self._designs(self._saved, designs))

    def relatives(self) -> list[str]:
        """Return the other variants of the same study, the nearest first."""
        return self.workspace.relatives(self.key)

    def names(self) -> dict[str, str]:
        """Return the name of each scenario that this tab can turn to, saved or not."""
        unsaved = {key: each.scenario.name for key, each in self._unsaved.items()}
        return self.workspace.names() | unsaved | {self.key: self.scenario.name}

    def open(self, key: str) -> None:
        self.damaged_key = None
        if key in self._unsaved:
            self._turn_to(Saved(key, "", self._unsaved[key].scenario))
        elif key in self.workspace.damaged():
            self.damaged_key = key
        else:
            self._turn_to(self.workspace.open(key))

    def delete(self) -> None:
        """Delete the present scenario, and turn to the one that was changed last."""
        text = f"Deleted '{self.scenario.name}'."
        if self.key not in self._unsaved or self._unsaved[self.key].base is not None:
            text += f" Its file is kept as {self.workspace.delete(self.key)}."
        self._unsaved.pop(self.key, None)
        self.searches.discard_those_of(self.key)
        if self._unsaved:
            self.open(next(reversed(self._unsaved)))
        else:
            self._turn_to(self._first(None))
        self.tell(Level.INFO, text)

    def delete_damaged(self) -> None:
        if self.damaged_key in self.workspace.damaged():
            self.tell(Level.INFO, f"The file is kept as {self.workspace.delete(self.damaged_key)}.")
        self.damaged_key = None

    @property
    def unsaved_warning(self) -> str | None:
        """What to say for as long as any of this tab's work is not on disk."""
        if not self._unsaved:
            return None
        unsaved = list(self._unsaved.values())
        names = ", ".join(f"'{each.scenario.name}'" for each in unsaved)
        return f"Your work is not saved, and lasts only as long as this tab: {names}. {unsaved[-1].fault}"

    def save_again(self) -> None:
        for key, each in list(self._unsaved.items()):
            saved = self._written(key, each.scenario, each.base, each.parent)
            if key == self.key:
                self._saved = saved

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def undo(self) -> None:
        if self._past:
            self._future.append(self.scenario)
            self._save(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self._past.append(self.scenario)
            self._save(self._future.pop())

    def change(self, scenario: Scenario) -> None:
        """Save a changed scenario in place of the present one, as one step to undo. Riders follow the change."""
        before = self.scenario
        if (fingerprint(scenario), scenario.name, scenario.record) == (fingerprint(before), before.name, before.record):
            return
        try:
            if riders_are_stale(scenario) and fingerprint(scenario) != fingerprint(before):
                scenario = self.with_riders(scenario)
        except PodwayError as error:
            self.tell(Level.WARNING, f"The change is saved, but the riders are still those from before it. {error}")
        finally:
            self._step_to(scenario)

    def _step_to(self, scenario: Scenario) -> None:
        before = self.scenario
        if before.cases and not scenario.cases:
            self.tell(
                Level.INFO, f"The {len(before.cases)} demands to design for are cleared: there is one demand again."
            )
        for note in scenario.notes:
            if note.code is NoteCode.RIDERS_CORRECTED and note not in before.notes:
                self.tell(Level.INFO, note)
        known = implausible_values(before)
        for note in implausible_values(scenario):
            if note not in known:
                self.tell(Level.WARNING, note)
        self._past.append(before)
        self._future.clear()
        self._save(scenario)

    def riders(self, scenario: Scenario) -> Riders:
        """Return who would ride in a scenario, whatever its trips are now."""
        if (known := self._known_riders(scenario)) is not None:
            return known
        if trips_are_riders(scenario) and not riders_predate_the_model(scenario):
            for at, (_, same) in enumerate(self._riders):
                if same.scenario.demand.basis == riders_basis(scenario):
                    result = _carried_over(same, scenario)
                    del self._riders[at]
                    return self._keep(scenario, result)
        # The choice of mode takes the place of elastic demand.
        fixed = (
            scenario.replace(demand=scenario.demand.replace(elasticity=0)) if scenario.demand.elasticity else scenario
        )
        with self._busy("Finding riders…"):
            return self._keep(scenario, podway.riders(fixed, start=self._result))

    def _keep(self, scenario: Scenario, result: Riders) -> Riders:
        self._riders.append(({fingerprint(scenario), fingerprint(result.scenario)}, result))
        return result

    def appraised(self, flows: Assignment) -> Appraisal:
        """Return the verdict on some flows, with any riders that are known already."""
        if not trips_are_riders(flows.scenario):
            return appraisal_of(flows)
        riders = self.riders(in_busiest_hour(flows.scenario))
        return appraisal_of(riders.flows, riders)

    def flows_in(self, period: str) -> Assignment:
        """Return the flows of the riders in another period of the day. The scenario stays as it is."""
        scenario = self.scenario
        assert isinstance(scenario.journeys, JourneyModel)
        other = scenario.replace(journeys=scenario.journeys.replace(period=period))
        if scenario.choice.riders_per_hour is not None:  # a fixed total is that of the scenario's own hour
            total = self.riders(scenario).periods.set_index("period").riders_per_hour[period] / scenario.demand.scale
            other = other.replace(choice=scenario.choice.replace(riders_per_hour=float(total)))
        return self.riders(other).flows

    def with_riders(self, scenario: Scenario) -> Scenario:
        """Return a scenario with its riders as its trips."""
        return self.riders(scenario).scenario.replace(name=scenario.name, record=scenario.record)

    def _known_riders(self, scenario: Scenario) -> Riders | None:
        return next((result for prints, result in self._riders if fingerprint(scenario) in prints), None)

    def _flows_of_riders(self) -> Assignment | None:
        """Return the flows that came with the scenario's riders, if they are as good as a solve would be."""
        known = self._known_riders(self.scenario)
        if known is None or self.is_stale(known.flows) or self.method != "auto":
            return None
        return known.flows if known.flows.gap <= self.solver.gap else None

    def _save(self, scenario: Scenario) -> None:
        if (unsaved := self._unsaved.get(self.key)) is None:
            self._saved = self._written(self.key, scenario, self._saved)
        else:
            self._saved = self._written(self.key, scenario, unsaved.base, unsaved.parent)

    def _written(self, key: str, scenario: Scenario, base: Saved | None, parent: str | None = None) -> Saved:
        """Save a scenario over its `base`, or as a new file. If that fails, keep it in this tab."""
        self._unsaved.pop(key, None)
        try:
            saved = self.workspace.add(scenario, parent, key) if base is None else self.workspace.update(base, scenario)
        except ChangedElsewhereError:
            saved = self._added(scenario)
            if saved.key not in self._unsaved:
                cause = "This scenario was changed or deleted in another tab"
                self.tell(Level.WARNING, f"{cause}, so your version is saved separately, as '{saved.scenario.name}'.")
            return saved
        except InputError as error:
            self._unsaved[key] = _Unsaved(scenario, str(error), base, parent)
            return Saved(key, "", scenario)
        if base is not None and saved.scenario.name != scenario.name:
            self.tell(Level.WARNING, f"Another scenario has that name, so this one is '{saved.scenario.name}'.")
        return saved

    def solve(self) -> None:
        """Start solving the scenario, and give up any solve that is under way."""
        if self.flows_job is not None:
            self.flows_job.cancel()
        if (known := self._flows_of_riders()) is not None:
            self.flows_job = Job(self._inputs, lambda **_: known).start()
            return
        solve = partial(podway.assign, self.scenario, gap=self.solver.gap, method=self.method, start=self._result)
        self.flows_job = Job(self._inputs, solve).start()

    def job_in(self, slot: Hashable) -> Job[Any] | None:
        return self._jobs.get(slot)

    def start(self, slot: Hashable, solve: Callable[..., Any], inputs: object) -> None:
        """Work out what a page shows, in place of the last one in that slot. Pages do so through `JobSlot`."""
        self.drop_job(slot)
        self._jobs[slot] = Job(inputs, solve).start()

    def drop_job(self, slot: Hashable) -> None:
        if slot in self._jobs:
            self._jobs.pop(slot).cancel()

    def flows(self, wait_s: float = 0.0) -> Assignment | None:
        """Return the latest result, after starting a solve if one is due and giving it a moment."""
        if self.flows_job is None or (self.solver.after_every_change and self.flows_job.inputs != self._inputs):
            self.solve()
        assert self.flows_job is not None
        self.flows_job.wait(wait_s)
        self._result = self.flows_job.result or self._result
        if self._result is not None and not self.is_stale(self._result):
            self._result = renamed(self._result, self.scenario)
        return self._result

    @property
    def flows_await_a_solve(self) -> bool:
        """Whether the flows are stale, and stay so until the planner has them solved."""
        return not self.solver.after_every_change and self._result is not None and self.is_stale(self._result)

    def is_stale(self, result: Assignment) -> bool:
        return fingerprint(result.scenario) != fingerprint(self.scenario)

    @property
    def _inputs(self) -> object:
        return fingerprint(self.scenario), self.solver.gap, self.solver.method

    def _first(self, wanted: str | None) -> Saved:
        keys = self.workspace.keys()
        if wanted is not None and wanted not in keys:
            self.tell(Level.WARNING, "The scenario in the address is not saved here, so another is shown.")
        for key in sorted(keys, key=lambda key: key != wanted):
            try:
                return self.workspace.open(key)
            except InputError:
                self.damaged_key = self.damaged_key or key
        city, *designs = first_study()
        return self._designs(self._added(city), designs)

    def _designs(self, parent: Saved, designs: Sequence[Scenario]) -> Saved:
        """Return the first. It is saved last, so that the next tab opens with it."""
        return [self._variant(parent, each, design_kind(each)) for each in reversed(designs)][-1]

    def _variant(self, parent: Saved, scenario: Scenario, kind: str) -> Saved:
        family = self.workspace.family_name(parent.key) or parent.scenario.name
        return self._added(scenario.replace(name=f"{family}, {kind}"), parent.key)

    def _added(self, scenario: Scenario, parent: str | None = None) -> Saved:
        return self._written(new_key(), scenario, None, parent)

    def _turn_to(self, saved: Saved) -> None:
        for slot in list(self._jobs):
            self.drop_job(slot)
        if self.flows_job is not None:
            self.flows_job.cancel()
        self._saved = saved
        self.flows_job = None
        self._result = None
        self._riders.clear()
        self._past.clear()
        self._future.clear()
        for state in self._states.values():
            state.leave_scenario()


def _carried_over(known: Riders, scenario: Scenario) -> Riders:
    """Return some riders in a scenario that wins the same ones, such as one with other prices."""
    theirs = known.scenario
    prices = scenario.economics
    if prices is not None and theirs.economics is not None and prices.year_from_riders:
        prices = prices.replace(hours_per_year=theirs.economics.hours_per_year, year_from_riders=True)
    stations = scenario.stations
    if scenario.places is not None:
        stations = stations.assign(residents=theirs.stations.residents, jobs=theirs.stations.jobs)
    same = scenario.replace(demand=theirs.demand, cases=(), economics=prices, stations=stations)
    result = copy.copy(known)
    result.flows = podway.assign(same, start=known.flows)
    result.scenario = result.flows.scenario
    return result


def session() -> Session:
    """Return this tab's session. The address names its scenario, so that a reload comes back to it."""
    if "session" not in st.session_state:
        with st.spinner("Opening…"):
            st.session_state["session"] = Session(Workspace(), st.query_params.get("scenario"), st.spinner)
    own: Session = st.session_state["session"]
    if st.query_params.get("scenario") != own.key:
        st.query_params["scenario"] = own.key
    return own
