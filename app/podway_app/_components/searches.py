"""How a page starts one of the workspace's long searches, and shows its progress and its result."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

import streamlit as st

from podway import Progress
from podway._solving import EFFORTS
from podway_app._components.progress import (
    QUICK_S,
    Describe,
    JobOutcome,
    gap_bar,
    job_status,
    outcome_of,
    plain_number,
)
from podway_app._state.page_state import PageState
from podway_app._state.searches.request import Kind, Request
from podway_app._state.searches.search import Search, StudySearch
from podway_app._state.session import session

Value = TypeVar("Value")
Bar = Callable[[Progress | None], tuple[float, str]]

_BEYOND_THE_SEARCH_S = 20.0  # a study's simulating and appraising, for the progress bar alone


@dataclass
class ShownSearches(PageState):
    """The searches that the open page shows in this run, which the sidebar then leaves out."""

    ids: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class SearchSlot(Generic[Value]):
    """The open scenario's search of one kind, which all tabs share: ``_SEARCH = SearchSlot[Sizing](Kind.TRACKS)``."""

    kind: Kind

    @property
    def search(self) -> Search | None:
        return session().searches.find(self.kind, session().key)

    def start(self, kind: Kind | None = None, /, **options: Any) -> Search:
        """Queue a search of the open scenario, in place of the last one. `kind` is another that shares the slot."""
        own = session()
        return own.searches.submit(Request(kind or self.kind, own.scenario.name, options, own.key, own.scenario))

    def outcome(self, describe: Describe = plain_number, *, with_gap: bool = True) -> JobOutcome[Value] | None:
        """Show the search's progress, its fault or that it is stale. Returns its outcome once it has one."""
        search = self.search
        with st.container():
            if search is None:
                return None
            search.wait(QUICK_S)
            if search_status(search, partial(gap_bar, describe=describe, with_gap=with_gap)):
                return None
            return outcome_of(search)


def search_status(search: Search, bar: Bar = gap_bar, has_news: Callable[[], bool] = lambda: False) -> bool:
    """Show a search's place in the queue or its progress, with Cancel, or its fault. Returns whether it goes on."""
    own = session()
    own.state(ShownSearches).ids.add(search.id)
    cancel = partial(own.searches.cancel, search)
    goes_on = job_status(search, bar=lambda _: progress_of(search, bar), has_news=has_news, cancel=cancel)
    search.seen = not goes_on
    return goes_on


def progress_of(search: Search, bar: Bar) -> tuple[float, str]:
    """Return how full a search's progress bar is, and its text. A study has a `bar` of its own."""
    step = search.progress
    if (ahead := session().searches.ahead_of(search)) is not None:
        return 0.0, f"Waiting in the queue. {ahead.request.title} is running."
    if not isinstance(search, StudySearch):
        return bar(step)
    if step is None:
        return 0.0, search.text
    expected_s = EFFORTS[search.request.options["effort"]] + _BEYOND_THE_SEARCH_S
    return min(step.seconds / expected_s, 0.95), f"{step.stage}, {step.seconds:.0f} s"
