"""What a planner asks of a simulation: the target, and the conditions to meet it in."""

from dataclasses import dataclass
from typing import Any

import podway
from podway import InputError, Scenario
from podway._base import parse_number, split_values
from podway_app._state.page_state import PageState

_FIRST_SURGE_MINUTE = 2  # early enough to be in the playback


@dataclass
class SimulationRequest(PageState):
    """What is None is as the scenario has it."""

    target_percent: float | None = None
    target_wait_s: float | None = None
    at_each_station: bool | None = None
    spare_percent: float | None = None
    parties_a_vehicle: int | None = None
    policy: str = "proactive"
    profile: str = ""
    berths: int | None = None
    surge_station: str | None = None
    surge_riders: int = 100
    surge_every_minutes: int = 15

    def leave_scenario(self) -> None:
        self.target_percent = self.target_wait_s = self.spare_percent = self.parties_a_vehicle = None
        self.surge_station = self.berths = self.at_each_station = None

    def simulate(self, scenario: Scenario, fleet: int | None, **watch: Any) -> "podway.Simulation":
        entered = {
            "target_share": None if self.target_percent is None else self.target_percent / 100,
            "target_wait_s": self.target_wait_s,
            "at_each_station": self.at_each_station,
            "parties_a_vehicle": self.parties_a_vehicle,
            "spare_share": None if self.spare_percent is None else self.spare_percent / 100,
        }
        service = scenario.service.replace(**{name: value for name, value in entered.items() if value is not None})
        return podway.simulate(
            scenario.replace(service=service),
            fleet=fleet,
            policy=self.policy,
            berths=self.berths,
            profile=self._levels(),
            surges=self._surges(scenario),
            **watch,
        )

    def _levels(self) -> list[float] | None:
        try:
            return [parse_number(level) for level in split_values(self.profile)] if self.profile.strip() else None
        except InputError:
            raise InputError(f"The profile '{self.profile}' is not a list of numbers, such as 0.4, 1, 0.7.") from None

    def _surges(self, scenario: Scenario) -> list["podway.Surge"]:
        if self.surge_station is None or self.surge_station not in set(scenario.stations.station_id):
            return []
        surge = podway.Surge(
            station_id=self.surge_station,
            riders=self.surge_riders,
            minute=_FIRST_SURGE_MINUTE,
            every_minutes=self.surge_every_minutes,
        )
        return [surge]
