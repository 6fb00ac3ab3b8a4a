"""The data page: bring files in, and take the design out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import Generic, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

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
from podway_app._state import Level, PageState
from podway_app._text import file_stem, plain

Value = TypeVar("Value")
_PREVIEW_ROWS = 1000  # more would slow every run of the page


class Kind(StrEnum):
    TRIPS = "Trips"
    STATIONS = "Stations"
    WEIGHTS = "Residents and jobs"
    NETWORK = "Network or scenario"


_FILES_FOR = {
    Kind.TRIPS: "A list of origin, destination and trips an hour, or a square matrix: CSV, xlsx or OMX.",
    Kind.STATIONS: "A name or id, longitude and latitude, and perhaps residents and jobs: CSV, xlsx or GeoJSON.",
    Kind.WEIGHTS: "By station, or as points or areas: CSV, xlsx or GeoJSON. They shape generated demand.",
    Kind.NETWORK: "A .podway file, a GMNS or TNTP network (its files, or a zip), or a planar or grid .txt file.",
}


class LastRead(Generic[Value]):
    """What a file gave, or its fault, so that it is not read again at every click."""

    def __init__(self) -> None:
        self._inputs: object = None
        self._found: Value | PodwayError | None = None

    def get(self, inputs: object, read: Callable[[], Value]) -> Value:
        if self._found is None or inputs != self._inputs:
            try:
                with st.spinner("Reading…"):
                    self._found = read()
                    self._inputs = inputs
            except PodwayError as error:
                self._found, self._inputs = error, inputs
        if isinstance(self._found, PodwayError):
            raise self._found
        return self._found


@dataclass
class DataState(PageState):
    uploads_taken: int = 0  # part of the uploader's key, so that taking an upload empties it
    scenario: LastRead[Scenario] = field(default_factory=LastRead)
    matrix_names: LastRead[list[str]] = field(default_factory=LastRead)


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
    chosen = st.segmented_control("What", list(Kind), default=Kind.TRIPS, required=True, label_visibility="collapsed")
    kind = chosen or Kind.TRIPS
    if uploads := _uploads(kind):
        _preview(kind, _read(kind, uploads))


def _uploads(kind: Kind) -> list[UploadedFile]:
    key = f"upload-{kind}-{session().state(DataState).uploads_taken}"
    if kind is Kind.NETWORK:
        return st.file_uploader(_FILES_FOR[kind], accept_multiple_files=True, key=key)
    upload = st.file_uploader(_FILES_FOR[kind], key=key)
    return [] if upload is None else [upload]


def _read(kind: Kind, uploads: list[UploadedFile]) -> Scenario:
    """Ask how the files are to be read, where there is a choice, and return the scenario that they would make."""
    own = session()
    state, scenario = own.state(DataState), own.scenario
    files = [File(each.name, each.getvalue()) for each in uploads]
    inputs = tuple(each.file_id for each in uploads), own.key, fingerprint(scenario), scenario.name
    if kind is Kind.NETWORK:
        reading = _reading()
        return state.scenario.get((inputs, reading), partial(_read_network, files, reading))
    if kind is Kind.TRIPS:
        names = state.matrix_names.get(inputs, lambda: matrices_in(File.read(files[0]), scenario.stations))
        matrix = st.selectbox("Which matrix", names) if len(names) > 1 else None
        return state.scenario.get((inputs, matrix), partial(podway.read_trips, scenario, files[0], matrix=matrix))
    read = podway.read_stations if kind is Kind.STATIONS else podway.read_weights
    return state.scenario.get(inputs, partial(read, scenario, files[0]))


def _reading() -> Reading:
    with st.container(horizontal=True):
        unit = st.selectbox(
            "Unit of lengths", [None, *LENGTH_UNITS], format_func=lambda unit: unit or "As the files say"
        )
        distance_weight = st.number_input("TNTP distance weight", 0.0, step=0.01)
        toll_weight = st.number_input("TNTP toll weight", 0.0, step=0.01)
    return Reading(length_unit=unit, distance_weight=distance_weight, toll_weight=toll_weight)


def _read_network(files: list[File], reading: Reading) -> Scenario:
    is_part = files[0].name.lower().endswith((".csv", ".tntp", ".tntp.gz"))
    if len(files) == 1 and not is_part:
        return load_file(File.read(files[0]), reading)
    stems = {each.name.rpartition("_")[0] for each in files}  # of Anaheim_net.tntp, say
    shared_stem = stems.pop() if len(stems) == 1 else ""
    return load_files(shared_stem or "The upload", files, reading)


def _preview(kind: Kind, scenario: Scenario) -> None:
    st.markdown(f"**Read:** {_facts(kind, scenario)}. Nothing has changed yet.")
    if kind is Kind.NETWORK:
        label, new_notes = "Open as a new scenario", scenario.notes
    else:
        label, new_notes = "Use these", scenario.notes[len(session().scenario.notes) :]
    for note in new_notes:
        st.warning(plain(note))
    st.button(label, type="primary", on_click=attempt, args=(partial(_take, kind, scenario),))
    if kind in (Kind.NETWORK, Kind.STATIONS):
        view = network_view(scenario)
        view.add_stations()
        show_map(view, "preview-map", reserve_px=600)
    if kind is not Kind.NETWORK:
        table = scenario.demand.trips if kind is Kind.TRIPS else scenario.stations
        st.dataframe(table.head(_PREVIEW_ROWS), hide_index=True, height=280)


def _facts(kind: Kind, scenario: Scenario) -> str:
    trips = f"{scenario.demand.total:,.6g} trips an hour over {len(scenario.demand.trips):,} pairs"
    stations = f"{len(scenario.stations):,} stations"
    if kind is Kind.NETWORK:
        return f"{len(scenario.network.links):,} links, {stations}, {trips}"
    if kind is not Kind.TRIPS:
        return stations
    if scenario.cases:
        return f"{trips}, as the mean of {len(scenario.cases)} demands"
    return trips


def _take(kind: Kind, scenario: Scenario) -> None:
    own = session()
    if kind is Kind.NETWORK:
        own.add(scenario)
        own.tell(Level.SUCCESS, f"Opened as '{own.scenario.name}'.")
    else:
        own.change(scenario)
        own.tell(Level.SUCCESS, "Done. Undo takes it back.")
    own.state(DataState).uploads_taken += 1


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
