"""The design page: one of Podway's three ways to decide what to build."""

import streamlit as st

from podway_app import _widgets
from podway_app._faults import messages
from podway_app._pages import design_candidates, design_layout, design_tracks
from podway_app._pages.design_task import DesignState, Task
from podway_app._session import session
from podway_app._settings import sidebar_settings

_TASKS = {
    Task.LAYOUT: design_layout.show,
    Task.CANDIDATES: design_candidates.show,
    Task.TRACKS: design_tracks.show,
}


def show() -> None:
    state = session().state(DesignState)
    sidebar_settings(with_prices=True)
    messages()
    with st.container(horizontal=True, vertical_alignment="center"):
        _widgets.title(session().scenario)
        _widgets.switch("Task", state, "task", Task)
    _TASKS[state.task]()
