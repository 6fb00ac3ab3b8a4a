"""Small parts that several pages use."""

import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from podway import Assignment, PodwayError, Scenario
from podway._analysis.indicators import Indicator
from podway_app._jobs import UNEXPECTED, Job
from podway_app._session import session


def plain(text: str) -> str:
    """Return text that Streamlit's Markdown shows just as it is, with no links, emoji, arrows or formulas."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Links, short codes and arrows are looked for after escapes are undone; an empty directive parts them.
    return re.sub(r"(\\[:@]|www(?=\\\.)|\\[-<>~](?=\\[-=>]))", r"\1:red[]", escaped)


def file_stem(scenario: Scenario) -> str:
    return re.sub(r"[^\w-]+", "-", scenario.name).strip("-")[:60] or "podway"


@contextmanager
def errors_shown() -> Iterator[None]:
    """Show a fault as a message, never as a traceback."""
    try:
        yield
    except PodwayError as error:
        st.error(plain(str(error)))
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error(UNEXPECTED)


def attempt(action: Callable[[], object]) -> None:
    """Run a callback's action, and keep its fault for `messages`."""
    try:
        action()
    except PodwayError as error:
        session().tell("error", str(error))
    except Exception:
        logging.getLogger(__name__).exception("An action failed")
        session().tell("error", UNEXPECTED)


def messages() -> None:
    """Show what the session has to tell. The box is always there, so that nothing below it is remounted."""
    own = session()
    with st.container():
        for level, text in own.messages:
            getattr(st, level)(plain(text))
    own.messages.clear()


def bound(widget: Callable[..., Any], label: str, value: Any, apply: Callable[[Any], object], **options: Any) -> None:
    """Show a widget that always holds `value`, and hands what the user enters to `apply`."""
    key = options.pop("key", label)
    st.session_state[key] = value

    def changed() -> None:
        if st.session_state[key] is not None:
            attempt(lambda: apply(st.session_state[key]))

    widget(label, key=key, on_change=changed, **options)


def setting(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    edit: Callable[[Scenario, Any], Scenario],
    **options: Any,
) -> None:
    """Show a widget whose entries edit the scenario."""
    bound(widget, label, value, lambda entered: session().change(edit(session().scenario, entered)), **options)


def remembered(widget: Callable[..., Any], label: str, first: Any, **options: Any) -> Any:
    """Show a widget that keeps its value from page to page, and return the value."""
    key, entries = options.pop("key", label), session().entries
    value = entries.get(key, first)
    choices = options.get("options")
    st.session_state[key] = value if choices is None or value in choices else first
    if first is None and choices is None:
        options["value"] = None
    return widget(label, key=key, on_change=lambda: entries.update({key: st.session_state[key]}), **options)


def metrics(figures: Iterable[Indicator]) -> None:
    with st.container(horizontal=True):
        for figure in figures:
            st.metric(figure.label, plain(figure.text), help=figure.meaning)


def job_status(job: Job[Any], describe: Callable[[float], str] = "{:,.6g}".format) -> bool:
    """Show a running job's progress and Cancel button, or a failed job's message. Returns whether it runs."""

    @st.fragment(run_every=0.4)
    def poll() -> None:
        if not job.running:
            st.rerun()
        step, done, text = (
            job.progress,
            0.0,
            "Starting. The very first solve takes longer, to compile the solver.",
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
        fresh = job.inputs == own.scenario._fingerprint
        if job.result is not None and not fresh:
            st.warning("Stale: the scenario has changed since this was computed.")
        return job.result, fresh


def notes(texts: Iterable[str]) -> None:
    """Show a result's notes. Those on synthetic demand and assumed prices are left to badges and captions."""
    for text in texts:
        if text.startswith(("Demand exceeds", "No layout", "No design")):
            st.error(plain(text))
        elif text.startswith("Demand is elastic"):
            st.info(plain(text))
        elif not text.startswith(("The demand is synthetic", "The prices are")):
            st.warning(plain(text))


def title(scenario: Scenario) -> None:
    st.markdown(
        f"**{plain(scenario.name)}**" + " :orange-badge[Synthetic demand]" * scenario.demand.synthetic, width="stretch"
    )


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
