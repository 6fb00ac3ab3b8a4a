"""The flows page: the map, the indicators and the worst links."""

import streamlit as st

from podway import Assignment
from podway._analysis import headline, indicators, worst_stretches
from podway._drawing import COLOURINGS, View, convergence_chart, cost_curve_chart, flow_view
from podway._model import fingerprint, is_prt
from podway._writing import links_csv, links_geojson
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.faults import messages
from podway_app._components.map import show_map
from podway_app._components.progress import current_flows
from podway_app._components.settings import sidebar_settings
from podway_app._components.text import plain
from podway_app._pages.design import tracks
from podway_app._state.names import file_stem
from podway_app._state.session import session

_STRETCHES = 8  # as many as fit beside the map


def show() -> None:
    scenario = session().scenario
    sidebar_settings()
    messages()
    result = current_flows()
    with st.container():
        if result is not None:
            widgets.notes(result.notes)
            if result.status == "over_capacity":
                tracks.offer()
            widgets.metrics(headline(result))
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
        show_map(view, "flow-map", reserve_px=220)
    if result is not None:
        _details(result)
        _downloads(result)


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


def _details(result: Assignment) -> None:
    # Only the open tab is drawn, so that the map need not wait for Plotly.
    titles = ["More figures", "How a track slows", "Proof of the result", "Notes"]
    figures_tab, curve_tab, proof_tab, notes_tab = st.tabs(titles, key="flow-details", on_change="rerun")
    with figures_tab:
        shown = {each.label for each in headline(result)} | {"Trips carried"}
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


def _downloads(result: Assignment) -> None:
    stem = file_stem(result.scenario)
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
