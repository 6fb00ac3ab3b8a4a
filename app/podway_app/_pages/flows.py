"""The flows page: the map, the indicators and the worst links."""

import streamlit as st

from podway import Assignment
from podway._analysis import indicators, worst_links
from podway._drawing import COLOURINGS, View, flow_view
from podway._model import fingerprint, is_prt
from podway._writing import links_csv, links_geojson
from podway_app import _charts, _widgets
from podway_app._faults import messages
from podway_app._map import show_map
from podway_app._pages import design_tracks
from podway_app._progress import current_flows
from podway_app._session import session
from podway_app._settings import sidebar_settings
from podway_app._text import file_stem, plain

_COLUMNS = {
    "link_id": st.column_config.TextColumn("Link"),
    "name": st.column_config.TextColumn("Street"),
    "from_node_id": st.column_config.TextColumn("From node"),
    "to_node_id": st.column_config.TextColumn("To node"),
    "load": st.column_config.ProgressColumn("Share of capacity", format="percent", min_value=0, max_value=1),
    "flow": st.column_config.NumberColumn("Vehicles an hour", format="%.0f"),
    "empty": st.column_config.NumberColumn("Of them empty", format="%.0f"),
    "speed_kph": st.column_config.NumberColumn("km/h", format="%.0f"),
    "length_m": st.column_config.NumberColumn("Length (m)", format="%.0f"),
}
_HEADLINE_FIGURES = 7  # as many as fit in one row


def show() -> None:
    scenario = session().scenario
    sidebar_settings()
    messages()
    result = current_flows()
    with st.container():
        if result is not None:
            _widgets.notes(result.notes)
            if result.status == "over_capacity":
                design_tracks.offer()
            _widgets.metrics(indicators(result)[:_HEADLINE_FIGURES])
    with st.container(horizontal=True, vertical_alignment="center"):
        everywhere = scenario.economics is not None and scenario.network.links.built.all()
        _widgets.title(scenario, "Every corridor is built. Design chooses those that pay." if everywhere else "")
        colourings = [name for name in COLOURINGS if name != "Empty share" or is_prt(scenario)]
        colouring = st.segmented_control(
            "Colour by", colourings, default="Load", required=True, label_visibility="collapsed"
        )
    if result is None:
        view = View(scenario)
        view.add_stations()
        show_map(view, "flow-map")
        return
    worst, table_key = worst_links(result), f"worst-{fingerprint(result.scenario)}"
    view = flow_view(result, colouring or "Load")
    picked = [worst.link_id.iloc[row] for row in _picked_rows(table_key) if row < len(worst)]
    view.highlight(picked or result.bottlenecks)
    show_map(view, "flow-map")

    # Only the open tab is drawn, so that the map need not wait for Plotly.
    titles = ["Most loaded links", "How a track slows", "Proof of the result", "Notes"]
    links_tab, curve_tab, proof_tab, notes_tab = st.tabs(titles, key="flow-details", on_change="rerun")
    with links_tab:
        st.dataframe(
            worst[[name for name in _COLUMNS if name in worst]].round({"load": 2}),
            column_config=_COLUMNS,
            hide_index=True,
            height=250,
            key=table_key,
            on_select="rerun",
            selection_mode=["multi-row", "single-cell"],
        )
        st.caption("Click a row to see the link on the map.")
    if curve_tab.open:
        with curve_tab:
            _charts.show_chart(_charts.cost_curve_chart(result.scenario), "cost-curve")
    if proof_tab.open:
        with proof_tab:
            st.caption(
                f"Proven to be within {100 * result.gap:.2g}% of the best flows, in {result.solve_seconds:.2f} s."
            )
            _charts.show_chart(
                _charts.convergence_chart(
                    result.convergence, "Moving vehicles" if is_prt(result.scenario) else "Objective"
                ),
                "convergence",
            )
    with notes_tab:
        for note in (*result.notes, *result.scenario.notes):
            st.caption(plain(note))
        if len(result.unrouted):
            st.dataframe(result.unrouted, hide_index=True, height=200)
    _downloads(result)


def _picked_rows(table_key: str) -> list[int]:
    """Return the rows of a table that are ticked, or in which a cell is clicked."""
    selection = st.session_state.get(table_key, {}).get("selection", {})
    rows_of_cells = [row for row, _column in selection.get("cells", [])]
    return [*selection.get("rows", []), *rows_of_cells]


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
