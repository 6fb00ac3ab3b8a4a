"""A page's background solves, and how they are shown: progress, Cancel, and whether a result is stale."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from podway import Assignment, Progress
from podway._model import fingerprint
from podway_app._components.text import plain
from podway_app._state.jobs import Job
from podway_app._state.session import session

Value = TypeVar("Value")
Describe = Callable[[float], str]

_POLL_S = 0.4  # more often is smoother, but takes time from the solver
QUICK_S = 0.3  # a page waits this long for a job, so that a quick one shows no progress bar
_FULL_BAR_DIGITS = 4  # the bar fills by the digits of the gap, and is full at 1e-4


def plain_number(value: float) -> str:
    return f"{value:,.6g}"


@dataclass(frozen=True)
class JobOutcome(Generic[Value]):
    """A job's result, and whether it still fits the scenario."""

    result: Value
    fresh: bool


@dataclass(frozen=True, eq=False)
class JobSlot(Generic[Value]):
    """A place in each tab for what a page works out by itself. It declares it once: ``_JOB = JobSlot[Growth]()``.

    Turning to another scenario cancels the solve and empties the slot. What a planner starts is a `SearchSlot`'s.
    """

    @property
    def job(self) -> Job[Value] | None:
        return session().job_in(self)

    def clear(self) -> None:
        session().drop_job(self)

    def keep_current(self, solve: Callable[..., Value], inputs: object) -> Job[Value]:
        """Return the job for some inputs, after starting it if the slot holds none or one for others."""
        if self.job is None or self.job.inputs != inputs:
            session().start(self, solve, inputs)
        assert self.job is not None
        return self.job

    def outcome(self) -> JobOutcome[Value] | None:
        """Show the job's progress, its fault or that it is stale. Returns its outcome once it has one."""
        job = self.job
        with st.container():
            if job is None:
                return None
            job.wait(QUICK_S)
            return None if job_status(job) else outcome_of(job)


def outcome_of(job: Job[Value]) -> JobOutcome[Value] | None:
    """Return the result of a job that has ended, and say if it is stale."""
    if job.result is None:
        return None
    fresh = job.inputs == fingerprint(session().scenario)
    if not fresh:
        st.warning("Stale: the scenario has changed since this was computed.")
    return JobOutcome(job.result, fresh)


def job_status(
    job: Job[Any],
    *,
    bar: Callable[[Progress | None], tuple[float, str]] | None = None,
    has_news: Callable[[], bool] = lambda: False,
    cancel: Callable[[], None] | None = None,
) -> bool:
    """Show a running job's progress and Cancel button, or a failed job's message. Returns whether it runs.

    The page is drawn anew when the job ends, or `has_news`.
    """

    @st.fragment(run_every=_POLL_S)
    def poll() -> None:
        if not job.running or has_news():
            st.rerun()
        done, text = bar(job.progress) if bar else gap_bar(job.progress)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(done, plain("Stopping…" if job.cancelled else text))
            meaning = "Stop, and keep the best so far."
            st.button("Cancel", on_click=cancel or job.cancel, disabled=job.cancelled, help=meaning)

    if job.running:
        poll()
        return True
    if job.error:
        st.error(plain(job.error))
    return False


def gap_bar(step: Progress | None, describe: Describe = plain_number, *, with_gap: bool = True) -> tuple[float, str]:
    """Return how full the progress bar is, and its text."""
    if step is None:
        return 0.0, "Starting. The first solve of each kind takes longer, to compile its solver."
    text = f"{step.stage}, {step.seconds:.0f} s"
    if not math.isfinite(step.gap):
        return 0.0, text
    digits = -math.log10(step.gap + 1e-9)
    done = min(max(digits / _FULL_BAR_DIGITS, 0.0), 1.0)
    text += f": best {describe(step.objective)}, bound {describe(step.lower_bound)}"
    return done, f"{text}, gap {step.gap:.2%}" if with_gap else text


def current_flows(wait_s: float = 1.0) -> Assignment | None:
    """Return the latest flows, and say whether a solve is running and whether they are stale."""
    own = session()
    own.flows(wait_s)
    assert own.flows_job is not None
    with st.container():
        finished = not job_status(own.flows_job)
        result = own.flows()
        if result is not None and own.is_stale(result):
            st.warning("Stale: the scenario has changed since these results were computed.")
        if finished and (result is None or own.is_stale(result) or result.status == "stopped"):
            st.button("Solve", type="primary", on_click=own.solve)
    return result
