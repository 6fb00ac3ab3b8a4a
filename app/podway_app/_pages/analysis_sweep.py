"""What if: one or two settings over a range of values, as a chart."""

from functools import partial

import numpy as np
import streamlit as st

import podway
from podway import Assignment, Economics, Scenario
from podway._model import PRICE_LABELS, is_prt
from podway._writing import csv_bytes
from podway_app import _charts
from podway_app._progress import job_result
from podway_app._session import session
from podway_app._text import file_stem, plain
from podway_app._widgets import remembered

_SETTINGS = {
    "demand_scale": "Demand (times today's)",
    "riders_per_vehicle": "Riders a vehicle",
    "line_speed_kph": "Line speed (km/h)",
    "length_m": "Vehicle length (m)",
    "reaction_s": "Reaction time (s)",
    "braking_ms2": "Emergency braking (m/s²)",
    "budget": "Budget",
    **{name: f"Price: {label}" for name, label in PRICE_LABELS.items()},
}
_FIGURES = {
    "fleet": "Moving vehicles",
    "mean_trip_minutes": "Mean trip (minutes)",
    "carried_share": "Share of trips that fit",
    "congested_km": "Congested km",
    "capital": "Capital",
    "cost_per_trip": "Cost a trip",
    "total_travel_time": "Total travel time",
}
_SECONDS_A_ROW = 10


def show(result: Assignment) -> None:
    own, vary = session(), {}
    for slot, (label, first, steps) in enumerate((("Vary", "demand_scale", 8), ("And also", "", 3))):
        options = [name for name in [""] * slot + list(_SETTINGS) if name not in vary]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = remembered(
                st.selectbox,
                label,
                first,
                options=options,
                format_func=lambda name: _SETTINGS.get(name, "Nothing"),
                width=320,
            )
            if name:
                today = _today(result, name)
                ends = [
                    remembered(st.number_input, end, share * today, key=f"{end}-{name}", format="%g", width=170)
                    for end, share in (("From", 0.6), ("To", 1.3))
                ]
                count = remembered(
                    st.number_input, "Steps", steps, key=f"steps-{slot}", min_value=2, max_value=30, width=140
                )
                vary[name] = [float(f"{value:.4g}") for value in np.linspace(ends[0], ends[1], count)]
            if slot and st.button("Run", type="primary"):
                own.start("sweep", partial(podway.sweep, own.scenario, vary, time_limit=_SECONDS_A_ROW))
    table, _ = job_result("sweep")
    if table is None:
        return
    if "error" in table:
        st.warning(plain(f"{table.error.count()} rows failed. The first: {table.error.dropna().iloc[0]}"))
    if (table.status == "over_capacity").any():
        st.caption("Hollow points are over capacity: their figures are for the share of the trips that fits.")
    if figures := [name for name in _FIGURES if name in table]:
        figure = remembered(
            st.segmented_control, "Show", figures[0], options=figures, format_func=_FIGURES.get, required=True
        )
        varied = {name: _SETTINGS[name] for name in table.columns[: table.columns.get_loc("status")]}
        _charts.show_chart(_charts.sweep_chart(table, varied, figure, _FIGURES[figure]), "sweep")
    st.download_button(
        "Download as CSV", lambda: csv_bytes(table), f"{file_stem(own.scenario)}-sweep.csv", on_click="ignore"
    )


def _today(result: Assignment, name: str) -> float:
    scenario: Scenario = result.scenario
    values = {
        **dict(scenario.vehicle),
        **dict(scenario.economics or Economics()),
        "demand_scale": 1.0,
        "riders_per_vehicle": scenario.demand.riders_per_vehicle,
        "line_speed_kph": scenario.network.links.speed_kph.median(),
        "budget": podway.costs(result).capital if is_prt(scenario) else scenario.network.links.build_cost.sum(),
    }
    return float(values[name])
