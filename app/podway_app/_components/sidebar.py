"""The top of the sidebar: the name and the manual, which scenario is open, what to do with it, and undo."""

from functools import partial

import streamlit as st

from podway import InputError
from podway_app._components.faults import attempt
from podway_app._components.links import page_link
from podway_app._components.text import plain
from podway_app._components.undo import undo_buttons
from podway_app._components.widgets import bound
from podway_app._state.session import session


def scenario_controls() -> None:
    own = session()
    names = own.names()
    damaged = {key: f"\N{WARNING SIGN} {each.name} (cannot be opened)" for key, each in own.workspace.damaged().items()}
    labels = _distinct_labels(damaged | names)
    with st.sidebar:
        with st.container(horizontal=True, vertical_alignment="center", key="app-name"):
            st.subheader(":primary[Podway]", anchor=False)
            page_link("manual", "Manual")
        bound(
            st.selectbox,
            "Scenario",
            own.key,
            own.open,
            options=list(labels),
            format_func=labels.get,
            key=f"scenario-{hash(tuple(labels.items()))}",  # a new name needs a new widget
        )
        with st.container(horizontal=True, gap="xsmall"):
            undo_buttons()
            with st.popover("Manage"):
                bound(st.text_input, "Scenario name", own.scenario.name, _rename, max_chars=120)
                duplicate = partial(own.add_variant, own.scenario, "variant")
                st.button("Duplicate", on_click=attempt, args=(duplicate,), help="Work on a copy, as a variant.")
                label = f"Delete '{plain(own.scenario.name)}'"
                st.button(label, on_click=attempt, args=(own.delete,), disabled=len(names) < 2, key="delete")
                st.caption("Every change is saved at once.")


def _distinct_labels(names: dict[str, str]) -> dict[str, str]:
    """Sort scenarios by name, and pad a repeated name with blanks: the widget tells options apart by their text."""
    labels: dict[str, str] = {}
    for key in sorted(names, key=lambda key: names[key].casefold()):
        label = names[key]
        while label in labels.values():
            label += "\N{NO-BREAK SPACE}"
        labels[key] = label
    return labels


def _rename(name: str) -> None:
    own = session()
    name = name.strip()
    if not name or any(other == name and key != own.key for key, other in own.names().items()):
        raise InputError("A scenario needs a name that no other has.")
    own.change(own.scenario.replace(name=name))
