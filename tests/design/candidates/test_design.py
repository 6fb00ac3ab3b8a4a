import itertools
import math

import numpy as np
import pandas as pd
import pytest

import podway
from podway import DemandCase
from podway._model.fingerprint import fingerprint
from tests.cases import design_case, enumerate_designs, scaled, scenario_of

TWO_WAY = {"two_way": True}
DETOUR = [("a", "b", 4000, TWO_WAY), ("a", "b", 1000, TWO_WAY)]  # 1 hour for 10 vehicles, or a quarter of it


def candidates(**costs):
    return pd.DataFrame({"link_id": [name[1:] for name in costs], "build_cost": list(costs.values())})


@pytest.mark.parametrize("row", range(7))
def test_known_optima(data, row):
    name, optimum, built = pd.read_csv(data / "design" / "optima.csv").iloc[row]
    folder = data / "prt" / "cologne-307" if "cologne" in name else data / "tntp" / name.rsplit("-", 1)[0]
    result = podway.design(podway.load(folder), candidates=pd.read_csv(data / "design" / name), gap=1e-5)
    assert (result.status, result.built) == ("optimal", built.split())
    assert result.objective == pytest.approx(optimum, rel=1e-5)
    assert result.lower_bound <= optimum * (1 + 2e-7)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.quick_cases(12)
def test_agrees_with_enumeration(seed):
    scenario, table, weight = design_case(seed, ["prt", "bpr", "bpr"][seed % 3], cases=[1, 1, 2, 3][seed % 4])
    designs = enumerate_designs(scenario, table, weight)
    if not designs:
        assert podway.design(scenario, candidates=table).status == "over_capacity"
        return
    for budget in (None, 0.4 * table.build_cost.sum(), 0.1 * table.build_cost.sum()):
        allowed = [total for total, cost in designs.values() if budget is None or cost <= budget]
        settings = {"candidates": table, "flow_weight": weight, "budget": budget, "gap": 1e-5}
        if not allowed:
            with pytest.raises(podway.InputError, match="too small") as refusal:
                podway.design(scenario, **settings)
            least = float(str(refusal.value).split()[-1].rstrip(".").replace(",", ""))
            assert least == pytest.approx(min(cost for _, cost in designs.values()))
            continue
        result = podway.design(scenario, **settings)
        assert result.status == "optimal"
        assert result.convergence.lower_bound.max() <= min(allowed) * (1 + 2e-7)
        assert result.objective == pytest.approx(min(allowed), rel=1.1e-5)
        assert designs[tuple(result.built)][0] == pytest.approx(result.objective, rel=1e-5)


def test_each_candidate_has_its_cost_and_saving():
    scenario = scenario_of([*DETOUR, ("b", "c", 400, TWO_WAY), ("a", "b", 900, TWO_WAY)], [("a", "c", 100)])
    result = podway.design(scenario, candidates=candidates(_2=10, _3=99, _4=12), gap=1e-6)
    assert (result.built, result.build_cost, result.objective) == (["2", "3"], 109, pytest.approx(109 + 7))
    assert result.candidates.saving.tolist() == pytest.approx([15, math.inf, 0.5])
    assert result.scenario.network.links.built.tolist() == [True, True, True, False]
    assert result.flows.fleet == pytest.approx(7)


def test_scenarios_gain_over_designing_for_the_mean():
    """At the mean the short link is free of delay; in the high case it crawls, and a second one pays."""
    scenario = scenario_of([("a", "b", 1000, TWO_WAY)] * 2, [])
    trips = [pd.DataFrame({"origin": ["a"], "destination": ["b"], "trips": [each]}) for each in (200, 1800)]
    cases = [DemandCase("low", 0.5, trips[0]), DemandCase("high", 0.5, trips[1])]
    result = podway.design(scenario.replace(cases=cases), candidates=candidates(_2=20), gap=1e-6)
    crawling = podway.assign(scenario_of([("a", "b", 1000, TWO_WAY)], [("a", "b", 1800)])).fleet
    assert result.cases.cost.tolist() == pytest.approx([30, 110])
    assert result.gain_over_mean == pytest.approx((10 + crawling) / 2 - 70)


def test_drawn_demands_are_seeded_and_within_a_tenth(sample):
    one, same, other = (podway.draw_cases(sample, 3, seed=seed) for seed in (1, 1, 2))
    assert fingerprint(one) == fingerprint(same) != fingerprint(other)
    factors = np.array([case.trips.trips / sample.demand.trips.trips for case in one.cases])
    assert (factors.min(), factors.max()) == pytest.approx((1, 1.1), abs=0.005)


def test_demand_that_no_design_carries_gives_the_share():
    result = podway.design(scenario_of(DETOUR, [("a", "b", 7522.7)]), candidates=candidates(_2=1))
    assert (result.status, result.built) == ("over_capacity", ["2"])
    assert "50.00% of the trips fit" in result.notes[0]


def test_economics_price_the_links_and_the_flows():
    scenario = scenario_of(DETOUR, [("a", "b", 100)], economics=podway.Economics(discount_rate=0, lifetime_years=50))
    result = podway.design(scenario, candidates=pd.DataFrame({"link_id": ["2"]}))
    assert result.objective == pytest.approx(8e6 + 5 * (75e3 + 50 * 2000 * (4 + 8)))


def test_running_by_the_km_counts_like_the_same_price_by_the_hour():
    """The links allow 40 km/h."""
    by_hour, by_km = (
        podway.design(
            scenario_of(DETOUR, [("a", "b", 100)], economics=podway.Economics(**prices)), candidates=candidates(_2=1e6)
        )
        for prices in (
            {"operating_per_vehicle_hour": 8},
            {"operating_per_vehicle_hour": 0, "operating_per_vehicle_km": 0.2},
        )
    )
    assert by_km.objective == pytest.approx(by_hour.objective)


@pytest.mark.parametrize("steps", [1, 3])
def test_cancelling_keeps_a_design_and_a_true_bound(data, steps):
    scenario, table = podway.load(data / "tntp" / "Anaheim"), pd.read_csv(data / "design" / "Anaheim-1.csv")
    seen = []
    result = podway.design(scenario, candidates=table, gap=1e-6, progress=seen.append, stop=lambda: len(seen) >= steps)
    assert result.status == "stopped"
    assert result.lower_bound <= 1293676.2731 <= result.objective * (1 + 1e-9)
    assert result.flows.objective + result.build_cost == pytest.approx(result.objective, rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "no candidate links"),
        ({"candidates": candidates(_9=1)}, "links that the network lacks: 9"),
        ({"candidates": candidates(_1=-1)}, "build_cost is '-1'"),
        ({"candidates": candidates(_1=None)}, "no build_cost"),
        ({"candidates": candidates(_1=1), "budget": -1}, "budget cannot be -1"),
    ],
)
def test_bad_input_is_named(settings, message):
    with pytest.raises(podway.InputError, match=message):
        podway.design(scenario_of(DETOUR, [("a", "b", 1)]), **settings)


def test_suggestions_are_the_shortcuts_that_trips_would_use():
    ring = [(a, b, 1000, TWO_WAY) for a, b in itertools.pairwise("abcdefa")]
    unbuilt = {**TWO_WAY, "built": False}
    spare = [("a", "x", 400, unbuilt), ("x", "d", 400, unbuilt), ("b", "c", 2000, unbuilt)]
    flows = podway.assign(scaled(scenario_of([*ring, *spare], [("a", "d", 1), ("b", "c", 5)], list("abcd")), 10))
    assert podway.suggest_candidates(flows).link_id.tolist() == ["7", "8"]
