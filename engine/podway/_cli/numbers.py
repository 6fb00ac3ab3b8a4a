"""Options whose numbers may be typed as people do. The parser is imported on use, so that help comes at once."""

from collections.abc import Callable
from typing import Any

import typer

import podway


def number_option(description: str) -> Any:
    """Return an option that takes ``2,5``, ``2k`` and ``3.5%`` as well as ``2.5``."""
    return typer.Option(parser=_number, metavar="NUMBER", help=description)


def _number(text: str | float) -> float:
    from podway._base import parse_number

    try:
        return parse_number(text) if isinstance(text, str) else text  # a default is a number already
    except podway.InputError as error:
        raise typer.BadParameter(str(error)) from None


def amount_of(flag: str, text: str | None, scenario: "podway.Scenario | None" = None) -> float | None:
    """Return the money that a flag gives. With a scenario, it must be in that scenario's currency."""
    return None if text is None else required_amount(flag, text, scenario)


def required_amount(flag: str, text: str, scenario: "podway.Scenario | None") -> float:
    from podway._base import parse_amount

    currency = None if scenario is None else (scenario.economics or podway.Economics()).currency
    return _parsed(flag, lambda: parse_amount(text, currency))


def value_of(name: str, text: str, scenario: "podway.Scenario") -> float:
    """Return the value of a setting: money or a plain number, as its name says."""
    from podway._base import parse_number
    from podway._economics import AMOUNTS

    if name in ("budget", "investment") or any(name in names for names in AMOUNTS.values()):
        return required_amount(name, text, scenario)
    return _parsed(name, lambda: parse_number(text))


def _parsed(name: str, parse: Callable[[], float]) -> float:
    try:
        return parse()
    except podway.InputError as error:
        raise podway.InputError(f"{name}: {error}") from None
