"""Bringing in what riders rest on: places, journeys, timetables and counts."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import Any

import streamlit as st

import podway
from podway import Riders, Scenario, TableOptions
from podway._city import with_street_places
from podway._model import trips_are_riders
from podway._reading import needs_zones
from podway_app._components import widgets
from podway_app._components.faults import attempt, errors_shown
from podway_app._components.uploads import LastRead, Upload, ask_options, read_once, show_account, take, uploader
from podway_app._pages.demand.riders import show_counts
from podway_app._state.page_state import PageState
from podway_app._state.session import session

Request = tuple[dict[str, Upload], dict[str, Any]]  # arguments of `podway.add`: its files, and the others
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class DemandFileKind(StrEnum):
    PLACES = "Places"
    JOURNEYS = "Journeys"
    TRANSIT = "Transit"
    COUNTS = "Counts"


@dataclass
class DemandDataState(PageState):
    kind: DemandFileKind = DemandFileKind.PLACES
    between_zones: LastRead[bool] = field(default_factory=LastRead)


def offer_street_estimate() -> None:
    own = session()
    st.info("Riders come from where people live and work, or from their journeys. This scenario has neither yet.")
    st.button(
        "Estimate from street length",
        on_click=attempt,
        args=(lambda: own.change(with_street_places(own.scenario)),),
        help="Synthetic residents and jobs along the network's links. The present trips stay.",
    )


def show() -> Riders | None:
    """Ask for files, and return the riders that they would give."""
    own = session()
    state = own.state(DemandDataState)
    widgets.switch("What to bring in", state, "kind", DemandFileKind)
    uploads, arguments = {
        DemandFileKind.PLACES: _places,
        DemandFileKind.JOURNEYS: _journeys,
        DemandFileKind.TRANSIT: _transit,
        DemandFileKind.COUNTS: _counts,
    }[state.kind]()
    if not uploads:
        return None
    files: dict[str, Any] = {name: each.files if name == "transit" else each.file for name, each in uploads.items()}
    keys = {name: upload.key for name, upload in uploads.items()}
    read = read_once((keys, arguments), partial(podway.add, own.scenario, **files, **arguments))
    _offer(read)
    result = None
    with st.container(), errors_shown():
        if read.journeys is not None and len(read.stations) >= 2:
            result = own.riders(read)
            if state.kind == DemandFileKind.COUNTS:
                show_counts(result)
    show_account(read, own.scenario.notes, small=True)
    return result


def _offer(read: Scenario) -> None:
    scenario = session().scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Use these", type="primary", on_click=attempt, args=(partial(take, read),))
        replaced = trips_are_riders(read) and not trips_are_riders(scenario) and scenario.demand.total
        st.caption("Riders then replace the present trips." if replaced else "Nothing has changed yet.")


def _given(**uploads: Upload | None) -> dict[str, Upload]:
    return {name: upload for name, upload in uploads.items() if upload is not None}


def _places() -> Request:
    places = uploader("Residents or jobs: a census grid, zones, points, LODES, or an OpenStreetMap extract")
    if places is None:
        return {}, {}
    with st.expander("Join a table"):
        join = uploader("The figures, with a row for each zone")
    arguments: dict[str, Any] = {}
    columns = ["residents", "jobs", "longitude", "latitude", *(["zone_id", "key"] if join else [])]
    arguments["options"] = ask_options(places, columns, beside=join, more=partial(_factor, places, arguments))
    return _given(places=places, join=join), arguments


def _factor(upload: Upload, arguments: dict[str, Any]) -> None:
    meaning = "On every figure: for growth, for a sample, or to turn households into residents."
    arguments["factor"] = st.number_input("Factor", 0.0, value=1.0, key=f"factor-{upload.key}", help=meaning, width=170)


def _journeys() -> Request:
    journeys = uploader("A matrix or list between zones, LODES flows, or trip records with coordinates")
    if journeys is None:
        return {}, {}
    arguments: dict[str, Any] = {}

    def ask(label: str, name: str, empty: str, meaning: str, **options: Any) -> None:
        entered = st.text_input(label, placeholder=empty, key=f"only-{name}-{journeys.key}", help=meaning, **options)
        arguments[name] = entered.strip() or None

    def more() -> None:
        _factor(journeys, arguments)
        ask("Time zone", "timezone", "The file's", "For records whose times are in UTC: Europe/Berlin, say.", width=170)

    state = session().state(DemandDataState)
    zones = None
    # A file that looks like neither kind counts as between zones, until its columns are chosen.
    if between_zones := state.between_zones.get(journeys.key, lambda: needs_zones(journeys.file, TableOptions())):
        zones = uploader("Its zones, as areas or points; or the LODES crosswalk")
    if zones is None:
        columns = ["start_longitude", "start_latitude", "end_longitude", "end_latitude", "start_time", "trips"]
    else:
        columns = ["origin", "destination", "trips", "period", "zone_id"]
    filters = st.container(horizontal=True)
    arguments["all_ride"] = st.toggle(
        "All of them ride", help="With no choice of mode: every journey with a station within a walk of each end."
    )
    arguments["options"] = ask_options(journeys, columns, of_trips=True, beside=zones, more=more)
    if zones is None:
        if between_zones and not arguments["options"].columns:
            st.caption("Add the zones. If these are trip records, name their columns under 'How to read it'.")
            return {}, {}
        with filters:
            ask("Days", "days", "All", "Such as weekdays; mon,tue; 1-15; or 2019-05-01..2019-05-15.")
            ask("Hours", "hours", "All", "When the trips start: 7-9 is from 7:00 until 9:00.")
    return _given(journeys=journeys, zones=zones), arguments


def _transit() -> Request:
    feed = uploader("Today's timetable: one or more GTFS feeds, as zip archives", together=True)
    if feed is None:
        return {}, {}
    with st.container(horizontal=True):
        day = st.selectbox("Day", _WEEKDAYS, index=None, placeholder="Midweek")
        hour = st.selectbox("Hour from", range(24), index=None, format_func="{:02}:00".format, placeholder="The peak")
    return _given(transit=feed), {"transit_day": day and day.lower(), "transit_hour": hour}


def _counts() -> Request:
    if session().scenario.transit is None:
        st.info("Counts are compared with a timetable's stops. Bring one in under Transit first.")
        return {}, {}
    counts = uploader("Today's boardings on a weekday, by each stop's id, name or coordinates")
    if counts is None:
        return {}, {}
    columns = ["boardings", "stop_id", "name", "kind", "longitude", "latitude", "period"]
    return _given(counts=counts), {"options": ask_options(counts, columns)}
