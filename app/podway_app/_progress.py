"""Showing background solves: progress, Cancel, and whether a result is stale."""

import math
from collections.abc import Callable
from typing import Any

import streamlit as st

from podway import Assignment
from podway._model import fingerprint
from podway_app._jobs import Job
from podway_app._session import session
from podway_app._text import plain


def job_status(job: Job[Any], describe: Callable[[float], str] = "{:,.6g}".format) -> bool:
    """Show a running job's progress and Cancel button, or a failed job's message. Returns whether it runs."""

    @st.fragment(run_every=0.4)
    def poll() -> None:
        if not job.running:
            st.rerun()
        step, done, text = (
            job.progress,
            0.0,
            "Starting. The first solve of each kind takes longer, to compile its solver.",
        )
        if step is not None:
            text = f"{step.stage}, {step.seconds:.0f} s"
            if math.isfinite(step.gap):
                done = min(max(-math.log10(step.gap + 1e-9) / 4, 0.0), 1.0)
                text += f": best {describe(step.objective)}, bound {describe(step.lower_bound)}, gap {step.gap:.2%}"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(done, plain("Stopping…" if job.cancelled else text))
            st.button("Cancel", on_click=job.cancel, disabled=job.cancelled, help="Stop, and keep the best so far.")

    if job.running:
        poll()
        return True
    if job.error:
        st.error(plain(job.error))
    return False


def job_result(name: str, describe: Callable[[float], str] = "{:,.6g}".format) -> tuple[Any, bool]:
    """Show a named job's state. Returns its result, if it has one, and whether that still fits the scenario."""
    own = session()
    job = own.jobs.get(name)
    with st.container():
        if job is None:
            return None, False
        job.wait(0.3)
        if job_status(job, describe):
            return None, False
        fresh = job.inputs == fingerprint(own.scenario)
        if job.result is not None and not fresh:
            st.warning("Stale: the scenario has changed since this was computed.")
        return job.result, fresh


def current_flows(wait_s: float = 1.0) -> Assignment | None:
    """Return the latest flows, and say whether a solve is running and whether they are stale."""
    own = session()
    own.flows(wait_s)
    assert own.job is not None
    with st.container():
        finished = not job_status(own.job)
        result = own.flows()
        if result is not None and own.is_stale(result):
            st.warning("Stale: the scenario has changed since these results were computed.")
        if finished and (result is None or own.is_stale(result) or result.status == "stopped"):
            st.button("Solve", type="primary", on_click=own.solve)
    return result
