"""Stations, links and trips as tables."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

import podway
from podway import PodwayError, Scenario
from podway._model import PLANS, fingerprint, is_prt, trips_are_riders
from podway_app._components.text import plain
from podway_app._pages.edit.log import make_edit
from podway_app._state.session import session

_ROAD_COLUMNS = ["free_time", "capacity", "alpha", "power", "extra_cost"]
_MOST_ROWS = 50_000  # the whole table goes to the browser and back


def show() -> None:
    scenario = session().scenario
    links = scenario.network.links.drop(columns="geometry")
    if is_prt(scenario):
        links = links.drop(columns=_ROAD_COLUMNS)
    stations_tab, links_tab, trips_tab = st.tabs(["Stations", "Links", "Trips"], key="edit-tables", on_change="rerun")
    if stations_tab.open:
        with stations_tab:
            worked_out = ["residents", "jobs"] if trips_are_riders(scenario) else []
            _editor("Stations", scenario.stations, podway.with_stations, fixed=worked_out)
    if links_tab.open:
        with links_tab:
            _editor("Links", links, podway.with_links)
    if trips_tab.open:
        with trips_tab:
            if trips_are_riders(scenario):
                st.caption("These trips are riders. Once you change them here, they no longer follow your edits.")
            _editor("Trips", scenario.demand.trips, podway.with_trips)


def _editor(
    title: str, table: pd.DataFrame, apply: Callable[[Scenario, pd.DataFrame], Scenario], fixed: Sequence[str] = ()
) -> None:
    """Edits wait in the table until they are applied, and stay there if they are refused."""
    own = session()
    if len(table) > _MOST_ROWS:
        st.info(
            f"{len(table):,} rows are too many to edit here. Change them in a file, and bring it in on the Data page."
        )
        return
    fault = st.container()
    with st.form(f"form-{title}", border=False):
        edited = st.data_editor(
            table,
            key=f"{title}-{fingerprint(own.scenario)}",
            num_rows="dynamic",
            hide_index=True,
            disabled=fixed,
            placeholder="",
            column_config={"plan": st.column_config.SelectboxColumn(options=PLANS)},
        )
        if st.form_submit_button("Apply changes"):
            try:
                make_edit(own, f"Changed the table of {title.lower()}", apply(own.scenario, edited.dropna(how="all")))
            except PodwayError as error:
                fault.error(plain(str(error)))
            else:
                st.rerun()
