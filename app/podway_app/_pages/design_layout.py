"""Laying out a network from nothing, and the frontier from cheapest to fastest."""

from functools import partial

import streamlit as st

import podway
from podway import Economics, Layout
from podway._analysis import cost_indicators, indicators, money
from podway._drawing import network_view
from podway_app import _charts, _widgets
from podway_app._map import show_map
from podway_app._navigation import adopt_button
from podway_app._progress import job_result
from podway_app._session import session
from podway_app._text import plain
from podway_app._widgets import remembered


def show() -> None:
    own = session()
    scenario, currency = own.scenario, (own.scenario.economics or Economics()).currency
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "For guideway, stations, berths and vehicles together."
        label = plain(f"Budget (million {currency})")
        budget = remembered(
            st.number_input,
            label,
            None,
            key="layout-budget",
            min_value=0.0,
            step=10.0,
            placeholder="No limit",
            help=meaning,
            width=200,
        )
        seconds = remembered(
            st.number_input, "Search for (seconds)", 15, min_value=1, max_value=3600, step=5, width=180
        )
        if st.button("Lay out", type="primary", help="Choose for each corridor: unbuilt, one-way or two-way."):
            capital = None if budget is None else budget * 1e6
            own.start("layout", partial(podway.layout, scenario, budget=capital, time_limit=seconds))
        if st.button("Cheapest to fastest", help="Lay out a range of networks to pick from. No budget applies."):
            own.start("layout", partial(podway.frontier, scenario, time_limit=seconds))
    found, fresh = job_result("layout", lambda amount: f"{money(amount, currency)} a year")
    left, right = st.columns([5, 3])
    with right:
        result = _pick(found) if isinstance(found, list) else found
        if result is None:
            st.caption(
                "Podway weighs guideway against travel time at the prices in the sidebar. Every station reaches "
                "every other, and the demand fits. To keep or rule out a corridor, lock or forbid it on the Edit page."
            )
        else:
            _details(result, fresh)
    with left:
        view = network_view(scenario if result is None else result.scenario)
        view.add_stations()
        show_map(view, "layout-map", reserve_px=230)


def _pick(layouts: list[Layout]) -> Layout:
    key = f"frontier-{id(layouts)}"
    points = st.session_state.get(key, {}).get("selection", {}).get("point_indices")
    picked = points[0] if points else min(range(len(layouts)), key=lambda at: layouts[at].costs.yearly_with_time)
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
    shown = {
        name: [money(value, currency) if value else "" for value in table[column]]
        for name, column in (("Capital", "capital"), ("A year", "a_year"))
    }
    st.dataframe({"Item": table["item"], **shown}, hide_index=True, row_height=28)
    weighed = "" if result.thrift == 1 else f", counting capital {result.thrift:.2g} times"
    total = money(result.costs.yearly_with_time, currency)
    st.caption(plain(f"In all {total} a year. Proven to be within {result.gap:.1%} of the best layout{weighed}."))
    if result.scenario.economics == Economics():
        st.caption("The prices are default assumptions.")
