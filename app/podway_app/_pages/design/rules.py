"""The building rules, and drawing the areas in which guideway costs more or is forbidden."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

import podway
from podway import BuildingArea, Scenario
from podway._drawing import View, mark_corners, network_view
from podway._model import FORBIDDEN, WIDEST_RULE_M, Factor, clear_widths, forbidden_links, prices_of
from podway._reading import File
from podway_app._components.faults import attempt
from podway_app._components.map import Click
from podway_app._components.text import plain
from podway_app._components.typed import typed_setting
from podway_app._components.widgets import setting
from podway_app._state.notations import Amount
from podway_app._state.page_state import PageState
from podway_app._state.session import session

Edit = Callable[[Scenario, Any], Scenario]
_USUAL_FACTORS: tuple[Factor, ...] = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0, FORBIDDEN)
_TIGHT_FACTORS = (1.0, 1.25, 1.5, 2.0, 3.0, 4.0)


@dataclass
class RulesState(PageState):
    corners: list[tuple[float, float]] | None = None  # of the area that is being drawn
    uploads: int = 0

    def leave_scenario(self) -> None:
        self.corners = None


def edit(field: str) -> Edit:
    return lambda scenario, value: scenario.replace(building=scenario.building.replace(**{field: value}))


def show() -> View:
    """Show the rules, and return the map on which areas are drawn."""
    scenario = session().scenario
    state = session().state(RulesState)
    _rules(scenario)
    _widths(scenario)
    _areas(scenario, state)
    view = network_view(scenario)
    view.add_stations()
    if state.corners is not None:
        mark_corners(view, state.corners)
        view.data["picking"] = True
    return view


def clicked(click: Click) -> None:
    if (corners := session().state(RulesState).corners) is not None:
        corners.append((click.x, click.y))


def _rules(scenario: Scenario) -> None:
    rules = scenario.building
    amount = Amount(prices_of(scenario).currency)
    st.caption("These are assumptions: put in local figures.")
    left, right = st.columns(2)
    with left:
        meaning = "The price of a merge or a diverge. A one-way fork has 1, a two-way T 6, and a two-way crossing 16."
        typed_setting("Switch", amount, rules.switch, edit("switch"), help=meaning)
        meaning = "The price of the loop in which vehicles turn round at a dead end. At 0, none is planned."
        typed_setting("Turning loop", amount, rules.turning_loop, edit("turning_loop"), help=meaning)
        _factor("On bridges", rules.bridge_factor, edit("bridge_factor"), help="Along a bridge, or over open water.")
        meaning = "Tighter turns are listed under Weak spots. 0 lists none."
        radius = rules.least_radius_m
        setting(
            st.number_input, "Least radius (m)", radius, edit("least_radius_m"), step=1.0, format="%g", help=meaning
        )
    with right:
        meaning = "The price of the ramps where two-way lines meet."
        price = rules.interchange
        typed_setting("Interchange", amount, price, edit("interchange"), help=meaning)
        _factor("In tunnels", rules.tunnel_factor, edit("tunnel_factor"))
        st.space("small")
        setting(st.checkbox, "Bends limit speed", rules.bends_limit_speed, edit("bends_limit_speed"))
        setting(st.checkbox, "Turns take time", rules.turns_take_time, edit("turns_take_time"))
        meaning = "A layout then has no turn under the least radius, unless a station has no other way."
        setting(st.checkbox, "Avoid tight turns", rules.avoid_tight_turns, edit("avoid_tight_turns"), help=meaning)


def _widths(scenario: Scenario) -> None:
    rules = scenario.building
    st.markdown("**Clear width between buildings**", help="Weak spots lists what lacks room. 0 turns a rule off.")
    if clear_widths(scenario.network, scenario.surroundings) is None:
        st.caption("This scenario has no buildings, so the fit is unchecked.")
        return

    def width(label: str, field: str, meaning: str) -> None:
        limits: dict[str, Any] = {"min_value": 0.0, "max_value": WIDEST_RULE_M, "step": 1.0, "format": "%g"}
        setting(st.number_input, label, getattr(rules, field), edit(field), help=meaning, **limits)

    left, right = st.columns(2)
    with left:
        width("Least width (m)", "least_width_m", "A narrower link is forbidden, unless a station has no other way.")
        width("Tight below (m)", "tight_width_m", "Guideway with less room costs more.")
    with right:
        width("For a station (m)", "station_width_m", "What the line, a siding and its platform need together.")
        _factor("Where tight", rules.tight_factor, edit("tight_factor"), _TIGHT_FACTORS)


def _factor(
    label: str, factor: Factor, change: Edit, usual: tuple[Factor, ...] = _USUAL_FACTORS, **options: Any
) -> None:
    numbers = sorted({float(each) for each in (*usual, factor) if each != FORBIDDEN})
    named: dict[str, Factor] = {
        f"{each:g} times the price" if each != 1 else "The usual price": each for each in numbers
    }
    if FORBIDDEN in usual:
        named["Forbidden"] = FORBIDDEN
    shown = next(name for name, value in named.items() if value == factor)
    setting(st.selectbox, label, shown, lambda old, name: change(old, named[name]), options=list(named), **options)


def _areas(scenario: Scenario, state: RulesState) -> None:
    st.markdown("**Areas**", help="Where guideway costs more or is forbidden, such as an old town.")
    for area in scenario.building.areas:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _factor(plain(area.name), area.factor, partial(_repriced, area=area), key=f"area-{area.name}")
            st.button("Remove", key=f"remove-area-{area.name}", on_click=attempt, args=(partial(_remove, area),))
    links = scenario.network.links
    if barred := int((links.built & forbidden_links(scenario)).sum()):
        st.caption(f"Built links that are forbidden: {barred:,}. They stay in use until you adopt a new layout.")
    if state.corners is not None:
        st.caption("Click its corners on the map.")
    with st.container(horizontal=True):
        if state.corners is None:
            st.button("Draw an area", on_click=setattr, args=(state, "corners", []))
            with st.popover("From a file"):
                key = f"areas-{state.uploads}"
                meaning = "A feature may have a name and a factor."
                label = "Polygons as GeoJSON, a GeoPackage or a zipped shapefile"
                st.file_uploader(label, key=key, help=meaning, on_change=attempt, args=(partial(_read, key),))
        else:
            st.button("Finish", type="primary", disabled=len(state.corners) < 3, on_click=attempt, args=(_finish,))
            st.button("Discard", on_click=setattr, args=(state, "corners", None))


def _repriced(scenario: Scenario, factor: Factor, area: BuildingArea) -> Scenario:
    areas = [each.replace(factor=factor) if each.name == area.name else each for each in scenario.building.areas]
    return edit("areas")(scenario, areas)


def _remove(area: BuildingArea) -> None:
    session().change(podway.remove_area(session().scenario, area.name))


def _finish() -> None:
    own = session()
    state = session().state(RulesState)
    own.change(podway.add_area(own.scenario, state.corners or []))
    state.corners = None


def _read(key: str) -> None:
    own = session()
    upload: UploadedFile | None = st.session_state[key]
    own.state(RulesState).uploads += 1  # a new key empties the uploader
    if upload is not None:
        own.change(podway.read_areas(own.scenario, File(upload.name, upload.getvalue())))
