"""Demand cases: drawn at random, and averaged."""

import math

import numpy as np
import pandas as pd

from podway._base import MAX_PAIRS, InputError, derived, listing, require_at_most, require_choice
from podway._model.demand import DemandCase
from podway._model.scenario import Scenario

_MOST_CASES = 1000


def draw_cases(scenario: Scenario, count: int, *, seed: int = 0, spread: float = 0.1) -> Scenario:
    """Return the scenario with `count` equally likely demands, as Sharma et al. (2024) draw them.

    Each pair's trips are multiplied by a factor of its own, uniform between 1 and 1 + `spread`.
    """
    if not 1 <= count <= _MOST_CASES or not 0 <= spread <= 100 or seed < 0:
        raise InputError(f"Draw 1 to {_MOST_CASES:,} scenarios, with a spread and a seed of at least 0.")
    trips = scenario.demand.trips
    random = np.random.default_rng(seed)
    require_at_most(count * len(trips), 5 * MAX_PAIRS, "pairs over all its demands", "The scenario")
    draws = (trips.assign(trips=trips.trips * random.uniform(1, 1 + spread, len(trips))) for _ in range(count))
    return scenario.replace(cases=[DemandCase(f"Draw {at + 1}", 1 / count, table) for at, table in enumerate(draws)])


def mean_case(scenario: Scenario) -> Scenario:
    """Return the scenario with its cases' expected trips as its one demand."""
    if not scenario.cases:
        return scenario
    weighted = [case.trips.assign(trips=case.trips.trips * case.probability) for case in scenario.cases]
    return in_case(scenario, DemandCase("Mean", 1.0, pd.concat(weighted)))


def in_case(scenario: Scenario, case: DemandCase) -> Scenario:
    """Return the scenario with one case's trips as its one demand."""
    return scenario.replace(demand=scenario.demand.replace(trips=case.trips), cases=())


def with_period(scenario: Scenario, name: str) -> Scenario:
    """Return the scenario with one of its periods, or other demand cases, as the demand that flows are found for."""
    cases = {case.name: case for case in scenario.cases}
    if not cases:
        raise InputError(f"There is no period '{name}': the scenario has one demand only.")
    require_choice("period", name, cases)
    return scenario.replace(demand=scenario.demand.replace(trips=cases[name].trips, model=None))


@derived
def period_of(scenario: Scenario) -> str | None:
    """Return the name of the case that is the scenario's demand, if one is."""
    trips = scenario.demand.trips
    return next((case.name for case in scenario.cases if case.trips.equals(trips)), None)


def demand_note(scenario: Scenario) -> str | None:
    """Say which of several demands a scenario's flows are for."""
    if len(scenario.cases) < 2:
        return None
    names = listing(case.name for case in scenario.cases)
    if (period := period_of(scenario)) is not None:
        return f"The figures are for '{period}', one of {len(scenario.cases):,} demands: {names}."
    mean = sum(case.probability * case.trips.trips.sum() for case in scenario.cases)
    is_mean = math.isclose(mean, scenario.demand.trips.trips.sum(), rel_tol=1e-9)
    return f"The figures are for the {'mean' if is_mean else 'base'} of {len(scenario.cases):,} demands: {names}."
