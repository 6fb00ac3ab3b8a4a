"""The app's pages, and the menu that shows where the study stands."""

import importlib
from functools import partial

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from podway._model import Standing
from podway_app._components.links import go_to, page_link, register
from podway_app._pages.design.task import DesignState, NetworkTask
from podway_app._state.session import session
from podway_app._steps import STEPS, next_step, out_of_date, standings

# By address: a page's title, and the module with its `show` function, which is imported when the page is first opened.
_PAGES = {
    "city": ("City", "podway_app._pages.city.page"),
    "demand": ("Demand", "podway_app._pages.demand.page"),
    "design": ("Network", "podway_app._pages.design.page"),
    "flows": ("Flows", "podway_app._pages.flows"),
    "service": ("Service", "podway_app._pages.service.page"),
    "verdict": ("Verdict", "podway_app._pages.verdict.page"),
    "report": ("Report", "podway_app._pages.report"),
    "compare": ("Compare", "podway_app._pages.compare"),
    "data": ("Data", "podway_app._pages.data"),
    "analysis": ("Analysis", "podway_app._pages.analysis.page"),
    "candidates": ("Candidates", "podway_app._pages.candidates"),
    "manual": ("Manual", "podway_app._pages.manual"),
}
TITLES = {name: title for name, (title, _) in _PAGES.items()} | {"edit": "Edit"}
_ASIDE = ("data", "analysis", "candidates")
_ICONS = {
    Standing.DONE: ":material/check_circle:",
    Standing.OPEN: ":material/radio_button_unchecked:",
    Standing.OUT_OF_DATE: ":material/update:",
}


def _show(module: str) -> None:
    importlib.import_module(module).show()


def _open_editor() -> None:
    session().state(DesignState).task = NetworkTask.EDIT
    go_to("design")


def _other_addresses() -> list[StreamlitPage]:
    """Return the addresses that have no place in the menu. The flows are also the first page."""
    return [
        _page("manual"),
        st.Page(_open_editor, title="Edit", url_path="edit", visibility="hidden"),
        st.Page(partial(go_to, "flows"), title="Flows", url_path="flows", visibility="hidden"),
    ]


def _page(name: str, standing: Standing | None = None) -> StreamlitPage:
    title, module = _PAGES[name]
    return st.Page(
        partial(_show, module),
        title=title,
        icon=None if standing is None else _ICONS[standing],
        url_path="first" if name == "flows" else name,  # the default page's is never shown
        default=name == "flows",
        visibility="hidden" if name == "manual" else "visible",
    )


def _standings() -> dict[str, Standing]:
    return standings(session().scenario, flows_are_stale=session().flows_await_a_solve)


def menu() -> StreamlitPage:
    """Show the steps in their order, with the other tools after them, and return the page that is open."""
    register({name: _page(name) for name in _PAGES})
    found = _standings()
    steps = [_page(name, found.get(name)) for name in (*STEPS, "compare")] + _other_addresses()
    return st.navigation({"": steps, "More": [_page(name) for name in _ASIDE]}, position="top")


def advice(page: StreamlitPage) -> None:
    """Show the next step, and whatever else is out of date."""
    found = _standings()
    here = page.url_path or "flows"
    step = next_step(found, here)
    with st.sidebar, st.container(border=True, gap=None, key="next-step"):
        if step.page == here:
            st.markdown(f"**Now: {step.action}**")
        else:
            page_link(step.page, f"**Next: {step.action}**")
        reasons = dict.fromkeys(each.reason for each in (step, *out_of_date(found)))
        st.caption(" ".join(reasons) or "The study is up to date.")
