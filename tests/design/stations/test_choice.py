import itertools
import re

import numpy as np
import pandas as pd
import pytest

import podway
from podway import Building, Economics, Horizon
from podway._design import LayoutSettings, StationPlanner
from podway._design.guideway.corridors import Corridors
from podway._design.guideway.survival import critical_links
from podway._design.stations.estimate import FIGURES, StationDesign
from podway._design.stations.moves import repair_and_estimate
from podway._economics import yearly_unit_costs
from podway._economics.junctions import new_junctions
from podway._solving.run import EFFORTS
from tests.cases import scaled, scenario_of
from tests.design.guideway.test_layout import RING, connected, for_rounds
from tests.towns import grid_town

BOTH = {"two_way": True}
LADDER = [*RING, ("a", "c", 1400)]


def survives(links, stations):
    return connected(links, stations) and all(connected(links.drop(row), stations) for row in links.index[links.built])


def with_guideway(scenario, choice):
    links, back = scenario.network.links, choice == "back"
    links = links.assign(
        built=choice != "none",
        two_way=choice == "both",
        from_node_id=np.where(back, links.to_node_id, links.from_node_id),
        to_node_id=np.where(back, links.from_node_id, links.to_node_id),
    )
    return scenario.replace(network=scenario.network.replace(links=links))


def small_case(seed):
    """Three stations at the corners of a triangle, and a fourth corridor beside one of its sides."""
    random = np.random.default_rng(seed)
    links = [(a, b, random.uniform(200, 1200)) for a, b in ("ab", "bc", "ca", "ba")]
    trips = [(a, b, random.uniform(0, 400) * random.random() ** 2) for a, b in itertools.permutations("abc", 2)]
    building = Building(switch=[0, 4e5][seed % 2], interchange=[0, 2e6][seed % 2], survive_closures=seed % 4 > 1)
    return scenario_of(
        links,
        trips,
        list("abc"),
        economics=Economics(operating_per_vehicle_km=0.15 * (seed % 3)),
        building=building,
        horizon=Horizon(trip_worth=random.uniform(1, 6), demand_growth=0.005 * (seed % 2)),
        locked_stations=["c"] if seed % 3 == 0 else [],
    )


def every_design(scenario):
    """Return, for each design that obeys the rules, its stations, spending, net present value and cost a year."""
    found, works = [], survives if scenario.building.survive_closures else connected
    for stations in ("ab", "ac", "bc", "abc"):
        if not set(scenario.locked_stations) <= set(stations):
            continue
        part = scenario if len(stations) == 3 else podway.remove_station(scenario, (set("abc") - set(stations)).pop())
        for choice in map(np.array, itertools.product(["none", "ahead", "back", "both"], repeat=4)):
            if len(stations) == 2 and "c" not in stations and (choice[1] == "none") != (choice[2] == "none"):
                continue  # a stub to nowhere
            trial = with_guideway(part, choice)
            if works(trial.network.links, stations):
                verdict = podway.appraise(trial)
                costs = podway.costs(verdict.flows)
                found.append(
                    (stations, costs.capital, verdict.investment, verdict.net_present_value, costs.yearly_with_time)
                )
    return pd.DataFrame(found, columns=["stations", "budget", "investment", "net", "yearly"])


@pytest.mark.quick_cases(1)
@pytest.mark.parametrize("seed", range(6))
def test_agrees_with_enumeration(seed):
    scenario = small_case(seed)
    designs, works = every_design(scenario), survives if scenario.building.survive_closures else connected
    between = (
        designs[["budget", "investment"]].min() + designs.loc[designs.net.idxmax(), ["budget", "investment"]]
    ) / 2
    for kind, most in (("budget", np.inf), *(1.01 * between).items()):
        result = for_rounds(scenario, 14, choose_stations=True, **({kind: most} if most < np.inf else {}))
        optimum = designs.net[designs[kind] <= most].max()
        years = result.net_present_value / result.net_benefit
        assert -years * result.convergence.lower_bound.max() >= optimum - 100
        assert result.net_present_value + result.scenario.record.design_margin >= optimum - 100
        assert result.net_present_value == pytest.approx(optimum, abs=2e-3 * years * abs(result.gross_benefit))
        assert {"budget": result.costs.capital, "investment": result.investment}[kind] <= most
        assert set(scenario.locked_stations) <= set(result.stations)
        assert works(result.scenario.network.links, result.stations)
    whole, optimum = for_rounds(scenario, 12), designs.yearly[designs.stations == "abc"].min()
    assert whole.lower_bound <= optimum * (1 + 1e-6)
    assert whole.objective == pytest.approx(optimum, rel=2e-3)
    assert works(whole.scenario.network.links, "abc")


