import pytest

import podway
from tests.cases import design_case, enumerate_designs

EXACT = {"bpr": ["ifw", "penalty", "benders", "perspective"], "prt": ["perspective"]}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.quick_cases(3)
def test_every_method_against_enumeration(seed):
    cost = "prt" if seed % 4 == 3 else "bpr"
    scenario, table, weight = design_case(seed, cost, cases=[1, 2, 5][seed % 3])
    designs = enumerate_designs(scenario, table, weight)
    cheapest = min(cost for _, cost in designs.values())
    for budget in (None, cheapest + 0.2 * table.build_cost.sum()):
        optimum = min(total for total, cost in designs.values() if budget is None or cost <= budget)
        for method in [*EXACT[cost], "hedging"]:
            result = podway.design(
                scenario, candidates=table, flow_weight=weight, budget=budget, method=method, gap=1e-4
            )
            assert result.convergence.lower_bound.max() <= optimum * (1 + 1e-6), method
            assert designs[tuple(result.built)][0] == pytest.approx(result.objective, rel=1e-4), method
            assert result.build_cost <= (budget or result.build_cost) * (1 + 1e-9)
            if method != "hedging":
                assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-4)), method


@pytest.mark.parametrize("method", ["ifw", "penalty", "benders"])
def test_a_method_that_needs_a_smooth_cost_names_one_that_works(method):
    scenario, table, _ = design_case(0, "prt")
    with pytest.raises(podway.InputError, match=r"needs a smooth cost.*Use branch-and-bound"):
        podway.design(scenario, candidates=table, method=method)
