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
        plain(
            f"Stage {number}: {len(each.stations)} stations, capital {money(each.costs.capital, each.costs.currency)}"
        )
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
    investment, _, a_trip, _ = cost_indicators(result.costs)
    meaning = "Benefits less costs, discounted, as the Verdict page has it."
    figures = [investment, Indicator("Net present value", result.net_present_value, investment.unit, None, meaning)]
    if result.budget is not None:
        meaning = "What the budget limits: guideway, junctions, stations, berths and vehicles."
        figures.append(Indicator("Capital", result.costs.capital, investment.unit, None, meaning))
    widgets.metrics(figures)
    size = [each for each in indicators(result.flows) if each.label in ("Fleet", "Mean trip", "Guideway")]
    if chosen:
        offered = len(result.stations) + len(result.left_out)
        size[:2] = [
            Indicator("Stations", len(result.stations), f"of {offered}", 0, "Those that are built."),
            Indicator("Riders an hour", result.riders_per_hour, "", 0, "Between the stations that are built."),
        ]
    widgets.metrics(size if chosen else [*size, a_trip])
    if result.net_present_value > 0:
        st.info("At these prices it brings more than it costs. The Verdict page weighs the risks, and a bus.")
    widgets.notes(note for note in notes if note.code not in _ON_THE_BOUND)
    adopt_button("Use this design", result.scenario, design_kind(result.scenario), enabled=fresh)
    on_the_bound = [note for note in notes if note.code in _ON_THE_BOUND]
    st.caption(plain(" ".join(on_the_bound if chosen else [_proof(result), *on_the_bound])))
    with st.expander("Costs"):
        _cost_table(result)
    if prices_are_default(result.scenario):
        st.caption("The prices are default assumptions.")


def _proof(result: Layout) -> str:
    """State the bound of a layout whose stations are given. Where they are chosen, a note does."""
    currency = result.costs.currency
    weighed = "" if result.thrift == 1 else f", counting capital {result.thrift:.2g} times"
    margin = money(max(result.objective - result.lower_bound, 0.0), currency)
    total = money(result.costs.yearly_with_time, currency)
    return f"With travel time, it costs {total} a year. No layout is cheaper by more than {margin} a year{weighed}."


def _cost_table(result: Layout) -> None:
    table = result.costs.table
    currency = result.costs.currency

    def amounts(column: str) -> list[str]:
        return [money(value, currency) if value else "" for value in table[column]]

    shown = {"Item": table["item"], "Investment": amounts("investment"), "A year": amounts("a_year")}
    st.dataframe(shown, hide_index=True, row_height=28)
