import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import podway
from podway import Economics, Horizon, Service
from podway._base import NoteCode
from podway._model import HORIZON_BEFORE_FORMAT_3
from tests.cases import scenario_of
from tests.towns import at, grid_town, own_journeys, town

LINE = [(0, 0), (200, 0), (2200, 0), (3200, 0)]
EARLIER = Horizon(**HORIZON_BEFORE_FORMAT_3)
BARE = EARLIER.replace(
    building_years=1,
    demand_growth=0,
    vehicle_years=30,
    contingency=0,
    depot_per_vehicle=0,
    fixed_per_year=0,
    upkeep_share=0,
    co2_per_tonne=0,
)


def shuttle(trips=360, **settings):
    """One km at 36 km/h. At 360 trips an hour, 10 vehicles ride, 10 return and 3 stand at the 3 + 3 berths."""
    return scenario_of([("a", "b", 1000, {"two_way": True, "speed_kph": 36})], [("a", "b", trips)], **settings)


def street(**more):
    journeys = own_journeys([LINE[0], LINE[2], LINE[3]], [(0, 1, 600), (0, 2, 400)], **more)
    return town(LINE, [(0, 1), (1, 2), (2, 3)], [1, 2], journeys=journeys)


def test_a_shuttle_by_hand():
    """It has the costs of a scenario of format 2. The manual's example has all of today's."""
    horizon = EARLIER.replace(trip_worth=5, building_years=2, operating_years=3, demand_growth=0.1, vehicle_years=2)
    prices = Economics(discount_rate=0.25, lifetime_years=10, value_of_time=9, hours_per_year=1000)
    result = podway.appraise(shuttle(horizon=horizon, economics=prices))
    # Works: 8 M guideway, 1 M stations, 0.6 M berths. 23 vehicles and a tenth more are 25.3: 1,897,500, depot 506,000.
    # Growth adds a tenth of both in year 2, and 0.11 in year 3, when the first vehicles are also renewed.
    building = 10_106_000 / 2
    bought = [1.5 * building, 1.5 * (building + 1_897_500), 240_350, 264_385 + 1_897_500, 0]
    left = 0.7 * 10_106_000 + 0.8 * 50_600 + 0.9 * 55_660 + 0.5 * 1.11 * 1_897_500
    fixed = [0, 0, 1_101_060, 1_101_566, 1_102_122.6]
    level = np.array([0, 0, 1, 1.1, 1.21])
    operation = fixed + 20 * 4 * 1000 * level
    costs = bought + operation - [0, 0, 0, 0, left]
    # 360,000 trips are worth 5, less 100 s at 9 an hour. 720,000 km take 72,000 kWh, or 21.6 t of CO2 at 200.
    benefits = (360_000 * 4.75 - 4320) * level
    discount = np.array([1, 0.8, 0.64, 0.512, 0.4096])
    assert result.years.costs.tolist() == pytest.approx(costs)
    assert result.years.benefits.tolist() == pytest.approx(benefits)
    assert result.net_present_value == pytest.approx((benefits - costs) @ discount)
    assert result.benefit_cost_ratio == pytest.approx(benefits @ discount / (costs @ discount))
    assert result.fare_recovery == pytest.approx(720_000 * level @ discount / (operation @ discount))
    assert (result.investment, result.energy_kwh) == pytest.approx((18_005_250, 72_000))
    assert (result.worth_building, result.finding, result.bus) == (False, "unlikely", None)
    assert result.car_km_saved is None


@pytest.mark.parametrize("service", [Service(spare_share=0), Service(fleet_factor=1.4, spare_share=0.2)])
def test_without_extras_it_agrees_with_the_annuity_of_costs(service):
    result = podway.appraise(shuttle(horizon=BARE, service=service))
    priced = podway.costs(result.flows)
    assert result.investment == pytest.approx(priced.capital)
    assert result.present_costs * Economics().annuity == pytest.approx(priced.yearly)
    assert any("minimum fleet" in note for note in result.notes) == (service.fleet_factor is None)


@pytest.mark.parametrize("seed", range(3))
def test_costs_have_the_verdicts_figures_item_by_item(seed):
    scenario = podway.riders(grid_town(seed).replace(building=podway.Building(switch=1e5))).scenario
    result = podway.appraise(scenario)
    priced = podway.costs(result.flows)
    table = priced.table.set_index("item")
    assert (priced.investment, table.investment.sum()) == pytest.approx((result.investment,) * 2)
    assert (priced.per_trip, priced.operation) == pytest.approx((result.cost_per_trip, result.operation_per_year))
    assert table.a_year.sum() == pytest.approx(priced.yearly_with_time)
    assert table.investment["Contingency"] == pytest.approx(0.3 / 1.3 * result.investment)
    assert result.subsidy_per_year == pytest.approx(priced.operation - 2 * 2000 * result.flows.trips_carried)


