"""Telling whether two scenarios would solve alike."""

import dataclasses
from typing import Any

from podway._base import Settings, derived
from podway._model.bends import link_speeds_kph
from podway._model.columns import digest
from podway._model.demand import Demand, DemandCase, demand_facts
from podway._model.network import Network
from podway._model.scenario import PARTS, Scenario, choice_value_of_time, prices_of, settings_of
from podway._model.turns import link_turn_s

_RIDERS_MODEL = "2-"  # opens a basis. Those of the first model, which was wrong, have no such mark.


@derived
def fingerprint(scenario: Scenario) -> str:
    """Return a text that is equal for scenarios that differ in name, notes and record at most."""
    settings = settings_of(scenario).model_dump(exclude={"name", "notes", "record"})
    cases = [_of_case(case) for case in scenario.cases]
    parts = parts_prints(scenario)
    return digest(_of_network(scenario.network), scenario.stations, _of_demand(scenario.demand), settings, cases, parts)


@derived
def riders_basis(scenario: Scenario) -> str:
    """Return a text that is equal for scenarios that win the same riders."""
    demand = scenario.demand
    stations = scenario.stations[["station_id", "node_id"]]
    prices = prices_of(scenario)
    choice = scenario.choice.model_dump() | {"value_of_time": choice_value_of_time(scenario)}
    settings = scenario.vehicle, scenario.cost, choice, prices.year_from_riders or prices.hours_per_year
    links = scenario.network.links.assign(speed_kph=link_speeds_kph(scenario))
    links = links[["from_node_id", "to_node_id", "length_m", "speed_kph", "tracks", "two_way", "built"]]
    if scenario.building.turns_take_time:
        links = links.assign(turn_s=link_turn_s(scenario).round(3))
    return _RIDERS_MODEL + digest(
        links, stations, demand.scale, demand.riders_per_vehicle, settings, parts_prints(scenario)
    )


def riders_are_stale(scenario: Scenario) -> bool:
    """Whether the trips are riders that were worked out before the scenario last changed."""
    return bool(scenario.demand.basis) and scenario.demand.basis != riders_basis(scenario)


def riders_predate_the_model(scenario: Scenario) -> bool:
    """Whether the trips are riders that an earlier release worked out, by a model that has been corrected since."""
    return bool(scenario.demand.basis) and not scenario.demand.basis.startswith(_RIDERS_MODEL)


def parts_prints(scenario: Scenario) -> list[str]:
    """Return a fingerprint of each optional part that a scenario has."""
    parts = [getattr(scenario, name) for name in (*PARTS, "commodities")]
    return [_of_part(part) for part in parts if part is not None]


def _of_part(part: Any) -> str:
    return digest(part) if isinstance(part, Settings) else _of_tables(part)


@derived
def _of_tables(part: Any) -> str:
    # An optional table counts only if it has rows, so that the bases stored before it existed still hold.
    values = [(getattr(part, field.name), field.default is None) for field in dataclasses.fields(part)]
    return digest(*(value for value, is_optional in values if not is_optional or len(value)))


# An edit leaves most parts as they were, so each part's fingerprint is kept by itself.
@derived
def _of_network(network: Network) -> str:
    return digest(network.nodes, network.links, network.geographic)


@derived
def _of_demand(demand: Demand) -> str:
    return digest(demand.trips, demand_facts(demand), demand.model)


@derived
def _of_case(case: DemandCase) -> str:
    return digest(case.name, case.probability, case.trips)
