"""Laying out a network from nothing, and the frontier from cheapest to fastest."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

import podway
from podway import Economics, Layout
from podway._analysis import cost_indicators, indicators, money
from podway._drawing import network_view
from podway._model import prices_are_default
from podway_app import _charts, _widgets
from podway_app._map import show_map
from podway_app._navigation import adopt_button
from podway_app._progress import JobSlot
from podway_app._session import session
from podway_app._state import PageState
from podway_app._text import plain
from podway_app._widgets import remembered

_JOB = JobSlot[Layout | list[Layout]]()  # one layout, or a frontier


@dataclass
class LayoutState(PageState):
    budget_millions: float | None = None
    seconds: int = 15


def show() -> None:
    own = session()
    state = own.state(LayoutState)
    scenario, currency = own.scenario, (own.scenario.economics or Economics()).currency
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "For guideway, stations, berths and vehicles together."
        label = plain(f"Budget (million {currency})")
        remembered(
            st.number_input,
            label,
            state,
            "budget_millions",
            key="layout-budget",
            min_value=0.0,
            step=10.0,
            placeholder="No limit",
            help=meaning,
            width=200,
        )
        remembered(
            st.number_input, "Search for (seconds)", state, "seconds", min_value=1, max_value=3600, step=5, width=180
        )
        if st.button("Lay out", type="primary", help="Choose for each corridor: unbuilt, one-way or two-way."):
            capital = None if state.budget_millions is None else state.budget_millions * 1e6
            _JOB.start(partial(podway.layout, scenario, budget=capital, time_limit=state.seconds))
        if st.button("Cheapest to fastest", help="Lay out a range of networks to pick from. No budget applies."):
            _JOB.start(partial(podway.frontier, scenario, time_limit=state.seconds))
    outcome = _JOB.outcome(lambda amount: f"{money(amount, currency)} a year")
    left, right = st.columns([5, 3])
    with right:
        if outcome is None:
            shown = scenario
            st.caption(
                "Podway weighs guideway against travel time at the prices in the sidebar. Every station reaches "
                "every other, and the demand fits. To keep or rule out a corridor, lock or forbid it on the Edit page."
            )
        else:
            layout = _pick(outcome.result) if isinstance(outcome.result, list) else outcome.result
            _details(layout, outcome.fresh)
            shown = layout.scenario
    with left:
        view = network_view(shown)
        view.add_stations()
        show_map(view, "layout-map", reserve_px=230)


def _pick(layouts: list[Layout]) -> Layout:
    key = f"frontier-{id(layouts)}"
    points = st.session_state.get(key, {}).get("selection", {}).get("point_indices")
    totals = [layout.costs.yearly_with_time for layout in layouts]
    picked = points[0] if points else totals.index(min(totals))
    st.caption("Click a point to see that layout.")
    figure = _charts.frontier_chart(layouts, picked)
    st.plotly_chart(figure, key=key, on_select="rerun", selection_mode="points", config={"displayModeBar": False})
    return layouts[picked]


def _details(result: Layout, fresh: bool) -> None:
    _widgets.notes(result.notes)
    if result.status == "over_capacity":
        return
    adopt_button("Use this design", result.scenario, enabled=fresh)
    _widgets.metrics(cost_indicators(result.costs)[:3])
    _widgets.metrics(each for each in indicators(result.flows) if each.label in ("Fleet", "Mean trip", "Guideway"))
    table, currency = result.costs.table, result.costs.currency

    def amounts(column: str) -> list[str]:
        return [money(value, currency) if value else "" for value in table[column]]

    shown = {"Item": table["item"], "Capital": amounts("capital"), "A year": amounts("a_year")}
    st.dataframe(shown, hide_index=True, row_height=28)
    weighed = "" if result.thrift == 1 else f", counting capital {result.thrift:.2g} times"
    total = money(result.costs.yearly_with_time, currency)
    st.caption(plain(f"In all {total} a year. Proven to be within {result.gap:.1%} of the best layout{weighed}."))
    if prices_are_default(result.scenario.economics):
        st.caption("The prices are default assumptions.")
