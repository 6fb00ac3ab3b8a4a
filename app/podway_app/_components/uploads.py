"""Bringing a table in: the upload, the questions on how to read it, and the account of what was read."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import streamlit as st

from podway import PodwayError, Scenario, TableOptions
from podway._model import fingerprint
from podway._reading import Contents, File, contents_of
from podway_app._components.text import plain
from podway_app._state.page_state import Level, PageState
from podway_app._state.session import session

Value = TypeVar("Value")
_AUTOMATIC = "Work it out"
_COLUMN_NAMES = {"zone_id": "the zones' ids", "key": "the table's ids"}


class LastRead(Generic[Value]):
    """What a file gave, or its fault, so that it is not read again at every click."""

    def __init__(self) -> None:
        self._inputs: object = None
        self._found: Value | PodwayError | None = None

    def get(self, inputs: object, read: Callable[[], Value]) -> Value:
        if self._found is None or inputs != self._inputs:
            try:
                with st.spinner("Reading…"):
                    self._found = read()
                    self._inputs = inputs
            except PodwayError as error:
                self._found = error
                self._inputs = inputs
        if isinstance(self._found, PodwayError):
            raise self._found
        return self._found


@dataclass
class UploadState(PageState):
    taken: int = 0  # part of the uploader's key, so that taking an upload empties it
    scenario: LastRead[Scenario] = field(default_factory=LastRead)
    contents: dict[str, Contents] = field(default_factory=dict)  # by the upload's key


class Upload(NamedTuple):
    """Some uploaded files, and a text that changes with them."""

    files: list[File]
    key: str

    @property
    def file(self) -> File:
        """The one file; or several, such as the parts of a shapefile, as one archive."""
        return File.bundle(self.files)


def uploader(label: str, *, together: bool = False) -> Upload | None:
    """Ask for a table or, with `together`, for files that are read as one."""
    key = f"upload-{label}-{session().state(UploadState).taken}"
    uploads = st.file_uploader(label, accept_multiple_files=True, key=key)
    if not uploads:
        return None
    files = [File(each.name, each.getvalue()) for each in uploads]
    if not any(each.name.lower().endswith(".shp") for each in files) and not together:
        files = files[-1:]  # a later table replaces an earlier one
    return Upload(files, " ".join(each.file_id for each in uploads))


def ask_options(
    upload: Upload,
    columns: Sequence[str],
    *,
    of_trips: bool = False,
    beside: Upload | None = None,
    more: Callable[[], None] | None = None,
) -> TableOptions:
    """Show the choices that a table's file leaves, then any `more` widgets, and return the choices made.

    The columns may also be those of a file that is read `beside` it.
    """
    contents = _contents(upload)
    headings = list(dict.fromkeys(contents.headings + (_contents(beside).headings if beside else [])))

    def pick(label: str, choices: Sequence[str], shown: Mapping[str, str] | None = None) -> str | None:
        labels = shown or {}
        return st.selectbox(
            label,
            [None, *choices],
            format_func=lambda choice: _AUTOMATIC if choice is None else labels.get(choice, choice),
            key=f"{label}-{upload.key}",
            width=170,
        )

    values: dict[str, Any] = {}
    with st.expander("How to read it"), st.container(horizontal=True):
        if len(contents.sheets) > 1:
            values["sheet"] = pick("Sheet, matrix or layer", contents.sheets)
        if len(contents.lookups) > 1:
            values["lookup"] = pick("Lookup with the ids", contents.lookups)
        if headings:
            picked = {
                name: pick(
                    f"Column for {_COLUMN_NAMES.get(name, name.replace('_', ' '))}", [*headings, ""], {"": "None"}
                )
                for name in columns
            }
            values["columns"] = {name: heading for name, heading in picked.items() if heading is not None}
            values["decimal"] = pick("Decimal mark", [".", ","], {".": "Point: 1,200.5", ",": "Comma: 1.200,5"})
        if of_trips:
            values["origins"] = pick(
                "A matrix's origins", ["rows", "columns"], {"rows": "Down the side", "columns": "Across the top"}
            )
            values["hours"] = st.number_input(
                "Counted over (hours)", 0.01, value=None, placeholder="1", key=f"hours-{upload.key}", width=170
            )
        if of_trips or "period" in columns:
            values["period"] = (
                st.text_input("Period", placeholder="The busiest", key=f"period-{upload.key}", width=170) or None
            )
        if headings and {"longitude", "start_longitude", "zone_id"} & set(columns):
            values["crs"] = (
                st.text_input("Coordinates (EPSG)", placeholder="Degrees", key=f"crs-{upload.key}", width=170) or None
            )
        if more is not None:
            more()
    return TableOptions(**values)


def _contents(upload: Upload) -> Contents:
    known = session().state(UploadState).contents
    if upload.key not in known:
        try:
            with st.spinner("Reading…"):
                known[upload.key] = contents_of(upload.file)
        except PodwayError:  # reading the file will say what is wrong
            known[upload.key] = Contents([], [], [])
    return known[upload.key]


def read_once(inputs: object, read: Callable[[], Scenario]) -> Scenario:
    """Return what `read` makes of the present scenario, without reading again while the `inputs` stay the same."""
    own = session()
    try:
        return own.state(UploadState).scenario.get(
            (inputs, own.key, fingerprint(own.scenario), own.scenario.name), read
        )
    except PodwayError as error:
        raise type(error)(in_app_words(str(error))) from None


def in_app_words(text: str) -> str:
    """Point to the choices on the page where a reader names options of the command line."""
    text = re.sub(r"\((?:--places ZONES )?--join TABLE\)", "(under 'Join a table')", text)
    return re.sub(r"\((?:see |[\w ]+: )?--[^)]*\)", "(under 'How to read it')", text)


def show_account(scenario: Scenario, known_notes: Sequence[str], *, small: bool = False) -> None:
    """Show how a file was read."""
    for note in scenario.notes:
        if note not in known_notes:
            text = plain(in_app_words(note))
            st.info(f":small[{text}]" if small else text)


def take(scenario: Scenario) -> None:
    """Make what was read the present scenario, and empty the uploader."""
    own = session()
    own.change(scenario)
    own.tell(Level.SUCCESS, "Done. Undo takes it back.")
    own.state(UploadState).taken += 1