def test_riders_build_up_while_the_fleet_is_whole_from_the_start():
    years = podway.appraise(shuttle(horizon=Horizon(demand_growth=0))).years[3:9]
    assert (years.trips / 720_000).tolist() == pytest.approx([0.6, 0.8, 0.9, 0.95, 1, 1])
    assert years.fleet.tolist() == pytest.approx([25.3] * 6)


@pytest.mark.parametrize(("berths", "paid"), [(7, 14), ({"a": 9, "b": 4}, 13)])
def test_the_berths_of_an_adopted_simulation_are_paid_for(berths, paid):
    adopted = podway.simulate(shuttle(), fleet=30, berths=berths, runs=1).scenario
    assert podway.costs(podway.assign(adopted)).table.set_index("item").capital["Berths"] == paid * 1e5


def test_fares_that_pay_for_all_operation_get_a_warning():
    for fare, warned in ((2, False), (5, True)):
        result = podway.appraise(shuttle(choice=podway.ModeChoice(fare=fare)))
        assert (result.fare_recovery > 1, NoteCode.FARE_RECOVERY in [note.code for note in result.notes]) == (
            warned,
            warned,
        )


@pytest.mark.parametrize("seed", range(4))
def test_a_fare_makes_no_benefit_by_itself(seed):
    """Where nobody can change modes, what riders save the operators lose, whatever time is worth to society."""
    only_transit = podway.ModeChoice(walk_share=0, cycle_share=0, car_share=0, transit_share=1, value_of_time=8)
    prices = Economics(value_of_time=np.random.default_rng(seed).uniform(2, 30))
    journeys = own_journeys([LINE[1], LINE[2]], [(0, 1, 300)])
    scenario = town(LINE, [(0, 1), (1, 2), (2, 3)], [1, 2], journeys=journeys).replace(economics=prices)
    found = [
        podway.appraise(podway.riders(scenario.replace(choice=only_transit), fare=fare).scenario) for fare in (1, 2, 3)
    ]
    assert [each.flows.trips_carried for each in found] == pytest.approx([300] * 3)
    assert found[2].fares_per_year == pytest.approx(3 * found[0].fares_per_year)
    assert [each.net_present_value for each in found] == pytest.approx([found[0].net_present_value] * 3, rel=1e-6)


def test_the_fare_of_given_trips_is_only_a_transfer():
    cheap, dear = (podway.appraise(shuttle(choice=podway.ModeChoice(fare=fare))) for fare in (1, 3))
    assert dear.net_present_value == pytest.approx(cheap.net_present_value)
    assert dear.fare_recovery == pytest.approx(3 * cheap.fare_recovery)


def test_riders_bring_their_gain_and_their_fare_but_take_transits():
    found = podway.riders(street().replace(choice=podway.ModeChoice(fare=3), horizon=Horizon(first_year_share=1)))
    result = podway.appraise(found.scenario)
    car_km = found.car_km_saved / 1.3
    co2_kg = 0.15 * car_km - 0.1 * 0.3 * found.flows.vehicle_km
    fares = 3 * found.riders_per_hour - 2 * found.riders_from["transit"]
    an_hour = 8 * found.hours_gained + fares + 0.15 * car_km + 0.2 * co2_kg
    assert result.years.benefits[3] == pytest.approx(2000 * an_hour)
    assert (result.car_km_saved, result.co2_tonnes_saved) == pytest.approx((2000 * car_km, 2 * co2_kg))
    assert "Worth of a trip" not in result.sensitivity.assumption.tolist()


def test_the_bonus_has_its_own_line():
    plain, liked = (
        podway.appraise(podway.riders(street().replace(choice=podway.ModeChoice(bonus_minutes=minutes))).scenario)
        for minutes in (0, 5)
    )
    assert not plain.years.bonus.any()
    assert liked.years.riders_benefit.tolist() == pytest.approx(plain.years.riders_benefit.tolist(), rel=1e-3)
    assert 5 * plain.years.trips[5] < liked.years.bonus[5] * 60 / 8 < 5 * liked.years.trips[5]


def test_riders_respond_in_the_sensitivities():
    scenario = podway.riders(grid_town(0, people=2000)).scenario
    result = podway.appraise(scenario)
    base = result.net_present_value
    rows = result.sensitivity.set_index("assumption")
    shares = {"walk_share": 0.35, "cycle_share": 0.18, "car_share": 0.3}
    more_transit = {name: share * (1 - 0.221) / 0.83 for name, share in shares.items()} | {"transit_share": 0.221}
    for name, change in (
        ("Fare", {"fare": 2.6}),
        ("Bonus for PRT", {"bonus_minutes": 5}),
        ("Transit's share today", more_transit),
    ):
        true = podway.appraise(scenario.replace(choice=scenario.choice.replace(**change))).net_present_value
        assert rows.npv_high[name] - base == pytest.approx(true - base, abs=0.02 * result.present_benefits)


