"""Riders in figures: how many, from which modes, at which stations, and on what data they rest."""

import streamlit as st

from podway import Journeys, Riders
from podway._analysis import Indicator
from podway._base import NoteCode
from podway._demand import sources_of
from podway._drawing import counts_chart
from podway._model import demand_label, riders_are_stale, riders_predate_the_model, trips_are_riders
from podway._writing import csv_bytes
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.faults import attempt
from podway_app._components.rider_settings import MODE_NAMES
from podway_app._components.text import plain
from podway_app._state.names import file_stem
from podway_app._state.session import session

_NEAR = {"residents": "Residents in reach", "journey_ends": "Journey ends in reach"}
_GAIN = (
    "What the mean rider gains over today's way, after fares. "
    "A minute of walking or waiting counts as two, and new riders gain less than those who come from transit."
)


def figures(result: Riders) -> list[Indicator]:
    """Return the headline figures."""
    journeys = result.scenario.journeys
    day = "Trust differences between designs more than this total."
    if isinstance(journeys, Journeys):
        day = "Your journeys are an hour's. A weekday is a 320th of the entered peak hours a year."
    hour = (
        "The hour of your journeys" if isinstance(journeys, Journeys) else "The hour that the network is designed for"
    )
    hour += f", which has {result.journeys_per_hour:,.0f} journeys by any mode."
    walk = f"The share within a walk of {result.scenario.choice.walk_reach_m:,.0f} m of a station."
    near = result.within_walk
    # A planner's own journeys do not rest on the places, which may then be no more than synthetic.
    name = "residents" if "residents" in near and not isinstance(journeys, Journeys) else "journey_ends"
    if name == "residents" and "jobs" in near:
        walk += f" Of the jobs, it is {near['jobs']:.0%}."
    gain = result.minutes_gained_per_rider
    return [
        Indicator("Riders a weekday", result.riders_per_day, "", 0, day),
        *([] if gain is None else [Indicator("Each gains", gain, "min", 1, _GAIN)]),
        Indicator("Riders an hour", result.riders_per_hour, "", 0, hour),
        Indicator(_NEAR[name], 100 * near[name], "%", 0, walk),
    ]


def show(result: Riders) -> None:
    scenario = session().scenario
    if not trips_are_riders(scenario) or riders_are_stale(scenario):
        kind = "generated" if scenario.demand.model else "earlier" if trips_are_riders(scenario) else "given"
        trips = f"{scenario.demand.total:,.0f} {kind} trips an hour"
        model = "corrected model" if riders_predate_the_model(scenario) else "model"
        st.info(f"These are the riders that the {model} would give. The other pages use {trips}.")
        st.button("Use these riders as the trips", type="primary", on_click=attempt, args=(_use_riders,))
    for note in result.notes:
        if note.code is NoteCode.FORECAST_ACCURACY:
            st.markdown(f"**{plain(note)}**", help="So it was for systems that exist. None of them was PRT.")
    widgets.notes(note for note in result.notes if note.code not in (NoteCode.FORECAST_ACCURACY, NoteCode.TIGHT_TURNS))
    if result.riders_per_hour and not result.periods.empty:
        _periods(result)
    if "unknown" not in result.riders_from and result.riders_per_hour:
        _former_modes(result)
    st.markdown("**What it rests on**")
    for name, source in sources_of(scenario).items():
        if name in ("Residents", "Jobs", "Journeys") or "unknown" not in result.riders_from:
            st.markdown(f"{name} {widgets.badge(source.label)} :gray[:small[{plain(source.text)}]]")
    for note in scenario.notes:
        if note.code is NoteCode.RIDERS_CORRECTED:
            st.caption(plain(note))


def show_counts(result: Riders) -> None:
    """Show today's boardings, modelled against counted, and the factor that follows from them."""
    widgets.notes(note for note in result.notes if note.code is NoteCode.COUNTS_FACTOR)
    if (counts := result.counts) is not None and len(counts):
        show_chart(counts_chart(counts, result.counts_factor), "counts", height=300)
        st.caption("Each point is one of today's stops, without PRT and before any scaling.")


def _use_riders() -> None:
    own = session()
    own.change(own.with_riders(own.scenario))


def _periods(result: Riders) -> None:
    periods = result.periods
    st.dataframe(
        {
            "Period": periods.period.str.capitalize(),
            "O'clock": periods.hours.str.replace("the busiest of", "peak of"),
            "Riders an hour": [f"{count:,.0f}" for count in periods.riders_per_hour],
        },
        column_config={"Riders an hour": st.column_config.TextColumn(alignment="right")},
        hide_index=True,
        row_height=28,
    )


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
        f"In the design hour, travellers gain {result.hours_gained:,.0f} hours "
        f"and drive {result.car_km_saved:,.0f} km less."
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
