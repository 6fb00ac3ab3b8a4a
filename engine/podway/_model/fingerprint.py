"""Telling whether two scenarios would solve alike."""

from podway._model.columns import digest
from podway._model.demand import Demand, DemandCase, demand_facts
from podway._model.derived import derived
from podway._model.network import Network
from podway._model.scenario import Scenario, settings_of


@derived
def fingerprint(scenario: Scenario) -> str:
    """Return a text that is equal for scenarios that differ in name and notes at most."""
    settings = settings_of(scenario).model_dump(exclude={"name", "notes"})
    cases = [_of_case(case) for case in scenario.cases]
    return digest(_of_network(scenario.network), scenario.stations, _of_demand(scenario.demand), settings, cases)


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
