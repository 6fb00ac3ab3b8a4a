"""The flows page: the map, the indicators and the worst links."""

from dataclasses import dataclass

import streamlit as st

from podway import Assignment, JourneyModel, Scenario
from podway._analysis import Indicator, headline, indicators, worst_stretches
from podway._drawing import COLOURINGS, View, convergence_chart, cost_curve_chart, flow_view
from podway._model import fingerprint, is_prt, riders_are_stale, trips_are_riders
from podway._writing import links_csv, links_geojson
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.faults import errors_shown, messages
from podway_app._components.map import show_map
from podway_app._components.progress import current_flows
from podway_app._components.settings import sidebar_settings
from podway_app._components.text import plain
from podway_app._pages.design import tracks
from podway_app._state.names import file_stem
from podway_app._state.page_state import PageState
from podway_app._state.session import session

_STRETCHES = 8  # as many as fit beside the map
_OF_ANY_HOUR = ("Mean trip", "Empty running", "Congested")
_PERIODS = ("morning", "off-peak", "evening", "night")  # in the order of the day


@dataclass
class FlowsState(PageState):
    period: str | None = None  # None for the scenario's own

    def leave_scenario(self) -> None:
        self.period = None


def show() -> None:
    scenario = session().scenario
    sidebar_settings()
    messages()
    result = current_flows()
    with st.container():
        period = _other_period(scenario)
        if period is not None:
            result = None
            with errors_shown():
                result = session().flows_in(period)
        if result is not None:
            widgets.notes(result.notes)
            if result.status == "over_capacity" and period is None:
                tracks.offer()
            widgets.metrics(_headline(result, period))
    left, right = st.columns([5, 2])
    with left, st.container(horizontal=True, vertical_alignment="center"):
        widgets.title(scenario, with_costs=is_prt(scenario))
        colourings = [name for name in COLOURINGS if name != "Empty share" or is_prt(scenario)]
        colouring = st.segmented_control(
            "Colour by", colourings, default="Load", required=True, label_visibility="collapsed"
        )
    if result is None:
        view = View(scenario)
        view.add_stations()
    else:
        view = flow_view(result, colouring or "Load")
        with right:
            view.highlight(_worst_links(result) or result.bottlenecks)
    with left:
        show_map(view, "flow-map", reserve_px=275 if _own_period(scenario) else 220)
    if result is not None:
        _details(result, period)
        _downloads(result, period)


def _own_period(scenario: Scenario) -> str | None:
    """Return the period of a scenario's trips, if they are up-to-date riders from a whole day's journeys."""
    if isinstance(scenario.journeys, JourneyModel) and trips_are_riders(scenario) and not riders_are_stale(scenario):
        return scenario.journeys.period
    return None


def _other_period(scenario: Scenario) -> str | None:
    """Offer the periods of the day, and return the one that is chosen unless it is the scenario's own."""
    if (own := _own_period(scenario)) is None:
        return None
    with st.container(horizontal=True, vertical_alignment="center"):
        state = session().state(FlowsState)
        period = widgets.switch("Period", state, "period", _PERIODS, default=own, format_func=str.capitalize)
        st.caption(f"This only changes what is shown. The fleet, the design and the verdict are for the {own} hour.")
    return None if period == own else period


def _headline(result: Assignment, period: str | None) -> list[Indicator]:
    """Return the leading figures. Another period's have no fleet and no costs, which the scenario's own hour sets."""
    if period is None:
        return headline(result)
    busy = result.fleet + result.fleet_at_stations
    return [
        *widgets.riders_figures(result.scenario),
        Indicator("Vehicles busy", busy, "", 0, "Under way or at stations in this hour."),
        *(each for each in indicators(result) if each.label in _OF_ANY_HOUR),
    ]


def _worst_links(result: Assignment) -> list[str]:
    """Show the most loaded links, and return the ids of those that the planner has picked."""
    worst = worst_stretches(result, _STRETCHES)
    key = f"worst-{fingerprint(result.scenario)}"
    st.markdown("**Most loaded links**", help="Click a row to see the link on the map.")
    st.dataframe(
        {"Where": worst.place, "Load": worst.load.round(2), "Flow": worst.flow},
        column_config={
            "Where": st.column_config.TextColumn(width=175),
            "Load": st.column_config.NumberColumn(format="percent", width=50, help="The share of capacity."),
            "Flow": st.column_config.NumberColumn(format="%,.0f", width=55, help="Vehicles an hour, each way."),
        },
        hide_index=True,
        height="content",
        row_height=62,  # at which a long name wraps
        key=key,
        on_select="rerun",
        selection_mode="single-cell",
    )
    cells = st.session_state.get(key, {}).get("selection", {}).get("cells", [])
    return [link_id for row, _column in cells if row < len(worst) for link_id in worst.link_ids[row]]


def _details(result: Assignment, period: str | None) -> None:
    # Only the open tab is drawn, so that the map need not wait for Plotly.
    titles = ["More figures", "How a track slows", "Proof of the result", "Notes"]
    figures_tab, curve_tab, proof_tab, notes_tab = st.tabs(titles, key="flow-details", on_change="rerun")
    with figures_tab:
        shown = {each.label for each in _headline(result, period)} | {"Fleet", "Trips carried"}
        widgets.metrics(each for each in indicators(result) if each.label not in shown)
        st.caption("Flows are those of one steady hour. Any costs leave out depot and contingency.")
    if curve_tab.open:
        with curve_tab:
            show_chart(cost_curve_chart(result.scenario), "cost-curve")
    if proof_tab.open:
        with proof_tab:
            st.caption(
                f"Proven to be within {100 * result.gap:.2g}% of the best flows, in {result.solve_seconds:.2f} s."
            )
            show_chart(
                convergence_chart(result.convergence, "Moving vehicles" if is_prt(result.scenario) else "Objective"),
                "convergence",
            )
    with notes_tab:
        for note in (*result.notes, *result.scenario.notes):
            st.caption(plain(note))
        if len(result.unrouted):
            st.dataframe(result.unrouted, hide_index=True, height=200)


def _downloads(result: Assignment, period: str | None) -> None:
    stem = file_stem(session().scenario) + (f"-{period}" if period else "")
    with st.container(horizontal=True):
        st.download_button(
            "Links as CSV", lambda: links_csv(result), f"{stem}-links.csv", "text/csv", on_click="ignore"
        )
        st.download_button(
            "Links as GeoJSON",
            lambda: links_geojson(result),
            f"{stem}-links.geojson",
            "application/geo+json",
            on_click="ignore",
        )
