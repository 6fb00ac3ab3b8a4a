"""Which study the City page follows, and turning to one that has ended. The sidebar does both too."""

from dataclasses import dataclass

from podway._base import NoteCode
from podway_app._state.page_state import Level, PageState
from podway_app._state.searches.search import StudySearch
from podway_app._state.session import session

_WARNINGS = (NoteCode.OVER_BUDGET, NoteCode.NOT_SIMULATED, NoteCode.DOES_NOT_PAY)


@dataclass
class Following(PageState):
    """`starts_another` shows the form, though a study is under way."""

    study: StudySearch | None = None
    starts_another: bool = False

    def follow(self, study: StudySearch) -> None:
        self.study = study
        self.starts_another = False

    def start_another(self) -> None:
        self.study = None
        self.starts_another = True

    def leave_scenario(self) -> None:
        if self.study is not None and not self.study.running:
            self.study = None


def open_study(study: StudySearch) -> str:
    """Turn to a study's proposal, or to its city if it has none. Returns the page to show it on.

    What the study could not save becomes this tab's unsaved work.
    """
    own = session()
    request = study.request
    assert request.scenario is not None
    is_first = own.searches.discard(study)
    if study.proposal_key is not None:
        own.open(study.proposal_key)
    elif request.key in own.names():
        own.open(request.key)
    else:
        own.add(request.scenario)
    if study.unsaved and is_first:
        own.add_designs(study.unsaved)
    for note in study.notes:
        if note.code in _WARNINGS:
            own.tell(Level.WARNING, note)
    return "flows" if study.proposal_key or study.unsaved else "demand"
