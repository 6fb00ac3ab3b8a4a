"""The alignment, measured on its own shapes."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial import KDTree

import podway
from tests.cases import random_scenario
from tests.towns import PLANE, shape, surroundings, town

WITH_LOOPS = podway.Building(turning_loop=1)
CORNER = [(0, 0), (400, 0), (400, 400)]


def pieces_of(scenario):
    pieces = pd.DataFrame(podway.alignment(podway.assign(scenario)))
    return pieces.assign(geometry=shapely.transform(pieces.geometry.to_numpy(), PLANE.metres))


def of_kind(pieces, *kinds):
    return pieces[pieces.kind.isin(kinds)]


def with_links(scenario, **columns):
    return scenario.replace(network=scenario.network.replace(links=scenario.network.links.assign(**columns)))


def least_radius_m(line):
    """Return the radius of the smallest circle through three points in a row."""
    points = shapely.get_coordinates(line) @ [1, 1j]
    one, other = np.diff(points)[:-1], np.diff(points)[1:]
    return (np.abs(one + other) / np.abs(2 * np.sin(np.angle(other / one)))).min()


def test_a_corner_between_links_is_two_concentric_arcs():
    turns = of_kind(pieces_of(town(CORNER, [(0, 1), (1, 2)], [0, 2])), "turn").set_index("link_id")
    assert turns.radius_m.tolist() == [15, 15]
    # Traffic keeps right, so the turn to the left is on the outside.
    for link, radius_m in [("1", 16.5), ("2", 13.5)]:
        points = shapely.get_coordinates(turns.geometry[link])
        assert np.hypot(*(points - (385, 15)).T) == pytest.approx(radius_m, abs=0.02)
        assert turns.length_m[link] == pytest.approx(radius_m * math.pi / 2, abs=0.1)


def test_a_bend_has_the_radius_that_slows_the_vehicles():
    line = shape(shapely.LineString([(0, 0), (300, 0), (200, 200)]))
    scenario = town([(0, 0), (200, 200)], [(0, 1)], [0, 1], building=podway.Building(least_radius_m=100))
    scenario = podway.generate_demand(with_links(scenario, geometry=[line]), podway.DemandModel(kind="uniform"))
    (radius_m,) = podway.tight_turns(podway.assign(scenario)).radius_m
    drawn = [least_radius_m(each) for each in of_kind(pieces_of(scenario), "track").geometry]
    assert drawn == pytest.approx([radius_m + 1.5, radius_m - 1.5], abs=0.05)


def test_two_corners_share_a_short_link():
    scenario = town([(0, 0), (300, 0), (300, 12), (600, 12)], [(0, 1), (1, 2), (2, 3)], [0, 3])
    assert of_kind(pieces_of(scenario), "turn").radius_m.tolist() == [6] * 4


@pytest.mark.parametrize(("least_m", "radius_m"), [(0, 10), (18, 18)])
def test_a_dead_end_has_a_loop_if_that_is_planned(least_m, radius_m):
    scenario = town(CORNER, [(0, 1), (1, 2)], [0, 2])
    assert of_kind(pieces_of(scenario), "loop").empty
    loops = of_kind(pieces_of(scenario.replace(building=WITH_LOOPS.replace(least_radius_m=least_m))), "loop")
    assert [least_radius_m(each) for each in loops.geometry] == pytest.approx([radius_m] * 2, abs=0.1)
    assert loops.geometry.iloc[0].distance(shapely.Point(0, 0)) == pytest.approx(radius_m, abs=0.05)


def test_a_station_has_room_to_brake_and_the_berths_that_are_paid_for():
    trips = pd.DataFrame({"origin": [1, 0], "destination": [0, 1], "trips": 290})
    scenario = town([(0, 0), (400, 0), (800, 0)], [(0, 1), (1, 2)], [0, 1]).replace(demand=podway.Demand(trips))
    pieces = pieces_of(with_links(scenario, speed_kph=36))
    assert of_kind(pieces, "berth").station_id.value_counts().to_dict() == {"0": 5, "1": 5}
    sidings = of_kind(pieces, "siding")
    assert sidings[["station_id", "berths"]].to_numpy().tolist() == [["0", 5], ["1", 3], ["1", 2]]
    # From 10 m/s at 1.5 m/s², and 4 m a berth.
    west, _, east, _ = shapely.bounds(sidings.geometry).T
    assert east - west == pytest.approx(100 / 1.5 + np.array([20, 12, 12]), abs=0.05)
    assert sidings.shortfall_m.tolist() == [0, 0, 0]
    assert of_kind(pieces, "footprint").geometry.iloc[1].bounds == pytest.approx((390, -8.5, 410, 8.5), abs=0.05)


def test_a_siding_between_close_junctions_says_what_it_lacks():
    points = [(0, 0), (40, 0), (80, 0), (0, 200), (0, -200), (80, 200), (80, -200)]
    scenario = town(points, [(0, 1), (1, 2), (0, 3), (0, 4), (2, 5), (2, 6)], [1])
    sidings = of_kind(pieces_of(with_links(scenario, speed_kph=36)), "siding")
    assert sidings.shortfall_m.tolist() == pytest.approx([100 / 1.5 + 4 - 50] * 2, abs=0.1)


def test_a_platform_keeps_clear_of_buildings():
    points = [(0, 0), (400, 0), (800, 0)]
    house = shapely.box(370, 6, 420, 30)
    scenario = town(points, [(0, 1), (1, 2)], [1])
    assert of_kind(pieces_of(scenario), "footprint").geometry.item().intersects(house)
    city = replace(surroundings(points, [(0, 1)]), footprints=pd.DataFrame({"geometry": [shape(house)]}))
    footprint = of_kind(pieces_of(scenario.replace(surroundings=city)), "footprint").geometry.item()
    assert 0 < footprint.distance(house) < 5


@pytest.mark.parametrize("seed", range(8))
def test_tracks_join_without_a_gap_or_a_kink(seed):
    """Streets in a crooked grid, some bent, some one-way, some with two tracks, and with two dead ends."""
    random = np.random.default_rng(seed)
    points = np.array([(250 * x, 250 * y) for x in range(4) for y in range(3)] + [(-200, 0), (950, 500)], float)
    points += random.uniform(-40, 40, points.shape)
    ring = [0, 1, 2, 5, 8, 11, 10, 9, 6, 3, 0]
    ends = np.array([*itertools.pairwise(ring), (1, 4), (4, 7), (7, 10), (3, 4), (7, 8), (0, 12), (11, 13)])
    middles = points[ends].mean(axis=1) + random.uniform(-25, 25, (len(ends), 2))
    scenario = with_links(
        town(points, ends, [2, 4, 9, 12], building=WITH_LOOPS),
        geometry=shape(shapely.linestrings(np.stack([points[ends[:, 0]], middles, points[ends[:, 1]]], axis=1))),
        two_way=np.repeat([bool(seed & 1), bool(seed & 2), True], [10, 5, 2]),
        tracks=random.choice([1, 1, 2], len(ends)),
    )
    pieces = pieces_of(scenario)
    lines = [shapely.get_coordinates(each) for each in of_kind(pieces, "track", "turn", "loop").geometry]
    starts, stops = (np.array([line[at] for line in lines]) for at in (0, -1))
    assert KDTree(stops).query(starts)[0].max() < 1e-3
    gap_m, following = KDTree(starts).query(stops)
    assert gap_m.max() < 1e-3
    steps = [np.diff(line @ [1, 1j]) for line in lines]
    for own, then in zip(steps, following, strict=True):
        whole = np.append(own, steps[then][0])
        assert np.degrees(np.abs(np.angle(whole[1:] / whole[:-1]))).max() < 12
    running = shapely.multilinestrings(of_kind(pieces, "track", "turn").geometry.to_numpy())
    for siding in of_kind(pieces, "siding").geometry:
        assert shapely.distance(shapely.get_point(siding, [0, -1]), running).max() < 0.2
    assert not shapely.intersects(of_kind(pieces, "platform", "berth").geometry.to_numpy(), running).any()


@pytest.mark.parametrize("seed", range(12))
def test_awkward_networks_give_valid_shapes(seed):
    scenario = random_scenario(seed, building=WITH_LOOPS)
    if seed % 2:  # nodes in one place, on a plain plane
        nodes = scenario.network.nodes.round(2)
        scenario = scenario.replace(network=podway.Network(nodes, scenario.network.links, geographic=False))
    pieces = podway.alignment(podway.assign(scenario))
    assert pieces.is_valid.all()
    assert not pieces.is_empty.any()


def test_roads_have_no_alignment():
    with pytest.raises(podway.InputError, match="road cost"):
        podway.alignment(podway.assign(random_scenario(1, cost="bpr")))
