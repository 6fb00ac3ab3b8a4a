"""What the user is in the middle of on the edit page."""

from dataclasses import dataclass, field
from enum import StrEnum

from podway._model import Point
from podway_app._state.page_state import PageState


class Tool(StrEnum):
    SELECT = "Select"
    ADD_STATION = "Add station"
    DRAW_ROUTE = "Draw route"
    DRAW_LINK = "Draw link"


class Ways(StrEnum):
    TWO = "Two-way"
    ONE = "One-way"


@dataclass(frozen=True)
class MapSelection:
    """The selected station or links, if there are any."""

    station_id: str | None = None
    link_ids: frozenset[str] = frozenset()


@dataclass
class EditState(PageState):
    tool: Tool = Tool.SELECT
    selection: MapSelection = field(default_factory=MapSelection)
    moving_station: str | None = None  # the next click is its new place
    anchor: Point | None = None  # the first end of a link that is being drawn
    waypoints: tuple[Point, ...] = ()  # of a route that is being drawn
    ways: Ways = Ways.TWO
    revision: int = 0  # a new one makes the map drop what it shows ahead of the server: waypoints, a dragged station

    def discard_drafts(self) -> None:
        self.moving_station = None
        self.anchor = None
        self.waypoints = ()
        self.revision += 1

    def leave_scenario(self) -> None:
        self.selection = MapSelection()
        self.discard_drafts()
