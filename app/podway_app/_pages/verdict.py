"""The verdict page: whether the network is worth building, and how sure that is."""

from collections.abc import Callable

import streamlit as st

from podway import Appraisal, Assignment, Horizon, Scenario
from podway._appraisal import appraisal_indicators, appraisal_of
from podway._base import money
from podway._drawing import sensitivity_chart, years_chart
from podway._model import HORIZON_LABELS, demand_label, is_prt, trips_are_riders
from podway._writing import csv_bytes
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.faults import messages
from podway_app._components.progress import current_flows
from podway_app._components.settings import sidebar_settings
from podway_app._components.text import plain
from podway_app._state.names import file_stem
from podway_app._state.session import session

_STEPS = {
    "trip_worth": 0.5,
    "demand_growth": 0.005,
    "vehicle_years": 1.0,
    "contingency": 0.1,
    "depot_per_vehicle": 1000.0,
    "fixed_per_year": 100_000.0,
    "upkeep_share": 0.005,
    "co2_per_tonne": 10.0,
}
_USUAL_STEP = 0.05


def show() -> None:
    scenario = session().scenario
    sidebar_settings(with_prices=is_prt(scenario))
    messages()
    widgets.title(scenario)
    if not is_prt(scenario):
        st.info("A verdict is for PRT. Choose it as the congestion model, under Advanced in the sidebar.")
        return
    with st.container():
        flows = current_flows()
        if flows is not None:
            _verdict(appraised(flows))
    with st.expander("Change the assumptions"):
        _assumptions(scenario)


def appraised(flows: Assignment) -> Appraisal:
    return appraisal_of(flows, session().riders(flows.scenario) if trips_are_riders(flows.scenario) else None)


def _verdict(result: Appraisal) -> None:
    answer = "Worth building" if result.worth_building else "Not worth building"
    st.markdown(f"#### {answer}")
    st.markdown(plain(result.verdict.replace(f"{answer} on", "On", 1)))
    widgets.metrics(appraisal_indicators(result))
    widgets.notes(note for note in result.notes if note in result.flows.notes)
    for note in result.notes:
        if note not in result.flows.notes:
            st.caption(plain(note))
    left, right = st.columns(2)
    with left:
        st.markdown("**Year by year**")
        show_chart(years_chart(result), "verdict-years", height=350)
    with right:
        st.markdown("**Which assumptions matter**")
        show_chart(sensitivity_chart(result), "verdict-sensitivity", height=350)
    for column, panel in zip(st.columns(3), (_sources, _turns, _items), strict=True):
        with column:
            panel(result)


def _sources(result: Appraisal) -> None:
    st.markdown("**What it rests on**")
    for name, source in result.sources.items():
        label, _, text = source.partition(": ")
        st.markdown(f"{name} {widgets.badge(label)} :gray[:small[{plain(text)}]]")


def _turns(result: Appraisal) -> None:
    st.markdown("**What would turn the verdict**", help="Each alone, while the network and riders' choices stay.")
    turns = result.sensitivity.query("turn != ''")
    if turns.empty:
        st.caption("No change of one assumption alone would.")
    else:
        st.dataframe({"Assumption": turns.assumption, "Turns it at": turns.turn}, hide_index=True, row_height=28)


def _items(result: Appraisal) -> None:
    st.markdown("**Present values**", help="Costs and losses are below zero.")
    items = result.items
    signed = items.present_value.where(items.side == "benefit", -items.present_value)
    st.dataframe(
        {"Item": items["item"], "Amount": [money(amount, result.currency) for amount in signed]},
        column_config={"Amount": st.column_config.TextColumn(alignment="right")},
        hide_index=True,
        row_height=28,
        height="content",
    )
    file = f"{file_stem(session().scenario)}-appraisal-{demand_label(result.scenario)}.csv"
    st.download_button(
        "Download the years as CSV", lambda: csv_bytes(result.years), file, "text/csv", on_click="ignore"
    )


def _assumptions(scenario: Scenario) -> None:
    def edit(field: str) -> Callable[[Scenario, float], Scenario]:
        return lambda old, value: old.replace(horizon=old.horizon.replace(**{field: value}))

    st.caption("Every default is assumed. Prices, the value of time and the discount rate are in the sidebar.")
    with st.container(horizontal=True):
        for field, label in HORIZON_LABELS.items():
            is_whole = Horizon.model_fields[field].annotation is int
            widgets.setting(
                st.number_input,
                label,
                getattr(scenario.horizon, field),
                edit(field),
                step=1 if is_whole else _STEPS.get(field, _USUAL_STEP),
                format="%d" if is_whole else "%.10g",
                key=f"horizon-{field}",
                help="For given trips, fare included. Riders who choose a mode do not use it."
                if field == "trip_worth"
                else None,
                width=260,
            )
