"""Commodities with many sources and their own costs and capacities."""

import pickle

import numpy as np
import pytest

import podway
from tests.assignment.commodity_cases import optimum, write_case

METHODS = [
    ("direct", None),
    ("column-generation", "commodity"),
    ("column-generation", 2),
    ("column-generation", "all"),
    ("accpm", None),
]
every_method = pytest.mark.parametrize(("method", "aggregation"), METHODS)


def scaled(scenario, scale):
    return scenario.replace(demand=scenario.demand.replace(scale=scale))


def check_flows(result):
    """The flows meet the supplies and all capacities, and cost what the result says."""
    scenario = result.scenario
    flows = podway.commodity_flows(result).merge(scenario.network.links[["link_id", "from_node_id", "to_node_id"]])
    supply = scenario.commodities.supplies.set_index(["node_id", "commodity"]).supply
    off = (supply * scenario.demand.scale * result.carried_share).to_dict()
    for arc in flows.itertuples():
        for node, sign in ((arc.from_node_id, -1), (arc.to_node_id, 1)):
            off[node, arc.commodity] = off.get((node, arc.commodity), 0) + sign * arc.flow
    assert np.abs(list(off.values())).max() < 1e-8 * supply.max()
    assert flows.flow.min() >= -1e-9
    assert not (flows.flow > flows.capacity * (1 + 1e-9) + 1e-9).any()
    assert not (flows.groupby("shared_id").flow.transform("sum") > flows.shared_capacity * (1 + 1e-9)).any()
    assert flows.flow @ flows.cost == pytest.approx(result.objective)
    assert result.links.total_cost.sum() == pytest.approx(result.objective)


def check_optimum(result, method, best):
    assert (result.status, result.method) == ("optimal", method)
    assert result.objective == pytest.approx(best, rel=1e-6)
    assert result.lower_bound <= best * (1 + 1e-12)
    check_flows(result)


@every_method
@pytest.mark.parametrize(("name", "best"), [("64-4-1", 290806.303), ("pds", 29083930523)])
def test_known_optima(data, name, best, method, aggregation):
    scenario = podway.load(data / "mnetgen" / f"{name}.nod")
    check_optimum(podway.assign(scenario, method=method, aggregation=aggregation, gap=1e-6), method, best)


@pytest.mark.parametrize("seed", range(3))
def test_generated_cases_agree_with_an_independent_program(tmp_path, seed):
    path = write_case(tmp_path, nodes=12 + 6 * seed, commodities=4 + seed, seed=seed)
    scenario, best = podway.load(path), optimum(path)
    for method, aggregation in METHODS:
        result = podway.assign(scenario, method=method, aggregation=aggregation, gap=1e-6)
        check_optimum(result, method, best)
        assert result.links.toll.max() > 0


def test_a_degenerate_master_ends_with_flows_that_fit(tmp_path):
    path = write_case(tmp_path, nodes=32, commodities=8, seed=1)
    result = podway.assign(podway.load(path), aggregation="commodity", gap=1e-6)
    check_optimum(result, "column-generation", optimum(path))


@every_method
@pytest.mark.parametrize("scale", [2.2, 10])
def test_too_much_supply_gives_the_share_that_fits(tmp_path, method, aggregation, scale):
    path = write_case(tmp_path, commodities=8)
    result = podway.assign(scaled(podway.load(path), scale), method=method, aggregation=aggregation)
    fitting = scale * result.carried_share
    assert result.status == "over_capacity"
    assert result.objective == pytest.approx(optimum(path, fitting))
    assert optimum(path, fitting * 1.0001) is None
    assert result.bottlenecks[0] in result.notes[0]
    check_flows(result)


def test_a_stopped_solve_claims_no_flows_that_do_not_fit(tmp_path):
    result = podway.assign(podway.load(write_case(tmp_path)), method="accpm", time_limit=0)
    assert (result.status, result.carried_share, result.links.flow.sum()) == ("stopped", 0, 0)


def test_auto_generates_columns_for_a_large_case_with_little_congestion(tmp_path):
    result = podway.assign(podway.load(write_case(tmp_path, nodes=48, commodities=128, slack=3)))
    assert (result.method, result.status) == ("column-generation", "optimal")


def test_auto_solves_directly_and_the_result_can_be_pickled(tmp_path):
    result = pickle.loads(pickle.dumps(podway.assign(podway.load(write_case(tmp_path)))))
    assert result.method == "direct"
    check_flows(result)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda case, _: podway.assign(case, method="path-based"), "cannot solve commodities. Use direct"),
        (lambda case, _: podway.assign(case, aggregation="pair"), "none of: commodity, all"),
        (lambda case, _: case.replace(cost="bpr"), "linear costs"),
        (lambda case, _: case.replace(network=case.network.replace(links=case.network.links[1:])), "not built"),
        (lambda case, _: podway.size(case), "can only be assigned"),
        (lambda case, _: podway.design(case), "can only be assigned"),
        (lambda case, _: podway.simulate(case), "PRT"),
        (lambda case, _: podway.closures(case), "can only be assigned"),
        (lambda case, _: podway.skims(podway.assign(case)), "can only be assigned"),
        (lambda case, _: podway.draw(podway.assign(case)), "can only be assigned"),
        (lambda case, file: podway.save(case, file), "can only be assigned"),
        (lambda case, file: podway.export(podway.assign(case), file, format="gmns"), "can only be assigned"),
    ],
)
def test_what_needs_trips_is_refused(tmp_path, attempt, message):
    with pytest.raises(podway.InputError, match=message):
        attempt(podway.load(write_case(tmp_path)), tmp_path / "out.podway")
    assert not (tmp_path / "out.podway").exists()


def test_commodities_have_no_detours(tmp_path):
    scenario = podway.load(write_case(tmp_path))
    with pytest.raises(podway.InputError, match="limit on detours is for trips"):
        podway.assign(scenario, max_detour=1.2)
    with pytest.raises(podway.InputError, match="ommodities"):
        _ = podway.assign(scenario).detours
