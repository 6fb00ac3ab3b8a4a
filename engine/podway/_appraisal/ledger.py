"""A scheme's costs and benefits, year by year, against doing nothing.

Prices are constant, and year 0, the first of building, is not discounted. Whatever a year's service needs is bought in
the year before. Fares are a transfer: riders' benefit is after them, and the operator's takings are added back once.
"""

from dataclasses import dataclass

import numpy as np

from podway._appraisal.scheme import Scheme
from podway._base import Floats


@dataclass(frozen=True)
class Ledger:
    """Amounts by item, with an entry a year. A residual value is a negative cost, and a loss a negative benefit."""

    costs: dict[str, Floats]
    benefits: dict[str, Floats]
    quantities: dict[str, Floats]
    discount: Floats

    def present(self, *amounts: Floats) -> float:
        """Return the present value of some items together."""
        return float(sum(each @ self.discount for each in amounts))

    @property
    def net_present_value(self) -> float:
        return self.present(*self.benefits.values()) - self.present(*self.costs.values())


def ledger_of(scheme: Scheme) -> Ledger:
    """Return a scheme's amounts in each year of building and of service."""
    prices = scheme.prices
    horizon = scheme.horizon
    year = np.arange(horizon.building_years + horizon.operating_years)
    grown = scheme.level * (1 + horizon.demand_growth) ** (year - horizon.building_years)
    level = np.where(year >= horizon.building_years, np.minimum(grown, scheme.max_demand_factor), 0.0)
    hours = level * prices.hours_per_year
    energy_kwh = hours * scheme.vehicle_km * horizon.kwh_per_vehicle_km
    co2_kg = hours * scheme.car_km * horizon.co2_kg_per_car_km - energy_kwh * horizon.co2_kg_per_kwh
    if scheme.hours_gained is None:
        riders_gain = scheme.trips * horizon.trip_worth - scheme.riding_hours * prices.value_of_time - scheme.fares
    else:
        riders_gain = scheme.hours_gained * prices.value_of_time
    benefits = {
        "riders_benefit": hours * riders_gain,
        "fares": hours * scheme.fares,
        "transit_fares_lost": -hours * scheme.transit_fares_lost,
        "less_driving": hours * scheme.car_km * horizon.harm_per_car_km,
        "co2": co2_kg / 1000 * horizon.co2_per_tonne,
    }
    quantities = {
        "trips": hours * scheme.trips,
        "fleet": level * scheme.vehicles,
        "energy_kwh": energy_kwh,
        "car_km_saved": hours * scheme.car_km,
        "co2_tonnes_saved": co2_kg / 1000,
    }
    return Ledger(_costs(scheme, level), benefits, quantities, (1 + prices.discount_rate) ** -year.astype(float))


def _costs(scheme: Scheme, level: Floats) -> dict[str, Floats]:
    """Return the costs of serving these multiples of the trips."""
    prices = scheme.prices
    horizon = scheme.horizon
    year = np.arange(len(level))
    building = year < horizon.building_years
    fleet = level * scheme.vehicles
    works = scheme.works_factor * (scheme.works * ~building + horizon.depot_per_vehicle * np.maximum.accumulate(fleet))
    built, works_left = _purchases(works, prices.lifetime_years)
    bought, vehicles_left = _purchases(scheme.vehicle_factor * prices.vehicle * fleet, horizon.vehicle_years)
    construction = building * built[building].sum() / horizon.building_years
    fixed = horizon.fixed_per_year * ~building + horizon.upkeep_share * works
    running = level * prices.hours_per_year * scheme.moving * prices.operating_per_vehicle_hour
    return {
        "construction": construction,
        "vehicles": bought * building,
        "contingency": horizon.contingency * (construction + bought * building),
        "renewal_and_growth": (built + bought) * ~building,
        "fixed_operation": scheme.operation_factor * fixed,
        "running_operation": scheme.operation_factor * running,
        "residual_value": -(works_left + vehicles_left) * (year == year[-1]),
    }


def _purchases(needed: Floats, lifetime_years: float) -> tuple[Floats, float]:
    """Return what to buy each year so as to own what the next one needs; and its worth after the last year.

    Things last a whole number of years, and lose their worth in a straight line.
    """
    life = round(lifetime_years)
    bought = np.zeros(len(needed))
    owned = 0.0
    for year in range(len(needed) - 1):
        if year >= life:
            owned -= bought[year - life]
        bought[year] = max(needed[year + 1] - owned, 0.0)
        owned += bought[year]
    age = np.arange(len(needed))[::-1]
    return bought, float(bought @ np.maximum(1 - age / life, 0.0))
