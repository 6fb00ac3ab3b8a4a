"""The Network page: let Podway design it, edit it on the map, or add the tracks that it lacks."""

import streamlit as st

from podway._model import is_prt
from podway_app._components import widgets
from podway_app._components.faults import messages
from podway_app._components.settings import sidebar_settings
from podway_app._pages.design import layout, tracks
from podway_app._pages.design.task import DesignState, NetworkTask
from podway_app._pages.edit import page
from podway_app._state.session import session


def show() -> None:
    state = session().state(DesignState)
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.title(session().scenario)
        tasks = list(NetworkTask) if is_prt(session().scenario) else [NetworkTask.EDIT, NetworkTask.TRACKS]
        task = widgets.switch("Task", state, "task", tasks)
    if task == NetworkTask.EDIT:
        page.show()
        return
    sidebar_settings(with_prices=True)
    messages()
    if task == NetworkTask.LAYOUT:
        layout.show()
    else:
        tracks.show()
