"""Choosing among candidate links."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

import podway
from podway import Design, InputError, Scenario, TableOptions
from podway._analysis import Indicator
from podway._base import money
from podway._design import DESIGN_METHODS
from podway._drawing import design_view, network_view
from podway._model import fingerprint
from podway._reading import File, read_candidates, without_account
from podway_app._components import widgets
from podway_app._components.faults import attempt, errors_shown, messages
from podway_app._components.links import adopt_button
from podway_app._components.map import show_map
from podway_app._components.searches import SearchSlot
from podway_app._components.settings import sidebar_settings
from podway_app._components.typed import limit_field
from podway_app._components.uploads import ask_options, read_once, show_account, take, uploader
from podway_app._components.widgets import remembered
from podway_app._state.notations import read_limit
from podway_app._state.page_state import PageState
from podway_app._state.searches.request import Kind
from podway_app._state.session import session

_GAP = 1e-4  # a tighter proof takes longer, and seldom changes the choice
_FLOWS_WAIT_S = 60  # the page is held this long, at most, for the flows that suggestions need
_SEARCH = SearchSlot[Design](Kind.CANDIDATES)


@dataclass
class CandidatesState(PageState):
    budget: str = ""
    seconds: int = 60
    method: str = "auto"


def show() -> None:
    sidebar_settings(with_prices=True)
    messages()
    widgets.title(session().scenario, "Choose which of some proposed links to build.")
    own = session()
    scenario = own.scenario
    state = own.state(CandidatesState)
    links = scenario.network.links
    currency = scenario.economics.currency if scenario.economics else ""
    candidates = links[links.plan == "candidate"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limit_field("Budget", state, "budget", currency, key="design-budget")
        remembered(
            st.number_input, "At most (seconds)", state, "seconds", min_value=1, max_value=3600, step=10, width=160
        )
        with st.popover(f"Demands: {len(scenario.cases) or 1}"):
            _demands(scenario)
        with st.popover("Advanced"):
            remembered(st.selectbox, "Design method", state, "method", options=["auto", *DESIGN_METHODS])
        choose = partial(_choose, state, currency)
        st.button("Choose", type="primary", disabled=candidates.empty, on_click=attempt, args=(choose,))
    outcome = _SEARCH.outcome(lambda amount: money(amount, currency))
    left, right = st.columns([5, 3])
    with right:
        if outcome is not None:
            _details(outcome.result, outcome.fresh, currency)
        with st.expander(f"Candidates: {len(candidates)}", expanded=outcome is None):
            _candidates(candidates)
    with left:
        view = design_view(outcome.result.scenario) if outcome and outcome.fresh else network_view(scenario)
        if not view.data["points"]:
            view.add_stations()
        show_map(view, "design-map", reserve_px=230)


def _choose(state: CandidatesState, currency: str) -> None:
    _SEARCH.start(gap=_GAP, budget=read_limit(state.budget, currency), time_limit=state.seconds, method=state.method)


def _set(table: pd.DataFrame) -> None:
    session().change(podway.with_candidates(session().scenario, table))


def _suggest() -> None:
    own = session()
    flows = own.flows(wait_s=_FLOWS_WAIT_S)
    if flows is None or own.is_stale(flows):
        raise InputError("Suggestions need today's flows. Solve on the Flows page first.")
    table = podway.suggest_candidates(flows)
    _set(table[["link_id"]] if own.scenario.economics else table)


def _candidates(candidates: pd.DataFrame) -> None:
    st.caption("Let Podway suggest some, mark links on the Network page, or upload a table of link_id and build_cost.")
    st.button("Suggest from unbuilt corridors", on_click=attempt, args=(_suggest,))
    if len(candidates):
        key = f"candidates-{fingerprint(session().scenario)}"
        table = candidates[["link_id", "name", "build_cost"]].reset_index(drop=True)

        def edited() -> None:
            changed = table.copy()
            for row, values in st.session_state[key]["edited_rows"].items():
                changed.loc[int(row), "build_cost"] = values["build_cost"]
            _set(changed.drop(st.session_state[key]["deleted_rows"]))

        columns: dict[str, Any] = {
            "link_id": "Link",
            "name": "Street",
            "build_cost": st.column_config.NumberColumn(
                "Build cost", help="If blank, by length and the prices.", min_value=0, format="localized"
            ),
        }
        st.data_editor(
            table,
            key=key,
            hide_index=True,
            height=220,
            column_config=columns,
            disabled=["link_id", "name"],
            num_rows="delete",
            placeholder="by length",
            on_change=attempt,
            args=(edited,),
        )

    if upload := uploader("Table of candidates"):
        with errors_shown():
            options = ask_options(upload, ["link_id", "build_cost"])
            read = read_once((upload.key, options), partial(_with_file, upload.file, options))
            show_account(read, session().scenario.notes)
            st.button("Use these candidates", on_click=attempt, args=(partial(take, read),))


def _with_file(file: File, options: TableOptions) -> Scenario:
    scenario = session().scenario
    table, note = read_candidates(scenario, file, options)
    return podway.with_candidates(scenario, table).replace(notes=(*without_account(scenario.notes, "Candidates"), note))


def _demands(scenario: Scenario) -> None:
    own = session()
    st.caption("Design for several possible demands. For trip tables of your own, upload one with a scenario column.")
    levels = pd.DataFrame(
        {"Name": ["Low", "Expected", "High"], "Level (%)": [70, 100, 120], "Probability": [0.25, 0.5, 0.25]}
    )
    levels = st.data_editor(levels, hide_index=True, num_rows="dynamic", key="levels").dropna(how="all")

    factors = list(zip(levels["Name"], levels["Level (%)"] / 100, levels["Probability"], strict=True))
    st.button(
        "Use these levels", on_click=attempt, args=(lambda: own.change(podway.with_demand_levels(scenario, factors)),)
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        count = st.number_input("Draws", 1, 200, 10, help="Each pair's trips times a random factor from 1 to 1.1.")
        st.button("Draw at random", on_click=attempt, args=(lambda: own.change(podway.draw_cases(scenario, count)),))
    st.button(
        "One demand only",
        disabled=not scenario.cases,
        on_click=attempt,
        args=(lambda: own.change(scenario.replace(cases=())),),
    )


def _amount(value: float, currency: str) -> str:
    if value == math.inf:
        return "needed"
    if math.isnan(value):
        return ""
    return money(value, currency)


def _details(result: Design, fresh: bool, currency: str) -> None:
    def amounts(values: pd.Series) -> list[str]:
        return [_amount(each, currency) for each in values]

    widgets.notes(result.notes)
    if result.status == "over_capacity":
        return
    adopt_button("Use this design", result.scenario, "candidates chosen", enabled=fresh)
    figures = [
        Indicator("Links to build", len(result.built), "", 0, "Of the candidates."),
        Indicator("Build cost", result.build_cost, currency, None, "Of the links to build."),
        Indicator("With travel", result.objective, currency, None, "Build cost, plus vehicles, operation and time."),
    ]
    if result.gain_over_mean is not None and result.gain_over_mean < math.inf:
        figures.append(Indicator("Gain", result.gain_over_mean, currency, None, "Over designing for the mean demand."))
    widgets.metrics(figures)
    table = result.candidates
    shown = {
        "Link": table.link_id,
        "Street": table.name,
        "Costs": amounts(table.build_cost),
        "Saves": amounts(table.saving),
        "Build": table.built,
    }
    st.dataframe(shown, hide_index=True, row_height=28, height=min(38 + 28 * len(table), 260))
    st.caption(f"A saving is with the other links as chosen. Proven to be within {result.gap:.2%} of the best choice.")
    if result.scenario.cases:
        cases = result.cases
        st.dataframe(
            {"Demand": cases.name, "Probability": cases.probability, "Costs": amounts(cases.cost)},
            hide_index=True,
            row_height=28,
        )
