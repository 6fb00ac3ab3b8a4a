"""Which steps of a study a scenario has been through, and which are out of date."""

import math
from enum import Enum, auto
from typing import Any

from podway._base import derived, money
from podway._model.columns import digest
from podway._model.fingerprint import parts_prints
from podway._model.scenario import Scenario, choice_value_of_time, is_prt, prices_of
from podway._model.settings.horizon import HORIZON_TOPICS


class Standing(Enum):
    OPEN = auto()
    DONE = auto()
    OUT_OF_DATE = auto()


def as_designed(scenario: Scenario, **found: Any) -> Scenario:
    """Return a scenario that remembers being designed as it now is, and how, by the record's fields."""
    known = {name: _known(value) if isinstance(value, float) else value for name, value in found.items()}
    record = scenario.record.replace(
        designed_for=_design_basis(scenario), designed_as=_network_basis(scenario), **known
    )
    return scenario.replace(record=record)


def budget_text(design: Scenario) -> str:
    """Return the money that a scenario was designed for, short enough for its name."""
    amount = design.record.investment or design.record.budget or 0
    return money(amount, prices_of(design).currency).replace(".0 ", " ")


def as_simulated(scenario: Scenario, **found: float) -> Scenario:
    """Return a scenario that remembers being simulated as it now is, and what was `found`, by the record's fields."""
    known = {name: _known(value) for name, value in found.items()}
    return scenario.replace(record=scenario.record.replace(simulated_for=_service_basis(scenario), **known))


def is_all_corridors(scenario: Scenario) -> bool:
    """Whether a city's every street still counts as guideway, as it does until a network is designed."""
    is_city = is_prt(scenario) and scenario.economics is not None
    return is_city and not scenario.record.designed_for and bool(scenario.network.links.built.all())


def design_standing(scenario: Scenario) -> Standing:
    """A network that the planner drew or brought in counts as done."""
    if is_all_corridors(scenario):
        return Standing.OPEN
    if scenario.record.designed_for in ("", _design_basis(scenario)) or is_edited(scenario):
        return Standing.DONE
    return Standing.OUT_OF_DATE


def is_edited(scenario: Scenario) -> bool:
    """Whether the network differs from the one that was designed."""
    return scenario.record.designed_as not in ("", _network_basis(scenario))


def service_standing(scenario: Scenario) -> Standing:
    if not scenario.service.simulated or not scenario.record.simulated_for:
        return Standing.OPEN
    return Standing.DONE if scenario.record.simulated_for == _service_basis(scenario) else Standing.OUT_OF_DATE


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


@derived
def _network_basis(scenario: Scenario) -> str:
    links = scenario.network.links
    built = links.loc[links.built, ["from_node_id", "to_node_id", "length_m", "speed_kph", "tracks", "two_way"]]
    return digest(built, scenario.stations.node_id.to_frame())


@derived
def _travel_basis(scenario: Scenario) -> str:
    """Cover who wants to travel, and in what. The waits are left out, as each simulation changes them."""
    demand = scenario.demand
    travel: list[object] = [demand.trips]
    if demand.basis:
        choice = scenario.choice.model_dump(exclude={"wait_s", "lost_s", "value_of_time"})
        travel = [parts_prints(scenario), choice, choice_value_of_time(scenario)]
    return digest(*travel, demand.scale, demand.riders_per_vehicle, scenario.vehicle, scenario.cost)


def _design_basis(scenario: Scenario) -> str:
    prices = prices_of(scenario)
    entered = prices.model_dump(exclude={"hours_per_year"} if prices.year_from_riders else None)
    horizon = scenario.horizon.model_dump(exclude={*HORIZON_TOPICS["The bus"], *HORIZON_TOPICS["The range"]})
    return digest(_travel_basis(scenario), entered, horizon, scenario.building)


def _service_basis(scenario: Scenario) -> str:
    service = scenario.service.model_dump(exclude={"spare_share"})
    if not scenario.service.at_each_station:  # so that a simulation that was stored without this rule stays up to date
        del service["at_each_station"]
    return digest(_travel_basis(scenario), _network_basis(scenario), service, scenario.building.bends_limit_speed)
