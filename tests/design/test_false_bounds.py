"""A bound beyond the objective is an error. Each solver's is made too high here, and must be noticed."""

import math

import pytest

import podway
from podway._assignment import Problem
from podway._design.bounds.relaxation import LayoutRelaxation
from podway._design.stations import planner
from podway._solving import Result, Run, RunSettings, relative_gap
from podway._solving.run import EFFORTS
from tests.cases import scenario_of
from tests.design.guideway.test_layout import RING, for_rounds
from tests.towns import grid_town

SHUTTLE = [("a", "b", 800, {"two_way": True})], [("a", "b", 300), ("b", "a", 300)]


def false_bound():
    return pytest.raises(podway.BoundError, match="fault in Podway")


@pytest.mark.parametrize("objective", [100.0, -100.0, 0.0])
def test_only_rounding_is_forgiven(objective):
    run = Run(RunSettings())
    result = Result(objective, objective + 1e-10, "any", run)
    assert (result.lower_bound, result.gap, result.status) == (objective, 0, "optimal")
    with false_bound():
        Result(objective, objective + 0.001, "any", run)
    with false_bound():
        run.report("Any", objective, objective + 0.001)
    with false_bound():
        relative_gap(objective, objective + 0.1)


@pytest.mark.parametrize("cost", ["prt", "bpr"])
def test_an_assignment(cost, monkeypatch):
    bound = Problem.bound
    monkeypatch.setattr(Problem, "bound", lambda *given: 1.001 * bound(*given))
    with false_bound():
        podway.assign(scenario_of([("a", "b", 800, {"two_way": True, "capacity_vph": 900})], SHUTTLE[1], cost=cost))


@pytest.mark.parametrize("survive_closures", [False, True])
def test_a_layout(survive_closures, monkeypatch):
    scenario = scenario_of(RING, [("a", "c", 100)])
    for_rounds(scenario, 1)
    dual_bound = LayoutRelaxation.dual_bound

    def too_high(*given):
        least, prices = dual_bound(*given)
        return least + 1e8, prices

    monkeypatch.setattr(LayoutRelaxation, "dual_bound", too_high)
    with false_bound():
        for_rounds(scenario, survive_closures=survive_closures)


@pytest.fixture
def pairs_undervalued(monkeypatch):
    """Return a function that makes the station search's bound take a share of each pair's worth."""
    bound_inputs = planner.bound_inputs

    def undervalue(share):
        def inputs(*given):
            found = bound_inputs(*given)
            return found._replace(worth=share * found.worth)

        for_rounds(scenario_of(*SHUTTLE), 1, choose_stations=True)
        monkeypatch.setattr(planner, "bound_inputs", inputs)

    return undervalue


def test_a_choice_of_stations_for_given_trips(pairs_undervalued):
    pairs_undervalued(0.9)
    with false_bound():
        for_rounds(scenario_of(*SHUTTLE, horizon=podway.Horizon(trip_worth=10)), choose_stations=True)


def test_a_bound_for_fixed_riders_that_is_beaten_proves_nothing(pairs_undervalued, monkeypatch):
    monkeypatch.setitem(EFFORTS, "quick", 1.0)
    town = podway.riders(grid_town(6, size=3, stations=3, people=40_000)).scenario
    assert math.isfinite(podway.layout(town, choose_stations=True, effort="quick").gap)
    pairs_undervalued(0.5)
    result = podway.layout(town, choose_stations=True, effort="quick")
    assert (result.status, result.gap, result.scenario.record.design_margin) == ("stopped", math.inf, None)
