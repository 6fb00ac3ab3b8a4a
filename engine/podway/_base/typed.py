"""Numbers and amounts of money, as people type them. What could mean two things is refused, never guessed at."""

import math
import re
from decimal import Decimal

from podway._base.errors import InputError

# The power of ten that each word stands for.
_POWERS = {
    "%": -2,
    **dict.fromkeys(("k", "tsd", "thousand"), 3),
    **dict.fromkeys(("m", "mn", "mio", "million", "millions", "millionen"), 6),
    **dict.fromkeys(("bn", "mrd", "billion"), 9),
}
_CURRENCIES_OF_SIGN = {
    "€": ("EUR",),
    "£": ("GBP",),
    "$": ("USD", "AUD", "BRL", "CAD", "CLP", "COP", "MXN", "NZD", "SGD", "TWD"),
    "¥": ("JPY", "CNY"),
    "₹": ("INR",),
}
_UNIT = "|".join(sorted(_POWERS, key=len, reverse=True))
_CURRENCY = rf"[{''.join(_CURRENCIES_OF_SIGN)}]|(?!{_UNIT})[a-z]{{3}}|mxn|myr|krw"
_TYPED = re.compile(
    rf"(?P<before>{_CURRENCY})? ?(?P<sign>[-+]?)(?P<digits>[.,]?\d(?:[\d.,'_ ]*\d)?\.?)(?:e(?P<power>[-+]?\d{{1,3}}))?"
    rf" ?(?:(?P<unit>{_UNIT})\.?)? ?(?P<after>{_CURRENCY})?"
)
_PLAIN = re.compile(r"(?P<whole>\d*)(?:[.,](?P<fraction>\d*))?")
_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[.,'_ ])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](?P<fraction>\d+))?"
)
_ONE_GROUP = re.compile(r"(?P<whole>[1-9]\d{0,2})(?P<mark>[.,])(?P<fraction>\d{3})")
_ROUND_THOUSANDS = re.compile(r"\d{2,3},000")  # nobody writes 75 as 75,000
_MAX_CHARACTERS = 80


def parse_number(text: str) -> float:
    """Return the number that ``2.5``, ``2,5``, ``2e3``, ``2k``, ``2 000`` or ``3.5%`` stands for."""
    parts = _parts(text)
    value = None if parts is None or parts["before"] or parts["after"] else _value(text, parts, unclear_marks=",")
    if value is None:
        raise InputError(f"'{text}' is no number. Write it as 2.5, 2500 or 3.5%.")
    return value


def parse_amount(text: str, currency: str | None = None) -> float:
    """Return the money that ``200M``, ``200 Mio.``, ``200.000.000``, ``2e8``, ``2.50 EUR`` or ``€2,50`` stands for.

    If the `currency` is given, an amount in another is refused.
    """
    parts = _parts(text)
    value = None if parts is None or parts["unit"] == "%" else _value(text, parts, unclear_marks=",.")
    if parts is None or value is None:
        raise InputError(f"'{text}' is no amount. Write it as 200M, 200,000,000, 2e8 or 2.50.")
    for named in filter(None, (parts["before"], parts["after"])):
        if currency and currency.upper() not in (named.upper(), *_CURRENCIES_OF_SIGN.get(named, ())):
            raise InputError(f"'{text}' is not in {currency}, as the scenario's prices are. Give it in {currency}.")
    return value


def split_values(text: str) -> list[str]:
    """Return the values in a list. Semicolons part them if there are any, so that they may hold commas."""
    if ";" in text:
        return [word.strip() for word in text.strip().removesuffix(";").split(";")]
    if re.search(r"\d,0\d\d(?![\d.])", text):
        raise InputError(
            f"The commas in '{text}' may part values or thousands. Write 100M,200M or 1,000,000;2,000,000."
        )
    return [word.strip() for word in text.split(",")]


def _parts(text: str) -> re.Match[str] | None:
    tidy = " ".join(text.lower().replace("\N{MINUS SIGN}", "-").replace("\N{RIGHT SINGLE QUOTATION MARK}", "'").split())
    return _TYPED.fullmatch(tidy) if len(tidy) <= _MAX_CHARACTERS else None


def _value(text: str, parts: re.Match[str], unclear_marks: str) -> float | None:
    """Return the number, or None if its digits make none. Before three digits, an unclear mark is refused."""
    digits = parts["digits"]
    if _ROUND_THOUSANDS.fullmatch(digits) and not parts["unit"]:
        digits = digits.replace(",", "")
    group = _ONE_GROUP.fullmatch(digits)
    if group and group["mark"] in unclear_marks and not parts["power"]:
        whole, fraction = group["whole"], group["fraction"]
        small = f"{whole}.{fraction}".rstrip("0").rstrip(".") if fraction.endswith("0") else f"{whole}.{fraction}0"
        unit = text.partition(digits)[2].rstrip()
        raise InputError(f"'{text}' can be read in two ways. Write it as {whole}{fraction}{unit} or as {small}{unit}.")
    number = _PLAIN.fullmatch(digits) or _GROUPED.fullmatch(digits)
    if number is None:
        return None
    whole = re.sub(r"\D", "", number["whole"])
    power = int(parts["power"] or 0) + _POWERS.get(parts["unit"], 0)
    value = float(Decimal(f"{parts['sign']}{whole}.{number['fraction'] or 0}e{power}"))
    return value if math.isfinite(value) else None
