"""The demand, vehicle and solver settings in the sidebar."""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st

import podway
from podway import DemandModel, Economics, Horizon, Scenario
from podway._assignment import methods_for
from podway._economics import AMOUNTS, origin_of
from podway._model import (
    PRICE_LABELS,
    VEHICLE_PRESETS,
    is_prt,
    is_share,
    period_of,
    preset_of,
    prices_of,
    trips_are_riders,
)
from podway_app._components.faults import attempt
from podway_app._components.links import page_link
from podway_app._components.rider_settings import fare_setting
from podway_app._components.text import plain
from podway_app._components.typed import typed_setting
from podway_app._components.widgets import remembered, setting
from podway_app._state.notations import Amount, Notation, Number, Percent, Share
from podway_app._state.session import session

_PATTERNS = {
    "Morning peak": {"kind": "gravity", "profile": "morning"},
    "Evening peak": {"kind": "gravity", "profile": "evening"},
    "Even through the day": {"kind": "gravity", "profile": "flat"},
    "Random pairs": {"kind": "uniform"},
}
_VEHICLE = [
    ("length_m", "Length (m)", 0.25, "A longer vehicle takes more track, so fewer pass in an hour."),
    ("reaction_s", "Reaction time (s)", 0.1, "From the vehicle ahead stopping to this one braking."),
    ("braking_ms2", "Emergency braking (m/s²)", 0.5, "Harder braking lets vehicles follow more closely."),
    ("boarding_s", "Boarding time (s)", 5.0, "An assumption. It adds to the vehicles at stations."),
    ("alighting_s", "Alighting time (s)", 5.0, "An assumption. It adds to the vehicles at stations."),
]
_COSTS = {
    "prt": "PRT",
    "prt-exact": "PRT, exact slowing",
    "bpr": "Road: BPR",
    "conical": "Road: conical",
    "davidson": "Road: Davidson",
    "kleinrock": "Queue: Kleinrock",
    "linear": "Fixed times, hard capacity",
}
_OBJECTIVES = {"user": "Drivers, for themselves", "system": "A central system"}


def sidebar_settings(*, with_prices: bool = False) -> None:
    scenario = session().scenario
    with st.sidebar:
        with st.expander("Demand", expanded=True):
            _demand(scenario)
        if with_prices:
            with st.expander("Prices (assumptions)"):
                _prices(scenario)
        if is_prt(scenario):
            with st.expander("Vehicle"):
                _vehicle(scenario)
        with st.expander("Advanced"):
            _advanced(scenario)


def _remodel(scenario: Scenario, **changes: Any) -> Scenario:
    return podway.generate_demand(scenario, (scenario.demand.model or DemandModel()).replace(**changes))


def _generate() -> None:
    scenario = session().scenario
    session().change(_remodel(scenario, trips_per_hour=scenario.demand.trips.trips.sum() or 1000))


def _edit_model(field: str) -> Callable[[Scenario, float], Scenario]:
    return lambda scenario, value: _remodel(scenario, **{field: value})


def _edit_demand(field: str, factor: float = 1.0) -> Callable[[Scenario, float], Scenario]:
    return lambda scenario, value: scenario.replace(demand=scenario.demand.replace(**{field: value * factor}))


def _demand(scenario: Scenario) -> None:
    demand = scenario.demand
    model = scenario.demand.model
    if (period := period_of(scenario)) is not None:
        names = [case.name for case in scenario.cases]
        setting(
            st.selectbox, "Flows are for", period, podway.with_period, options=names, key=f"period-{hash(tuple(names))}"
        )
    if trips_are_riders(scenario):
        st.caption(f"{demand.total:,.0f} riders an hour, who follow every change.")
        fare_setting(scenario)
        page_link("demand", "Who rides, and why")
    elif model is None:
        st.caption(f"A table of {demand.total:,.0f} trips an hour.")
        st.button(
            "Generate instead", on_click=attempt, args=(_generate,), help="As many trips, by the stations' weights."
        )
    else:
        setting(
            st.number_input,
            "Trips an hour",
            round(model.trips_per_hour),
            _edit_model("trips_per_hour"),
            min_value=0,
            max_value=10**8,
            step=1000,
            help="Passenger trips in the hour that the network is planned for. They are synthetic.",
        )
        setting(
            st.selectbox,
            "Pattern",
            next(name for name, values in _PATTERNS.items() if model.replace(**values) == model),
            lambda scenario, name: _remodel(scenario, **_PATTERNS[name]),
            options=list(_PATTERNS),
            help="Mornings run mostly from residents to jobs, and evenings back. Near stations attract more.",
        )
        if model.kind == "uniform":
            for field, label in (("pairs", "Pairs of stations"), ("seed", "Draw number")):
                setting(st.number_input, label, getattr(model, field), _edit_model(field), step=1)
    if model is None or demand.scale != 1:
        help_text = f"A factor on every {'journey' if trips_are_riders(scenario) else 'trip'}, for growth or doubt."
        setting(
            st.number_input,
            "Demand level (%)",
            100 * demand.scale,
            _edit_demand("scale", 0.01),
            step=10.0,
            format="%.0f",
            help=help_text,
        )
    setting(
        st.number_input,
        "Riders a vehicle",
        demand.riders_per_vehicle,
        _edit_demand("riders_per_vehicle"),
        step=0.1,
        help="How many passengers share an occupied vehicle. Vendors assume about 1.5.",
    )