@pytest.mark.parametrize("seed", range(8))
def test_vital_links_are_those_whose_closing_parts_the_stations(seed):
    random = np.random.default_rng(seed)
    ring = [(str(node), str((node + 1) % 9), 100, BOTH if random.random() < 0.5 else {}) for node in range(9)]
    chords = [(*map(str, random.choice(9, 2, replace=False)), 100) for _ in range(4)]
    stations = list(map(str, random.choice(9, 4, replace=False)))
    scenario = scenario_of(ring + chords, [], stations)
    links, net = scenario.network.links, Corridors.of(scenario).net
    vital = critical_links(net, np.where(links.two_way, 3, 1))
    assert vital.tolist() == [not connected(links.drop(row), stations) for row in links.index]


@pytest.mark.parametrize(
    ("arms", "counts"),
    [
        (["both", "both"], (0, 0)),
        (["in", "out", "out"], (1, 0)),
        (["in", "in", "out", "out"], (4, 0)),
        (["both", "both", "both"], (6, 1)),
        (["both"] * 4, (16, 1)),
    ],
)
def test_junctions_by_hand(arms, counts):
    links = [
        (f"n{at}", "x", 100) if arm == "in" else ("x", f"n{at}", 100, BOTH if arm == "both" else {})
        for at, arm in enumerate(arms)
    ]
    assert new_junctions(scenario_of(links, []).network) == counts


def test_dear_junctions_turn_a_star_into_a_loop():
    links = [(end, "x", 400) for end in "abc"] + [(a, b, 1000) for a, b in ("ab", "bc", "ca")]
    scenario = scenario_of(links, [(a, b, 20) for a, b in itertools.permutations("abc", 2)], list("abc"))
    assert for_rounds(scenario, 12).corridors.guideway.tolist() == ["two-way"] * 3 + ["unbuilt"] * 3
    dear = scenario.replace(building=Building(switch=3e6, interchange=5e6))
    loop = for_rounds(dear, 12)
    assert (set(loop.corridors.guideway), new_junctions(loop.scenario.network)) == ({"one-way", "unbuilt"}, (0, 0))


def test_survival_has_a_price_and_names_the_stations_that_it_cannot_protect():
    scenario = scenario_of([*RING, ("a", "e", 100)], [("a", "c", 10)])
    result = podway.layout(scenario, survive_closures=True, time_limit=2)
    assert survives(result.scenario.network.links[:4], "abcd")
    assert result.closure_price == pytest.approx(4 * 3e6 * yearly_unit_costs(scenario).guideway, rel=0.02)
    assert any(note.endswith("one closure cuts them off: e.") for note in result.notes)


def test_any_budget_gets_an_answer():
    scenario = scenario_of(LADDER, [("a", "c", 10), ("b", "a", 5)])
    with pytest.raises(podway.InputError, match="The least that two stations cost") as refusal:
        for_rounds(scenario, 8, budget=1e6, choose_stations=True)
    least = float(re.findall(r"[\d,]+(?= EUR\.)", str(refusal.value))[0].replace(",", ""))
    result = for_rounds(scenario, 8, budget=least, choose_stations=True)
    assert (len(result.stations), len(result.left_out), result.costs.capital) == (2, 2, pytest.approx(least, abs=2))
    assert any("does not pay" in note for note in result.notes)


@pytest.fixture(scope="module")
def town():
    cheap = Economics(one_way_per_km=2e5, two_way_per_km=3e5, station=2e4, berth=5e3, vehicle=2e4)
    horizon = Horizon(
        lifts_per_station=0, siding_per_station=0, staff_per_station=5e3, control_system=0, fixed_per_year=0
    )
    return podway.site(grid_town(0).replace(economics=cheap, horizon=horizon), 10).scenario


