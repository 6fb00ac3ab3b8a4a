"""A planner's edits to demand. Each returns a new scenario."""

from collections.abc import Iterable

import pandas as pd

from podway._model.demand import DemandCase
from podway._model.scenario import Scenario


def with_trips(scenario: Scenario, trips: pd.DataFrame) -> Scenario:
    """Return the scenario with another table of trips. Generated demand then no longer follows the stations."""
    if trips.equals(scenario.demand.trips):
        return scenario
    return scenario.replace(demand=scenario.demand.replace(trips=trips, model=None))


def with_demand_levels(scenario: Scenario, levels: Iterable[tuple[str, float, float]]) -> Scenario:
    """Return the scenario with a demand case for each level: its name, a factor on the trips, and its probability."""
    trips = scenario.demand.trips
    cases = [
        DemandCase(name, probability, trips.assign(trips=trips.trips * factor)) for name, factor, probability in levels
    ]
    return scenario.replace(cases=cases)
