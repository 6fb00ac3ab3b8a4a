"""What every page says of work that is not saved, and of a file that cannot be opened."""

from functools import partial

import streamlit as st

from podway._reading import scenario_bytes
from podway_app._components.faults import attempt
from podway_app._components.text import plain
from podway_app._state.names import file_stem
from podway_app._state.session import session


def unsaved_work() -> None:
    own = session()
    if own.unsaved_warning is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.error(plain(own.unsaved_warning))
        st.button("Save again", type="primary", on_click=attempt, args=(own.save_again,))
        file = f"{file_stem(own.scenario)}.podway"
        st.download_button("Download this scenario", partial(scenario_bytes, own.scenario), file, on_click="ignore")


def damaged_file() -> None:
    """Say what is wrong with the file that the planner asked for, and what to do."""
    own = session()
    damaged = None if own.damaged_key is None else own.workspace.damaged().get(own.damaged_key)
    if damaged is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            plain(
                f"'{damaged.name}' cannot be opened, so another scenario is shown. {damaged.fault} If you have a "
                f"backup, put it in place of {damaged.path}. Until then, the file is left as it is."
            )
        )
        meaning = "The file moves to the folder of deleted scenarios."
        st.button("Remove it from the list", on_click=attempt, args=(own.delete_damaged,), help=meaning)
        st.button("Leave it", on_click=setattr, args=(own, "damaged_key", None))
