"""The compare page: this scenario beside another."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

import podway
from podway import Assignment
from podway._analysis import Indicator, paired
from podway._drawing import difference_view, flow_view
from podway._model import is_prt, vehicles_bought
from podway_app import _widgets
from podway_app._faults import messages
from podway_app._map import show_map
from podway_app._pages.verdict import verdict_figures
from podway_app._progress import JobSlot, current_flows, job_status
from podway_app._session import session
from podway_app._state import PageState
from podway_app._text import plain
from podway_app._widgets import remembered

_DIFFERENCE, _SIDE_BY_SIDE = "Difference", "Side by side"
_OTHER_FLOWS = JobSlot[Assignment]()


@dataclass
class CompareState(PageState):
    other_key: str | None = None
    maps: str = _DIFFERENCE


def show() -> None:
    own = session()
    state = own.state(CompareState)
    messages()
    names = {key: name for key, name in own.workspace.names().items() if key != own.key}
    if not names:
        st.info("There is only one scenario. Duplicate it under Manage in the sidebar, change the copy, and come back.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = remembered(
            st.selectbox,
            "Compare this scenario with",
            state,
            "other_key",
            options=list(names),
            format_func=names.get,
            width=380,
        )
        _widgets.switch("Maps", state, "maps", [_DIFFERENCE, _SIDE_BY_SIDE])
    other = own.workspace.open(key).scenario
    job = _OTHER_FLOWS.keep_current(partial(podway.assign, other, gap=own.solver.gap), other)
    after = current_flows()
    job.wait(1.0)
    with st.container():
        before = None if job_status(job) else job.result
    if before is None or after is None:
        return
    if state.maps == _SIDE_BY_SIDE:
        for column, result, name in zip(st.columns(2), (before, after), ("before", "after"), strict=True):
            with column:
                _widgets.title(result.scenario)
                show_map(flow_view(result), f"{name}-map", reserve_px=300)
        _figures(before, after)
        return
    left, right = st.columns([5, 4])
    with left:
        if before.scenario.network.geographic == after.scenario.network.geographic:
            show_map(difference_view(before, after, podway.compare(before, after)), "difference-map", reserve_px=190)
        else:
            st.info("One network is on a plain plane, so the two share no map.")
    with right:
        _figures(before, after)


def _service(before: Assignment, after: Assignment) -> list[tuple[Indicator, Indicator]]:
    """Return the fleet that is bought and the wait that riders reckon with, if either comes from a simulation."""

    def figures(result: Assignment) -> list[Indicator]:
        bought = vehicles_bought(result.scenario.service) * (result.fleet + result.fleet_at_stations)
        return [
            Indicator("Vehicles bought", bought, "", 0, "With any spares."),
            Indicator("Mean wait", result.scenario.choice.wait_s, "s", 0, "As riders reckon with it."),
        ]

    scenarios = before.scenario, after.scenario
    if not all(map(is_prt, scenarios)) or not any(each.service.simulated for each in scenarios):
        return []
    return list(zip(figures(before), figures(after), strict=True))


def _figures(before: Assignment, after: Assignment) -> None:
    riders = zip(_widgets.riders_figures(before.scenario), _widgets.riders_figures(after.scenario), strict=False)
    old_verdict = {(each.label, each.unit): each for each in verdict_figures(before)}
    verdicts = [(old, new) for new in verdict_figures(after) if (old := old_verdict.get((new.label, new.unit)))]
    rows = [
        {"": new.label, "The other": old.text, "This one": new.text, "Change": _widgets.change_text(old, new)}
        for old, new in (*riders, *verdicts, *paired(before, after), *_service(before, after))
    ]
    st.table([{name: plain(text) for name, text in row.items()} for row in rows], border="horizontal")
    if bool(before.scenario.demand.basis) != bool(after.scenario.demand.basis):
        st.caption("Only one of the two has riders as its trips, so their demands differ in kind.")
    if before.scenario.service.simulated != after.scenario.service.simulated:
        st.caption("Only one of the two has a simulated fleet. The other has the static floor, and an assumed wait.")
    for result in (before, after):
        for note in result.notes:
            st.caption(plain(f"{result.scenario.name}: {note}"))
