"""The default prices, which are in euros, in other currencies."""

from typing import TypeVar

from podway._base import NoteCode, Settings
from podway._model import Economics, Scenario

Part = TypeVar("Part", bound=Settings)

# Each currency's units to the euro, and its countries. The rates are rounded assumptions, and no quotes.
_CURRENCIES = {
    "EUR": (1, "ad at ax be bg cy de ee es fi fr gr hr ie it lt lu lv mc me mt nl pt si sk sm va xk"),
    "USD": (1.1, "us ec pa pr sv"),
    "AED": (4, "ae"),
    "AUD": (1.7, "au"),
    "BRL": (6, "br"),
    "CAD": (1.5, "ca"),
    "CHF": (0.95, "ch li"),
    "CLP": (1000, "cl"),
    "CNY": (8, "cn"),
    "COP": (4500, "co"),
    "CZK": (25, "cz"),
    "DKK": (7.5, "dk"),
    "GBP": (0.85, "gb"),
    "HUF": (400, "hu"),
    "IDR": (18000, "id"),
    "ILS": (4, "il"),
    "INR": (100, "in"),
    "ISK": (150, "is"),
    "JPY": (170, "jp"),
    "KRW": (1600, "kr"),
    "MXN": (21, "mx"),
    "MYR": (5, "my"),
    "NOK": (12, "no"),
    "NZD": (1.9, "nz"),
    "PHP": (65, "ph"),
    "PLN": (4.3, "pl"),
    "QAR": (4, "qa"),
    "RON": (5, "ro"),
    "SAR": (4.1, "sa"),
    "SEK": (11, "se"),
    "SGD": (1.5, "sg"),
    "THB": (38, "th"),
    "TWD": (35, "tw"),
    "VND": (29000, "vn"),
    "ZAR": (20, "za"),
}
_CURRENCY_OF = {country: name for name, (_, countries) in _CURRENCIES.items() for country in countries.split()}
# The amounts of money in each of a scenario's settings.
AMOUNTS = {
    "economics": (
        *("one_way_per_km", "two_way_per_km", "station", "berth", "vehicle"),
        *("operating_per_vehicle_hour", "operating_per_vehicle_km", "value_of_time"),
    ),
    "choice": ("fare", "transit_fare"),
    "building": ("switch", "interchange", "turning_loop"),
    "horizon": (
        *("trip_worth", "lifts_per_station", "siding_per_station", "depot_per_vehicle", "control_system"),
        *("fixed_per_year", "staff_per_station", "upkeep_per_vehicle", "co2_per_tonne", "harm_per_car_km"),
        *("bus_per_km", "bus_price", "bus_stop"),
    ),
}
USUAL_RUNNING = {"operating_per_vehicle_hour": 0.0, "operating_per_vehicle_km": 0.15}  # for new studies
US_BUS_PER_KM = 9.0  # USD: the mean of 2022 in the National Transit Database, twice what Germany's cost converts to


def units_to_the_euro(currency: str) -> float | None:
    """Return the assumed rate of a currency, if Podway has one."""
    return _CURRENCIES[currency][0] if currency in _CURRENCIES else None


def in_currency_of(country: str | None, scenario: Scenario) -> Scenario:
    """Return a scenario that is priced in euros in the currency of a country, given by its two-letter code."""
    currency = _CURRENCY_OF.get(country or "")
    if currency == "EUR" or not country:
        return scenario
    if currency is None:
        note = f"Prices are in euros, as Podway has no rate for the country's ({country.upper()}) own currency."
        return scenario.replace(notes=(*scenario.notes, NoteCode.CURRENCY.info(note)))
    rate = _CURRENCIES[currency][0]
    scenario = scenario.replace(economics=(scenario.economics or Economics()).replace(currency=currency))
    parts = {part: _converted(getattr(scenario, part), names, rate) for part, names in AMOUNTS.items()}
    if currency == "USD":
        parts["horizon"] = parts["horizon"].replace(bus_per_km=US_BUS_PER_KM)
    note = f"Default prices were converted at an assumed {rate:,g} {currency} to the euro, not to local price levels."
    return scenario.replace(**parts, notes=(*scenario.notes, NoteCode.CURRENCY.info(note)))


def _converted(part: Part, names: tuple[str, ...], rate: float) -> Part:
    return part.replace(**{name: round(getattr(part, name) * rate, 4) for name in names})
