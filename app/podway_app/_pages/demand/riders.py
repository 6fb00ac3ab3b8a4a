"""Riders in figures: how many, from which modes, at which stations, and on what data they rest."""

import streamlit as st

from podway import Journeys, Riders
from podway._analysis import Indicator
from podway._demand import sources_of
from podway._model import demand_label, riders_are_stale, trips_are_riders
from podway._writing import csv_bytes
from podway_app._components import widgets
from podway_app._components.faults import attempt
from podway_app._components.rider_settings import MODE_NAMES
from podway_app._components.text import plain
from podway_app._state.names import file_stem
from podway_app._state.session import session

_NEAR = {"residents": "Residents in reach", "jobs": "Jobs in reach", "journey_ends": "Journey ends in reach"}


def figures(result: Riders) -> list[Indicator]:
    """Return the headline figures."""
    share = 100 * result.riders_per_hour / (result.journeys_per_hour or 1)
    journeys = f"Of {result.journeys_per_hour:,.0f} journeys an hour by any mode within the area."
    walk = f"The share within a walk of {result.scenario.choice.walk_reach_m:,.0f} m of a station."
    near = result.within_walk
    # A planner's own journeys do not rest on the places, which may then be no more than synthetic.
    people = [] if isinstance(result.scenario.journeys, Journeys) else [name for name in near if name != "journey_ends"]
    names = people or ["journey_ends"]
    return [
        Indicator("Riders an hour", result.riders_per_hour, "", 0, "Trust differences between designs more than this."),
        Indicator("Of all journeys", share, "%", 1, journeys),
        *(Indicator(_NEAR[name], 100 * near[name], "%", 0, walk) for name in names),
    ]


def show(result: Riders) -> None:
    scenario = session().scenario
    if not trips_are_riders(scenario) or riders_are_stale(scenario):
        kind = "generated" if scenario.demand.model else "earlier" if trips_are_riders(scenario) else "given"
        trips = f"{scenario.demand.total:,.0f} {kind} trips an hour"
        st.info(f"These are the riders that the model would give. The other pages use {trips}.")
        st.button("Use these riders as the trips", type="primary", on_click=attempt, args=(_use_riders,))
    widgets.notes(result.notes)
    if "unknown" not in result.riders_from and result.riders_per_hour:
        _former_modes(result)
    st.markdown("**What it rests on**")
    for name, source in sources_of(scenario).items():
        if name in ("Residents", "Jobs", "Journeys") or "unknown" not in result.riders_from:
            st.markdown(f"{name} {widgets.badge(source.label)} :gray[:small[{plain(source.text)}]]")


def _use_riders() -> None:
    own = session()
    own.change(own.with_riders(own.scenario))


def _former_modes(result: Riders) -> None:
    counts = sorted(result.riders_from.items(), key=lambda item: -item[1])
    st.dataframe(
        {
            "Riders come from": [MODE_NAMES[mode] for mode, _ in counts],
            "An hour": [f"{count:,.0f}" for _, count in counts],
            "Share": [round(100 * count / result.riders_per_hour) for _, count in counts],
        },
        column_config={
            "An hour": st.column_config.TextColumn(alignment="right"),
            "Share": st.column_config.ProgressColumn(format="%d%%", min_value=0, max_value=100),
        },
        hide_index=True,
        row_height=28,
    )
    st.caption(
        f"Each hour, travellers gain {result.hours_gained:,.0f} hours and drive {result.car_km_saved:,.0f} km less."
    )


def station_table(result: Riders) -> None:
    """Show each station's riders, and the people for whom it is the nearest."""
    table = result.stations.sort_values("boardings", ascending=False)
    headings = {
        "boardings": "Board an hour",
        "alightings": "Alight an hour",
        "residents": "Residents within a walk",
        "jobs": "Jobs within a walk",
    }
    columns = {name: st.column_config.NumberColumn(text, format="%,.0f") for name, text in headings.items()}
    with st.expander("By station"):
        st.dataframe(table, hide_index=True, column_config={"station_id": "Station", "name": "Name", **columns})
        file = f"{file_stem(session().scenario)}-riders-{demand_label(result.scenario)}.csv"
        st.download_button("Download as CSV", lambda: csv_bytes(table), file, "text/csv", on_click="ignore")
