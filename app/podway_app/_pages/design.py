"""The Network page: let Podway design it, edit it on the map, or add the tracks that it lacks."""

import streamlit as st

from podway._model import is_prt
from podway_app import _widgets
from podway_app._faults import messages
from podway_app._navigation import go_to
from podway_app._pages import design_layout, design_tracks, edit
from podway_app._pages.design_task import DesignState, Task
from podway_app._session import session
from podway_app._settings import sidebar_settings


def show() -> None:
    state = session().state(DesignState)
    with st.container(horizontal=True, vertical_alignment="center"):
        _widgets.title(session().scenario)
        tasks = list(Task) if is_prt(session().scenario) else [Task.EDIT, Task.TRACKS]
        task = _widgets.switch("Task", state, "task", tasks)
    if task == Task.EDIT:
        edit.show()
        return
    sidebar_settings(with_prices=True)
    messages()
    if task == Task.LAYOUT:
        design_layout.show()
    else:
        design_tracks.show()


def open_editor() -> None:
    session().state(DesignState).task = Task.EDIT
    go_to("design")
