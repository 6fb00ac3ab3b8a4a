"""Appraisal guides as presets, and where each of a scenario's values comes from.

A preset follows a guide's main values and its form of the benefit-cost ratio. It does not make a study comply with
the guide. Every ratio is 1 + net present value / denominator, and the guides differ in the denominator.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from podway._base import InputError, require_choice
from podway._economics.currencies import AMOUNTS, US_BUS_PER_KM, USUAL_RUNNING, units_to_the_euro
from podway._economics.ledger import Ledger
from podway._model import (
    HORIZON_BEFORE_FORMAT_3,
    Economics,
    Horizon,
    Provenance,
    Scenario,
    choice_value_of_time,
    prices_of,
)

_INFLATION = 0.025  # a year, assumed, to bring a guide's amounts to the scenario's price year
_EU = "at be bg cy cz dk ee es fi fr gr hr hu ie it lt lu lv mt nl pl pt ro se si sk"


def _all_costs(ledger: Ledger) -> float:
    return ledger.present_costs


def _infrastructure(ledger: Ledger) -> float:
    vehicles = ledger.present(ledger.vehicle_costs)
    return ledger.present_costs - ledger.present_operation - vehicles


def _public_purse(ledger: Ledger) -> float:
    return ledger.present_costs - ledger.present(ledger.benefits["fares"], ledger.benefits["transit_fares_lost"])


def _first_investment(ledger: Ledger) -> float:
    return ledger.present(*(ledger.costs[name] for name in ("construction", "vehicles", "contingency")))


class Guide(NamedTuple):
    """A guide's edition, its form of the ratio, and its values in its own currency and price year.

    Values are taken from documents that cite the guide, except those that are `unchecked`.
    """

    edition: str
    currency: str
    price_year: int
    ratio_form: str
    denominator: Callable[[Ledger], float]
    values: dict[str, float]
    unchecked: tuple[str, ...]


GUIDES = {
    "eu": Guide(
        edition="the EU's Economic Appraisal Vademecum 2021-2027",
        currency="EUR",
        price_year=2016,
        ratio_form="benefits over all costs",
        denominator=_all_costs,
        values={"discount_rate": 0.03, "operating_years": 30, "co2_per_tonne": 250, "co2_value_growth": 0.06},
        unchecked=("operating_years", "co2_per_tonne", "co2_value_growth", "price_year"),
    ),
    "germany": Guide(
        edition="Germany's Standardisierte Bewertung 2016+",
        currency="EUR",
        price_year=2016,
        ratio_form="benefits less operation and vehicles, over the cost of the infrastructure",
        denominator=_infrastructure,
        values={"discount_rate": 0.017, "operating_years": 30, "value_of_time": 6.6, "co2_per_tonne": 670},
        unchecked=("operating_years", "ratio_form"),
    ),
    "uk": Guide(
        edition="the UK's Transport Analysis Guidance (TAG), in 2023 prices",
        currency="GBP",
        price_year=2023,
        ratio_form="benefits other than fares, over all costs less fares",
        denominator=_public_purse,
        values={
            "discount_rate": 0.035,
            "later_discount_cut": 0.005,
            "operating_years": 60,
            "value_of_time": (13.04 + 2 * 5.95) / 3,  # a third of the riders are assumed to commute
            "time_value_growth": 0.015,
            "co2_per_tonne": 317,  # in 2030, on the way from 294 in 2025 to 427 in 2050
            "co2_value_growth": 0.015,
            "contingency": 0.56,  # the uplift on rail works. Stations have 70%, and vehicles 61%.
        },
        unchecked=(),
    ),
    "us": Guide(
        edition="the US Department of Transportation's guidance of December 2025",
        currency="USD",
        price_year=2024,
        ratio_form="benefits less operation and renewals, over the investment",
        denominator=_first_investment,
        values={
            "discount_rate": 0.07,
            "operating_years": 30,
            "value_of_time": 20.1,
            "co2_per_tonne": 0,
            "people_per_car": 1.34,
        },
        unchecked=("operating_years", "ratio_form"),
    ),
}
_GUIDE_OF_COUNTRY = dict.fromkeys(_EU.split(), "eu") | {"de": "germany", "gb": "uk", "us": "us"}


def with_guide(scenario: Scenario, guide: str | None) -> Scenario:
    """Return the scenario with the values of an appraisal guide: ``eu``, ``germany``, ``uk``, ``us``, or None for none.

    The guide's amounts are brought to the scenario's currency and price year. What an earlier guide set and this one
    does not goes back to Podway's default. No rider moves: travellers go on weighing fares as they did.
    """
    if guide is not None:
        require_choice("guide", guide, GUIDES)
    prices = prices_of(scenario)
    earlier = [name for name in _guide_values(scenario.horizon.guide, prices) if _is_guides(scenario, name)]
    values = {name: _defaults(name, prices)[0] for name in earlier} | _guide_values(guide, prices)
    if guide is not None and units_to_the_euro(prices.currency) is None:
        raise InputError(
            f"A guide's values cannot be converted, as Podway has no rate for the currency '{prices.currency}'."
        )
    of_prices = {name: values.pop(name) for name in list(values) if name in Economics.model_fields}
    return scenario.replace(
        economics=prices.replace(**of_prices),
        horizon=scenario.horizon.replace(guide=guide, **values),
        choice=scenario.choice.replace(value_of_time=max(choice_value_of_time(scenario), 1e-6)),
    )


def with_guide_of(country: str | None, scenario: Scenario) -> Scenario:
    """Return the scenario with the guide of a country, given by its two-letter code, if Podway has one."""
    return with_guide(scenario, _GUIDE_OF_COUNTRY.get(country or ""))


def ratio_form(horizon: Horizon) -> str:
    """Say how the benefit-cost ratio is formed."""
    return GUIDES[horizon.guide or "eu"].ratio_form


def ratio_denominator(ledger: Ledger, horizon: Horizon) -> float:
    return GUIDES[horizon.guide or "eu"].denominator(ledger)


def benefit_cost_ratio(ledger: Ledger, horizon: Horizon) -> float | None:
    """Return the ratio, which is above 1 just where the net present value is above 0; or None without a denominator."""
    denominator = ratio_denominator(ledger, horizon)
    return 1 + ledger.net_present_value / denominator if denominator > 0 else None


def origin_of(scenario: Scenario, name: str) -> Provenance:
    """Return where a field of `Economics` or `Horizon` has its value from: a guide, Podway or the planner."""
    prices = prices_of(scenario)
    if name == "hours_per_year" and prices.year_from_riders:
        return Provenance(label="estimated", text="from the riders' purposes")
    if scenario.horizon.guide is not None and _is_guides(scenario, name):
        guide = GUIDES[scenario.horizon.guide]
        return Provenance(label="assumed", text=f"from {guide.edition}{', unchecked' * (name in guide.unchecked)}")
    return Provenance(label="assumed", text="Podway's default" if _is_default(scenario, name) else "the planner's")


def prices_are_default(scenario: Scenario) -> bool:
    """Whether the planner has entered none of the prices of building and operation."""
    return all(_is_default(scenario, name) for name in AMOUNTS["economics"] if name != "value_of_time")


def _value(scenario: Scenario, name: str) -> float:
    return getattr(prices_of(scenario) if name in Economics.model_fields else scenario.horizon, name)


def _is_default(scenario: Scenario, name: str) -> bool:
    return any(math.isclose(_value(scenario, name), each) for each in _defaults(name, prices_of(scenario)))


def _is_guides(scenario: Scenario, name: str) -> bool:
    return _guide_values(scenario.horizon.guide, prices_of(scenario)).get(name) == _value(scenario, name)


def _defaults(name: str, prices: Economics) -> list[float]:
    """Return the values that Podway gives a field, in the prices' currency. The first is that of today's settings."""
    usual = getattr(Economics() if name in Economics.model_fields else Horizon(), name)
    values = [usual, *(table[name] for table in (USUAL_RUNNING, HORIZON_BEFORE_FORMAT_3) if name in table)]
    if name in (*AMOUNTS["economics"], *AMOUNTS["horizon"]):
        values = [round(each * (units_to_the_euro(prices.currency) or math.nan), 4) for each in values]
    return [*values, US_BUS_PER_KM] if (name, prices.currency) == ("bus_per_km", "USD") else values


def _guide_values(name: str | None, prices: Economics) -> dict[str, Any]:
    """Return a guide's values, with its amounts in the prices' currency and year, to three digits."""
    rate = units_to_the_euro(prices.currency)
    if name is None or rate is None:
        return {}
    guide = GUIDES[name]
    factor = (
        rate / (units_to_the_euro(guide.currency) or 1) * (1 + _INFLATION) ** (prices.price_year - guide.price_year)
    )
    amounts = ("value_of_time", "co2_per_tonne")
    return {
        field: float(f"{value * factor:.3g}") if field in amounts else value for field, value in guide.values.items()
    }
