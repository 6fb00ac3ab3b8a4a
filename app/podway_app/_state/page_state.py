"""The kinds of state that a tab keeps between runs."""

from dataclasses import dataclass
from enum import Enum, auto


class PageState:
    """What a page keeps, even while it is not shown.

    A page declares a dataclass of this kind, with a default for every field, and asks ``session().state`` for it.
    """

    def leave_scenario(self) -> None:
        """Forget what belongs to one scenario, as the tab turns to another. By default everything is kept."""


class Level(Enum):
    ERROR = auto()
    WARNING = auto()
    INFO = auto()
    SUCCESS = auto()


@dataclass(frozen=True)
class Message:
    level: Level
    text: str


@dataclass
class SolverSettings:
    """How the flows are solved."""

    gap: float = 1e-4
    method: str = "auto"
    after_every_change: bool = True
