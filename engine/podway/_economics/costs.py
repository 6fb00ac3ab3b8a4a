"""What a network costs: the ledger's figures for one steady year, item by item."""

from dataclasses import dataclass

import pandas as pd

from podway._assignment import Assignment
from podway._base import InputError, Note
from podway._economics.ledger import one_off_items, steady_ledger, works_items
from podway._economics.plausibility import implausible_values
from podway._economics.scheme import scheme_of
from podway._model import is_prt, vehicles_bought

_IN_CAPITAL = ("Guideway", "Junctions", "Stations", "Berths")  # with the vehicles
_ALWAYS_LISTED = ("Guideway", "Stations", "Berths")


@dataclass(frozen=True)
class Costs:
    """What a network costs. Returned by `costs`.

    Attributes
    ----------
    table
        One row an item, with its part of the ``capital`` and of the ``investment``, and its cost ``a_year``.
    capital
        Guideway, stations, berths, vehicles and any junctions: what a ``budget`` limits.
    investment
        All that is paid before the opening, contingency included.
    operation
        A year, with the forecast's riders.
    yearly
        That, and the investment and its renewals spread over the years of service at the discount rate.
    yearly_with_time
        That, and the value of travel time. `layout` minimises this.
    per_trip
        The cost a year for one passenger trip.
    notes
        Warnings of prices and shares that look like slips.
    """

    table: pd.DataFrame
    currency: str
    capital: float
    yearly: float
    yearly_with_time: float
    per_trip: float
    investment: float = 0.0
    operation: float = 0.0
    notes: tuple[Note, ...] = ()


def costs(result: Assignment) -> Costs:
    """Price a solved PRT scenario by its `economics` and `horizon`, as `appraise` does."""
    scenario = result.scenario
    if not is_prt(scenario):
        raise InputError("Costs are worked out for PRT only.")
    scheme = scheme_of(result)
    prices = scheme.prices
    ledger = steady_ledger(scheme)
    yearly = ledger.present_costs / ledger.present_years
    operation = ledger.present_operation / ledger.present_years
    for_vehicles = ledger.present(ledger.vehicle_costs) / ledger.present_years
    for_contingency = ledger.present(ledger.costs["contingency"]) / ledger.present_years

    works = works_items(scheme) | {"Depot": scheme.horizon.depot_per_vehicle * scheme.vehicles}
    works |= one_off_items(scheme, sum(works.values()))
    a_year_for_each_unit = (yearly - operation - for_vehicles - for_contingency) / (sum(works.values()) or 1.0)
    rows = [
        (item, price * (item in _IN_CAPITAL), price, price * a_year_for_each_unit)
        for item, price in works.items()
        if price or item in _ALWAYS_LISTED
    ]
    in_capital = prices.vehicle * vehicles_bought(scenario.service) * (result.fleet + result.fleet_at_stations)
    hour = prices.hours_per_year * prices.value_of_time * scenario.demand.riders_per_vehicle
    riding = float(result.links.occupied @ result.links.time_s) / 3600
    rows += [
        ("Vehicles", in_capital, prices.vehicle * scheme.vehicles, for_vehicles),
        ("Contingency", 0.0, float(ledger.costs["contingency"].sum()), for_contingency),
        ("Operation", 0.0, 0.0, operation),
        ("Riders' time", 0.0, 0.0, hour * riding),
        ("Empties' time", 0.0, 0.0, hour * (result.fleet - riding)),
    ]
    table = pd.DataFrame(rows, columns=["item", "capital", "investment", "a_year"])
    trips = result.trips_carried * prices.hours_per_year
    return Costs(
        table=table[["item", "capital", "a_year", "investment"]],
        currency=prices.currency,
        capital=float(table.capital.sum()),
        yearly=yearly,
        yearly_with_time=yearly + hour * result.fleet,
        per_trip=yearly / trips if trips else 0.0,
        investment=ledger.investment,
        operation=operation,
        notes=tuple(implausible_values(scenario)),
    )
