"""The open network among the other sizes of its study."""

from dataclasses import dataclass, field

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import podway
from podway import Appraisal, PodwayError, Scenario
from podway._appraisal import sizes_table
from podway._base import money
from podway._drawing import sizes_chart
from podway._model import trips_are_riders
from podway_app._components.charts import show_chart
from podway_app._components.text import plain
from podway_app._state.page_state import PageState
from podway_app._state.session import session
from podway_app._state.variants import on_terms_of, other_sizes


@dataclass
class SizesState(PageState):
    """The scenario's relatives, kept so that a changed price reads no file."""

    relatives: dict[str, Scenario] = field(default_factory=dict)

    def leave_scenario(self) -> None:
        self.relatives = {}


def show(result: Appraisal, for_the_best: DeltaGenerator) -> None:
    """Show net present value against investment, and name the best size in another place. One size shows nothing."""
    with st.container():
        try:
            others = [_appraised(on_terms_of(result.scenario, each)) for each in _other_sizes()]
        except PodwayError as error:
            st.caption(plain(f"The study's other sizes cannot be valued. {error}"))
            return
        if not others:
            return
        sizes = sizes_table([result, *others])
        for_the_best.markdown(plain(_best_size(sizes, result.currency)))
        meaning = "The study's other networks, each with this scenario's travellers, prices and assumptions."
        st.markdown("**Which size is best**", help=meaning)
        show_chart(sizes_chart(sizes, result.currency, "This network"), "verdict-sizes", height=300)


def _appraised(scenario: Scenario) -> Appraisal:
    own = session()
    return own.appraised(own.riders(scenario).flows if trips_are_riders(scenario) else podway.assign(scenario))


def _other_sizes() -> list[Scenario]:
    own = session()
    state = own.state(SizesState)
    state.relatives = {key: state.relatives.get(key) or own.workspace.open(key).scenario for key in own.relatives()}
    return other_sizes(own.scenario, state.relatives.values())


def _best_size(sizes: pd.DataFrame, currency: str) -> str:
    best = sizes[sizes.is_best].iloc[0]
    which = "this one" if best.is_proposal else f"{best.stations} stations for {money(best.investment, currency)}"
    if best.net_present_value <= 0:
        return f"None of the {len(sizes)} sizes studied pays. The size that brings the most for its costs is {which}."
    value = money(best.net_present_value, currency)
    return f"The best of the {len(sizes)} sizes studied is {which}, with a net present value of {value}."
