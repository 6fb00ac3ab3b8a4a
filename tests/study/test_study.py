"""A whole study, checked against the single steps run on the scenario that it saves."""

import json
import re
from importlib import metadata

import numpy as np
import pytest

import podway
from podway import InputError
from podway._base import NoteCode, money
from podway._model import Standing, design_standing, service_standing
from podway._simulation import replay
from podway_app._state.first_study import first_study
from tests.cases import scenario_of
from tests.towns import grid_town, own_journeys

INVESTMENT = 50e6
KEYS = {
    "riders": ["journeys_per_hour", "riders_per_hour", "riders_from"],
    "layout": ["stations", "capital", "gap", "lower_bound"],
    "simulate": ["vehicles", "mean_wait_s", "mean_wait_error_s", "p90_wait_s", "mean_ride_s", "requests", "stable"],
    "appraise": ["benefit_cost_ratio", "net_present_value", "fare_recovery"],
}


@pytest.fixture(scope="module")
def city():
    return podway.new(sample="helsinki")


def brief_study(scenario, **settings):
    return podway.study(scenario, effort="quick", **settings)


@pytest.fixture(scope="module")
def result(city):
    return brief_study(city, investment=INVESTMENT, threads=2)


def shuttle(trips=300, **changes):
    return scenario_of([("a", "b", 800, {"two_way": True})], [("a", "b", trips), ("b", "a", trips)]).replace(**changes)


def test_the_saved_scenario_gives_the_summary_s_figures_again(result, tmp_path):
    result.save(tmp_path / "new" / "folder")
    saved = podway.load(tmp_path / "new" / "folder" / "study.podway")
    summary = json.loads((tmp_path / "new" / "folder" / "summary.json").read_text())
    assert all(summary[key] == summary[step][key] for step, keys in KEYS.items() for key in keys)
    flows, again = podway.assign(saved), replay(podway.assign(saved))
    assert summary["stations"] == saved.stations.station_id.tolist()
    assert summary["riders_per_hour"] == pytest.approx(podway.riders(saved).riders_per_hour, rel=1e-6)
    assert summary["capital"] == pytest.approx(podway.costs(flows).capital, rel=1e-4)
    assert summary["benefit_cost_ratio"] == pytest.approx(podway.appraise(saved).benefit_cost_ratio, rel=1e-4)
    assert (summary["vehicles"], again.meets_target) == (again.vehicles, True)
    assert summary["mean_wait_s"] == pytest.approx(again.mean_wait_s)
    assert (design_standing(saved), service_standing(saved)) == (Standing.DONE, Standing.DONE)


def test_the_investment_pays_for_the_simulated_fleet_and_its_spares(result):
    for each in (result, *result.alternatives):
        priced = podway.costs(each.flows)
        vehicles = priced.table.set_index("item").capital["Vehicles"] / podway.Economics().vehicle
        assert vehicles == pytest.approx(1.1 * each.simulation.vehicles, rel=1e-3)
    assert result.appraisal.investment <= result.scenario.record.investment == INVESTMENT


def test_one_thread_gives_the_same_study_as_two(city, result):
    again = brief_study(city, investment=INVESTMENT, threads=1)
    assert again.layout.corridors.equals(result.layout.corridors)
    for key in ("stations", "vehicles", "mean_wait_s", "net_present_value", "ratio_range", "finding", "bus", "sizes"):
        assert again.summary()[key] == result.summary()[key]
    assert (result.scenario.record.effort, result.scenario.record.version) == ("quick", metadata.version("podway"))


def test_where_nothing_pays_the_proposal_brings_the_most_for_the_money_and_says_so(result):
    sizes = result.sizes
    assert (sizes.net_present_value < 0).all()
    assert result.appraisal.finding in ("unlikely", "bus_is_better")
    assert result.appraisal.investment > 0.8 * INVESTMENT
    assert NoteCode.DOES_NOT_PAY in [note.code for note in result.notes]
    assert (len(sizes) >= 3, sizes.is_best.sum(), sizes.is_proposal.sum()) == (True, 1, 1)
    assert (np.diff(sizes.investment) > 0.09 * sizes.investment[:-1]).all()
    assert all(each.simulation.stable for each in result.alternatives)


def test_where_a_smaller_network_pays_best_it_is_the_proposal():
    links = [("a", "b", 800, {"two_way": True}), ("b", "c", 4000, {"two_way": True})]
    scenario = scenario_of(
        links, [("a", "b", 400), ("b", "a", 400), ("b", "c", 90)], horizon=podway.Horizon(trip_worth=6)
    )
    found = brief_study(scenario, investment=1e8)
    assert (found.layout.stations, found.appraisal.finding) == (["a", "b"], "promising")
    assert found.sizes[["stations", "is_best"]].values.tolist() == [[2, True], [3, False]]


def test_a_search_that_was_cut_short_gives_no_finding_either_way(city):
    found = podway.study(city, investment=INVESTMENT, time_limit=0, alternatives=False)
    assert found.appraisal.finding == "too_close"
    assert NoteCode.CUT_SHORT in [note.code for note in found.notes]


