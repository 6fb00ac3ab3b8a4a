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


def remembered(
    widget: Callable[..., Any], label: str, state: object, field: str, *, default: Any = None, **options: Any
) -> Any:
    """Show a widget whose value is kept in a field of `state`, and return the value shown.

    That is `default` while the field is None, and the first of a widget's choices while the field is not among them.
    """
    key = options.pop("key", label)
    choices = options.get("options")
    value = getattr(state, field)
    if value is None:
        value = default
    if choices is not None and value not in choices:
        value = choices[0]
    if "placeholder" in options:
        options["value"] = None  # lets the user empty it again
    st.session_state[key] = value
    return widget(label, key=key, on_change=lambda: setattr(state, field, st.session_state[key]), **options)


def switch(label: str, state: object, field: str, choices: Iterable[str]) -> None:
    """Show a row of buttons, one of which is always chosen, and keep the choice in a field of `state`."""
    remembered(
        st.segmented_control, label, state, field, options=list(choices), required=True, label_visibility="collapsed"
    )


def metrics(figures: Iterable[Indicator]) -> None:
    with st.container(horizontal=True):
        for figure in figures:
            st.metric(figure.label, plain(figure.text), help=figure.meaning)


def notes(texts: Iterable[str]) -> None:
    """Show a result's notes. Those on synthetic demand and assumed prices are left to badges and captions."""
    for text in texts:
        if text.startswith(("Demand exceeds", "No layout", "No design")):
            st.error(plain(text))
        elif text.startswith(("Demand is elastic", "The figures are for")):
            st.info(plain(text))
        elif not text.startswith(("The demand is", "The prices are")):
            st.warning(plain(text))


def title(scenario: Scenario, hint: str = "") -> None:
    parts = [f"**{plain(scenario.name)}**"]
    if scenario.demand.synthetic:
        parts.append(":orange-badge[Synthetic demand]")
    if hint:
        parts.append(f":gray[{hint}]")
    st.markdown(" ".join(parts), width="stretch")
