"""The parts of the method for large networks, each against enumeration or a program that shares no code with it."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from podway._design.tracks import compact
from podway._design.tracks.benders import BendersBound
from podway._design.tracks.contraction import contracted
from podway._design.tracks.cuts.bottlenecks import Bottlenecks
from podway._design.tracks.cuts.cut_set_search import CutSetSearch
from podway._design.tracks.cuts.metric_search import MetricSearch
from podway._design.tracks.cuts.metrics import distances, empties_cost, trips_cost
from podway._design.tracks.cuts.rounding import deepest_rounding
from podway._design.tracks.heuristics.slope_scaling import SlopeScaling
from podway._design.tracks.loading import Best
from podway._design.tracks.master import BendersMaster
from podway._design.tracks.penalty_routing import PenaltyRouting
from podway._design.tracks.primal_dual import relax
from podway._design.tracks.setup import SizingSetup
from podway._routing import EmptyFlow, Router
from podway._solving.run import Run, RunSettings
from tests.cases import scenario_of
from tests.design.tracks.instances import fit_check
from tests.oracle import NodeArc

NODES = 8


def ring_with_chords(seed, two_way=(0, 5, 10)):
    """Mostly one-way links whose tracks differ. One is free of charge, and some have no track yet."""
    rng = np.random.default_rng(seed)
    ring = [(node, (node + 1) % NODES) for node in range(NODES)]
    others = [(a, b) for a, b in itertools.combinations(range(NODES), 2) if 1 < b - a < NODES - 1]
    chords = [rng.permutation(ends) for ends in rng.permutation(others)[:7]]
    links = [
        (
            a,
            b,
            100,
            {"track_cost": rng.integers(1, 20) * (at != 9), "tracks": int(at % 7 < 6), "two_way": at in two_way},
        )
        for at, (a, b) in enumerate(ring + chords)
    ]
    trips = [(a, b, rng.uniform(1, 5)) for a, b in itertools.permutations(range(NODES), 2) if rng.random() < 0.4]
    scenario, capacity = (
        scenario_of(links, trips, cost=["prt", "linear"][seed % 3 == 2]),
        rng.uniform(8, 12, len(links)),
    )
    return scenario, replace(SizingSetup.of(scenario, None, 10, 1, empties_only=False).problem, capacity=capacity)


def unlimited(problem):
    return Best(problem, Run(RunSettings()))


def cheapest_routing(problem, link_price):
    """The cost of routing at a price for each link's track."""
    return Router(problem.graph, problem.demands[0]).route((link_price / problem.capacity)[problem.arc_link]).cost.sum()


@pytest.mark.parametrize("seed", range(6))
def test_bound_and_designs_enclose_the_optimum_of_the_flow_model(seed):
    scenario, problem = ring_with_chords(seed)
    exact = unlimited(problem)
    compact.solve(exact)
    best, master, routing = unlimited(problem), BendersMaster(problem), PenaltyRouting(problem)
    relax(best, master, routing)
    relaxed = best.bound
    BendersBound(best, master).improve()
    assert relaxed < 0.97 * exact.objective <= best.bound <= exact.objective + 1e-6
    assert (master.rows.slack(exact.design[0] - problem.existing) > -1e-9).all()

    best = unlimited(problem)
    SlopeScaling(best, master, routing).search()
    assert fit_check(scenario, problem.capacity)(best.design[0])


@pytest.mark.parametrize("seed", range(3))
def test_a_bottleneck_is_found_just_when_tracks_do_not_fit(seed):
    scenario, problem = ring_with_chords(seed, two_way=())
    fits, rng = fit_check(scenario, problem.capacity), np.random.default_rng(seed)
    limited = rng.random(len(problem.cost)) < 0.8
    bottlenecks, tracks = Bottlenecks(problem, limited), problem.existing.copy()
    while cut := bottlenecks.worst(tracks):
        assert cut.weight @ tracks < cut.least == pytest.approx(cheapest_routing(problem, cut.weight))
        assert not fits(np.where(limited, tracks, 99))
        tracks[rng.choice(np.flatnonzero(cut.weight))] += 1
    assert tracks.sum() > problem.existing.sum()
    assert fits(np.where(limited, tracks, 99))


@pytest.mark.parametrize("seed", range(6))
def test_whole_prices_cost_the_same_on_the_contracted_network_as_in_a_flow_program(seed):
    scenario, problem = ring_with_chords(seed)
    rng, links = np.random.default_rng(seed), scenario.network.links
    limited = rng.random(len(links)) < 0.7
    core = contracted(problem, limited)
    graph, (pairs,) = core.graph, core.demands
    basis = EmptyFlow(graph, pairs.surplus(graph.node_count)).basis
    program = NodeArc(scenario.replace(network=scenario.network.replace(links=links.assign(tracks=1))))
    rows = slice(None) if pairs.with_empties else slice(-NODES)
    for link_price in rng.integers(4, size=(4, len(links))) * limited:
        price = link_price[core.arc_link]
        apart = distances(*(each.astype(np.int64) for each in (graph.first_out, graph.tail, graph.head)), price)
        ends = pairs.origin.astype(np.int64), pairs.destination.astype(np.int64)
        cost = np.array([link_price[link.Index] for _, _, link in program.arcs]) @ program.total
        expected = linprog(cost, A_eq=program.balance[rows], b_eq=program.supply[rows]).fun
        assert trips_cost(apart, *ends, pairs.volume) + empties_cost(basis, price) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_the_metric_search_finds_new_inequalities_that_hold(seed):
    _, problem = ring_with_chords(seed, two_way=())
    rng, links, arcs = np.random.default_rng(seed), len(problem.cost), problem.graph.arc_count
    search, load, moved = MetricSearch(problem, rng), np.full(arcs, 9.0), 0
    for price in rng.integers(3, size=(30, links)):
        if cut := search.search_near(1.0 * price[problem.arc_link], rng.random(links) ** 2, load):
            assert cut.least == pytest.approx(cheapest_routing(problem, cut.weight))
            moved += not np.allclose(cut.weight, price * problem.capacity)
    assert moved > 2


@pytest.mark.parametrize("seed", range(3))
def test_the_cut_set_search_finds_inequalities_that_hold(seed):
    _, problem = ring_with_chords(seed, two_way=())
    search = CutSetSearch(problem, np.random.default_rng(seed))
    cuts = search.violated(np.zeros(len(problem.cost)), np.ones(problem.graph.arc_count), 30)
    assert cuts
    for cut in cuts:
        assert cut.weight @ problem.existing < cut.least <= cheapest_routing(problem, cut.weight) + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_rounding_keeps_every_whole_design_and_removes_the_fractional_one(seed):
    rng = np.random.default_rng(seed)
    weight, deficit = rng.uniform(0.2, 1, 4), rng.uniform(0.05, 2)
    added = np.array([deficit / weight[0], 0, 0, 0])
    depth, rounded, count = deepest_rounding(weight, deficit, added)
    assert depth == pytest.approx((count - rounded @ added) / np.linalg.norm(rounded))
    assert depth > 0
    designs = np.array(list(itertools.product(range(11), repeat=4)))
    assert (designs[designs @ weight >= deficit] @ rounded >= count - 1e-9).all()


def test_a_design_is_found_where_the_tight_links_all_have_a_way_round():
    scenario, problem = ring_with_chords(0)
    best, master = unlimited(problem), BendersMaster(problem)
    assert contracted(problem, master.tight).graph.arc_count == 0
    SlopeScaling(best, master, PenaltyRouting(problem)).search()
    assert fit_check(scenario, problem.capacity)(best.design[0])
