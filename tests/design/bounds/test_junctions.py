"""The bound with junctions, loops and turns, against every design of small networks: those with stubs too."""

import itertools

import numpy as np
import pytest

from podway import Building, Economics, Network
from podway._design import Corridors
from podway._design.bounds.cost import CostBound
from podway._design.guideway.corridors import build_cost, tight_turns_in, turn_hours
from podway._solving import Clock
from tests.cases import scenario_of

NO_WAY = 1e6


def random_case(seed):
    """Three stations among five nodes at random places. Seven links, some so short that a stub is worth building."""
    rng = np.random.default_rng(seed)
    ends = [(rng.choice(list("abcde")[:at]), "abcde"[at]) for at in range(1, 5)]
    ends += [rng.choice(list("abcde"), 2, replace=False) for _ in range(3)]
    links = [(*rng.permutation(pair), rng.choice([10, 60, 300, 900]) * rng.uniform(0.5, 1.5), {}) for pair in ends]
    for at in rng.choice(7, seed % 3, replace=False):
        links[at][3].update(plan="locked", two_way=bool(at < 4 or rng.random() < 0.5))
    stations = list(rng.choice(list("abcde"), 3, replace=False))
    most = rng.choice([20, 200])
    trips = [(a, b, rng.uniform(0, most)) for a, b in itertools.permutations(stations, 2) if rng.random() < 0.7]
    rules = Building(
        switch=rng.choice([0, 1e5, 5e5]),
        interchange=rng.choice([0, 1.5e6]),
        turning_loop=rng.choice([5e5, 3e6]),
        turns_take_time=True,
        least_radius_m=10,
        avoid_tight_turns=True,
    )
    prices = Economics(two_way_per_km=rng.choice([4e6, 6e6, 8e6]))
    scenario = scenario_of(links, trips, stations, building=rules, economics=prices)
    nodes = scenario.network.nodes.assign(x=rng.uniform(0, 0.01, 5), y=rng.uniform(0, 0.01, 5))
    return scenario.replace(network=Network(nodes, scenario.network.links.drop(columns="geometry")))


def every_design(corridors):
    """Return the guideway, the fleet and the tight turns of each design that joins the stations. None is congested."""
    net = corridors.net
    problem = corridors.setup.problem
    nodes = len(net.is_station)
    options = [range(4) if free else [fixed] for free, fixed in zip(net.free, net.fixed, strict=True)]
    states = np.array(list(itertools.product(*options)))
    arc_hours = problem.cost.free_time + np.array([turn_hours(net, state) for state in states])
    arc_hours[states[:, net.arc_link] & net.arc_bit == 0] = NO_WAY
    hours = np.tile(np.where(np.eye(nodes), 0.0, NO_WAY), (len(states), 1, 1))
    for arc, (tail, head) in enumerate(zip(net.tail, net.head, strict=True)):
        hours[:, tail, head] = np.minimum(hours[:, tail, head], arc_hours[:, arc])
    for node in range(nodes):
        hours = np.minimum(hours, hours[:, :, [node]] + hours[:, [node]])
    joins = hours[:, net.is_station][:, :, net.is_station].max(axis=(1, 2)) < NO_WAY
    # Of three stations, only one has empty vehicles to spare or only one lacks them. So their flows have no choice.
    surplus = problem.pairs.surplus(nodes)
    flows = np.outer(np.maximum(surplus, 0), np.maximum(-surplus, 0)) / max(np.maximum(surplus, 0).sum(), 1e-9)
    np.add.at(flows, (problem.pairs.origin, problem.pairs.destination), problem.pairs.volume)
    guideway = np.array([build_cost(net, state) for state in states[joins]])
    tight = np.array([tight_turns_in(net, state) for state in states[joins]]) - tight_turns_in(net, net.fixed)
    return guideway, (hours[joins] * flows).sum(axis=(1, 2)), tight


def bound_of(corridors, weights, steps=600, tight_turns=0):
    bound = CostBound(corridors, weights, corridors.setup.problem.cost.free_time, 0.0)
    for _ in range(steps):
        bound.run_for(0.0, Clock(), tight_turns)
    return bound.value


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.quick_cases(8)
def test_no_design_passes_the_bound_for_its_number_of_tight_turns(seed):
    corridors = Corridors.of(random_case(seed))
    guideway, fleet, tight = every_design(corridors)
    weights = corridors.weights(capital_weight=1 + seed % 2)
    for most in (tight.min(), tight.min() + 1):
        objective = weights.objective(guideway, fleet)[tight <= most]
        assert bound_of(corridors, weights, tight_turns=most) <= objective.min() * (1 + 1e-6)
        capital = weights.capital_of(guideway, fleet)[tight <= most]
        spare = (capital.min() + capital[objective.argmin()]) / 2 * (1 + 1e-9)
        within = bound_of(corridors, weights._replace(spare=spare), tight_turns=most)
        assert within <= objective[capital <= spare].min() * (1 + 1e-6)


def test_the_bound_is_usually_close_to_the_best_design():
    shares = []
    for seed in range(9):
        corridors = Corridors.of(random_case(seed))
        guideway, fleet, tight = every_design(corridors)
        best = corridors.weights().objective(guideway, fleet)[tight == tight.min()].min()
        shares.append(bound_of(corridors, corridors.weights(), tight_turns=tight.min()) / best)
    assert np.median(shares) > 0.9


def star(arms, rules):
    """Return the corridors of stations that all lie 500 m from one junction."""
    trips = [(a, b, 5) for a, b in itertools.permutations(arms, 2)]
    return Corridors.of(scenario_of([("hub", arm, 500) for arm in arms], trips, list(arms), building=rules))


@pytest.mark.parametrize(("arms", "switches"), [("abc", 6), ("abcd", 16), ("abcde", 30), ("abcdef", None)])
def test_a_star_pays_for_its_loops_and_with_up_to_five_arms_for_its_junction(arms, switches):
    rules = Building(switch=1e5, interchange=1.5e6, turning_loop=5e5)
    plain = star(arms, Building())
    extra = bound_of(star(arms, rules), plain.weights(), 1500) - bound_of(plain, plain.weights(), 1500)
    junction = 1e5 * switches + 1.5e6 if switches else 0.0
    assert extra == pytest.approx(junction + 5e5 * len(arms), rel=0.01)
