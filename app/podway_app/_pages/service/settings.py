"""The fields for a simulation's target and conditions."""

import streamlit as st

from podway import Scenario
from podway_app._components.typed import typed_state
from podway_app._components.widgets import remembered
from podway_app._state.notations import Percent
from podway_app._state.searches.simulation import SimulationRequest

_POLICIES = {"proactive": "Sent ahead of demand", "nearest": "Nearest one, on request"}


def target(request: SimulationRequest, scenario: Scenario) -> None:
    percent = 100 * scenario.service.target_share
    seconds = float(scenario.service.target_wait_s)
    wait = {"default": seconds, "min_value": min(1.0, seconds), "max_value": 3600.0, "step": 10.0}
    typed_state("Share of waits (%)", Percent(), request, "target_percent", percent, width=140)
    remembered(st.number_input, "Within (seconds)", request, "target_wait_s", format="%g", width=140, **wait)
    remembered(
        st.checkbox,
        "Each station's mean too",
        request,
        "at_each_station",
        default=scenario.service.at_each_station,
        help="No station's mean wait is to be longer than this time. One with few riders is allowed for chance.",
    )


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
        typed_state("Spare vehicles (%)", Percent(), request, "spare_percent", spares)
