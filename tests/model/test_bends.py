"""Bends limit speed, and turns that are too tight are listed."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

import podway
from podway._model import bends_of, fingerprint, link_speeds_kph, riders_basis
from podway._simulation.model import Physics, model_of
from tests.towns import shape, town

RULES = podway.Building(bends_limit_speed=True, least_radius_m=10)
LINE_MS = 40 / 3.6


def with_trips(scenario, *trips):
    return scenario.replace(demand=podway.Demand(pd.DataFrame(trips, columns=["origin", "destination", "trips"])))


def one_link(points, rules=RULES):
    line, scenario = shapely.LineString(points), town([points[0], points[-1]], [(0, 1)], [0, 1], building=rules)
    links = scenario.network.links.assign(geometry=[shape(line)], length_m=line.length)
    return with_trips(podway.with_links(scenario, links), (0, 1, 100))


@pytest.mark.parametrize("leg_m", [200, 3000])
def test_a_right_angle_costs_the_same_seconds_on_any_link_and_no_capacity(leg_m):
    corner = [(0, 0), (leg_m, 0), (leg_m, leg_m)]
    slowed, plain = (podway.assign(one_link(corner, rules)).links for rules in (RULES, podway.Building()))
    slow = math.sqrt(2.5 * 15)
    by_hand = (LINE_MS - slow) ** 2 / (1.5 * LINE_MS) + 15 * math.pi / 2 * (1 / slow - 1 / LINE_MS)
    assert plain.time_s.tolist() == pytest.approx([2 * leg_m / LINE_MS] * 2)
    assert (slowed.time_s - plain.time_s).tolist() == pytest.approx([by_hand] * 2, rel=0.01)
    assert slowed.capacity.tolist() == plain.capacity.tolist()


@pytest.mark.parametrize("radius_m", [25, 60, 300])
def test_a_round_curve_has_about_its_radius(radius_m):
    angles = np.linspace(0, np.pi, 200)
    curve = radius_m * np.column_stack([np.sin(angles), 1 - np.cos(angles)])
    scenario = one_link([(-100, 0), *curve.tolist(), (-100, 2 * radius_m)])
    assert bends_of(scenario.network).radius_m.min() == pytest.approx(radius_m, rel=0.2)
    assert (link_speeds_kph(scenario)[0] == 40) == (radius_m > 50)


def test_wiggles_and_kinks_at_a_node_are_no_bends():
    wiggling = one_link([(0, 8), *((x, 2 * (x % 2)) for x in range(5, 300, 5))])
    assert link_speeds_kph(wiggling).tolist() == [40]


def test_the_simulator_and_the_exports_use_the_same_time(tmp_path):
    corner = [(0, 0), (200, 0), (200, 200)]
    slowed, plain = one_link(corner), one_link(corner, podway.Building())
    seconds = podway.assign(slowed).links.time_s[0]
    podway.export(podway.assign(slowed), tmp_path / "gmns", format="gmns")
    assert podway.assign(podway.load(tmp_path / "gmns")).links.time_s[0] == pytest.approx(seconds)
    podway.export(podway.assign(slowed), tmp_path / "sumo", format="sumo")
    assert f'speed="{400 / seconds:.2f}"' in (tmp_path / "sumo" / "podway.edg.xml").read_text()
    arcs = [model_of(podway.assign(each), Physics()).arcs["free_s"][0] for each in (slowed, plain)]
    assert arcs == pytest.approx([seconds, 400 / LINE_MS])


def test_riders_go_stale_when_bends_change_speeds_but_not_for_prices():
    plain = one_link([(0, 0), (200, 0), (200, 200)], podway.Building())
    priced, slowed = plain.replace(building=podway.Building(switch=1, bridge_factor=2)), plain.replace(building=RULES)
    gentler = slowed.replace(service=podway.Service(lateral_ms2=1))
    assert riders_basis(priced) == riders_basis(plain)
    assert len({riders_basis(each) for each in (plain, slowed, gentler)}) == 3
    assert len({fingerprint(each) for each in (plain, priced, slowed, gentler)}) == 4


def test_a_hairpin_within_a_link_is_listed_and_noted():
    result = podway.assign(one_link([(0, 0), (300, 0), (0, 300)]))
    (turn,) = podway.tight_turns(result).itertuples()
    assert (turn.radius_m, turn.flow) == pytest.approx((15 / math.tan(math.radians(67.5)), 200), rel=1e-3)
    assert any("One turn is tighter than the least radius of 10 m" in note for note in result.notes)


def test_a_sharp_junction_counts_only_if_vehicles_turn_there():
    fork = town([(-500, 0), (0, 0), (500, 100), (500, -100)], [(0, 1), (1, 2), (1, 3)], [0, 2, 3], building=RULES)
    assert podway.tight_turns(podway.assign(with_trips(fork, (0, 2, 50), (0, 3, 50)))).empty
    (turn,) = podway.tight_turns(podway.assign(with_trips(fork, (0, 2, 50), (2, 3, 20), (3, 2, 20)))).itertuples()
    assert [turn.link_id, turn.other_link_id] == fork.network.links.link_id[1:].tolist()
    assert (turn.radius_m, turn.flow) == pytest.approx((3, 40), rel=1e-3)


def test_a_turn_that_only_empty_vehicles_take_counts():
    loop = town([(0, 0), (200, 0), (100, 900)], [(0, 1), (1, 2), (2, 0)], [0, 1], building=RULES)
    loop = with_trips(podway.with_links(loop, loop.network.links.assign(two_way=False)), (0, 1, 70))
    assert podway.tight_turns(podway.assign(loop)).flow.tolist() == pytest.approx([70])
