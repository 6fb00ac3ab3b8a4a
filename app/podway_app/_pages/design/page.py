"""The Network page: let Podway design it, edit it on the map, or add the tracks that it lacks."""

import streamlit as st

from podway._model import is_prt
from podway_app._components import widgets as _widgets
from podway_app._components.faults import messages
from podway_app._components.settings import sidebar_settings
from podway_app._navigation import go_to
from podway_app._pages.design import layout as design_layout
from podway_app._pages.design import tracks as design_tracks
from podway_app._pages.design.task import DesignState, Task
from podway_app._pages.edit import page as edit
from podway_app._state.session import session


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
