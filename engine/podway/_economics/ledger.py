"""A scheme's costs and benefits, year by year, against doing nothing. Every sum of money in Podway comes from here.

Prices are constant, and year 0, the first of building, is not discounted. Whatever a year's service needs is bought in
the year before. Fares are a transfer: riders' benefit is after them, and the operators' takings are added back once.
"""

from dataclasses import dataclass, replace

import numpy as np

from podway._base import Floats
from podway._economics.scheme import Scheme

_BUILD_UP_YEARS = 4
_FIRST_RATE_YEARS = 30  # after which the discount rate may be lower
_CO2_GROWTH_YEARS = 20
OPERATION = ("fixed_operation", "running_operation")


@dataclass(frozen=True)
class Ledger:
    """Amounts by item, with an entry a year. A residual value is a negative cost, and a loss a negative benefit.

    Attributes
    ----------
    vehicle_costs
        The part of the costs that buys vehicles, less their residual value and without contingency.
    opening
        The first year of service.
    """

    costs: dict[str, Floats]
    benefits: dict[str, Floats]
    quantities: dict[str, Floats]
    discount: Floats
    vehicle_costs: Floats
    opening: int

    def present(self, *amounts: Floats) -> float:
        """Return the present value of some items together."""
        return float(sum(each @ self.discount for each in amounts))

    @property
    def present_costs(self) -> float:
        return self.present(*self.costs.values())

    @property
    def present_benefits(self) -> float:
        return self.present(*self.benefits.values())

    @property
    def present_operation(self) -> float:
        return self.present(*(self.costs[name] for name in OPERATION))

    @property
    def net_present_value(self) -> float:
        return self.present_benefits - self.present_costs

    @property
    def investment(self) -> float:
        """All that is paid before the opening."""
        return float(sum(amounts[: self.opening].sum() for amounts in self.costs.values()))

    @property
    def present_years(self) -> float:
        """The present value of one unit in every year of service, which turns present values into amounts a year."""
        return float(self.discount[self.opening :].sum())


def works_items(scheme: Scheme) -> dict[str, float]:
    """Return the prices of the works that wear out, apart from the depot."""
    prices = scheme.prices
    horizon = scheme.horizon
    return {
        "Guideway": scheme.guideway,
        "Junctions": scheme.junctions,
        "Stations": prices.station * scheme.stations,
        "Berths": prices.berth * scheme.berths,
        "Lifts and sidings": (horizon.lifts_per_station + horizon.siding_per_station) * scheme.stations,
        "Control system and approval": horizon.control_system,
    }


def one_off_items(scheme: Scheme, works: float) -> dict[str, float]:
    """Return what is paid once on top of some works, and leaves nothing to renew or to sell."""
    utilities = scheme.horizon.utilities_share * (scheme.guideway + scheme.junctions) * scheme.works_factor
    return {"Moving utilities": utilities, "Design and management": scheme.horizon.design_share * (works + utilities)}


