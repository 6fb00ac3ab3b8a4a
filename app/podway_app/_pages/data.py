"""The data page: bring files in, and take the design out."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

import podway
from podway import PodwayError, Scenario
from podway._drawing import network_view
from podway._model import fingerprint
from podway._reading import LENGTH_UNITS, File, Reading, load_file, load_files, matrices_in, scenario_bytes
from podway._writing import FORMATS
from podway_app import _widgets
from podway_app._faults import attempt, errors_shown, messages
from podway_app._map import show_map
from podway_app._progress import current_flows
from podway_app._session import session
from podway_app._text import file_stem, plain

_NETWORK = "Network or scenario"
_KINDS = {
    "Trips": "A list of origin, destination and trips an hour, or a square matrix: CSV, xlsx or OMX.",
    "Stations": "A name or id, longitude and latitude, and perhaps residents and jobs: CSV, xlsx or GeoJSON.",
    "Residents and jobs": "By station, or as points or areas: CSV, xlsx or GeoJSON. They shape generated demand.",
    _NETWORK: "A .podway file, a GMNS or TNTP network (its files, or a zip), or a planar or grid .txt file.",
}


def show() -> None:
    messages()
    left, right = st.columns([3, 2], gap="large")
    with left, errors_shown():
        st.subheader("Bring in", anchor=False)
        _import()
    with right:
        st.subheader("Take out", anchor=False)
        _export()


def _import() -> None:
    own = session()
    kind = (
        st.segmented_control("What", list(_KINDS), default="Trips", required=True, label_visibility="collapsed") or ""
    )
    key = f"upload-{kind}-{own.entries.get('uploads', 0)}"
    uploads: Any = st.file_uploader(_KINDS[kind], accept_multiple_files=kind == _NETWORK, key=key)
    uploads = uploads if kind == _NETWORK else [uploads] * (uploads is not None)
    if not uploads:
        return
    files = [File(each.name, each.getvalue()) for each in uploads]
    inputs = tuple(each.file_id for each in uploads), own.key, fingerprint(own.scenario), own.scenario.name
    if kind == _NETWORK:
        reading = _reading()
        together = len(files) > 1 or files[0].name.lower().endswith((".csv", ".tntp", ".tntp.gz"))
        stems = {each.name.rpartition("_")[0] for each in files}  # of Anaheim_net.tntp, say
        stem = stems.pop() if len(stems) == 1 else ""
        read = (
            partial(load_files, stem or "The upload", files, reading)
            if together
            else lambda: load_file(File.read(files[0]), reading)
        )
        scenario = _once((inputs, reading), read)
    elif kind == "Trips":
        names = _once(inputs, lambda: matrices_in(File.read(files[0]), own.scenario.stations), "matrices")
        matrix = st.selectbox("Which matrix", names) if len(names) > 1 else None
        scenario = _once((inputs, matrix), partial(podway.read_trips, own.scenario, files[0], matrix=matrix))
    else:
        scenario = _once(
            inputs, partial(podway.read_stations if kind == "Stations" else podway.read_weights, own.scenario, files[0])
        )
    _preview(kind, scenario)


def _reading() -> Reading:
    with st.container(horizontal=True):
        unit = st.selectbox(
            "Unit of lengths", [None, *LENGTH_UNITS], format_func=lambda unit: unit or "As the files say"
        )
        weights = [st.number_input(f"TNTP {name} weight", 0.0, step=0.01) for name in ("distance", "toll")]
    return Reading(length_unit=unit, distance_weight=weights[0], toll_weight=weights[1])


def _once(inputs: object, read: Callable[[], Any], slot: str = "read") -> Any:
    """Return what a file gives, or raise its fault, without reading it again at every click."""
    entries = session().entries
    if entries.get(slot, (None,))[0] != inputs:
        try:
            with st.spinner("Reading…"):
                entries[slot] = inputs, read()
        except PodwayError as error:
            entries[slot] = inputs, error
    if isinstance(entries[slot][1], PodwayError):
        raise entries[slot][1]
    return entries[slot][1]


def _preview(kind: str, scenario: Scenario) -> None:
    own = session()

    def take() -> None:
        (own.add if kind == _NETWORK else own.change)(scenario)
        own.entries["uploads"] = own.entries.get("uploads", 0) + 1
        own.tell("success", f"Opened as '{own.scenario.name}'." if kind == _NETWORK else "Done. Undo takes it back.")

    trips = f"{scenario.demand.total:,.6g} trips an hour over {len(scenario.demand.trips):,} pairs"
    stations = f"{len(scenario.stations):,} stations"
    facts = {"Trips": trips, _NETWORK: f"{len(scenario.network.links):,} links, {stations}, {trips}"}.get(
        kind, stations
    )
    cases = f", as the mean of {len(scenario.cases)} demands" * (bool(scenario.cases) and kind == "Trips")
    st.markdown(f"**Read:** {facts}{cases}. Nothing has changed yet.")
    for note in scenario.notes if kind == _NETWORK else scenario.notes[len(own.scenario.notes) :]:
        st.warning(plain(note))
    st.button(
        "Open as a new scenario" if kind == _NETWORK else "Use these", type="primary", on_click=attempt, args=(take,)
    )
    if kind in (_NETWORK, "Stations"):
        view = network_view(scenario)
        view.add_stations()
        show_map(view, "preview-map", reserve_px=600)
    if kind != _NETWORK:
        st.dataframe(
            (scenario.demand.trips if kind == "Trips" else scenario.stations)[:1000], hide_index=True, height=280
        )


def _export() -> None:
    scenario = session().scenario
    stem = file_stem(scenario)

    def offer(label: str, purpose: str, ending: str, write: Callable[[], bytes], *, ready: bool = True) -> None:
        left, right = st.columns([1, 2], vertical_alignment="center")
        with left:
            st.download_button(
                label,
                write,
                stem + ending,
                "application/octet-stream",
                on_click="ignore",
                disabled=not ready,
                width="stretch",
            )
        right.caption(purpose)

    result = current_flows()
    offer(
        "Scenario file", "Everything needed to go on in Podway elsewhere.", ".podway", partial(scenario_bytes, scenario)
    )
    if result is not None:
        _widgets.notes(result.notes)
        for each in FORMATS.values():
            offer(
                each.label,
                each.purpose,
                each.ending,
                partial(each.as_one_file, result),
                ready=not session().is_stale(result),
            )