@pytest.mark.parametrize("kind", ["own journeys", "all ride", "a fixed total"])
def test_other_kinds_of_riders_go_through_a_study(kind):
    scenario = grid_town(0, people=2000)
    if kind == "a fixed total":
        scenario = scenario.replace(choice=scenario.choice.replace(riders_per_hour=700))
    else:
        points = [(0, 0), (2000, 400), (800, 2000), (1600, 1600)]
        flows = [(a, b, 150) for a in range(4) for b in range(4) if a != b]
        scenario = scenario.replace(journeys=own_journeys(points, flows, all_ride=kind == "all ride"))
    found = brief_study(podway.site(scenario, 6).scenario, investment=8e7, alternatives=False)
    assert found.flows.trips_carried == pytest.approx(podway.riders(found.scenario).riders_per_hour)
    assert (
        found.flows.trips_carried == pytest.approx(700) if kind == "a fixed total" else found.flows.trips_carried > 100
    )
    assert (found.appraisal.bus is None) == (kind == "all ride")


def test_the_report_opens_with_the_findings_in_a_planner_s_words(result):
    text = re.sub(r"<(script|style)>.*?</\1>", "", result.report(), flags=re.DOTALL)
    front, _, rest = text.partition("<h2>")
    assert f"{len(result.scenario.stations)} stations" in front
    assert f"{result.flows.trips_carried:,.0f} ride in the design hour" in front
    assert f"{result.simulation.mean_wait_s:.0f} s" in front
    assert f"{result.appraisal.benefit_cost_ratio:.2f}" in front
    assert money(result.appraisal.investment, "EUR") in front
    assert "within the limit of 50.0 M EUR" in front
    assert rest.index("The alternatives") < rest.index("The assumptions")
    assert not re.search(r"prt, system|[Nn]ode|\bnan\b", text)


def test_a_stopped_study_keeps_its_network_and_says_what_it_lacks(city):
    shown = []
    stopped = podway.study(city, time_limit=600, preview=shown.append, stop=lambda: bool(shown))
    assert (stopped.simulation, stopped.alternatives, stopped.summary()["mean_wait_s"]) == (None, (), None)
    assert stopped.layout.stations == shown[-1].scenario.stations.station_id.tolist()
    assert stopped.appraisal.finding == "too_close"
    assert "The waits were not simulated." in stopped.notes
    assert "Not simulated" in stopped.report()


def test_a_study_that_is_stopped_in_its_last_search_has_the_network_on_the_map(city):
    shown, stages = [], []

    def has_improved():
        return stages.count("Designing the network") > 4

    stopped = brief_study(
        city,
        investment=INVESTMENT,
        preview=shown.append,
        progress=lambda step: stages.append(step.stage),
        stop=has_improved,
    )
    assert stopped.scenario.network.links.built.equals(shown[-1].scenario.network.links.built)
    assert (stopped.simulation, stopped.scenario.record.cut_short) == (None, True)


def test_given_trips_stay_as_they_are():
    found = podway.study(shuttle(), time_limit=0.5, alternatives=False)
    assert (found.riders, found.scenario.demand.total, found.simulation.meets_target) == (None, 600, True)
    assert "own trips, taken as given" in found.report()


def test_a_budget_that_leaves_too_little_for_short_waits_is_not_passed_over_in_silence():
    bare = podway.layout(shuttle(), choose_stations=True, time_limit=0.5).costs.capital
    found = podway.study(shuttle(), budget=bare + 1, time_limit=0.5, alternatives=False)
    assert "no network found fits the money" in found.notes[0]
    assert "over the budget" in found.report()


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        (shuttle(), {"budget": 1000}, "The least that two stations cost"),
        (shuttle(), {"budget": -1}, "budget cannot be -1"),
        (shuttle(), {"time_limit": None}, "needs an effort or a time limit"),
        (shuttle(), {"effort": "quick"}, "an effort or a time limit, not both"),
        (shuttle(), {"budget": 1e8, "investment": 1e8}, "a budget or an investment, not both"),
        (shuttle(), {"investment": 1000}, "An investment of 1,000 EUR is too small"),
        (shuttle(cost="linear"), {}, "A study is for PRT"),
        (shuttle(0), {}, "no trips"),
    ],
)
def test_what_cannot_be_studied_is_refused(scenario, options, message):
    with pytest.raises(InputError, match=message):
        podway.study(scenario, **{"time_limit": 0.5} | options)


def test_the_first_study_is_what_its_scenario_gives():
    proposal = first_study()[1]
    flows = podway.assign(proposal)
    again = replay(flows)
    assert podway.riders(proposal).riders_per_hour == pytest.approx(proposal.demand.total, rel=1e-3)
    assert abs(again.mean_wait_s - proposal.record.mean_wait_s) <= proposal.record.mean_wait_error_s
    assert flows.status == "optimal"
    assert podway.costs(flows).investment <= proposal.record.investment


def test_the_presets_keep_the_headways_that_they_claim():
    for name, at_line_speed, when_full in (("in-service", 4.0, 3.1), ("thesis", 2.6, 1.9)):
        link = podway.assign(shuttle(vehicle=podway.Vehicle.preset(name))).links.iloc[0]
        assert (round(3600 / link.free_flow_limit, 1), round(3600 / link.capacity, 1)) == (at_line_speed, when_full)


def test_a_wait_that_nobody_had_is_not_reported():
    assert "Too few people travel" in podway.study(shuttle(1e-4), time_limit=0.2, alternatives=False).report()
