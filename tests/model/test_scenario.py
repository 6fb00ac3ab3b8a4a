import numpy as np
import pandas as pd
import pytest

from podway import Demand, InputError, Vehicle
from podway._model.city.speed_limits import speed_limit_kph
from podway._model.fingerprint import fingerprint
from tests.cases import scaled, scenario_of

LINKS = [("a", "b", 100), ("b", "a", 100)]


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("length_m", -1.0, r"Row 2 \(link 2\): length_m is '-1.0', but must be a number of at least 0"),
        ("length_m", np.nan, "length_m is blank"),
        ("length_m", np.inf, "length_m is 'inf'"),
        ("speed_kph", 0.0, "speed_kph is '0.0'"),
        ("tracks", 1.5, "a whole number"),
        ("two_way", "perhaps", "true or false"),
        ("geometry", "a line", "must be a line"),
        ("link_id", "1", "occur twice: 1"),
        ("to_node_id", "z", "nodes that the network lacks: z"),
    ],
)
def test_a_wrong_link_is_named(column, value, message):
    network = scenario_of(LINKS, []).network
    links = network.links.astype(object)
    links.loc[1, column] = value
    with pytest.raises(InputError, match=message):
        network.replace(links=links)


def test_wrong_trips_and_settings_are_named():
    with pytest.raises(InputError, match="stations that the scenario lacks: z"):
        scenario_of(LINKS, [("a", "z", 1)])
    with pytest.raises(InputError, match="trips is '-1'"):
        scenario_of(LINKS, [("a", "b", -1)])
    with pytest.raises(InputError, match="braking_ms2 cannot be 0"):
        Vehicle(braking_ms2=0)
    with pytest.raises(InputError, match="lacks the column trips"):
        Demand(pd.DataFrame({"origin": ["a"], "destination": ["b"]}))


def test_rows_of_one_pair_add_up():
    assert scenario_of(LINKS, [("a", "b", 1), ("a", "b", 2)]).demand.trips.trips.tolist() == [3]


def test_changing_a_table_that_was_handed_out_leaves_the_scenario_alone():
    scenario = scenario_of(LINKS, [])
    links = scenario.network.links
    links.loc[0, "length_m"] = 5
    assert scenario.network.links.length_m.tolist() == [100, 100]


def test_the_fingerprint_follows_contents_but_not_the_name(sample):
    assert fingerprint(sample.replace(name="Other")) == fingerprint(sample)
    faster = sample.network.replace(links=sample.network.links.assign(speed_kph=50))
    changed = [scaled(sample, 2), sample.replace(vehicle=Vehicle(length_m=4)), sample.replace(network=faster)]
    assert len({fingerprint(each) for each in [sample, *changed]}) == 4


@pytest.mark.parametrize(
    ("text", "kph"),
    [
        ("50", 50),
        ("30 mph", 48.28032),
        ("DE:urban", 50),
        ("DE:zone30", 30),
        ("50;30", 30),
        ("70|100", 70),
        ("walk", 7),
    ]
    + [(text, None) for text in ("none", "signals", "0", "")],
)
def test_speed_limits(text, kph):
    assert speed_limit_kph(text) == pytest.approx(kph)
