"""Undo and Redo, by button and by keyboard."""

import streamlit as st

from podway_app._components.faults import attempt
from podway_app._state.session import session

# A button's own `shortcut` takes one combination only, and fires in a field too, where Ctrl+Z should undo the typing.
_KEYS = """
function isTyping(target) {
  const closedList = target.matches("[role=combobox]:not([aria-expanded=true])");
  const field = target.matches("textarea, input:not([type=checkbox], [type=radio], [type=range], [type=file])");
  return target.isContentEditable || (field && !closedList) || target.closest("[data-testid=stDataFrame]");
}

function pressed(event) {
  const letter = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || isTyping(event.target)) return;
  if (letter !== "z" && !(letter === "y" && event.ctrlKey)) return;
  event.preventDefault();
  const action = letter === "y" || event.shiftKey ? "redo" : "undo";
  document.querySelector(`.st-key-${action} button`)?.click();
}

export default function () {
  if (!window.podwayUndoKeys) document.addEventListener("keydown", (window.podwayUndoKeys = pressed));
}
"""
_UNSEEN = ".st-key-undo-keys { display: none; }"


def undo_buttons() -> None:
    own = session()
    st.button("Undo", on_click=attempt, args=(own.undo,), disabled=not own.can_undo, key="undo")
    st.button("Redo", on_click=attempt, args=(own.redo,), disabled=not own.can_redo, key="redo")
    st.components.v2.component("podway_undo_keys", css=_UNSEEN, js=_KEYS, isolate_styles=False)(key="undo-keys")
