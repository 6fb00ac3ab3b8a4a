"""Amounts of money, as people type them."""

import re

import typer

_MULTIPLES = {"": 1.0, "k": 1e3, "m": 1e6, "mio": 1e6, "million": 1e6, "bn": 1e9, "mrd": 1e9, "billion": 1e9}
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+(\.\d+)?")
_UNIT = re.compile(rf"(.*?)\s*({'|'.join(_MULTIPLES)})\.?")


def amount(text: str) -> float:
    """Return the number that ``200e6``, ``200M``, ``200 Mio`` or ``200,000,000`` stands for."""
    parts = _UNIT.fullmatch(text.strip().lower())
    number, unit = parts.groups() if parts else (text, "")
    # Before a unit, a comma may be a decimal mark, so it is not guessed at.
    if not unit and _GROUPED.fullmatch(number):
        number = number.replace(",", "")
    try:
        return float(number) * _MULTIPLES[unit]
    except ValueError:
        raise typer.BadParameter(f"'{text}' is no amount. Write it as 200e6, 200M, 2.5M or 200,000,000.") from None
