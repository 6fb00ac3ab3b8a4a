"""The analysis page: one question about the present flows at a time."""

import math
from functools import partial

import pandas as pd
import streamlit as st

import podway
from podway import Assignment, Growth
from podway._drawing import HeatMap, catchment_view, desire_view, growth_chart, users_view
from podway._model import demand_label, fingerprint, is_prt, named_links
from podway._writing import csv_bytes
from podway_app._components import widgets
from podway_app._components.charts import show_chart, show_heat_map
from podway_app._components.faults import messages
from podway_app._components.map import Click, Target, show_map
from podway_app._components.progress import JobSlot, current_flows
from podway_app._components.text import plain
from podway_app._components.widgets import remembered
from podway_app._pages.analysis import detours, sweep
from podway_app._pages.analysis.state import SWEEP_VIEW, AnalysisState
from podway_app._state.names import file_stem
from podway_app._state.session import session

_WHOLE = st.column_config.NumberColumn(format="%.0f")
_MOST_SHOWN = 300  # stations in a matrix on the page
_MOST_PRICED = 500  # links in the table of prices
_ANARCHY_GAP = 1e-6  # tighter than usual, since the ratio is shown to four decimals
_GROWTH = JobSlot[Growth]()
_ANARCHY = JobSlot[float]()


def show() -> None:
    state = session().state(AnalysisState)
    messages()
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.title(session().scenario)
        widgets.switch("Analysis", state, "view", _VIEWS)
    result = current_flows()
    if result is not None:
        with st.container():
            widgets.notes(result.notes)
        _VIEWS[state.view](result)


def _named(result: Assignment, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    names = result.scenario.stations.set_index("station_id").name
    return table.assign(**{column: table[column].map(names) for column in columns})


def _table(table: pd.DataFrame, name: str, **options: object) -> None:
    """Show a table under plain headings, with a download."""
    shown = table.rename(columns=lambda column: column.replace("_", " ").capitalize())
    st.dataframe(shown, hide_index=True, column_config=dict.fromkeys(shown.select_dtypes("float"), _WHOLE), **options)  # type: ignore[call-overload]
    _download(table, name)


def _download(table: pd.DataFrame, name: str) -> None:
    scenario = session().scenario
    label = demand_label(scenario)
    file = f"{file_stem(scenario)}-{name}{'' if label == 'supplied' else f'-{label}'}.csv"
    st.download_button("Download as CSV", lambda: csv_bytes(table), file, "text/csv", on_click="ignore")


def _stations(result: Assignment) -> None:
    berths = "Riders and empty vehicles an hour. Berths follow from the service target, or else an assumed throughput."
    st.caption(berths if is_prt(result.scenario) else "Trips an hour that start and end in each zone.")
    _table(result.stations, "stations", height=min(600, 37 + 35 * len(result.stations)))


def _select_link(result: Assignment) -> None:
    state = session().state(AnalysisState)

    def clicked(click: Click) -> None:
        if click.target is Target.LINK:
            state.traced_link = click.id

    links = result.links
    busiest = links.link_id[links.flow.idxmax()] if len(links) else None
    link_id = state.traced_link if (links.link_id == state.traced_link).any() else busiest
    users = None if link_id is None else podway.select_link(result, link_id)
    left, right = st.columns([5, 3])
    with left:
        show_map(users_view(result, link_id, users), "users-map", clicked, reserve_px=170)
    with right:
        st.caption("Click a link to see whose trips use it.")
        if users is not None:
            st.markdown(f"**Link {plain(str(link_id))}** carries {users.trips.trips.sum():,.0f} trips an hour.")
            trips = _named(result, users.trips, "origin", "destination")
            _table(trips.drop(columns="share").assign(percent_of_pair=100 * trips.share), "link-users", height=500)


def _matrices(result: Assignment) -> None:
    measure = st.segmented_control(
        "Measure", ["Minutes", "Kilometres"], default="Minutes", required=True, label_visibility="collapsed"
    )
    minutes, kilometres = podway.skims(result)
    table = minutes if measure == "Minutes" else kilometres
    st.caption("From the station in the row to the one in the column, under way at today's flows.")
    if len(table) <= _MOST_SHOWN:
        show_heat_map(HeatMap(table.to_numpy(), result.scenario.stations.name.tolist(), measure or ""), "matrix")
    else:
        st.info("There are too many stations to show here.")
    _download(table.rename_axis(index="from \\ to", columns=None).reset_index(), f"{measure}".lower())


def _desire_lines(result: Assignment) -> None:
    state = session().state(AnalysisState)
    left, right = st.columns([5, 3])
    with right:
        remembered(st.slider, "Strongest pairs shown", state, "pairs_shown", min_value=5, max_value=500, step=5)
        lines = podway.desire_lines(result.scenario).head(state.pairs_shown)
        _table(_named(result, lines, "station_a", "station_b"), "desire-lines", height=480)
    with left:
        show_map(desire_view(result.scenario, lines), "desire-map", reserve_px=170)


def _catchments(result: Assignment) -> None:
    state = session().state(AnalysisState)
    left, right = st.columns([5, 3])
    with right:
        remembered(st.slider, "Walk (m, in a straight line)", state, "walk_m", min_value=100, max_value=1200, step=50)
        areas = podway.catchments(result.scenario, state.walk_m)
        st.metric("Streets within a walk", f"{areas.street_share.sum():.0%}", help="Of all corridors, built or not.")
        _table(areas[["name"]].assign(hectares=100 * areas.area_km2), "catchments", height=400)
    with left:
        show_map(catchment_view(result.scenario, areas), "catchment-map", reserve_px=170)


def _growth(result: Assignment) -> None:
    own = session()
    _GROWTH.keep_current(partial(podway.growth, own.scenario), fingerprint(own.scenario))
    outcome = _GROWTH.outcome()
    if outcome is None:
        return
    found = outcome.result
    if found.limit < math.inf:
        st.markdown(
            f"The network runs out of capacity at **{found.limit:.0%}** of today's demand. "
            f"The links that bind: {plain(named_links(own.scenario.network, found.bottlenecks))}."
        )
    titles = {"mean_trip_minutes": "Mean trip (minutes)", "fleet": "Moving vehicles"}
    for column, (name, title) in zip(st.columns(2), titles.items(), strict=True):
        with column:
            show_chart(growth_chart(found, name, title), f"growth-{name}", height=420)
    _download(found.table, "growth")


def _tolls(result: Assignment) -> None:
    own = session()
    scenario = result.scenario
    if not is_prt(scenario) and not scenario.demand.elasticity:
        _ANARCHY.keep_current(
            partial(podway.price_of_anarchy, own.scenario, gap=_ANARCHY_GAP), fingerprint(own.scenario)
        )
        if ratio := _ANARCHY.outcome():
            meaning = "Total travel time when drivers choose for themselves, against the least possible."
            st.metric("Price of anarchy", f"{ratio.result:.4f}", help=meaning)
    st.caption("The delay that one more vehicle on a link causes all others. It shows where capacity is worth most.")
    links = result.links.nlargest(_MOST_PRICED, "toll_s")
    links = links[["link_id", "name", "from_node_id", "to_node_id", "flow", "toll_s"]]
    _table(links[links.toll_s > 0].rename(columns={"toll_s": "delay_to_others_in_seconds"}), "link-prices", height=480)


_VIEWS = {
    "Stations": _stations,
    "Link users": _select_link,
    "Travel times": _matrices,
    "Desire lines": _desire_lines,
    "Catchments": _catchments,
    "Growth": _growth,
    "Detours": detours.show,
    "Link prices": _tolls,
    SWEEP_VIEW: sweep.show,
}
