"""The compare page: this scenario beside its parent, or beside any others."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

import podway
from podway import Assignment, Scenario
from podway._analysis import Indicator, paired
from podway._appraisal import Variant, variant_figures, variants_table
from podway._drawing import difference_view, flow_view
from podway._model import fingerprint, is_prt, trips_are_riders
from podway._writing import csv_bytes
from podway_app._components import widgets
from podway_app._components.faults import messages
from podway_app._components.map import show_map
from podway_app._components.progress import JobSlot, current_flows, job_status
from podway_app._components.text import plain
from podway_app._state import variants
from podway_app._state.names import file_stem
from podway_app._state.page_state import PageState
from podway_app._state.session import session

_DIFFERENCE = "Difference"
_SIDE_BY_SIDE = "Side by side"
_TABLE = "Several in a table"
_OTHER_FLOWS = JobSlot[Assignment]()
_VARIANTS = JobSlot[list[tuple[str, Variant]]]()


@dataclass
class CompareState(PageState):
    other_key: str | None = None
    several: list[str] | None = None
    way: str = _DIFFERENCE

    def leave_scenario(self) -> None:
        self.other_key = self.several = None


def show() -> None:
    own = session()
    state = own.state(CompareState)
    messages()
    relatives = own.relatives()
    names = own.workspace.names()
    others = [*relatives, *(key for key in names if key != own.key and key not in relatives)]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if state.way == _TABLE:
            keys = widgets.other_scenarios("Beside this scenario", state, "several", relatives)
        else:
            st.session_state["other"] = state.other_key if state.other_key in others else next(iter(relatives), None)
            key = st.selectbox(
                "Compare this scenario with",
                others,
                None,
                names.__getitem__,
                key="other",
                placeholder="Choose one",
                on_change=lambda: setattr(state, "other_key", st.session_state["other"]),
            )
            keys = [] if key is None else [key]
        widgets.switch("Way", state, "way", [_DIFFERENCE, _SIDE_BY_SIDE, _TABLE])
    scenarios = [own.workspace.open(each).scenario for each in keys]
    if not scenarios:
        st.info("Choose another scenario above. To make a variant, design a network, or Duplicate under Manage.")
    elif state.way == _TABLE:
        _table([own.scenario, *scenarios])
    else:
        _pair(scenarios[0], state)


def _table(scenarios: list[Scenario]) -> None:
    inputs = [(fingerprint(each), each.name, each.record) for each in scenarios]
    job = _VARIANTS.keep_current(partial(variants.solved, scenarios), inputs)
    job.wait(1.0)
    if job_status(job, bar=lambda _: (0.0, "Solving the variants.")) or job.result is None:
        return
    table = variants_table(job.result)
    st.table(table.map(plain).rename(columns=plain).set_index(""), border="horizontal")
    if len({each.service.simulated for each in scenarios}) > 1:
        st.caption("Those without a mean wait may lack a simulated fleet, which makes them look cheaper.")
    file = f"{file_stem(scenarios[0])}-variants.csv"
    st.download_button("Download as CSV", lambda: csv_bytes(table), file, "text/csv", on_click="ignore")


def _pair(other: Scenario, state: CompareState) -> None:
    solve = partial(podway.assign, other, gap=session().solver.gap)
    job = _OTHER_FLOWS.keep_current(solve, (fingerprint(other), other.name))
    after = current_flows()
    job.wait(1.0)
    with st.container():
        before = None if job_status(job) else job.result
    if before is None or after is None:
        return
    if state.way == _SIDE_BY_SIDE:
        for column, result, name in zip(st.columns(2), (before, after), ("before", "after"), strict=True):
            with column:
                widgets.title(result.scenario)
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


def _rows(pairs: list[tuple[Indicator, Indicator]]) -> None:
    rows = [
        {"": new.label, "The other": old.text, "This one": new.text, "Change": widgets.change_text(old, new)}
        for old, new in pairs
    ]
    st.table([{name: plain(text) for name, text in row.items()} for row in rows], border="horizontal")


def _figures(before: Assignment, after: Assignment) -> None:
    old, new = (
        {
            (each.label, each.unit): each
            for each in variant_figures(session().appraised(flows) if is_prt(flows.scenario) else flows)
        }
        for flows in (before, after)
    )
    _rows([(old[key], new[key]) for key in new if key in old])
    if more := [pair for pair in paired(before, after) if (pair[1].label, pair[1].unit) not in new]:
        with st.expander("More figures"):
            _rows(more)
    if trips_are_riders(before.scenario) != trips_are_riders(after.scenario):
        st.caption("Only one of the two has riders as its trips, so their demands differ in kind.")
    if before.scenario.service.simulated != after.scenario.service.simulated:
        st.caption("Only one of the two has a simulated fleet. The other has the minimum fleet, and an assumed wait.")
    for result in (before, after):
        for note in result.notes:
            st.caption(plain(f"{result.scenario.name}: {note}"))
