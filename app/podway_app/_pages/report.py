"""The report page: read it, pick its alternatives, and take it away."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from podway import Assignment, Scenario
from podway._model import fingerprint, is_all_corridors
from podway._writing import findings_html, findings_of, usual_title
from podway_app._components import widgets
from podway_app._components.faults import messages
from podway_app._components.links import page_link
from podway_app._components.progress import JobSlot, current_flows, job_status
from podway_app._state import variants
from podway_app._state.names import file_stem
from podway_app._state.page_state import PageState
from podway_app._state.session import session

_JOB = JobSlot[bytes]()
_PAGE_PX = 1180  # as high as the report's first page


@dataclass
class ReportState(PageState):
    alternatives: list[str] | None = None

    def leave_scenario(self) -> None:
        self.alternatives = None


def show() -> None:
    own = session()
    messages()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        others = _alternatives()
        _heading()
        download = st.empty()
        page_link("data", "Other exports")
    flows = current_flows()
    if flows is None or own.is_stale(flows):
        return
    inputs = [(fingerprint(each), each.name, each.notes, each.record) for each in (own.scenario, *others)]
    job = _JOB.keep_current(partial(_written, flows, others), inputs)
    job.wait(1.0)
    if job_status(job, bar=lambda _: (0.0, "Writing the report.")):
        return
    if job.result is None:
        st.button("Try again", on_click=_JOB.clear)
        return
    download.download_button(
        "Download the report",
        job.result,
        f"{file_stem(own.scenario)}.html",
        "text/html",
        type="primary",
        on_click="ignore",
        help="One file that opens offline in any browser. Print it from there, on paper or as a PDF.",
    )
    st.iframe(job.result.decode(), height=_PAGE_PX, alt="The report")


def _alternatives() -> list[Scenario]:
    """Ask which scenarios to set beside this one. At first those are its designed variants."""
    own = session()
    relatives = [key for key in own.relatives() if not is_all_corridors(own.workspace.open(key).scenario)]
    keys = widgets.other_scenarios("Alternatives in the report", own.state(ReportState), "alternatives", relatives)
    return [own.workspace.open(key).scenario for key in keys]


def _heading() -> None:
    """Ask for the report's title and author, which the scenario keeps."""
    own = session()
    record = own.scenario.record

    def keep(field: str, text: str) -> None:
        own.change(own.scenario.replace(record=own.scenario.record.replace(**{field: text.strip()})))

    usual = usual_title(own.scenario)
    widgets.bound(st.text_input, "Title", record.title, partial(keep, "title"), placeholder=usual, max_chars=120)
    widgets.bound(st.text_input, "Author", record.author, partial(keep, "author"), max_chars=120, width=160)


def _written(flows: Assignment, others: list[Scenario], stop: Callable[[], bool], **_: Any) -> bytes:
    return findings_html(findings_of(flows, alternatives=variants.solved(others, stop)))
