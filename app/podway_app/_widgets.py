"""Widgets that several pages use."""

from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from podway import Scenario
from podway._analysis import Indicator
from podway_app._faults import attempt
from podway_app._session import session
from podway_app._text import plain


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


def notes(texts: Iterable[str]) -> None:
    """Show a result's notes. Those on synthetic demand and assumed prices are left to badges and captions."""
    for text in texts:
        if text.startswith(("Demand exceeds", "No layout", "No design")):
            st.error(plain(text))
        elif text.startswith("Demand is elastic"):
            st.info(plain(text))
        elif not text.startswith(("The demand is synthetic", "The prices are")):
            st.warning(plain(text))


def title(scenario: Scenario, hint: str = "") -> None:
    st.markdown(
        f"**{plain(scenario.name)}**"
        + " :orange-badge[Synthetic demand]" * scenario.demand.synthetic
        + f" :gray[{hint}]" * bool(hint),
        width="stretch",
    )
