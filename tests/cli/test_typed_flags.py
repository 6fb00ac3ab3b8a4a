import pytest

import podway
from tests.towns import grid_town


@pytest.fixture
def town(tmp_path):
    podway.save(grid_town(1), tmp_path / "town.podway")
    return tmp_path / "town.podway"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["riders", "--fare", "1,500"], "--fare: '1,500' can be read in two ways"),
        (["riders", "--fare", "$2"], "not in EUR"),
        (["riders", "--trips", "many"], "2500"),
        (["layout", "--budget", "9M", "--stage", "1.500M"], "1500M or as 1.5M"),
        (["appraise", "--assume", "discount_rate=3.5"], "for 3.5%, give 0.035"),
        (["appraise", "--assume", "station=5%"], "200M"),
        (["sweep", "--vary", "budget=100,000,000"], "100M,200M"),
    ],
)
def test_an_unclear_value_is_refused_with_an_example(run, town, arguments, cause):
    ended = run(arguments[0], town, *arguments[1:])
    assert ended.code == 2
    assert cause in ended.err
