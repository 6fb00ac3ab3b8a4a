"""Which of its tasks the Network page shows. Other pages set it before they turn there."""

from dataclasses import dataclass
from enum import StrEnum

from podway_app._state.page_state import PageState


class NetworkTask(StrEnum):
    LAYOUT = "Design"
    EDIT = "Edit"
    TRACKS = "Add tracks"


@dataclass
class DesignState(PageState):
    task: NetworkTask = NetworkTask.LAYOUT
