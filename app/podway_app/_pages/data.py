"""The data page: bring files in, and take the design out."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from functools import partial

import streamlit as st

import podway
from podway import Scenario
from podway._drawing import network_view
from podway._model import period_of, trips_are_riders
from podway._reading import (
    LENGTH_UNITS,
    SPEED_UNITS,
    TIME_UNITS,
    File,
    Reading,
    load_file,
    load_files,
    scenario_bytes,
)
from podway._writing import FORMATS, geojson_warning
from podway_app._components import widgets
from podway_app._components.faults import attempt, errors_shown, messages
from podway_app._components.links import page_link
from podway_app._components.map import show_map
from podway_app._components.progress import current_flows
from podway_app._components.text import plain
from podway_app._components.uploads import (
    Upload,
    UploadState,
    ask_options,
    in_app_words,
    read_once,
    show_account,
    take,
    uploader,
)
from podway_app._state.names import file_stem
from podway_app._state.page_state import Level
from podway_app._state.session import session

_PREVIEW_ROWS = 1000  # more would slow every run of the page


class ImportKind(StrEnum):
    TRIPS = "Trips"
    STATIONS = "Stations"
    WEIGHTS = "Residents and jobs"
    NETWORK = "Network or scenario"


_FILES_FOR = {
    ImportKind.TRIPS: "Trips an hour between stations, as a list or a matrix: CSV, xlsx, OMX or Visum.",
    ImportKind.STATIONS: (
        "A name or id, longitude and latitude, and perhaps residents and jobs: a table, geodata or GTFS."
    ),
    ImportKind.WEIGHTS: "By station, or as points or areas: a table or geodata. They shape generated demand.",
    ImportKind.NETWORK: "A .podway file, a GMNS or TNTP network (its files, or a zip), or a planar or grid .txt file.",
}
_READERS: dict[ImportKind, Callable[..., Scenario]] = {
    ImportKind.TRIPS: podway.read_trips,
    ImportKind.STATIONS: podway.read_stations,
    ImportKind.WEIGHTS: podway.read_weights,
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
    chosen = st.segmented_control(
        "What", list(ImportKind), default=ImportKind.TRIPS, required=True, label_visibility="collapsed"
    )
    kind = chosen or ImportKind.TRIPS
    if kind is ImportKind.WEIGHTS:
        page_link("demand", "Census grids and zones come in on the Demand page")
        if trips_are_riders(session().scenario):
            st.caption("This scenario's trips are riders, so each station's residents and jobs follow from its places.")
            return
    if kind is ImportKind.TRIPS:
        page_link("demand", "Journeys between zones come in on the Demand page")
    if upload := uploader(_FILES_FOR[kind], together=kind is ImportKind.NETWORK):
        _preview(kind, _read(kind, upload))


def _read(kind: ImportKind, upload: Upload) -> Scenario:
    """Ask how the files are to be read, and return the scenario that they would make."""
    if kind is ImportKind.NETWORK:
        reading = _reading()
        return read_once((upload.key, reading), partial(_read_network, upload.files, reading))
    if kind is ImportKind.TRIPS:
        options = ask_options(upload, ["origin", "destination", "trips", "period"], of_trips=True)
    else:
        options = ask_options(upload, ["station_id", "name", "longitude", "latitude", "residents", "jobs"])
    return read_once((upload.key, options), lambda: _READERS[kind](session().scenario, upload.file, options=options))


def _reading() -> Reading:
    def pick(label: str, choices: Iterable[str]) -> str | None:
        return st.selectbox(label, [None, *choices], format_func=lambda choice: choice or "As the files say", width=170)

    with st.expander("How to read it"), st.container(horizontal=True):
        return Reading(
            length_unit=pick("Unit of lengths", LENGTH_UNITS),
            speed_unit=pick("Unit of speeds", SPEED_UNITS),
            time_unit=pick("Unit of times", TIME_UNITS),
            capacity_per=pick("Capacity is for one", ["lane", "link"]),
            decimal=pick("Decimal mark", [".", ","]),
            crs=st.text_input("Coordinates (EPSG)", placeholder="As the files say", width=170) or None,
            distance_weight=st.number_input("TNTP distance weight", 0.0, step=0.01, width=170),
            toll_weight=st.number_input("TNTP toll weight", 0.0, step=0.01, width=170),
        )


def _read_network(files: list[File], reading: Reading) -> Scenario:
    is_part = files[0].name.lower().endswith((".csv", ".tntp", ".tntp.gz"))
    if len(files) == 1 and not is_part:
        return load_file(File.read(files[0]), reading)
    stems = {each.name.rpartition("_")[0] for each in files}  # of Anaheim_net.tntp, say
    shared_stem = stems.pop() if len(stems) == 1 else ""
    return load_files(shared_stem or "The upload", files, reading)


def _preview(kind: ImportKind, scenario: Scenario) -> None:
    st.markdown(f"**Read:** {_facts(kind, scenario)}. Nothing has changed yet.")
    if kind is ImportKind.NETWORK:
        show_account(scenario, ())
        st.button("Open as a new scenario", type="primary", on_click=attempt, args=(partial(_open, scenario),))
    else:
        show_account(scenario, session().scenario.notes)
        st.button("Use these", type="primary", on_click=attempt, args=(partial(take, scenario),))
    if kind in (ImportKind.NETWORK, ImportKind.STATIONS):
        view = network_view(scenario)
        view.add_stations()
        show_map(view, "preview-map", reserve_px=600)
    if kind is not ImportKind.NETWORK:
        table = scenario.demand.trips if kind is ImportKind.TRIPS else scenario.stations
        st.dataframe(table.head(_PREVIEW_ROWS), hide_index=True, height=280)


def _facts(kind: ImportKind, scenario: Scenario) -> str:
    pairs = len(scenario.demand.trips)
    trips = f"{scenario.demand.total:,.6g} trips an hour over {pairs:,} pair{'s' * (pairs != 1)}"
    stations = f"{len(scenario.stations):,} stations"
    if kind is ImportKind.NETWORK:
        return f"{len(scenario.network.links):,} links, {stations}, {trips}"
    if kind is not ImportKind.TRIPS:
        return stations
    if period := period_of(scenario):
        return f"{trips}, in {plain(period)}"
    return f"{trips}, as the mean of {len(scenario.cases)} demands" if scenario.cases else trips


def _open(scenario: Scenario) -> None:
    own = session()
    own.add(scenario)
    own.tell(Level.SUCCESS, f"Opened as '{own.scenario.name}'.")
    own.state(UploadState).taken += 1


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
        widgets.notes(result.notes)
        for each in FORMATS.values():
            refusal = each.refusal(scenario)
            offer(
                each.label,
                refusal or each.purpose,
                each.ending,
                partial(each.as_one_file, result),
                ready=not (refusal or session().is_stale(result)),
            )
        if warning := geojson_warning(scenario):
            st.caption(plain(in_app_words(warning)))
