"""Showing faults and messages, never tracebacks."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from podway import PodwayError
from podway_app._components.text import plain
from podway_app._state.jobs import UNEXPECTED
from podway_app._state.page_state import Level
from podway_app._state.session import session

_BOXES = {Level.ERROR: st.error, Level.WARNING: st.warning, Level.INFO: st.info, Level.SUCCESS: st.success}


@contextmanager
def errors_shown() -> Iterator[None]:
    """Show a fault as a message, never as a traceback."""
    try:
        yield
    except PodwayError as error:
        st.error(plain(str(error)))
    except Exception:
        logging.getLogger(__name__).exception("A page failed")
        st.error(UNEXPECTED)


def attempt(action: Callable[[], object]) -> None:
    """Run a callback's action, and keep its fault for `messages`."""
    try:
        action()
    except PodwayError as error:
        session().tell(Level.ERROR, str(error))
    except Exception:
        logging.getLogger(__name__).exception("An action failed")
        session().tell(Level.ERROR, UNEXPECTED)


def messages() -> None:
    """Show what the session has to tell. The box is always there, so that nothing below it is remounted."""
    own = session()
    with st.container():
        for message in own.messages:
            _BOXES[message.level](plain(message.text))
    own.messages.clear()
