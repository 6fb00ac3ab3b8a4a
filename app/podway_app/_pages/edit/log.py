"""The edits that led to the present scenario, and the figures before and after each."""

from collections import deque
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from podway import Assignment, Scenario, costs
from podway._analysis import Indicator, cost_indicators, fleet_figure, indicators
from podway._appraisal import appraisal_indicators
from podway._model import is_prt, riders_are_stale
from podway_app._components.widgets import riders_figures
from podway_app._state.page_state import PageState
from podway_app._state.session import Session

_KEPT = 100  # as many as can be undone
_SHOWN = ("Investment", "Net present value", "Fleet", "Total travel time", "Mean trip")


@dataclass(frozen=True)
class Edit:
    text: str
    before: Scenario
    after: Scenario


@dataclass(frozen=True)
class Effect:
    """An edit's figures, as far as they are known. `text` also names whatever else the change in them is due to."""

    text: str
    before: list[Indicator]
    after: list[Indicator]
    solved: bool


@dataclass
class EditLog(PageState):
    """Scenarios are told apart by identity, as Undo brings back the very one, while an edit may make an equal one."""

    edits: deque[Edit] = field(default_factory=lambda: deque(maxlen=_KEPT))
    figures: WeakKeyDictionary[Scenario, list[Indicator]] = field(default_factory=WeakKeyDictionary)

    def leave_scenario(self) -> None:
        self.edits.clear()


def make_edit(own: Session, text: str, scenario: Scenario) -> None:
    """Change the scenario, as one step to undo, and note in a few words what the change was."""
    before = own.scenario
    try:
        own.change(scenario)
    finally:  # the user's next action may break in once the change is saved
        if own.scenario is not before:
            own.state(EditLog).edits.append(Edit(text, before, own.scenario))


def note_flows(own: Session, result: Assignment | None) -> None:
    """Keep the present scenario's figures, if these flows are its own and were solved to the end."""
    if result is not None and not own.is_stale(result) and result.status != "stopped":
        own.state(EditLog).figures[own.scenario] = _figures(own, result)


def present_figures(own: Session) -> list[Indicator]:
    """Return what is known of the present scenario. Riders are, before its flows are solved."""
    return own.state(EditLog).figures.get(own.scenario) or riders_figures(own.scenario)


def effects(own: Session, most: int) -> list[Effect]:
    """Return the last edits that are not undone, the latest first."""
    known = own.state(EditLog).figures
    edits = _edits_in_force(own)
    found = []
    for at, edit in enumerate(edits[:most]):
        solved_before = [back for back, each in enumerate(edits[at:]) if each.before in known]
        if edit.after in known and solved_before:
            start = edits[at + solved_before[0]].before
            text = edit.text + _also_counted(solved_before[0], start, edit.after)
            found.append(Effect(text, known[start], known[edit.after], solved=True))
        else:
            found.append(Effect(edit.text, riders_figures(edit.before), riders_figures(edit.after), solved=False))
    return found


def _also_counted(unsolved_edits: int, start: Scenario, end: Scenario) -> str:
    others = []
    if unsolved_edits:
        others.append("the edit before" if unsolved_edits == 1 else f"the {unsolved_edits} edits before")
    if riders_are_stale(start) and not riders_are_stale(end):
        others.append("riders brought up to date")
    return f" (with {' and '.join(others)})" if others else ""


def _edits_in_force(own: Session) -> list[Edit]:
    log = own.state(EditLog)
    if own.previous is not None and not any(edit.after is own.scenario for edit in log.edits):
        log.edits.append(Edit("A change to the settings or on another page", own.previous, own.scenario))
    leading_to = {edit.after: edit for edit in log.edits}
    edits = []
    scenario = own.scenario
    while scenario in leading_to:
        edits.append(leading_to.pop(scenario))
        scenario = edits[-1].before
    return edits


def _figures(own: Session, result: Assignment) -> list[Indicator]:
    """Return the riders or else the trips carried, and then the money and the fleet or, on roads, the travel time."""
    figures = indicators(result)
    carried = riders_figures(result.scenario) or [each for each in figures if each.label == "Trips carried"]
    if is_prt(result.scenario):
        figures = [fleet_figure(result), *cost_indicators(costs(result))]
        if not riders_are_stale(result.scenario):  # the verdict would be for other trips than these
            figures += appraisal_indicators(own.appraised(result))
    by_label = {each.label: each for each in figures}
    return carried + [by_label[label] for label in _SHOWN if label in by_label]
