"""The bus, the range, and the finding that they give."""

import itertools

import numpy as np
import pytest

import podway
from podway import Economics, Horizon
from podway._appraisal.bus_lines import HEADWAYS_MINUTES, Line, covering_plan, improved, operation_of, timetable_of
from podway._model import as_simulated
from tests.appraisal.test_appraise import shuttle
from tests.towns import grid_town, own_journeys, town

KM = np.abs(np.arange(4.0) - np.arange(4.0)[:, None])  # four stops in a row, a km apart
CERTAIN = {"riders_median": 1, "riders_spread": 0, "capital_spread": 0, "operation_spread": 0}


def test_a_timetable_by_hand():
    """A km takes 2.4 minutes and a dwell half a minute. Waiting counts double, and a change adds 5."""
    minutes = timetable_of((Line((0, 1, 2), 10), Line((1, 2), 10), Line((2, 3), 5)), KM).minutes
    assert [minutes[0, 2], minutes[2, 1], minutes[0, 3]] == pytest.approx([10 + 5.8, 5 + 2.9, 10 + 5.8 + 5 + 5 + 2.9])


def test_a_line_gets_the_buses_that_its_busiest_stretch_fills():
    plan = (Line((0, 1, 2), 10), Line((2, 3), 10))
    trips = np.zeros((4, 4))
    trips[0, 3], trips[1, 2], trips[2, 0] = 140, 560, 600
    operation = operation_of(plan, KM, timetable_of(plan, KM), trips)
    assert operation.buses_an_hour.tolist() == pytest.approx([10, 6])
    assert (operation.km_an_hour, operation.buses) == pytest.approx((2 * (20 + 6), 3 + 1))


@pytest.mark.parametrize("seed", range(4))
def test_the_search_is_no_worse_than_the_best_single_line(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 3, (5, 2))
    km = np.abs(points[:, None] - points).sum(axis=2)
    trips = random.exponential(20, (5, 5))

    def figures(plan):
        saved = np.maximum(15 + 7 * km - timetable_of(plan, km).minutes, 0)
        return (trips * saved).sum(), sum(
            2 * 20 * km[stops[:-1], stops[1:]].sum() * 60 / headway for stops, headway in plan
        )

    lines = [
        Line(stops, each)
        for size in range(2, 6)
        for stops in itertools.permutations(range(5), size)
        for each in HEADWAYS_MINUTES
    ]
    best = max(np.subtract(*figures((line,))) for line in lines)
    assert {stop for line in covering_plan(km) for stop in line.stops} == set(range(5))
    benefits, costs = figures(improved(covering_plan(km), km, figures, 600, 0))
    assert benefits - costs >= best - 0.02 * benefits


@pytest.fixture(scope="module")
def city():
    return podway.site(grid_town(0, people=3000), 8).scenario


def test_the_bus_runs_on_the_streets_through_the_stations(city):
    bus = podway.appraise(city).bus
    assert set(bus.lines.stations.sum()) <= set(city.stations.station_id)
    assert bus.lines.geometry.map(lambda line: line.length > 0).all()
    assert 0 < bus.riders_per_day < podway.riders(city).riders_per_day
    assert (bus.benefit_cost_ratio > 1) == (bus.net_present_value > 0)


def test_the_bus_is_chosen_for_its_own_prices_and_has_no_bonus(city):
    cheap, usual, dear = (podway.appraise(city.replace(horizon=Horizon(bus_per_km=each))).bus for each in (1, 3.94, 8))
    assert cheap.net_present_value > usual.net_present_value > dear.net_present_value
    assert cheap.riders_per_day > dear.riders_per_day
    liked = podway.appraise(city.replace(choice=city.choice.replace(bonus_minutes=5, stairs_s=0))).bus
    assert liked.net_present_value == pytest.approx(usual.net_present_value)


def test_a_copy_of_todays_bus_is_not_worth_building(city):
    copy = podway.with_links(city, city.network.links.assign(speed_kph=city.choice.transit_speed_kph))
    result = podway.appraise(copy.replace(choice=city.choice.replace(wait_s=600, stairs_s=0)))
    assert (result.present_benefits, result.worth_building, result.chance_above_one) == (0, False, 0)


def test_without_errors_the_range_is_the_ratio():
    result = podway.appraise(shuttle(horizon=Horizon(trip_worth=8, **CERTAIN)))
    assert result.ratio_range == pytest.approx([result.benefit_cost_ratio] * 3)
    assert result.chance_above_one == 1


def test_the_range_of_one_error_is_its_log_normal():
    result = podway.appraise(shuttle(horizon=Horizon(trip_worth=6, **CERTAIN | {"operation_spread": 0.4})))
    operation = result.items.set_index("item").present_value[["Fixed operation", "Running, with energy"]].sum()
    factors = np.exp(0.4 * np.array([1.2816, 0, -1.2816]))
    expected = result.present_benefits / (result.present_costs + operation * (factors - 1))
    assert result.ratio_range == pytest.approx(expected, rel=0.02)


def test_in_the_range_riders_stop_at_capacity():
    horizon = Horizon(trip_worth=6, first_year_share=1, **CERTAIN | {"riders_spread": 0.5})
    roomy, full = (podway.appraise(shuttle(trips, horizon=horizon)) for trips in (200, 5000))
    assert roomy.ratio_range[2] > 1.5 * roomy.benefit_cost_ratio
    assert full.ratio_range[2] == pytest.approx(full.benefit_cost_ratio)
    assert full.ratio_range[0] < 0.8 * full.benefit_cost_ratio


@pytest.mark.parametrize(("trip_worth", "finding"), [(3, "unlikely"), (8, "too_close"), (25, "promising")])
def test_the_finding_follows_the_chance(trip_worth, finding):
    result = podway.appraise(shuttle(horizon=Horizon(trip_worth=trip_worth)))
    assert (result.finding, result.summary()["finding"], result.chance_best) == (
        finding,
        finding,
        result.chance_above_one,
    )


def test_nothing_is_promising_on_synthetic_people_or_with_a_service_that_fails():
    good = shuttle(horizon=Horizon(trip_worth=25), service=podway.Service(fleet_factor=1.2, simulated=True))
    assert podway.appraise(as_simulated(good, stable=True)).finding == "promising"
    for scenario, reason in (
        (good.replace(demand=good.demand.replace(synthetic=True)), "the demand is synthetic"),
        (as_simulated(good, stable=False), "does not keep up"),
        (good.replace(demand=good.demand.replace(scale=30)), "does not carry all trips"),
        (good.replace(record=good.record.replace(cut_short=True)), "cut short"),
    ):
        result = podway.appraise(scenario)
        assert (result.worth_building, result.finding) == (True, "too_close")
        assert reason in " ".join(result.notes)


def test_prt_that_pays_can_still_lose_to_a_bus():
    points = [(0, 0), (3000, 0)]
    scenario = town(points, [(0, 1)], [0, 1], journeys=own_journeys(points, [(0, 1, 1500), (1, 0, 1500)]))
    scenario = podway.riders(scenario.replace(economics=Economics(value_of_time=15))).scenario
    result = podway.appraise(scenario)
    assert (result.worth_building, result.finding) == (True, "bus_is_better")
    assert result.bus.net_present_value > result.net_present_value
    without_a_bus = podway.appraise(scenario.replace(horizon=Horizon(bus_per_km=1000)))
    assert without_a_bus.finding != "bus_is_better"
    assert without_a_bus.chance_best == without_a_bus.chance_above_one
