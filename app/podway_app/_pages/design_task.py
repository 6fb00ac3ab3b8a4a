"""Which of its tasks the design page shows. Other pages set it before they turn there."""

from dataclasses import dataclass
from enum import StrEnum

from podway_app._state import PageState


class Task(StrEnum):
    LAYOUT = "Lay out a network"
    CANDIDATES = "Choose among candidates"
    TRACKS = "Size the tracks"


@dataclass
class DesignState(PageState):
    task: Task = Task.LAYOUT
