"""The GTFS export, read by gtfs-kit and by Podway's own reader."""

import warnings

import numpy as np
import pandas as pd
import pytest

import podway
from tests.cases import ODD_NAMES, with_odd_names
from tests.towns import town

with warnings.catch_warnings(action="ignore"):
    import gtfs_kit


@pytest.fixture(scope="module")
def line():
    """Three stations, 1 and 2 km apart at 10 m/s, and a fourth that no guideway reaches."""
    scenario = town([(0, 0), (1000, 0), (3000, 0), (3000, 900)], [(0, 1), (1, 2), (2, 3)], range(4))
    links = scenario.network.links.assign(speed_kph=36, built=[True, True, False])
    trips = pd.DataFrame({"origin": [0, 2, 1], "destination": [2, 0, 0], "trips": [100, 30, 20]})
    return scenario.replace(
        network=scenario.network.replace(links=links),
        demand=podway.Demand(trips),
        choice=podway.ModeChoice(wait_s=45, lost_s=7),
    )


# Under way, plus 20 s of boarding, 7 s lost and 10 s of alighting.
RIDES_S = {"01": 137, "10": 137, "12": 237, "21": 237, "02": 337, "20": 337}


def trips_in(path):
    feed = gtfs_kit.read_feed(path, dist_units="km")
    trips = feed.compute_trip_stats().merge(feed.frequencies[["trip_id", "headway_secs"]])
    return feed, trips.set_index(trips.start_stop_id + trips.end_stop_id)


@pytest.mark.parametrize("name", ["feed.zip", "folder"])
def test_gtfs_kit_finds_the_rides_and_waits(line, tmp_path, name):
    podway.export(podway.assign(line), tmp_path / name, format="gtfs")
    feed, trips = trips_in(tmp_path / name)
    assert (3600 * trips.duration).to_dict() == pytest.approx(RIDES_S)
    assert set(trips.headway_secs) == {90}
    assert len(feed.get_trips("20310704")) == 6
    assert feed.stops[["stop_lon", "stop_lat"]].to_numpy(float) == pytest.approx(
        line.network.nodes[["x", "y"]].to_numpy(), abs=1e-6
    )


def test_podway_reads_its_own_feed(line, tmp_path):
    podway.export(podway.assign(line), tmp_path / "feed.zip", format="gtfs")
    transit = podway.read_transit(line, tmp_path / "feed.zip").transit
    runs = transit.calls.assign(stop=transit.stops.name.to_numpy()[transit.calls.stop]).groupby("run")
    assert dict(zip(runs.stop.sum(), runs.seconds.max(), strict=True)) == RIDES_S
    assert set(transit.calls.headway_s) == {90}


def test_a_simulation_gives_each_station_its_own_wait(line, tmp_path):
    trips = line.demand.trips
    result = podway.simulate(line.replace(demand=podway.Demand(trips[trips.origin != "1"])), runs=2, policy="nearest")
    podway.export(result, tmp_path / "feed.zip", format="gtfs")
    trips = trips_in(tmp_path / "feed.zip")[1]
    waits_s = result.stations.mean_wait_s.fillna(result.mean_wait_s)[:3]  # nobody boards at the second
    assert np.ptp(waits_s) > 1
    assert (trips.headway_secs[["01", "10", "20"]] / 2).tolist() == pytest.approx(waits_s.tolist(), abs=0.51)
    assert 3600 * trips.duration["02"] == pytest.approx(330 + result.scenario.choice.lost_s, abs=0.51)


def test_names_stay_as_they_are(sample, tmp_path):
    podway.export(podway.assign(with_odd_names(sample)), tmp_path / "feed.zip", format="gtfs")
    feed = gtfs_kit.read_feed(tmp_path / "feed.zip", dist_units="km")
    assert feed.stops.stop_name.tolist()[: len(ODD_NAMES)] == [name.replace("\n", " ") for name in ODD_NAMES]
    assert len(feed.trips) == len(sample.stations) * (len(sample.stations) - 1)
    assert feed.agency.agency_timezone.tolist() == ["Etc/GMT-1"]
    assert feed.attributions.organization_name.tolist() == [sample.credit]
