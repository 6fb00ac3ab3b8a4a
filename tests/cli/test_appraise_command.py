import pandas as pd
import pytest

import podway


def test_appraise_prints_and_writes_what_the_library_finds(run, sample, sample_file, tmp_path):
    done = run("appraise", sample_file, "--assume", "trip_worth=1", "--json", "--out", tmp_path / "out")
    expected = podway.appraise(sample.replace(horizon=podway.Horizon(trip_worth=1)))
    for key in ("benefit_cost_ratio", "net_present_value", "fare_recovery"):
        assert done.json[key] == pytest.approx(getattr(expected, key))
    years = pd.read_csv(tmp_path / "out" / "years.csv")
    assert years.net_present_value.iloc[-1] == pytest.approx(expected.net_present_value)
    assert "Unlikely to pay" in run("appraise", sample_file, "--assume", "trip-worth=0").out


@pytest.mark.parametrize(
    ("text", "cause"), [("contingency", "NAME=VALUE"), ("luck=1", "luck"), ("contingency=-1", "contingency cannot be")]
)
def test_a_bad_assumption_is_named(run, sample_file, text, cause):
    done = run("appraise", sample_file, "--assume", text)
    assert done.code == 2
    assert cause in done.err
