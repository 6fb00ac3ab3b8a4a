"""Links between pages. The menu registers the pages here, so that no page has to import it."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from podway import Scenario
from podway_app._state.session import session


def register(pages: dict[str, StreamlitPage]) -> None:
    st.session_state["pages"] = pages


def go_to(name: str) -> None:
    st.switch_page(st.session_state["pages"][name])


def page_link(name: str, label: str) -> None:
    st.page_link(st.session_state["pages"][name], label=f":primary[{label}]")


def adopt_button(label: str, scenario: Scenario, kind: str, *, enabled: bool) -> None:
    """Show a button that saves a result as a variant of some `kind`, and turns to its flows."""
    meaning = "It becomes a variant beside this scenario, which stays as it is."
    if st.button(label, type="primary", disabled=not enabled, help=meaning):
        session().add_variant(scenario, kind)
        go_to("flows")
