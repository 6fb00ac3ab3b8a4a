"""The default prices beside those of PRT systems that exist."""

import pytest

from benchmarks.real_systems import SYSTEMS, priced
from podway._economics import REAL_SYSTEMS


@pytest.mark.parametrize("name", ["Heathrow", "Suncheon"])
def test_the_investment_is_within_a_quarter_of_the_real_range(name):
    least, most = REAL_SYSTEMS[name].investment
    assert 0.75 * least <= priced(SYSTEMS[name]).investment <= 1.25 * most


def test_morgantown_s_operation_is_within_a_factor_of_two():
    system = SYSTEMS["Morgantown"]
    assert 0.5 <= priced(system).operation / system.real_operation <= 2