def ledger_of(scheme: Scheme) -> Ledger:
    """Return a scheme's amounts in each year of building and of service."""
    prices = scheme.prices
    horizon = scheme.horizon
    year = np.arange(horizon.building_years + horizon.operating_years)
    age = year - horizon.building_years
    is_open = age >= 0
    wanted = is_open * scheme.level * (1 + horizon.demand_growth) ** age
    missing = (1 - horizon.first_year_share) * 0.5**age * (age < _BUILD_UP_YEARS)
    level = np.minimum(wanted * (1 - is_open * missing), scheme.max_level)
    # The fleet is bought for the forecast. From then on it follows the riders who come, and a timetable stays.
    if scheme.occupancy is None:
        fleet_level = np.maximum(np.minimum(wanted, scheme.max_level), age == 0)
        running_level = level
    else:
        fleet_level = running_level = is_open * np.maximum(wanted * scheme.occupancy, 1.0)

    hours = level * prices.hours_per_year
    running_hours = running_level * prices.hours_per_year
    energy_kwh = running_hours * scheme.vehicle_km * horizon.kwh_per_vehicle_km
    car_km = hours * scheme.car_km / horizon.people_per_car
    co2_tonnes = (car_km * horizon.co2_kg_per_car_km - energy_kwh * horizon.co2_kg_per_kwh) / 1000
    value_of_time = prices.value_of_time * (1 + horizon.time_value_growth) ** year
    benefits = {
        "riders_benefit": hours
        * (scheme.given_trips * horizon.trip_worth + scheme.hours_gained * value_of_time + scheme.money_gained),
        "bonus": hours * scheme.bonus_hours * value_of_time,
        "fares": hours * scheme.fares,
        "transit_fares_lost": hours * scheme.transit_fares,
        "less_driving": car_km * horizon.harm_per_car_km,
        "co2": co2_tonnes
        * horizon.co2_per_tonne
        * (1 + horizon.co2_value_growth) ** np.clip(age, 0, _CO2_GROWTH_YEARS),
    }
    quantities = {
        "trips": hours * scheme.trips,
        "fleet": fleet_level * scheme.vehicles,
        "energy_kwh": energy_kwh,
        "car_km_saved": car_km,
        "co2_tonnes_saved": co2_tonnes,
    }
    later = np.maximum(year - _FIRST_RATE_YEARS, 0)
    later_rate = max(prices.discount_rate - horizon.later_discount_cut, 0.0)
    discount = 1 / ((1 + prices.discount_rate) ** (year - later) * (1 + later_rate) ** later)
    costs, vehicle_costs = _costs(scheme, quantities["fleet"], running_hours)
    return Ledger(costs, benefits, quantities, discount, vehicle_costs, horizon.building_years)


def _costs(scheme: Scheme, fleet: Floats, running_hours: Floats) -> tuple[dict[str, Floats], Floats]:
    """Return the costs of a fleet that runs so many hours in each year, and the part of them that buys vehicles."""
    prices = scheme.prices
    horizon = scheme.horizon
    year = np.arange(len(fleet))
    building = year < horizon.building_years
    is_last = year == year[-1]
    depot = horizon.depot_per_vehicle * np.maximum.accumulate(fleet)
    works = scheme.works_factor * (sum(works_items(scheme).values()) * ~building + depot)
    built, works_left = _purchases(works, prices.lifetime_years)
    bought, vehicles_left = _purchases(scheme.vehicle_factor * prices.vehicle * fleet, horizon.vehicle_years)
    first_works = float(built[building].sum())
    construction = building * (first_works + sum(one_off_items(scheme, first_works).values())) / horizon.building_years

    staff = (horizon.fixed_per_year + horizon.staff_per_station * scheme.stations) * ~building
    upkeep = horizon.upkeep_share * works + horizon.upkeep_per_vehicle * fleet
    hourly = scheme.moving * prices.operating_per_vehicle_hour + scheme.vehicle_km * prices.operating_per_vehicle_km
    overhead = scheme.operation_factor * (1 + horizon.administration_share)
    costs = {
        "construction": construction,
        "vehicles": bought * building,
        "contingency": horizon.contingency * (construction + bought * building),
        "renewal_and_growth": (built + bought) * ~building,
        "fixed_operation": overhead * (staff + upkeep),
        "running_operation": overhead * running_hours * hourly,
        "residual_value": -(works_left + vehicles_left) * is_last,
    }
    return costs, bought - vehicles_left * is_last


def _purchases(needed: Floats, lifetime_years: float) -> tuple[Floats, float]:
    """Return what to buy each year so as to own what the next one needs; and its worth after the last year.

    Things last a whole number of years, and lose their worth in a straight line.
    """
    life = round(lifetime_years)
    bought = [0.0] * len(needed)
    owned = 0.0
    for year, next_need in enumerate(needed[1:].tolist()):
        if year >= life:
            owned -= bought[year - life]
        bought[year] = max(next_need - owned, 0.0)
        owned += bought[year]
    age = np.arange(len(needed))[::-1]
    return np.array(bought), float(bought @ np.maximum(1 - age / life, 0.0))


def steady_ledger(scheme: Scheme) -> Ledger:
    """Return the ledger with the forecast's riders in every year, from which all amounts "a year" are taken."""
    horizon = scheme.horizon.model_copy(update={"first_year_share": 1.0, "demand_growth": 0.0})
    return ledger_of(replace(scheme, horizon=horizon))
