"""Warnings of values that are allowed but look like slips: 8 for 8 million, or 3 for 3%."""

from podway._base import Note, NoteCode, money
from podway._economics.currencies import AMOUNTS, USUAL_RUNNING, units_to_the_euro
from podway._model import HORIZON_LABELS, PRICE_LABELS, USUAL_BUILDING, Economics, Horizon, ModeChoice, Scenario

# A price is doubted beyond these multiples of its default. They are wide, as price levels differ between countries.
_LEAST_MULTIPLE = 0.01
_MOST_MULTIPLE = 20.0
_LEAST_LIMIT_EUR = 1e5
_DEFAULTS = {"economics": Economics(), "choice": ModeChoice(), "building": USUAL_BUILDING, "horizon": Horizon()}
_MAX_SHARES = {
    "economics": {"discount_rate": 0.25},
    "horizon": {
        "contingency": 2.0,
        "utilities_share": 1.0,
        "design_share": 1.0,
        "upkeep_share": 0.2,
        "administration_share": 2.0,
    },
}
_LABELS = {
    **PRICE_LABELS,
    **HORIZON_LABELS,
    "fare": "Fare",
    "transit_fare": "Transit's fare",
    "switch": "Switch",
    "interchange": "Interchange",
    "turning_loop": "Turning loop",
}


def implausible_values(
    scenario: Scenario, *, budget: float | None = None, investment: float | None = None
) -> list[Note]:
    """Return a warning for each price, share or limit that is far from any usual one. Zero is taken to be meant.

    The limit is the given `budget` or `investment`, or else that of the scenario's last design.
    Money in a currency for which Podway has no rate is not judged.
    """
    if budget is None and investment is None:
        budget = scenario.record.budget
        investment = scenario.record.investment
    currency = (scenario.economics or Economics()).currency
    rate = units_to_the_euro(currency)
    texts = []
    if rate is not None:
        for name, limit in (("A budget", budget), ("An investment", investment)):
            if limit and 0 < limit < _LEAST_LIMIT_EUR * rate:
                texts.append(f"{name} of {money(limit, currency)} buys no network. For millions, write {limit:g}M.")
        texts += _price_warnings(scenario, currency, rate)
    return [NoteCode.IMPLAUSIBLE_VALUE.warning(text) for text in texts + _share_warnings(scenario)]


def _price_warnings(scenario: Scenario, currency: str, rate: float) -> list[str]:
    texts = []
    for part, names in AMOUNTS.items():
        for name in names:
            price = getattr(getattr(scenario, part) or _DEFAULTS[part], name)
            usual = rate * (getattr(_DEFAULTS[part], name) or USUAL_RUNNING[name])
            if price and not _LEAST_MULTIPLE * usual <= price <= _MOST_MULTIPLE * usual:
                texts.append(
                    f"{_label(name)}: {money(price, currency)} is far {'above' if price > usual else 'below'} the "
                    f"usual {money(usual, currency)}. Check the amount and its unit."
                )
    return texts


def _share_warnings(scenario: Scenario) -> list[str]:
    texts = []
    for part, limits in _MAX_SHARES.items():
        for name, limit in limits.items():
            share = getattr(getattr(scenario, part) or _DEFAULTS[part], name)
            if share > limit:
                texts.append(f"{_label(name)}: {share:g} means {share:.0%}. For {share:g}%, give {share / 100:g}.")
    return texts


def _label(name: str) -> str:
    """Return a setting's label without its hint in brackets."""
    return _LABELS[name].partition(" (")[0]
