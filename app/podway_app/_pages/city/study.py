"""A study that runs in the background, and the network on the map as it improves."""

from collections.abc import Callable
from dataclasses import dataclass

import streamlit as st

import podway
from podway import Assignment, PodwayError, Progress, Scenario, Study
from podway._analysis import headline
from podway._base import NoteCode
from podway._drawing import View, flow_view
from podway._solving import EFFORTS
from podway_app._components import widgets
from podway_app._components.links import go_to
from podway_app._components.map import show_map
from podway_app._components.progress import NEW_STUDY, job_status
from podway_app._state.page_state import Level, PageState
from podway_app._state.session import session

Load = Callable[[Callable[[str], object]], Scenario]

_BEYOND_THE_SEARCH_S = 20.0  # simulating and appraising, for the progress bar alone
_COMPILING = "The very first study takes a few minutes longer, to compile the solvers."


@dataclass
class Work:
    """What to do, and how far it has come. Without an effort, the city is only loaded."""

    load: Load
    is_new: bool
    investment: float | None = None
    effort: str | None = None
    allow_partial: bool = False
    text: str = "Loading the streets."
    city: Scenario | None = None
    best: Assignment | None = None

    def run(self, progress: Callable[[Progress], None], stop: Callable[[], bool]) -> Study | None:
        def report_progress(text: str) -> None:
            if stop():
                raise PodwayError("Cancelled before the city was loaded.")
            self.text = text

        self.city = self.load(report_progress)
        if self.effort is None or stop():
            return None
        return podway.study(
            self.city,
            investment=self.investment,
            effort=self.effort,
            allow_partial=self.allow_partial,
            progress=progress,
            stop=stop,
            preview=self._see,
        )

    def bar(self, step: Progress | None) -> tuple[float, str]:
        """Return how full the progress bar is, and its text."""
        if step is None or self.effort is None:
            return 0.0, self.text
        return min(
            step.seconds / (EFFORTS[self.effort] + _BEYOND_THE_SEARCH_S), 0.95
        ), f"{step.stage}, {step.seconds:.0f} s"

    def _see(self, flows: Assignment) -> None:
        self.best = flows


@dataclass
class WorkState(PageState):
    work: Work | None = None


def start(work: Work) -> None:
    session().state(WorkState).work = work
    NEW_STUDY.start(work.run)


def under_way() -> bool:
    """Show the study while it runs, and open it once it has ended. Returns whether it runs."""
    job = NEW_STUDY.job
    work = session().state(WorkState).work
    if job is None or work is None:
        return False
    if job.running:
        city = work.city
        best = work.best
        job_status(job, bar=work.bar, has_news=lambda: work.city is not city or work.best is not best)
        _so_far(city, best)
        return True
    if job.error is None:
        _open(work, job.result)
    return False


def _so_far(city: Scenario | None, best: Assignment | None) -> None:
    if city is None:
        return
    with st.container():
        if best is None:
            widgets.title(city, _COMPILING)
        else:
            widgets.metrics(headline(best))
            widgets.title(city, "The best network so far.")
    view = View(city) if best is None else flow_view(best)
    if best is None:
        view.add_stations()
    show_map(view, "study-map", reserve_px=280)


def _open(work: Work, study: Study | None) -> None:
    own = session()
    assert work.city is not None
    NEW_STUDY.clear()
    if work.is_new:
        own.add(work.city)
    if study is None:
        go_to("demand")
    else:
        own.add_designs([study.scenario, *(each.scenario for each in study.alternatives)])
        for note in study.notes:
            if note.code in (NoteCode.OVER_BUDGET, NoteCode.NOT_SIMULATED, NoteCode.DOES_NOT_PAY):
                own.tell(Level.WARNING, note)
        go_to("flows")
