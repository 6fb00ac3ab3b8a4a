import pytest

import podway
from podway._base import InputError, parse_amount, parse_number, split_values

MILLIONS = ["200M", "200 Mio", "200 Mio.", "0.2 bn", "0,2 Mrd. €", "200000k", "2e8", "200e6", "2.000e8", "EUR 200m"]
GROUPED = ["200,000,000", "200.000.000", "200 000 000", "200\u202f000\u202f000", "200'000'000", "200.000.000,00"]


@pytest.mark.parametrize("text", MILLIONS + GROUPED)
def test_a_large_amount_may_be_typed_in_several_ways(text):
    assert parse_amount(text, "EUR") == 200e6


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *((text, 2.5) for text in ("2,50", "2.50 EUR", "€2,50", " 2.5 ", "2,5€")),
        *[("1.2 bn", 1.2e9), ("2,5M", 2.5e6), ("0.150", 0.15), ("1,500.50", 1500.5), ("75,000", 75e3), ("-5", -5)],
        *[("5 MXN", 5), ("5 KRW", 5), ("5k MYR", 5e3)],
    ],
)
def test_decimal_marks_and_currencies_are_read(text, value):
    assert parse_amount(text) == value


@pytest.mark.parametrize(
    ("text", "example"),
    [("1,500", "1500 or as 1.5"), ("1.500", "1500 or as 1.5"), ("1,500M", "1500M or as 1.5M"), ("3.945", "3.9450")],
)
def test_an_ambiguous_amount_is_refused_with_both_readings(text, example):
    with pytest.raises(InputError, match=example):
        parse_amount(text)


@pytest.mark.parametrize("text", ["", "M", "much", "nan", "inf", "1e999", "1,2,3", "20 00", "1.000.00", "5%", "2MM"])
def test_what_is_no_amount_is_refused_with_an_example(text):
    with pytest.raises(InputError, match="200M"):
        parse_amount(text)


def test_an_amount_in_another_currency_is_refused():
    assert parse_amount("$2.50", "CAD") == 2.5
    for text in ("$2.50", "2.50 USD"):
        with pytest.raises(InputError, match="not in EUR"):
            parse_amount(text, "EUR")


def test_a_number_may_be_a_percentage_and_has_no_currency():
    assert [parse_number(text) for text in ("3.5%", "3,5 %", ".035", "3.5e-2")] == [0.035] * 4
    assert parse_number("1.125") == 1.125
    for text, cause in (("1,500", "two ways"), ("2 EUR", "no number")):
        with pytest.raises(InputError, match=cause):
            parse_number(text)


def test_semicolons_part_values_that_hold_commas():
    assert split_values("0,1, 1.5,0.001") == ["0", "1", "1.5", "0.001"]
    assert split_values("1,5; 2,5") == ["1,5", "2,5"]
    with pytest.raises(InputError, match="100M,200M"):
        split_values("100,000,000")


@pytest.mark.parametrize(
    ("kind", "values", "example"),
    [
        (podway.Economics, {"discount_rate": 3.5}, "for 3.5%, give 0.035"),
        (podway.Economics, {"discount_rate": "3.5%"}, "for 3.5%, give 0.035"),
        (podway.Horizon, {"contingency": 30}, "for 30%, give 0.3"),
        (podway.Horizon, {"demand_growth": -1}, "for -1%, give -0.01"),
        (podway.Horizon, {"first_year_share": 60}, "for 60%, give 0.6"),
    ],
)
def test_a_percentage_in_place_of_a_share_is_refused_with_an_example(kind, values, example):
    with pytest.raises(InputError, match=example):
        kind(**values)
