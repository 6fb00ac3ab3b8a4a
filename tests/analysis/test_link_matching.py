import numpy as np
import pandas as pd
import pytest

import podway
from podway._drawing import difference_view
from tests.towns import PLANE, town


def with_stations_at(scenario, *eastings):
    for east in eastings:
        scenario = podway.add_station(scenario, PLANE.degrees(np.array([east, 0.0])))
    return scenario


@pytest.fixture(scope="module")
def line():
    trips = pd.DataFrame({"origin": ["0"], "destination": ["2"], "trips": [100]})
    return podway.with_trips(town([(0, 0), (1000, 0), (1000, 800)], [(0, 1), (1, 2)], [0, 2]), trips)


@pytest.mark.parametrize(
    ("old", "new", "stretches"),
    [((), (300,), 3), ((300, 600), (), 4), ((300,), (700,), 4), ((300,), (600, 300, 800), 5)],
)
def test_a_split_link_is_neither_removed_nor_added(line, old, new, stretches):
    before, after = (podway.assign(with_stations_at(line, *eastings)) for eastings in (old, new))
    found = podway.compare(before, after)
    assert list(found.links) == ["link_id", "from_node_id", "to_node_id", "before", "after", "change", "present"]
    assert found.links.present.tolist() == ["both"] * 2 * stretches
    assert found.links[["before", "after"]].to_numpy() == pytest.approx(100)
    assert difference_view(before, after, found).data["lines"] == []
    assert podway.to_geodataframe(found).to_crs(32632).length.sum() == pytest.approx(3600, rel=0.01)


def test_each_piece_of_a_split_link_has_its_own_change(line):
    trips = pd.DataFrame({"origin": ["S1"], "destination": ["2"], "trips": [130]})
    after = podway.with_trips(podway.change_link(with_stations_at(line, 300), "1", built=False), trips)
    after = podway.remove_station(after, "0")
    links = podway.compare(podway.assign(line), podway.assign(after)).links.set_index(["from_node_id", "to_node_id"])
    assert links.loc[("0", "3"), ["link_id", "change", "present"]].tolist() == ["1", -100, "before"]
    assert links.loc[("3", "1"), ["link_id", "change", "present"]].tolist() == ["3", 30, "both"]
    assert len(links) == 6


def test_the_sample_with_a_new_station_has_the_same_guideway(sample, sample_flows):
    middle = sample.network.links.set_index("link_id").geometry["43"].interpolate(0.5, normalized=True)
    after = podway.add_station(sample, (middle.x, middle.y))
    assert len(after.network.links) == len(sample.network.links) + 1
    assert set(podway.compare(sample_flows, podway.assign(after)).links.present) == {"both"}
