import pytest
from hypothesis import given
from hypothesis import strategies as st

from podway import InputError
from podway_app._state.notations import Amount, Number, Percent, Share, read_limit


@pytest.mark.parametrize("notation", [Amount("EUR"), Number(), Share()])
@given(digits=st.integers(-(10**7), 10**7), power=st.integers(-6, 8))
def test_what_a_field_shows_reads_back(notation, digits, power):
    value = digits * 10.0**power
    assert notation.read(notation.write(value)) == pytest.approx(value, rel=1e-9)


def test_a_share_is_in_per_cent_unless_that_is_unclear():
    assert [Share().read(text) for text in ("3.5%", "3,5", "0.5 %", "0")] == [0.035, 0.035, 0.005, 0]
    assert [Percent().read(text) for text in ("0,5", "90 %")] == [0.5, 90]
    with pytest.raises(InputError, match=r"as 0\.04% or as 4%"):
        Share().read("0.04")


def test_a_limit_may_be_empty_but_not_negative_or_in_another_currency():
    assert [read_limit(text, "EUR") for text in (" ", "200 Mio")] == [None, 200e6]
    for text, cause in (("-5M", "below zero"), ("5M USD", "not in EUR")):
        with pytest.raises(InputError, match=cause):
            read_limit(text, "EUR")
