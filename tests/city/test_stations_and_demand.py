import numpy as np
import pytest

import podway
from podway import DemandModel
from podway._city.stations import site_stations
from podway._model.geometry import distance_m
from podway._model.network import node_points
from podway._model.scenario import station_nodes


def matrix(scenario, **model):
    trips = podway.generate_demand(scenario, DemandModel(trips_per_hour=1000, **model)).demand.trips
    return trips.pivot(index="origin", columns="destination", values="trips").fillna(0)


def test_the_default_sample_is_credited_synthetic_and_a_little_congested(sample, sample_flows):
    assert "OpenStreetMap" in sample.credit
    assert "synthetic" in sample_flows.notes[-1]
    assert sample_flows.status == "optimal"
    assert 0.1 < sample_flows.congested_km < 0.1 * sample_flows.guideway_km


def test_the_grid_is_labelled_as_generated():
    grid = podway.new(sample="grid")
    assert "generated" in grid.name
    assert grid.network.links.length_m.sum() == pytest.approx(2 * 9 * 3200, rel=1e-3)


def test_sited_stations_give_shorter_walks_than_any_of_many_random_sets(sample):
    points = node_points(sample.network)
    apart = distance_m(points[:, None], points[None])
    rng = np.random.default_rng(0)
    drawn = [apart[rng.choice(len(points), 16, replace=False)].min(axis=0).mean() for _ in range(200)]
    assert apart[station_nodes(sample)].min(axis=0).mean() < np.quantile(drawn, 0.05)
    assert sample.stations.name.is_unique
    assert sample.stations.node_id.is_unique


def test_too_many_stations_are_refused(sample):
    with pytest.raises(podway.InputError, match="room for 2 to"):
        site_stations(sample.network, 1000)


def test_gravity_runs_to_jobs_in_the_morning_and_back_in_the_evening(sample):
    morning, evening, flat = (matrix(sample, profile=name) for name in ("morning", "evening", "flat"))
    assert morning.to_numpy().sum() == pytest.approx(1000)
    assert not np.diag(morning).any()
    np.testing.assert_allclose(morning, evening.T)
    np.testing.assert_allclose(flat, (morning + evening) / 2)
    home = sample.stations.station_id[sample.stations.residents.idxmax()]
    assert morning.loc[home].sum() > 3 * morning[home].sum()


def test_uniform_pairs_are_equal_and_seeded(sample):
    one, same, other = (matrix(sample, kind="uniform", pairs=25, seed=seed) for seed in (1, 1, 2))
    assert one.to_numpy()[one.to_numpy() > 0].tolist() == [40] * 25
    assert one.equals(same)
    assert not one.equals(other)
