"""What the service page asks of a simulation: the target, and the conditions to meet it in."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

import podway
from podway import InputError, Scenario, Simulation, Surge
from podway_app._components.widgets import remembered
from podway_app._state.page_state import PageState

_POLICIES = {"proactive": "Sent ahead of demand", "nearest": "Nearest one, on request"}
_FIRST_SURGE_MINUTE = 2  # early enough to be in the playback


@dataclass
class SimulationRequest(PageState):
    """What is None is as the scenario has it."""

    target_percent: float | None = None
    target_wait_s: float | None = None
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
        self.surge_station = self.berths = None

    def simulate(self, scenario: Scenario, fleet: int | None, **watch: Any) -> Simulation:
        entered = {
            "target_share": None if self.target_percent is None else self.target_percent / 100,
            "target_wait_s": self.target_wait_s,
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
            return [float(level) for level in self.profile.split(",")] if self.profile.strip() else None
        except ValueError:
            raise InputError(f"The profile '{self.profile}' is not a list of numbers, such as 0.4, 1, 0.7.") from None

    def _surges(self, scenario: Scenario) -> list[Surge]:
        if self.surge_station is None or self.surge_station not in set(scenario.stations.station_id):
            return []
        surge = Surge(
            station_id=self.surge_station,
            riders=self.surge_riders,
            minute=_FIRST_SURGE_MINUTE,
            every_minutes=self.surge_every_minutes,
        )
        return [surge]


def target(request: SimulationRequest, scenario: Scenario) -> None:
    percent = 100 * scenario.service.target_share
    seconds = float(scenario.service.target_wait_s)
    share = {"default": percent, "min_value": min(1.0, percent), "max_value": max(99.9, percent), "step": 1.0}
    wait = {"default": seconds, "min_value": min(1.0, seconds), "max_value": 3600.0, "step": 10.0}
    remembered(st.number_input, "Share of waits (%)", request, "target_percent", format="%g", width=140, **share)
    remembered(st.number_input, "Within (seconds)", request, "target_wait_s", format="%g", width=140, **wait)


def conditions(request: SimulationRequest, scenario: Scenario) -> None:
    names = dict(zip(scenario.stations.station_id, scenario.stations.name, strict=True))
    with st.sidebar.expander("Policy, profile and surges"):
        remembered(
            st.selectbox, "Empty vehicles", request, "policy", options=list(_POLICIES), format_func=_POLICIES.get
        )
        remembered(
            st.number_input,
            "Parties that may share a vehicle",
            request,
            "parties_a_vehicle",
            default=scenario.service.parties_a_vehicle,
            min_value=1,
            max_value=20,
            help="Only those who already wait, and for the same station.",
        )
        remembered(
            st.text_input,
            "Demand, hour by hour",
            request,
            "profile",
            help="Factors on the scenario's trips, such as 0.4, 1, 0.7. Leave it empty for one steady hour.",
        )
        station = remembered(
            st.selectbox,
            "A surge at",
            request,
            "surge_station",
            options=["", *names],
            format_func=lambda station_id: names.get(station_id, "No station"),
            help="Riders who come within a minute, as from a train, on top of the usual ones.",
        )
        if station:
            remembered(st.number_input, "Riders in a surge", request, "surge_riders", min_value=1, step=10)
            remembered(st.number_input, "Minutes between surges", request, "surge_every_minutes", min_value=1)
        remembered(st.number_input, "Berths at every station", request, "berths", min_value=1, placeholder="As needed")
        spares = 100.0 * scenario.service.spare_share
        remembered(
            st.number_input,
            "Spare vehicles (%)",
            request,
            "spare_percent",
            default=spares,
            min_value=0.0,
            step=5.0,
            format="%g",
        )
