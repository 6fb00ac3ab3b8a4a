"""Fields for money, shares and rates, which take them as people type them: 200M, 2,50 or 3.5%."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st

from podway import InputError, Scenario
from podway._economics import implausible_values
from podway._solving import EFFORTS
from podway_app._components.faults import attempt
from podway_app._components.text import plain
from podway_app._components.widgets import remembered
from podway_app._state.notations import Notation, read_limit
from podway_app._state.page_state import PageState
from podway_app._state.session import session


class _Refusal(NamedTuple):
    typed: str
    reason: str
    kept: str  # the value that still holds, as it is written


@dataclass
class Refusals(PageState):
    """What was typed and not taken, by the field's key. It stays in the field, to be corrected."""

    by_key: dict[str, _Refusal] = field(default_factory=dict)

    def leave_scenario(self) -> None:
        self.by_key.clear()


def typed(label: str, notation: Notation, value: float, apply: Callable[[float], object], **options: Any) -> None:
    """Show a field that holds `value`, and hands what the user enters to `apply`. An emptied field is restored."""
    key = options.pop("key", label)
    refusals = session().state(Refusals).by_key
    written = notation.write(value)
    if key in refusals and refusals[key].kept != written:
        del refusals[key]
    st.session_state[key] = refusals[key].typed if key in refusals else written

    def changed() -> None:
        text = st.session_state[key]
        refusals.pop(key, None)
        try:
            if text.strip() and text != written:
                apply(notation.read(text))
        except InputError as error:
            refusals[key] = _Refusal(text, str(error), written)

    with st.container(gap="xxsmall", width=options.pop("width", "stretch")):
        st.text_input(label, key=key, on_change=attempt, args=(changed,), autocomplete="off", **options)
        if key in refusals:
            _reason(f"{refusals[key].reason} It is still {written}.")


def typed_setting(
    label: str, notation: Notation, value: float, edit: Callable[[Scenario, float], Scenario], **options: Any
) -> None:
    """Show a field whose entries edit the scenario."""
    typed(label, notation, value, lambda entered: session().change(edit(session().scenario, entered)), **options)


def typed_state(label: str, notation: Notation, state: object, name: str, default: float, **options: Any) -> float:
    """Show a field whose value is kept in a field of `state`, and return it. While that is None, it is `default`."""
    value = getattr(state, name)
    value = default if value is None else value
    typed(label, notation, value, lambda entered: setattr(state, name, entered), **options)
    return float(value)


def limit_field(label: str, state: object, name: str, currency: str | None, **options: Any) -> None:
    """Ask for the most to spend. `name` is ``budget`` or ``investment``.

    That field of `state` keeps the text, so that no search starts with a limit that was refused.
    """
    label = label if not currency else f"{label} ({plain(currency)})"
    with st.container(gap="xxsmall", width=230):
        text = remembered(st.text_input, label, state, name, placeholder="Such as 200M, or no limit", **options)
        try:
            limit = read_limit(text, currency)
        except InputError as error:
            _reason(str(error))
            return
        if limit and currency != "":  # a scenario without prices has costs in any unit
            scenario = session().scenario
            of_prices = implausible_values(scenario, budget=0)
            for note in implausible_values(scenario, **{name: limit}):
                if note not in of_prices:
                    st.markdown(f":orange[:small[{plain(note)}]]")


def investment_and_effort(state: object, currency: str | None, meaning: str, key: str) -> None:
    """Ask for a search's limits, kept in the fields ``investment`` and ``effort``."""
    meaning = f"The most to pay before the opening, for all works, vehicles and contingency. {meaning}"
    limit_field("Investment", state, "investment", currency, key=f"{key}-investment", help=meaning)
    remembered(
        st.selectbox,
        "Effort",
        state,
        "effort",
        key=f"{key}-effort",
        options=list(EFFORTS),
        format_func=str.capitalize,
        help="How hard to search. Each step takes five times as long, and may find a better network.",
        width=130,
    )


def _reason(text: str) -> None:
    st.markdown(f":red[:small[{plain(text)}]]")