def _vehicle(scenario: Scenario) -> None:
    def edit(field: str) -> Callable[[Scenario, float], Scenario]:
        return lambda scenario, value: scenario.replace(vehicle=scenario.vehicle.replace(**{field: value}))

    preset = preset_of(scenario.vehicle)
    setting(
        st.selectbox,
        "Preset",
        preset,
        lambda old, name: old.replace(vehicle=podway.Vehicle.preset(name)),
        options=list(VEHICLE_PRESETS),
        format_func=lambda name: VEHICLE_PRESETS[name].label,
        index=None,
        placeholder="Your own",
    )
    if preset is not None:
        st.caption(VEHICLE_PRESETS[preset].source)
    for field, label, step, meaning in _VEHICLE:
        setting(st.number_input, label, getattr(scenario.vehicle, field), edit(field), step=step, help=meaning)


def _prices(scenario: Scenario) -> None:
    def edit(field: str) -> Callable[[Scenario, Any], Scenario]:
        return lambda old, value: old.replace(economics=(old.economics or Economics()).replace(**{field: value}))

    prices = scenario.economics or Economics()
    st.caption("The defaults are assumptions: put in local figures. Guideway excludes stations and vehicles.")
    setting(st.text_input, "Currency", prices.currency, edit("currency"), max_chars=12)
    for field, label in PRICE_LABELS.items():
        assumption(scenario, field, label, getattr(prices, field), edit(field), key=f"price-{field}")


def assumption(
    scenario: Scenario,
    field: str,
    label: str,
    value: float,
    edit: Callable[[Scenario, Any], Scenario],
    width: int | Literal["stretch"] = "stretch",
    **options: Any,
) -> None:
    """Show a number of `Economics` or `Horizon`, and whether it is a default, a guide's or the planner's."""
    with st.container(key=f"assumed-{field}", gap=None, width=width):
        if (Horizon.model_fields | Economics.model_fields)[field].annotation is int:
            setting(st.number_input, label, value, edit, step=1, **options)
        else:
            typed_setting(label, notation_of(scenario, field), value, edit, **options)
        origin = origin_of(scenario, field).text
        st.caption(plain(origin[0].upper() + origin[1:]))


def notation_of(scenario: Scenario, field: str) -> Notation:
    """Return how a setting is typed."""
    if field == "budget" or any(field in names for names in AMOUNTS.values()):
        return Amount(prices_of(scenario).currency)
    return Share() if is_share(field) else Number()


def _advanced(scenario: Scenario) -> None:
    solver = session().solver
    setting(
        st.selectbox,
        "Congestion model",
        scenario.cost,
        lambda scenario, cost: scenario.replace(cost=cost),
        options=list(_COSTS),
        format_func=_COSTS.get,
        help="How travel time rises with flow. The road models have no empty vehicles.",
    )
    if not is_prt(scenario):
        setting(
            st.selectbox,
            "Routes are chosen by",
            scenario.objective,
            lambda scenario, objective: scenario.replace(objective=objective),
            options=list(_OBJECTIVES),
            format_func=_OBJECTIVES.get,
        )
    if not trips_are_riders(scenario):  # riders answer to travel time by their choice of mode
        typed_setting(
            "Trips lost a minute (%)",
            Percent(),
            100 * scenario.demand.elasticity,
            _edit_demand("elasticity", 0.01),
            help="Above zero, ridership falls as trips get slower, from the trips given for no travel time at all.",
        )
    methods = ["auto", *methods_for(scenario)]
    meaning = "All give the same flows; auto is the fastest."
    remembered(st.selectbox, "Method", solver, "method", options=methods, help=meaning)
    remembered(
        st.selectbox,
        "Precision",
        solver,
        "gap",
        options=[1e-2, 1e-3, 1e-4, 1e-5, 1e-6],
        format_func=lambda gap: f"Within {100 * gap:g}% of the best",
        help="The solver stops once it has proved this.",
    )
    remembered(st.toggle, "Solve after every change", solver, "after_every_change")