@pytest.mark.parametrize("choice", [{}, {"fare": 1, "bonus_minutes": 3, "value_of_time": 15}, {"joint_ticket": True}])
@pytest.mark.parametrize("guide", [None, "uk"])
def test_the_estimate_is_close_to_the_ledger(town, choice, guide):
    scenario = podway.riders(podway.with_guide(town, guide).replace(choice=podway.ModeChoice(**choice))).scenario
    planner = StationPlanner(scenario, LayoutSettings(investment=1))
    state = planner.corridors.state_of(planner.corridors.setup.problem.usable)
    design = StationDesign(state, np.arange(10) % 3 > 0, np.zeros(len(planner.problem.travel)), np.zeros(len(FIGURES)))
    assert repair_and_estimate(planner.problem, design)
    true = planner.evaluate(design).ledger
    value, spent, *_ = design.figures
    assert spent == pytest.approx(true.investment, rel=0.01)
    assert value == pytest.approx(true.net_present_value, abs=0.005 * true.present_benefits)


@pytest.mark.parametrize("choose_stations", [True, False])
def test_a_layout_has_the_verdicts_net_present_value_and_keeps_to_its_investment(town, choose_stations):
    most = 3e6 if choose_stations else 0.99 * for_rounds(town, 6).investment
    result = for_rounds(town, 10, investment=most, choose_stations=choose_stations)
    verdict = podway.appraise(result.scenario)
    assert result.net_present_value == pytest.approx(verdict.net_present_value, rel=1e-6)
    assert result.investment == pytest.approx(verdict.investment, rel=1e-6)
    assert 0.7 * most < result.investment <= most


def test_an_effort_gives_one_network_on_any_number_of_threads(town, monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", 1.0)
    one, two = (
        podway.layout(town, investment=3e6, choose_stations=True, effort="quick", threads=each) for each in (1, 2)
    )
    assert one.corridors.equals(two.corridors)
    assert (one.stations, one.objective, one.lower_bound) == (two.stations, two.objective, two.lower_bound)
    assert one.iterations > 3


def test_where_nothing_pays_an_investment_still_buys_a_network(town, monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", 1.0)
    dear = town.replace(economics=Economics(two_way_per_km=1e8, one_way_per_km=7e7))
    by_budget, by_investment = (
        podway.layout(dear, **{kind: 6e8}, choose_stations=True, effort="quick") for kind in ("budget", "investment")
    )
    assert (len(by_budget.stations), by_investment.investment > 0.8 * 6e8) == (2, True)
    assert by_investment.net_present_value == pytest.approx(podway.appraise(by_investment.scenario).net_present_value)
    assert "it brings the most for the money" in " ".join(by_investment.notes)
    first, last = podway.stages(dear, [2e8, 5e8], effort="quick")
    assert first.gross_benefit < last.gross_benefit


def test_a_fixed_total_of_riders_is_kept(town):
    fixed = podway.riders(town.replace(choice=town.choice.replace(riders_per_hour=500))).scenario
    result = for_rounds(fixed, 10, budget=1.5e6, choose_stations=True)
    assert (result.riders_per_hour, 2 < len(result.stations) < 10) == (pytest.approx(500), True)


def test_riders_follow_the_design(town):
    result = for_rounds(town, 10, budget=1.5e6, choose_stations=True)
    assert 2 < len(result.stations) < 10
    assert result.riders_per_hour == pytest.approx(podway.riders(result.scenario).riders_per_hour)
    trips = town.demand.trips
    assert (
        result.riders_per_hour
        > trips.trips[trips.origin.isin(result.stations) & trips.destination.isin(result.stations)].sum()
    )
    assert "this network's riders" in " ".join(result.notes)


def test_each_stage_works_alone_and_contains_the_one_before(sample):
    found = podway.stages(scaled(sample, 0.5), [7e7, 2e7, 4e7], time_limit=2)
    assert [each.budget for each in found] == [2e7, 4e7, 7e7]
    for each in found:
        assert each.costs.capital <= each.budget
        assert connected(each.scenario.network.links, each.scenario.stations.node_id)
    for before, after in itertools.pairwise(found):
        assert set(before.stations) <= set(after.stations)
        ways = [
            {(row.link_id, row.from_node_id) for row in each.corridors.itertuples() if row.guideway != "unbuilt"}
            | {(row.link_id, row.to_node_id) for row in each.corridors.itertuples() if row.guideway == "two-way"}
            for each in (before, after)
        ]
        assert ways[0] <= ways[1]
    assert len(found[0].stations) < len(found[-1].stations)


def test_more_budget_never_gives_less_benefit(sample):
    found = podway.frontier(scaled(sample, 0.5), points=4, choose_stations=True, time_limit=2)
    for figure in ("budget", "gross_benefit", "net_benefit"):
        values = [getattr(each, figure) for each in found]
        assert values == sorted(values)
        assert values[0] < values[-1]
    assert all(each.costs.capital <= each.budget for each in found)