def test_idle_track_is_pointed_out():
    links = [("a", "b", 1000, {"two_way": True}), ("b", "c", 500, {"two_way": True})]
    assert "1.0 km of track" in " ".join(podway.appraise(scenario_of(links, [("a", "b", 360)])).notes)
    assert "km of track" not in " ".join(podway.appraise(shuttle()).notes)


def test_the_report_keeps_a_currency_as_text_even_without_trips(tmp_path):
    podway.export(podway.assign(shuttle(0, economics=Economics(currency="<i>"))), tmp_path / "r.html", format="html")
    verdict = (tmp_path / "r.html").read_text(encoding="utf-8").partition("<h1>")[2].partition("<script>/*")[0]
    assert "Unlikely to pay" in verdict
    assert "<i>" not in verdict
    assert "nan" not in verdict


def test_riders_to_a_train_keep_their_ticket():
    """With one place, every journey that leaves it is a leg to the stop."""
    scenario = town(
        LINE, [(0, 1), (1, 2), (2, 3)], [0, 2], places=podway.Places(at(LINE[0]).assign(residents=5000, jobs=0))
    )
    stop = pd.DataFrame({"kind": ["rail"], "name": ["Halt"]}).join(at(LINE[2]))
    found = podway.riders(scenario.replace(surroundings=replace(scenario.surroundings, landmarks=stop)), fare=0)
    assert found.riders_from["transit"] > 1
    new_riders = found.riders_per_year * (1 - found.riders_from["transit"] / found.riders_per_hour)
    assert podway.appraise(found.scenario).transit_fares_per_year == pytest.approx(2 * new_riders)


def test_stale_riders_are_found_again():
    old = podway.riders(street()).scenario
    changed = old.replace(choice=old.choice.replace(fare=3))
    assert podway.appraise(changed).flows.trips_carried == pytest.approx(podway.riders(changed).riders_per_hour)


def test_where_all_ride_a_trip_has_its_set_worth():
    scenario = podway.riders(street(all_ride=True).replace(horizon=BARE)).scenario
    assert podway.appraise(scenario).years.benefits[1] == pytest.approx(2000 * 600 * (3 - 8 * 3 / 60))


def test_only_carried_trips_count_and_a_full_link_stops_growth():
    full, fuller = (podway.appraise(shuttle(trips)) for trips in (5000, 50_000))
    assert fuller.net_present_value == pytest.approx(full.net_present_value, rel=1e-3)
    assert full.years.trips.iloc[-1] == pytest.approx(2000 * full.flows.trips_carried, rel=1e-3)
    assert full.summary()["status"] == "over_capacity"


@pytest.mark.parametrize("trip_worth", [3, 6])
def test_the_verdict_turns_where_it_is_said_to(trip_worth):
    scenario = shuttle(horizon=EARLIER.replace(trip_worth=trip_worth), economics=Economics())
    result = podway.appraise(scenario)
    assert result.worth_building == (trip_worth == 6)
    turns = result.sensitivity.set_index("assumption").turns_at
    works = {
        name: getattr(Economics(), name) * turns["Construction prices"]
        for name in ("two_way_per_km", "station", "berth")
    }
    depot = scenario.horizon.replace(depot_per_vehicle=2e4 * turns["Construction prices"])
    for changes in (
        {"horizon": scenario.horizon.replace(trip_worth=turns["Worth of a trip"])},
        {"horizon": scenario.horizon.replace(demand_growth=turns["Growth a year"])},
        {"economics": Economics(discount_rate=turns["Discount rate"])},
        {"economics": Economics(**works), "horizon": depot},
    ):
        assert podway.appraise(scenario.replace(**changes)).benefit_cost_ratio == pytest.approx(1)


def test_no_trips_and_no_prices_still_give_an_answer():
    free = Economics(two_way_per_km=0, station=0, berth=0, vehicle=0, operating_per_vehicle_hour=0)
    empty, gift = podway.appraise(shuttle(0)), podway.appraise(shuttle(economics=free, horizon=BARE))
    assert (empty.benefit_cost_ratio, empty.worth_building) == (0, False)
    assert (gift.benefit_cost_ratio, gift.fare_recovery, gift.worth_building) == (None, None, True)
    for result in (empty, gift):
        assert json.loads(json.dumps(result.summary(), allow_nan=False))["verdict"] == result.verdict


def test_roads_are_refused():
    with pytest.raises(podway.InputError, match="is for PRT"):
        podway.appraise(shuttle(cost="bpr"))
