"""A layout's figures, and picking one of several."""

import streamlit as st

from podway import Layout
from podway._analysis import Indicator, cost_indicators, indicators
from podway._base import NoteCode, money
from podway._drawing import budget_charts, frontier_chart
from podway._economics import prices_are_default
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.links import adopt_button
from podway_app._components.text import plain
from podway_app._state.names import design_kind

_ON_THE_BOUND = (NoteCode.BENEFIT_BOUND, NoteCode.LOOSE_BOUND)


def pick_point(layouts: list[Layout]) -> Layout:
    """Show a frontier, and return the layout that was clicked or else the best."""
    key = f"frontier-{id(layouts)}"
    # Marking the point changes the chart, which then forgets its selection.
    if points := st.session_state.get(key, {}).get("selection", {}).get("point_indices"):
        st.session_state["picked-layout"] = layouts[points[0]]
    totals = [each.costs.yearly_with_time if each.net_benefit is None else -each.net_benefit for each in layouts]
    clicked = st.session_state.get("picked-layout")
    picked = next((at for at, each in enumerate(layouts) if each is clicked), totals.index(min(totals)))
    st.caption("Click a point to see that layout.")
    if layouts[0].net_benefit is None:
        show_chart(frontier_chart(layouts, picked), key, height=260, clickable=True)
    else:
        show_chart(budget_charts(layouts, picked), key, height=280, clickable=True)
    return layouts[picked]


def pick_stage(layouts: list[Layout]) -> Layout:
    labels = [
        plain(f"Stage {number}: {len(each.stations)} stations for {money(each.costs.capital, each.costs.currency)}")
        for number, each in enumerate(layouts, 1)
    ]
    picked = st.radio("Stage", labels, key=f"stages-{id(layouts)}", label_visibility="collapsed")
    return layouts[labels.index(picked)]


def show_result(result: Layout, *, fresh: bool) -> None:
    notes = result.notes
    chosen = result.net_benefit is not None
    if result.status == "over_capacity":
        widgets.notes(notes)
        return
    widgets.metrics(_benefit_figures(result) if chosen else cost_indicators(result.costs)[:3])
    size = [each for each in indicators(result.flows) if each.label in ("Fleet", "Mean trip", "Guideway")]
    if chosen:
        offered = len(result.stations) + len(result.left_out)
        size[0] = Indicator("Stations", len(result.stations), f"of {offered}", 0, "Those that are built.")
    widgets.metrics(size)
    if result.net_benefit is not None and result.net_benefit >= 0:
        st.success("At these prices it brings more than it costs.")
    widgets.notes(note for note in notes if note.code not in _ON_THE_BOUND)
    adopt_button("Use this design", result.scenario, design_kind(result.scenario), enabled=fresh)
    st.caption(plain(" ".join([_proof(result), *(note for note in notes if note.code in _ON_THE_BOUND)])))
    with st.expander("Costs"):
        _cost_table(result)
    if prices_are_default(result.scenario):
        st.caption("The prices are default assumptions.")


def _benefit_figures(result: Layout) -> list[Indicator]:
    meaning = "What the riders bring in a year, less operation and the capital spread over its lifetime."
    return [
        Indicator("Riders an hour", result.riders_per_hour, "", 0, "The trips between the stations that are built."),
        cost_indicators(result.costs)[0],
        Indicator("Net benefit a year", result.net_benefit or 0.0, result.costs.currency, None, meaning),
    ]


def _proof(result: Layout) -> str:
    if result.net_benefit is not None:
        return f"The gap is {result.gap:.1%} of the gross benefit."
    weighed = "" if result.thrift == 1 else f", counting capital {result.thrift:.2g} times"
    total = money(result.costs.yearly_with_time, result.costs.currency)
    return f"In all {total} a year. Proven to be within {result.gap:.1%} of the best layout{weighed}."


def _cost_table(result: Layout) -> None:
    table = result.costs.table
    currency = result.costs.currency

    def amounts(column: str) -> list[str]:
        return [money(value, currency) if value else "" for value in table[column]]

    shown = {"Item": table["item"], "Capital": amounts("capital"), "A year": amounts("a_year")}
    st.dataframe(shown, hide_index=True, row_height=28)
