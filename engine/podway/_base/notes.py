"""Notes: what Podway assumed, left out or warns of, as data that still reads as a string."""

from enum import StrEnum
from typing import Any, Self


class Severity(StrEnum):
    """How prominently a note is shown."""

    DETAIL = "detail"  # small print: how a file was read, what a figure assumes
    INFO = "info"  # worth knowing, and no fault
    WARNING = "warning"  # the figures hold, but the planner should look
    ERROR = "error"  # the figures do not describe a network that works


class NoteCode(StrEnum):
    """What a note is about. Scenario files store the values, so none may change."""

    OTHER = "other"


class Note(str):
    """A sentence for the planner. Code decides by `code` and `severity`, never by the text."""

    code: NoteCode
    severity: Severity

    def __new__(cls, code: NoteCode, severity: Severity, text: str) -> Self:
        note = super().__new__(cls, text)
        note.code = code
        note.severity = severity
        return note

    @property
    def text(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (self.code, self.severity, self.text)
