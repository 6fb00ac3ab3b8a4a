import itertools
import sys

import numpy as np
import pandas as pd
import pytest

import podway
from podway import DemandCase
from podway._design.tracks.cuts.cut_sets import CutSets
from podway._design.tracks.cuts.separation import Separator
from podway._design.tracks.heuristics.covering import cheaper_cover
from podway._design.tracks.loading import Best, Cut
from podway._design.tracks.setup import SizingSetup
from podway._solving.run import Run, RunSettings
from tests.cases import scaled, scenario_of
from tests.design.tracks.instances import SHARED, fit_check, hypercube, random_graph

ENDS = [("a", "b"), ("b", "c"), ("c", "a"), ("a", "c")]


def small_case(seed, kinds=3):
    """Four links of every kind, one or two demands, and every design of up to three tracks that fits."""
    rng = np.random.default_rng(seed)
    links = [
        (
            *ends,
            100,
            {
                "track_cost": rng.integers(1, 20),
                "tracks": int(rng.random() < 0.3),
                "two_way": kind > 0,
                "shared": kind == 2,
            },
        )
        for ends, kind in zip(ENDS, rng.integers(kinds, size=4), strict=True)
    ]
    tables = [
        pd.DataFrame(
            [(*ends, rng.uniform(0, 7)) for ends in itertools.permutations("abc", 2)],
            columns=["origin", "destination", "trips"],
        )
        for _ in range(1 + seed % 2)
    ]
    cases = [DemandCase(str(at), 1 / len(tables), table) for at, table in enumerate(tables)]
    scenario = scenario_of(links, [], cost=["prt", "linear"][seed // 2 % 2], cases=cases)
    fits, existing, feasible, unfit = (
        fit_check(scenario, np.full(4, 10.0)),
        scenario.network.links.tracks.to_numpy(),
        [],
        [],
    )
    for tracks in map(np.array, itertools.product(*(range(each, 4) for each in existing))):
        (feasible if any((tracks >= each).all() for each in feasible) or fits(tracks) else unfit).append(tracks)
    return scenario, fits, np.array(feasible), unfit


@pytest.mark.parametrize("seed", range(8))
def test_every_method_agrees_with_enumeration_and_no_cut_removes_a_design_that_fits(seed):
    scenario, fits, feasible, unfit = small_case(seed)
    links = scenario.network.links
    optimum = ((feasible - links.tracks.to_numpy()) @ links.track_cost).min()
    for settings in [
        {},
        {"method": "compact"},
        *({"method": "partition", "norm": norm} for norm in ("l1", "l2", "linf", "projection")),
    ]:
        result = podway.size(scenario, track_capacity=10, time_limit=120, **settings)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert result.lower_bound <= optimum + 1e-9
        assert fits(result.links.tracks)

    problem = SizingSetup.of(scenario, None, 10, 1, empties_only=False).problem
    separator, cut_sets = Separator(problem, Run(RunSettings())), CutSets(problem, 0)
    for tracks in unfit[:: max(1, len(unfit) // 10)]:
        verdicts = [separator.nearest(tracks, weight) for weight in (np.ones(4), None)]
        cuts = [each.cut for each in verdicts]
        assert all(cut.weight @ tracks < cut.least for cut in cuts)
        cuts += [separator.euclidean(tracks, verdicts[0].flows, exactly=each) for each in (False, True)]
        cuts += [cut.rounded(cut.weight.max()) for cut in cuts[:2]] + cut_sets.violated(tracks, 99)
        assert all((feasible @ cut.weight >= cut.least - 1e-6).all() for cut in cuts)


@pytest.mark.parametrize("seed", range(4))
def test_the_default_for_many_links_agrees_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr(sys.modules[podway.size.__module__], "_FEW_LINKS", 0)
    scenario, fits, feasible, _ = small_case(seed)
    links, result = scenario.network.links, podway.size(scenario, track_capacity=10, time_limit=120)
    assert (result.method, result.status) == ("compact+annealing", "optimal")
    assert result.objective == pytest.approx(((feasible - links.tracks.to_numpy()) @ links.track_cost).min())
    assert fits(result.links.tracks)


@pytest.mark.parametrize("seed", [0, 2, 4, 6])
def test_the_default_for_large_networks_agrees_with_enumeration(seed, monkeypatch):
    for name in ("_FEW_LINKS", "_MANY_COLUMNS"):
        monkeypatch.setattr(sys.modules[podway.size.__module__], name, 0)
    scenario, fits, feasible, _ = small_case(seed, kinds=2)
    links, result = scenario.network.links, podway.size(scenario, track_capacity=10, time_limit=120)
    assert (result.method, result.status) == ("slope-scaling+benders", "optimal")
    assert result.objective == pytest.approx(((feasible - links.tracks.to_numpy()) @ links.track_cost).min())
    assert fits(result.links.tracks)


@pytest.mark.parametrize("seed", range(8))
def test_the_covering_search_finds_the_cheapest_design_that_meets_the_cuts(seed):
    rng = np.random.default_rng(seed)
    problem = SizingSetup.of(small_case(seed)[0], None, 10, 1, empties_only=False).problem
    cuts = [Cut(rng.integers(1, 4, 4).astype(float), rng.integers(6, 10)) for _ in range(5)]
    best = Best(problem, Run(RunSettings()))
    best.design, best.objective = (problem.existing + 9, None), 9 * problem.cost.sum()
    designs = problem.existing + np.array(list(itertools.product(range(10), repeat=4)))
    designs = designs[np.all([designs @ cut.weight >= cut.least for cut in cuts], axis=0)]
    found = cheaper_cover(best, cuts, seed)
    assert (designs == found).all(axis=1).any()
    assert problem.cost @ found == (designs @ problem.cost).min()
    best.objective = problem.added_cost(found)
    assert cheaper_cover(best, cuts, seed) is None


def test_a_cut_set_is_found_for_a_design_though_the_pool_lacks_it(monkeypatch):
    monkeypatch.setattr("podway._design.tracks.cuts.cut_sets._MOST_ENTRIES", 0)
    line = [(a, b, 1, SHARED | {"tracks": 0}) for a, b in itertools.pairwise("abcdef")]
    scenario = scenario_of(line, [("a", "f", 8), ("e", "b", 7)], cost="linear")
    cut_sets = CutSets(SizingSetup.of(scenario, None, 10, 1, empties_only=False).problem, 0)
    assert cut_sets.violated(np.array([1, 2, 2, 2, 1]), 9) == []
    (cut,) = cut_sets.violated(np.array([1, 2, 1, 2, 1]), 9)
    assert (cut.weight.tolist(), cut.least) == ([0, 0, 1, 0, 0], 2)


@pytest.mark.parametrize("amount", [2, 3])
@pytest.mark.parametrize("dimensions", [3, 4])
def test_hypercubes(dimensions, amount):
    scenario, balances = hypercube(dimensions, amount)
    result = podway.size(scenario, balances=balances, time_limit=120)
    assert (result.method, result.objective, result.status) == (
        "three-phase",
        amount * 2 ** (dimensions - 1),
        "optimal",
    )
    assert fit_check(scenario, 1.0, balances)(result.links.tracks)


def test_three_phase_improves_on_its_construction_and_can_be_cancelled():
    scenario, balances = random_graph(60, 5, 0)
    seen = []
    result = podway.size(
        scenario,
        balances=balances,
        time_limit=120,
        progress=seen.append,
        stop=lambda: len(seen) > 1 and seen[-1].objective < 0.97 * seen[0].objective,
    )
    assert (seen[0].stage, result.status) == ("Constructive phase", "stopped")
    assert 0 < result.lower_bound < result.objective < 0.97 * seen[0].objective
    assert fit_check(scenario, 1.0, balances)(result.links.tracks)


def test_a_prt_track_counts_for_its_flow_at_line_speed():
    shuttle = scenario_of([("a", "b", 500, {"two_way": True})], [("a", "b", 2700)], economics=podway.Economics())
    assert [podway.size(shuttle, usable_share=share).objective for share in (1, 0.7)] == [4e6, 8e6]
    assert podway.size(scaled(shuttle, 0.1)).objective == 0
    empties = podway.size(
        scenario_of([("a", "b", 500, SHARED)], [("a", "b", 2700), ("b", "a", 2000)]), method="three-phase"
    )
    assert (empties.links.tracks.tolist(), empties.links.flow.tolist()) == ([1], [pytest.approx(700)])


def test_cologne_at_twice_its_demand_fits_once_sized(data):
    scenario = scaled(podway.load(data / "prt" / "cologne-307"), 2)
    result = podway.assign(podway.size(scenario, time_limit=3).scenario)
    assert (result.status, result.carried_share) == ("optimal", 1)


def test_polska(data):
    scenario = podway.load(data / "sndlib" / "polska.xml")
    assert "set-up costs, lists of admissible paths, 18 further modules" in scenario.notes[0]
    result = podway.size(scenario, gap=1e-6, time_limit=300)
    assert (result.objective, result.status) == (30923, "optimal")
    assert fit_check(scenario, scenario.network.links.capacity.to_numpy())(result.links.tracks)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(1, "a", 1)], "add up to 1"),
        ([(1, "z", 0)], "lacks: z"),
        ([(1, "a", -1), (1, "b", 1)], "no links lead"),
        ([], "no rows"),
    ],
)
def test_wrong_balances_are_named(rows, message):
    with pytest.raises(podway.InputError, match=message):
        podway.size(
            scenario_of([("a", "b", 1)], []), balances=pd.DataFrame(rows, columns=["scenario", "node_id", "balance"])
        )
