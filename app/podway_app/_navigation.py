"""The app's pages."""

import importlib
from functools import partial

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from podway import Scenario
from podway_app._session import session

TITLES = {
    "city": "New city",
    "demand": "Demand",
    "edit": "Edit",
    "design": "Design",
    "flows": "Flows",
    "service": "Service",
    "analysis": "Analysis",
    "verdict": "Verdict",
    "compare": "Compare",
    "data": "Data",
}


def _show(name: str) -> None:
    importlib.import_module(f"podway_app._pages.{name}").show()


def pages() -> dict[str, StreamlitPage]:
    """Return the pages by name, in the order of the menu."""
    return {
        name: st.Page(partial(_show, name), title=title, url_path=name, default=name == "flows")
        for name, title in TITLES.items()
    }


def go_to(name: str) -> None:
    st.switch_page(pages()[name])


def page_link(name: str, label: str) -> None:
    st.page_link(pages()[name], label=f":primary[{label}]")


def adopt_button(label: str, scenario: Scenario, *, enabled: bool, then: str = "flows") -> None:
    """Show a button that makes a result the present scenario, and `then` turns to a page."""
    if st.button(label, type="primary", disabled=not enabled, help="Undo brings the present network back."):
        session().change(scenario.replace(name=session().scenario.name))
        session().drop_jobs()
        go_to(then)
