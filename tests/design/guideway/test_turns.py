import itertools
import math

import numpy as np
import pytest

import podway
from podway import Building
from podway._model import link_turn_s
from tests.cases import scenario_of
from tests.design.guideway.test_layout import enumerate_layouts, for_rounds, small_case

RULES = Building(switch=1e5, interchange=1.5e6, turning_loop=5e5, turns_take_time=True)
TWO_WAY = {"two_way": True}


def placed(points, links, trips, stations, rules):
    """Return a scenario whose nodes stand at these points, in metres, with straight two-way links."""
    rows = [(a, b, math.dist(points[a], points[b]), TWO_WAY) for a, b in links]
    scenario = scenario_of(rows, trips, list(stations), building=rules)
    x, y = np.array([points[each] for each in scenario.network.nodes.node_id]).T / 111_195
    nodes = scenario.network.nodes.assign(x=x, y=y)
    return scenario.replace(network=podway.Network(nodes, scenario.network.links.drop(columns="geometry")))


def test_a_right_angle_costs_what_braking_and_the_arc_take():
    corner = placed({"a": (0, 0), "b": (500, 0), "c": (500, 500)}, ["ab", "bc"], [("a", "c", 10)], "ac", RULES)
    speed = corner.network.links.speed_kph[0] / 3.6
    slow = math.sqrt(corner.service.lateral_ms2 * 15)
    braking = (speed - slow) ** 2 / (corner.service.acceleration_ms2 * speed)
    lost = braking + 15 * math.pi / 2 * (1 / slow - 1 / speed)
    assert link_turn_s(corner).sum() == pytest.approx(lost, rel=1e-3)
    plain = podway.assign(corner.replace(building=Building())).fleet
    assert podway.assign(corner).fleet - plain == pytest.approx(2 * 10 * lost / 3600, rel=1e-3)


def test_each_dead_end_has_a_loop():
    line = placed({"a": (0, 0), "b": (500, 0), "c": (900, 0)}, ["ab", "bc"], [("a", "c", 10)], "abc", RULES)
    capital = [podway.costs(podway.assign(each)).capital for each in (line, line.replace(building=Building()))]
    assert capital[0] - capital[1] == pytest.approx(2 * RULES.turning_loop)


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7, 8])
@pytest.mark.quick_cases(2)
def test_layouts_with_loops_and_turn_times_agree_with_enumeration(seed):
    scenario = small_case(seed).replace(building=RULES)
    optimum = enumerate_layouts(scenario)[:, 0].min()
    result = for_rounds(scenario, 12)
    assert result.convergence.lower_bound.max() <= optimum * (1 + 1e-6)
    assert optimum * (1 - 1e-6) <= result.objective <= optimum * (1 + 2e-3)
    assert result.objective == pytest.approx(result.costs.yearly_with_time, rel=1e-6)


def test_a_straight_way_is_preferred_to_a_slightly_shorter_zigzag():
    stairs = {f"s{at}": (100 * ((at + 1) // 2), 100 * (at // 2)) for at in range(9)}
    links = [*itertools.pairwise(stairs), ("s0", "far"), ("far", "s8")]
    scenario = placed(stairs | {"far": (-5, 405)}, links, [("s0", "s8", 300)], ["s0", "s8"], Building())
    for rules, count in ((Building(), 8), (Building(turns_take_time=True), 2)):
        assert for_rounds(scenario.replace(building=rules)).scenario.network.links.built.sum() == count


@pytest.mark.parametrize("choose_stations", [False, True])
def test_a_hairpin_is_avoided_by_a_longer_way(choose_stations):
    points = {"a": (0, 0), "b": (0, 300), "pin": (600, 150), "c": (-600, 0), "d": (-600, 300)}
    links = [("a", "pin"), ("pin", "b"), "ac", "cd", "db"]
    rules = Building(least_radius_m=10)
    scenario = placed(points, links, [("a", "b", 300), ("b", "a", 300)], "ab", rules)
    assert len(podway.tight_turns(for_rounds(scenario, 12, choose_stations=choose_stations).flows)) == 1
    careful = scenario.replace(building=rules.replace(avoid_tight_turns=True))
    result = for_rounds(careful, 12, choose_stations=choose_stations)
    assert (len(podway.tight_turns(result.flows)), result.scenario.network.links.built.sum()) == (0, 3)


def test_a_station_with_no_other_way_keeps_its_tight_turn():
    rules = Building(least_radius_m=10, avoid_tight_turns=True)
    scenario = placed({"a": (0, 0), "b": (0, 300), "p": (600, 150)}, ["ap", "pb"], [("a", "b", 300)], "ab", rules)
    assert len(podway.tight_turns(for_rounds(scenario, 6).flows)) == 1
