"""What the user is in the middle of on the edit page."""

from dataclasses import dataclass, field
from enum import StrEnum

from podway_app._state import PageState


class Tool(StrEnum):
    SELECT = "Select"
    ADD_STATION = "Add station"
    DRAW_LINK = "Draw link"


@dataclass(frozen=True)
class Selection:
    """The selected station or link, if there is one."""

    station_id: str | None = None
    link_id: str | None = None


@dataclass
class EditState(PageState):
    tool: Tool = Tool.SELECT
    selection: Selection = field(default_factory=Selection)
    moving_station: str | None = None  # the next click is its new place
    anchor: tuple[float, float] | None = None  # the first end of a link that is being drawn

    def leave_scenario(self) -> None:
        self.selection = Selection()
        self.moving_station = None
        self.anchor = None
