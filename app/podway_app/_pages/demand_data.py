"""Bringing in what riders rest on: places, journeys and a timetable."""

from functools import partial
from typing import Any

import streamlit as st

import podway
from podway import Riders, Scenario
from podway_app._faults import attempt
from podway_app._session import session
from podway_app._uploads import Upload, read_once, show_account, take, uploader

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def offer_street_estimate() -> None:
    st.info("Riders come from where people live and work, or from their journeys. This scenario has neither yet.")


def show() -> Riders | None:
    """Ask for files, and return the riders that they would give."""
    own = session()
    uploads, arguments = _transit()
    if not uploads:
        return None
    files = {name: upload.file for name, upload in uploads.items()}
    keys = {name: upload.key for name, upload in uploads.items()}
    read = read_once((keys, arguments), partial(podway.read_transit, own.scenario, files["transit"], **arguments))
    _offer(read)
    return None if read.journeys is None else own.riders(read)


def _offer(read: Scenario) -> None:
    scenario = session().scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Use these", type="primary", on_click=attempt, args=(partial(take, read),))
        replaced = read.demand.basis and not scenario.demand.basis and scenario.demand.total
        st.caption("Riders then replace the present trips." if replaced else "Nothing has changed yet.")
    show_account(read, scenario.notes)


def _given(**uploads: Upload | None) -> dict[str, Upload]:
    return {name: upload for name, upload in uploads.items() if upload is not None}


def _transit() -> tuple[dict[str, Upload], dict[str, Any]]:
    feed = uploader("Today's timetable: a GTFS feed, as a zip archive")
    if feed is None:
        return {}, {}
    with st.container(horizontal=True):
        day = st.selectbox("Day", _WEEKDAYS, index=None, placeholder="Midweek")
        hour = st.selectbox("Hour from", range(24), index=None, format_func="{:02}:00".format, placeholder="The peak")
    return _given(transit=feed), {"day": day and day.lower(), "hour": hour}
