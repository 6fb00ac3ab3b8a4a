"""The app's pages."""

import importlib
from functools import partial

import streamlit as st
from streamlit.navigation.page import StreamlitPage

_TITLES = {"flows": "Flows", "city": "New city"}


def _show(name: str) -> None:
    importlib.import_module(f"podway_app._pages.{name}").show()


def pages() -> dict[str, StreamlitPage]:
    """Return the pages by name, in the order of the menu."""
    return {
        name: st.Page(partial(_show, name), title=title, url_path=name, default=name == "flows")
        for name, title in _TITLES.items()
    }


def go_to(name: str) -> None:
    st.switch_page(pages()[name])
