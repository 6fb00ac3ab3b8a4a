"""How money, shares and other numbers are read from a field and written into it. What is written reads back."""

import re
from dataclasses import dataclass
from typing import Protocol

from podway import InputError
from podway._base import parse_amount, parse_number


class Notation(Protocol):
    def read(self, text: str) -> float: ...

    def write(self, value: float) -> str: ...


@dataclass(frozen=True)
class Number:
    def read(self, text: str) -> float:
        return parse_number(text)

    def write(self, value: float) -> str:
        return f"{value:.10g}"


@dataclass(frozen=True)
class Amount:
    """Money. If the `currency` is known, an amount in another is refused."""

    currency: str | None = None

    def read(self, text: str) -> float:
        return parse_amount(text, self.currency)

    def write(self, value: float) -> str:
        if abs(value) >= 1e6:
            return f"{_unmistakable(value / 1e6)}M"
        return f"{value:,.10g}".replace(",", " ") if abs(value) >= 1e4 else _unmistakable(value)


@dataclass(frozen=True)
class Share:
    """A share of 1, written in per cent."""

    def read(self, text: str) -> float:
        value = parse_number(text)
        if "%" in text:
            return value
        if 0 < abs(value) <= 1:
            raise InputError(f"'{text}' can be read in two ways. Write it as {value:g}% or as {100 * value:g}%.")
        return value / 100

    def write(self, value: float) -> str:
        return f"{100 * value:.10g}%"


@dataclass(frozen=True)
class Percent:
    """A number of per cent, in a field whose label says so."""

    def read(self, text: str) -> float:
        return parse_number(text.strip().removesuffix("%"))

    def write(self, value: float) -> str:
        return f"{value:.6g}"


def read_limit(text: str, currency: str | None) -> float | None:
    """Return the most to spend, or None for an empty field."""
    if not text.strip():
        return None
    amount = parse_amount(text, currency)
    if amount < 0:
        raise InputError(f"'{text}' is below zero. Write it as 200M, or leave it empty for no limit.")
    return amount


def _unmistakable(value: float) -> str:
    """Return a number whose point cannot be taken to part thousands."""
    text = f"{value:.10g}"
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
