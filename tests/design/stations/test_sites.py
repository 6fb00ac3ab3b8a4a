import numpy as np
import pytest
from scipy.spatial.distance import pdist

import podway
from podway._design.stations.sites import sites_of
from podway._model import Plane, station_points
from tests.design.guideway.test_layout import for_rounds
from tests.design.stations.test_choice import town  # noqa: F401


@pytest.fixture(scope="module")
def poorly_sited(town):  # noqa: F811
    """The four stations that add the least, of which one is locked."""
    stations = town.stations[-4:]
    few = town.replace(stations=stations, demand=town.demand.replace(trips=town.demand.trips[:0]))
    return podway.riders(few.replace(locked_stations=stations.station_id[-1:].tolist())).scenario


def moving(scenario):
    return scenario.replace(building=scenario.building.replace(move_stations=True))


def test_moving_stations_beat_fixed_ones_and_locked_ones_stay(poorly_sited):
    fixed, moved = (
        for_rounds(each, 10, budget=2e6, choose_stations=True) for each in (poorly_sited, moving(poorly_sited))
    )
    own = poorly_sited.stations.set_index("station_id")
    stations = moved.scenario.stations.set_index("station_id")
    assert set(fixed.stations) <= set(own.index)
    assert moved.net_present_value > fixed.net_present_value + 0.05 * podway.appraise(fixed.scenario).present_benefits
    assert moved.net_present_value == pytest.approx(podway.appraise(moved.scenario).net_present_value, rel=1e-6)
    (locked,) = poorly_sited.locked_stations
    assert (stations.node_id[locked], stations.name[locked]) == (own.node_id[locked], own.name[locked])
    assert stations.name.is_unique
    assert pdist(Plane(moved.scenario.network).metres(station_points(moved.scenario))).min() >= 199
    assert set(moved.left_out.station_id) == set(own.index) - set(stations.index)


def test_further_sites_keep_off_forbidden_links(poorly_sited):
    links = poorly_sited.network.links
    closed = np.arange(len(links)) % 5 == 0
    network = poorly_sited.network.replace(links=links.assign(plan=np.where(closed, "forbidden", links.plan)))
    sites = sites_of(moving(poorly_sited).replace(network=network))
    allowed = sites.network.links.query("plan != 'forbidden'")
    assert (~sites.is_own).sum() > 20
    assert set(sites.stations.node_id) <= {*allowed.from_node_id, *allowed.to_node_id}


def test_given_trips_keep_their_stations(sample):
    assert sites_of(moving(sample)).is_own.all()


def test_a_study_finds_the_outline_among_its_own_stations_and_then_moves_them(poorly_sited):
    found = podway.study(moving(poorly_sited), investment=60e6, effort="quick")
    own = set(poorly_sited.stations.station_id)
    assert found.alternatives
    assert all(set(each.scenario.stations.station_id) <= own for each in found.alternatives)
    assert set(found.scenario.stations.station_id) - own
