"""The ledger as a linear function, for the searches: what one more of each thing adds.

The ledger is linear in every quantity, but for the limit that a full link puts on growth. So each rate is the
difference between two ledgers, and the searches cannot value anything otherwise than the verdict does.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from podway._economics.costs import Costs
from podway._economics.ledger import ledger_of, steady_ledger
from podway._economics.scheme import Scheme, vehicles_owned
from podway._model import Scenario, prices_of, vehicles_bought

_STEP = 1e6  # of a quantity, so that its effect is not lost in rounding beside the fixed costs


class UnitCosts(NamedTuple):
    """A measure of cost for any network at all, and for one more of each thing.

    Attributes
    ----------
    guideway
        For one unit of the price of guideway or junctions.
    vehicle
        For one vehicle that the trips keep busy, with those that must be owned beside it.
    moving, vehicle_km
        For one of them that is under way, and for one km in the modelled hour.
    """

    fixed: float
    guideway: float
    station: float
    berth: float
    vehicle: float
    moving: float
    vehicle_km: float

    def in_guideway_units(self) -> "UnitCosts":
        return UnitCosts(*(each / self.guideway for each in self))


class UnitValues(NamedTuple):
    """The present value of one of each in the forecast's year: a minute, a unit of money, a km by car, a given trip."""

    minute: float
    money: float
    car_km: float
    trip: float


class Limit(NamedTuple):
    """The most that may be spent: as `Costs.investment` or else, as a ``budget``, as `Costs.capital`."""

    amount: float
    is_investment: bool

    @property
    def name(self) -> str:
        return "investment" if self.is_investment else "budget"

    def describe(self, currency: str) -> str:
        return f"{'An investment' if self.is_investment else 'A budget'} of {self.amount:,.0f} {currency}"

    def spent(self, priced: Costs) -> float:
        return priced.investment if self.is_investment else priced.capital

    def unit_costs(self, scenario: Scenario) -> UnitCosts:
        """Return what counts against the limit."""
        if self.is_investment:
            return _unit_costs(scenario, lambda scheme: ledger_of(scheme).investment)
        prices = prices_of(scenario)
        return UnitCosts(
            0.0, 1.0, prices.station, prices.berth, prices.vehicle * vehicles_bought(scenario.service), 0.0, 0.0
        )


NO_LIMIT = Limit(math.inf, is_investment=False)


def limit_of(design: Scenario) -> Limit:
    """Return the limit that a scenario was designed for."""
    record = design.record
    if record.investment is not None:
        return Limit(record.investment, is_investment=True)
    return NO_LIMIT if record.budget is None else Limit(record.budget, is_investment=False)


def present_unit_costs(scenario: Scenario) -> UnitCosts:
    """Return what each thing takes off the net present value."""
    return _unit_costs(scenario, lambda scheme: -ledger_of(scheme).net_present_value)


def yearly_unit_costs(scenario: Scenario) -> UnitCosts:
    """Return what each thing adds to `Costs.yearly`."""
    return _unit_costs(scenario, lambda scheme: (ledger := steady_ledger(scheme)).present_costs / ledger.present_years)


def unit_values(scenario: Scenario) -> UnitValues:
    """Return what each thing adds to the net present value."""
    prices = prices_of(scenario)
    nothing = Scheme(prices, scenario.horizon)
    hour, money, car_km, trip = (
        ledger_of(replace(nothing, **{name: 1 / prices.hours_per_year})).present_benefits  # type: ignore[arg-type]
        for name in ("hours_gained", "money_gained", "car_km", "given_trips")
    )
    return UnitValues(hour / 60, money, car_km, trip)


def _unit_costs(scenario: Scenario, measure: Callable[[Scheme], float]) -> UnitCosts:
    nothing = Scheme(prices_of(scenario), scenario.horizon)
    fixed = measure(nothing)
    amounts = {
        "guideway": 1,
        "stations": 1,
        "berths": 1,
        "vehicles": vehicles_owned(scenario),
        "moving": 1,
        "vehicle_km": 1,
    }
    more = [replace(nothing, **{name: _STEP * amount}) for name, amount in amounts.items()]  # type: ignore[arg-type]
    rates = UnitCosts(fixed, *((measure(scheme) - fixed) / _STEP for scheme in more))
    return rates._replace(guideway=max(rates.guideway, 1e-6))  # which is free only without any interest or wear
