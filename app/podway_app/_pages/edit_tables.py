"""Stations, links and trips as tables."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from podway import PodwayError, Scenario, with_links, with_stations
from podway._model import PLANS, fingerprint, is_prt
from podway_app._session import session
from podway_app._text import plain

_ROAD_COLUMNS = ["free_time", "capacity", "alpha", "power", "extra_cost"]
_MOST_ROWS = 50_000


def show() -> None:
    scenario = session().scenario
    links = scenario.network.links.drop(columns=["geometry", *_ROAD_COLUMNS * is_prt(scenario)])
    tables: dict[str, tuple[pd.DataFrame, Callable[..., Scenario]]] = {
        "Stations": (scenario.stations, with_stations),
        "Links": (links, _with_links),
        "Trips": (scenario.demand.trips, _with_trips),
    }
    for tab, (title, (table, apply)) in zip(
        st.tabs(list(tables), key="edit-tables", on_change="rerun"), tables.items(), strict=True
    ):
        if tab.open:
            with tab:
                _editor(title, table, apply)


def _editor(title: str, table: pd.DataFrame, apply: Callable[[Scenario, pd.DataFrame], Scenario]) -> None:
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
            placeholder="",
            column_config={"plan": st.column_config.SelectboxColumn(options=PLANS)},
        )
        if st.form_submit_button("Apply changes"):
            try:
                own.change(apply(own.scenario, edited.dropna(how="all")))
            except PodwayError as error:
                fault.error(plain(str(error)))
            else:
                st.rerun()


def _with_links(scenario: Scenario, table: pd.DataFrame) -> Scenario:
    """Put back the columns that are not shown. A link whose ends have changed loses its bends."""
    old = scenario.network.links
    hidden = old[["link_id", "from_node_id", "to_node_id", *old.columns.difference(table.columns)]]
    links = table.merge(hidden, "left", "link_id", suffixes=("", "_before"))
    same = (links.from_node_id == links.from_node_id_before) & (links.to_node_id == links.to_node_id_before)
    return with_links(scenario, links.assign(geometry=np.where(same, links.geometry, None)))


def _with_trips(scenario: Scenario, table: pd.DataFrame) -> Scenario:
    if table.equals(scenario.demand.trips):
        return scenario
    return scenario.replace(demand=scenario.demand.replace(trips=table, model=None))
