"""Widgets that several pages use."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import streamlit as st

from podway import Scenario
from podway._analysis import Indicator
from podway._base import Note, NoteCode, Severity
from podway._model import demand_label, riders_are_stale, trips_are_riders
from podway_app._components.faults import attempt
from podway_app._components.text import plain
from podway_app._state.session import session

_LABEL_COLOURS = {"observed": "green", "estimated": "blue", "assumed": "gray", "synthetic": "orange"}
_SHOWN_AS_BADGES = (NoteCode.DEMAND_SYNTHETIC, NoteCode.DEMAND_ESTIMATED, NoteCode.DEFAULT_PRICES)
_BOXES: dict[Severity, Callable[[str], object]] = {
    Severity.DETAIL: st.caption,
    Severity.INFO: st.info,
    Severity.WARNING: st.warning,
    Severity.ERROR: st.error,
}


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
    if "placeholder" in options and widget is not st.text_input:
        options["value"] = None  # lets the user empty it again
    st.session_state[key] = value
    return widget(label, key=key, on_change=lambda: setattr(state, field, st.session_state[key]), **options)


def switch(label: str, state: object, field: str, choices: Iterable[str], **options: Any) -> str:
    """Show a row of buttons, and return the one that is chosen. The choice is kept in a field of `state`."""
    return remembered(
        st.segmented_control,
        label,
        state,
        field,
        options=list(choices),
        required=True,
        label_visibility="collapsed",
        **options,
    )


def other_scenarios(label: str, state: object, field: str, usual: list[str]) -> list[str]:
    """Let the planner pick among the other saved scenarios, and return their keys."""
    own = session()
    names = {key: name for key, name in own.workspace.names().items() if key != own.key}
    picked = getattr(state, field)
    st.session_state[label] = [key for key in (usual if picked is None else picked) if key in names]
    return st.multiselect(
        label,
        list(names),
        format_func=names.__getitem__,
        key=label,
        placeholder="None",
        on_change=lambda: setattr(state, field, st.session_state[label]),
    )


def metrics(figures: Iterable[Indicator], before: Iterable[Indicator] = ()) -> None:
    """Show figures in a row, each with its change from the one of the same label `before`."""
    old = {figure.label: figure for figure in before}
    with st.container(horizontal=True):
        for figure in figures:
            change = change_text(old[figure.label], figure) if figure.label in old else ""
            # Streamlit takes only a hyphen for a minus.
            delta = change.replace("\N{MINUS SIGN}", "-") or None
            st.metric(figure.label, plain(figure.text), delta, help=plain(figure.meaning))


def table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Show a compact table of plain texts: a label, and then figures."""
    head = "".join(f"<th>{escape(title)}</th>" for title in titles)
    body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
    st.html(f'<table class="podway-table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>')


def change_text(old: Indicator, new: Indicator) -> str:
    """Return the change of a figure as it is shown, with its sign, or nothing if it looks the same."""
    if old.text == new.text:
        return ""
    digits = 9 if new.decimals is None else new.decimals
    change = replace(new, value=abs(round(new.value, digits) - round(old.value, digits)))
    return ("+" if new.value > old.value else "\N{MINUS SIGN}") + change.text


def riders_figures(scenario: Scenario | None) -> list[Indicator]:
    """Return the number of riders, if a scenario's trips are riders that fit it."""
    if scenario is None or not trips_are_riders(scenario) or riders_are_stale(scenario):
        return []
    return [Indicator("Riders", scenario.demand.total, "an hour", 0, "Who would choose PRT. They follow every edit.")]


def notes(shown: Iterable[Note]) -> None:
    """Show a result's notes, each as prominently as its severity asks."""
    for note in shown:
        if note.code is NoteCode.TIGHT_TURNS:
            st.caption(plain(f"{note} See Weak spots on the Network page."))
        elif note.code not in _SHOWN_AS_BADGES:
            _BOXES[note.severity](plain(note))


def badge(label: str, text: str = "") -> str:
    """Return Markdown for how far something can be trusted: observed, estimated, assumed or synthetic."""
    return f":{_LABEL_COLOURS[label]}-badge[{text or label}]"


def demand_badge(scenario: Scenario) -> str:
    """Return Markdown that marks trips which the planner did not supply."""
    label = demand_label(scenario)
    return "" if label == "supplied" else badge(label, f"{label.capitalize()} demand")


def title(scenario: Scenario, hint: str = "", *, with_costs: bool = False) -> None:
    parts = [f"**{plain(scenario.name)}**", demand_badge(scenario)]
    if with_costs:
        parts.append(badge("assumed", "Assumed prices"))
    if hint:
        parts.append(f":gray[{hint}]")
    st.markdown(" ".join(parts), width="stretch")
