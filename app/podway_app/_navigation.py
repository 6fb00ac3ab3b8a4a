"""The app's pages, and the menu that shows where the study stands."""

import importlib
from functools import partial

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from podway import Scenario
from podway._model import Standing
from podway_app._components.progress import NEW_STUDY
from podway_app._state.session import session
from podway_app._steps import STEPS, UNDER_WAY, next_step, out_of_date, standings

TITLES = {
    "city": "City",
    "demand": "Demand",
    "design": "Network",
    "flows": "Flows",
    "service": "Service",
    "verdict": "Verdict",
    "report": "Report",
    "compare": "Compare",
    "data": "Data",
    "analysis": "Analysis",
    "candidates": "Candidates",
    "edit": "Edit",
}
_ASIDE = ("data", "analysis", "candidates")
_ICONS = {
    Standing.DONE: ":material/check_circle:",
    Standing.OPEN: ":material/radio_button_unchecked:",
    Standing.OUT_OF_DATE: ":material/update:",
}


def _show(name: str) -> None:
    module = importlib.import_module(f"podway_app._pages.{name}")
    (module if hasattr(module, "show") else importlib.import_module(f"{module.__name__}.page")).show()


def _open_editor() -> None:
    importlib.import_module("podway_app._pages.design.page").open_editor()


def _other_addresses() -> list[StreamlitPage]:
    """Return the released addresses that have no place in the menu. The flows are also the first page."""
    return [
        st.Page(_open_editor, title="Edit", url_path="edit", visibility="hidden"),
        st.Page(partial(go_to, "flows"), title="Flows", url_path="flows", visibility="hidden"),
    ]


def _page(name: str, standing: Standing | None = None) -> StreamlitPage:
    return st.Page(
        partial(_show, name),
        title=TITLES[name],
        icon=None if standing is None else _ICONS[standing],
        url_path="first" if name == "flows" else name,  # the default page's is never shown
        default=name == "flows",
    )


def _standings() -> dict[str, Standing]:
    return standings(session().scenario, flows_are_stale=session().flows_await_a_solve)


def menu() -> StreamlitPage:
    """Show the steps in their order, with the other tools after them, and return the page that is open."""
    found = _standings()
    steps = [_page(name, found.get(name)) for name in (*STEPS, "compare")] + _other_addresses()
    return st.navigation({"": steps, "More": [_page(name) for name in _ASIDE]}, position="top")


def advice(page: StreamlitPage) -> None:
    """Show the next step, and whatever else is out of date."""
    found = _standings()
    here = page.url_path or "flows"
    step = UNDER_WAY if NEW_STUDY.job and NEW_STUDY.job.error is None else next_step(found, here)
    with st.sidebar, st.container(border=True, gap=None, key="next-step"):
        if step.page == here:
            st.markdown(f"**Now: {step.action}**")
        else:
            st.page_link(_page(step.page), label=f":primary[**Next: {step.action}**]")
        reasons = dict.fromkeys(each.reason for each in (step, *out_of_date(found)))
        st.caption(" ".join(reasons) or "The study is up to date.")


def go_to(name: str) -> None:
    st.switch_page(_page(name))


def page_link(name: str, label: str) -> None:
    st.page_link(_page(name), label=f":primary[{label}]")


def adopt_button(label: str, scenario: Scenario, kind: str, *, enabled: bool) -> None:
    """Show a button that saves a result as a variant of some `kind`, and turns to its flows."""
    meaning = "It becomes a variant beside this scenario, which stays as it is."
    if st.button(label, type="primary", disabled=not enabled, help=meaning):
        session().add_variant(scenario, kind)
        go_to("flows")
