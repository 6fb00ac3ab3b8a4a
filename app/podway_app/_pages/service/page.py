"""The service page: how long riders wait, and how many vehicles that takes."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import streamlit as st

from podway import Scenario, Simulation, assign
from podway._analysis import Indicator, service_indicators
from podway._base import NoteCode
from podway._drawing import View, fleet_chart, network_view, service_view, waits_chart
from podway._model import Standing, fingerprint, is_prt, service_standing
from podway._simulation import replay
from podway._writing import csv_bytes
from podway_app._components import widgets
from podway_app._components.charts import show_chart
from podway_app._components.faults import attempt, messages
from podway_app._components.map import show_map
from podway_app._components.progress import QUICK_S, JobSlot, job_status
from podway_app._components.searches import SearchSlot, search_status
from podway_app._components.settings import sidebar_settings
from podway_app._components.text import plain
from podway_app._pages.service import settings
from podway_app._state.names import file_stem
from podway_app._state.page_state import Level, PageState
from podway_app._state.searches.request import Kind
from podway_app._state.searches.search import Search
from podway_app._state.searches.simulation import SimulationRequest
from podway_app._state.session import session

_SEARCH = SearchSlot[Simulation](Kind.FLEET)
_REPLAY = JobSlot[Simulation]()  # of the adopted fleet, for the playback and the charts
_HEADLINE_FIGURES = 6  # as many as fit in one row
_RESERVE_PX = 290
_COLUMNS = {
    "name": st.column_config.TextColumn("Station"),
    "parties_per_hour": st.column_config.NumberColumn("Parties an hour", format="%,.0f"),
    "mean_wait_s": st.column_config.NumberColumn("Mean wait (s)", format="%.0f"),
    "mean_wait_error_s": st.column_config.NumberColumn("± (s)", format="%.0f"),
    "p90_wait_s": st.column_config.NumberColumn("Nine in ten within (s)", format="%.0f"),
    "berths": st.column_config.NumberColumn("Berths"),
    "berth_use": st.column_config.ProgressColumn("Berths in use", format="percent", min_value=0, max_value=1),
    "most_parked": st.column_config.NumberColumn("Most vehicles parked"),
}


@dataclass
class ServiceState(PageState):
    """`search` is the one whose conditions the fields were last set to, and `drawn` a result with its map."""

    fleet: int | None = None
    search: Search | None = None
    drawn: tuple[Simulation, View] | None = None

    def leave_scenario(self) -> None:
        self.fleet = self.search = self.drawn = None


def show() -> None:
    own = session()
    scenario = own.scenario
    state = own.state(ServiceState)
    request = own.state(SimulationRequest)
    if not is_prt(scenario):
        messages()
        st.info("Waits are simulated for PRT only, and this scenario has another link cost.")
        return
    search = _SEARCH.search
    if search is not None and search is not state.search:  # it was started before a reload, or in another tab
        vars(request).update(search.request.options["conditions"])
        state.fleet = search.request.options["fleet"]
        state.search = search
    settings.conditions(request, scenario)
    sidebar_settings()
    messages()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        settings.target(request, scenario)
        st.button("Find the fleet", type="primary", on_click=_start, args=(False,), help="The least that meets this.")
        st.space("stretch")
        widgets.remembered(
            st.number_input, "Or a fleet of your own", state, "fleet", min_value=1, placeholder="Vehicles", width=170
        )
        st.button("Try it", on_click=_start, args=(True,))
    if search is None and _REPLAY.job is None and service_standing(scenario) is Standing.DONE:
        _REPLAY.keep_current(partial(_replayed, scenario), fingerprint(scenario))
    with st.container():
        result = _finished(search)
        if result is None:
            widgets.title(scenario, _standing() or "Find the fleet, to see the waits and watch the vehicles.")
            view = network_view(scenario)
            view.add_stations()
        else:
            if state.drawn is None or state.drawn[0] is not result:
                state.drawn = (result, service_view(result))
            view = state.drawn[1]
            _headline(result, search)
    show_map(view, "service-map", reserve_px=_RESERVE_PX)
    if result is not None:
        _details(result)


def _start(own_fleet: bool) -> None:
    own = session()
    state = own.state(ServiceState)
    if own_fleet and state.fleet is None:
        own.tell(Level.INFO, "Enter a number of vehicles to try.")
        return
    _REPLAY.clear()
    state.search = _SEARCH.start(
        conditions=asdict(own.state(SimulationRequest)), fleet=state.fleet if own_fleet else None
    )


def _replayed(scenario: Scenario, **watch: Any) -> Simulation:
    return replay(assign(scenario), **watch)


def _finished(search: Search | None) -> Simulation | None:
    job = search or _REPLAY.job
    if job is None:
        return None
    job.wait(QUICK_S)
    if job.cancelled and not job.running and job.result is None:
        if search is not None:
            search.seen = True
        st.info("The simulation was cancelled.")
        return None
    goes_on = job_status(job) if search is None else search_status(search)
    return None if goes_on else job.result


def _standing() -> str:
    """Say what the scenario has adopted, if anything."""
    scenario = session().scenario
    service = scenario.service
    if not service.simulated or service.fleet_factor is None:
        return ""
    return (
        f"Adopted: costs use {service.fleet_factor:.2f} times the minimum fleet plus {service.spare_share:.0%} spares, "
        f"and riders a wait of {scenario.choice.wait_s:.0f} s."
    )


def _headline(result: Simulation, search: Search | None) -> None:
    own = session()
    now = fingerprint(own.scenario)
    job = search or _REPLAY.job
    assert job is not None
    adopted = now == (job.inputs if search is None else search.adopted)
    asked = SimulationRequest() if search is None else SimulationRequest(**search.request.options["conditions"])
    fresh = job.inputs == now and asked == own.state(SimulationRequest)
    if not adopted and job.inputs != now:
        st.warning("Stale: the scenario has changed since this was simulated.")
    elif asked != own.state(SimulationRequest):
        st.warning("Stale: the target or the conditions have changed since this was simulated.")
    _notes(result)
    widgets.metrics(_figures(result)[:_HEADLINE_FIGURES])
    service = result.flows.scenario.service
    if result.stable and result.vehicles < result.static_fleet and service.parties_a_vehicle > 1:
        riders = result.figures.set_index("figure").value["occupancy"]
        alone = result.flows.scenario.demand.riders_per_vehicle
        st.caption(
            f"Below the minimum fleet: waiting parties share, so a vehicle takes {riders:.2f} riders, not {alone:g}."
        )
    target = f"{100 * service.target_share:g}% within {service.target_wait_s:g} s"
    if service.at_each_station:
        target += ", and each station's mean"
    verdict = f":green-badge[Meets {target}]" if result.meets_target else f":red-badge[Misses {target}]"
    with st.container(horizontal=True, vertical_alignment="center"):
        if adopted:
            hint = _standing()
        elif result.stable:
            hint = f"Once adopted, costs use this fleet plus {service.spare_share:.0%} spares, and riders these waits."
        else:
            hint = ""
        st.markdown(f"{verdict} {widgets.demand_badge(own.scenario)} :gray[:small[{plain(hint)}]]", width="stretch")
        st.button(
            "Adopt fleet and waits",
            disabled=not (fresh and result.stable) or adopted,
            on_click=attempt,
            args=(partial(_adopt, result, search),),
            help="After later edits the fleet keeps its ratio to the minimum fleet. Undo takes it back.",
        )


def _notes(result: Simulation) -> None:
    shortages = [note for note in result.notes if note not in result.flows.notes and note.code != NoteCode.FEW_PARTIES]
    widgets.notes(note for note in result.notes if note not in shortages)
    if shortages:
        st.error(plain(" ".join(shortages)))


def _figures(result: Simulation) -> list[Indicator]:
    vehicles, *others = service_indicators(result)
    meaning = "What the trips keep busy with one party a vehicle, and no time to spare. Sharing can take fewer."
    shares = result.flows.scenario.service.parties_a_vehicle > 1
    return [
        vehicles,
        Indicator("Minimum fleet, unshared" if shares else "Minimum fleet", result.static_fleet, "", 0, meaning),
        *others,
    ]


def _adopt(result: Simulation, search: Search | None) -> None:
    own = session()
    before = own.scenario
    own.change(result.scenario.replace(name=before.name))
    if search is not None:
        search.adopted = fingerprint(own.scenario)
    old = round(before.demand.total)
    new = round(own.scenario.demand.total)
    if old != new:
        text = f"With the simulated times, riders go from {old:,} to {new:,} an hour, and the fleet follows in step."
        own.tell(Level.INFO, text)


def _details(result: Simulation) -> None:
    charts = {"fleet-chart": fleet_chart} if len(result.curve) > 1 else {}
    table = result.stations.sort_values("mean_wait_s", ascending=False)
    if result.stable:
        charts["waits-chart"] = waits_chart
    else:  # the end of the run cuts these waits short
        table = table.drop(columns=["mean_wait_s", "mean_wait_error_s", "p90_wait_s"])
    for column, (key, chart) in zip(st.columns(len(charts) or 1), charts.items(), strict=False):
        with column:
            show_chart(chart(result), key)
    widgets.metrics(_figures(result)[_HEADLINE_FIGURES:])
    shown = table[[name for name in _COLUMNS if name in table]].round({"berth_use": 2})
    st.dataframe(shown, column_config=_COLUMNS, hide_index=True)
    st.caption(
        f"Estimated from {result.requests:,} simulated parties, with 95% intervals. A party is the riders who travel "
        "together. The playback is the start of the first run, and leaves out vehicles that stand at stations."
    )
    file = f"{file_stem(session().scenario)}-waits.csv"
    st.download_button("Stations as CSV", lambda: csv_bytes(table), file, "text/csv", on_click="ignore")
