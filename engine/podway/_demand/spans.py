"""From the sample's volumes to journeys in a span of time: the scenario's hour, each period's, a weekday and a year."""

import numpy as np
import pandas as pd

from podway._demand.counts import counted_stops
from podway._demand.market import Market
from podway._demand.purposes import segment_profile
from podway._model import JourneyModel, Scenario, prices_of

_WEEKDAYS_OF_A_YEAR = 320.0  # a year's travel in weekdays, about as generated journeys have it


def year_is_modelled(scenario: Scenario) -> bool:
    """Whether the year follows from the journeys' purposes, rather than from the entered hours a year."""
    return isinstance(scenario.journeys, JourneyModel) and prices_of(scenario).year_from_riders


def in_busiest_hour(scenario: Scenario) -> Scenario:
    """Return a scenario that shows a quiet hour of a modelled day in its morning peak, which the fleet must serve."""
    model = scenario.journeys
    if isinstance(model, JourneyModel) and year_is_modelled(scenario) and model.period in ("off-peak", "night"):
        return scenario.replace(journeys=model.replace(period="morning"))
    return scenario


def span_profile(scenario: Scenario, market: Market) -> pd.DataFrame:
    """Return a row for each segment, with its journeys in each span for one unit of volume, scaled to any counts.

    The columns are ``hour``, ``day``, ``year`` and, for generated journeys, the periods.
    """
    return _unscaled_profile(scenario) * (counts_factor(scenario, market) or 1.0)


def counts_table(scenario: Scenario, market: Market) -> pd.DataFrame | None:
    """Return a weekday's boardings at the counted stops, ``counted`` and ``modelled``; or None without counts."""
    if scenario.counts is None or market.all_ride:
        return None
    table = counted_stops(market, scenario.counts)
    return table.assign(modelled=table.modelled * _unscaled_profile(scenario).day[0])


def counts_factor(scenario: Scenario, market: Market) -> float | None:
    """Return counted over modelled boardings; or None where either is lacking."""
    table = counts_table(scenario, market)
    if table is None or not table.modelled.any() or not table.counted.any():
        return None
    return float(table.counted.sum() / table.modelled.sum())


def _unscaled_profile(scenario: Scenario) -> pd.DataFrame:
    hours_per_year = prices_of(scenario).hours_per_year
    model = scenario.journeys
    if isinstance(model, JourneyModel):
        profile = segment_profile(model)
        profile["hour"] = profile[model.period]
    else:
        profile = {"hour": np.ones(1), "day": np.full(1, hours_per_year / _WEEKDAYS_OF_A_YEAR)}
    if not year_is_modelled(scenario):
        profile["year"] = hours_per_year * profile["hour"]
    return pd.DataFrame(profile)
