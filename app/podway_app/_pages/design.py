"""The design page: one of Podway's three ways to decide what to build."""

import streamlit as st

from podway_app import _widgets
from podway_app._faults import messages
from podway_app._pages import design_candidates, design_layout, design_tracks
from podway_app._session import session
from podway_app._settings import sidebar_settings

TASKS = {
    "Lay out a network": design_layout.show,
    "Choose among candidates": design_candidates.show,
    design_tracks.TITLE: design_tracks.show,
}


def show() -> None:
    sidebar_settings(with_prices=True)
    messages()
    with st.container(horizontal=True, vertical_alignment="center"):
        _widgets.title(session().scenario)
        task = _widgets.remembered(
            st.segmented_control,
            "Task",
            next(iter(TASKS)),
            options=list(TASKS),
            required=True,
            label_visibility="collapsed",
        )
    TASKS[task]()
