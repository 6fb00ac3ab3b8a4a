"""A key under which scenarios that differ only in how things are valued share what is slow to work out."""

from dataclasses import dataclass, field

from podway._model import Scenario, riders_basis


@dataclass(frozen=True)
class SameRiders:
    scenario: Scenario = field(compare=False)
    basis: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "basis", riders_basis(self.scenario))
