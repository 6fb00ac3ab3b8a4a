from pathlib import Path

import numpy as np
import pytest

import podway
from podway import Economics, Horizon
from podway._economics import GUIDES, in_currency_of, origin_of, with_guide_of
from podway._model import HORIZON_LABELS, PRICE_LABELS, riders_are_stale
from tests.appraisal.test_appraise import shuttle
from tests.towns import grid_town


@pytest.mark.parametrize("guide", [None, *GUIDES])
@pytest.mark.parametrize("seed", range(12))
def test_every_form_of_the_ratio_agrees_with_the_sign_of_the_net_present_value(guide, seed):
    random = np.random.default_rng(seed)
    horizon = Horizon(trip_worth=random.uniform(1, 12))
    scenario = shuttle(random.uniform(50, 900), horizon=horizon, choice=podway.ModeChoice(fare=random.uniform(0, 6)))
    result = podway.appraise(scenario, guide=guide)
    if result.benefit_cost_ratio is None:
        assert guide == "uk"
        assert result.items.set_index("item").present_value["Fares"] >= result.present_costs
    else:
        assert (result.benefit_cost_ratio > 1) == (result.net_present_value > 0) == result.worth_building


def test_the_forms_by_hand():
    found = {name: podway.appraise(shuttle(horizon=Horizon(guide=name))) for name in GUIDES}
    item = found["eu"].items.set_index("item").present_value
    benefits, costs = found["eu"].present_benefits, found["eu"].present_costs
    first = item[["Guideway, stations and other works", "Vehicles, with spares", "Contingency"]].sum()
    assert found["eu"].benefit_cost_ratio == pytest.approx(benefits / costs)
    assert found["uk"].benefit_cost_ratio == pytest.approx((benefits - item["Fares"]) / (costs - item["Fares"]))
    assert found["us"].benefit_cost_ratio == pytest.approx((benefits - costs + first) / first)
    free_vehicles = podway.appraise(
        shuttle(economics=Economics(vehicle=0), horizon=Horizon(guide="germany", contingency=0))
    )
    operation = free_vehicles.items.set_index("item").present_value[["Fixed operation", "Running, with energy"]].sum()
    assert free_vehicles.benefit_cost_ratio == pytest.approx(
        (free_vehicles.present_benefits - operation) / (free_vehicles.present_costs - operation)
    )


@pytest.mark.parametrize("guide", GUIDES)
def test_a_change_of_guide_moves_no_rider(guide):
    before = podway.riders(grid_town(0), fare=3)
    changed = podway.with_guide(before.scenario, guide)
    assert not riders_are_stale(changed)
    assert podway.riders(changed).scenario.demand.trips.equals(before.scenario.demand.trips)
    assert podway.appraise(changed).net_present_value != podway.appraise(before.scenario).net_present_value


def test_a_guides_amounts_come_to_the_scenarios_currency_and_price_year():
    assert podway.with_guide(shuttle(), "germany").economics.value_of_time == pytest.approx(6.6 * 1.025**9, abs=0.005)
    dollars = in_currency_of("us", shuttle(economics=Economics(price_year=2024)))
    assert with_guide_of("us", dollars).economics.value_of_time == 20.1
    assert podway.with_guide(shuttle(economics=Economics(price_year=2024)), "us").economics.value_of_time == 18.3
    with pytest.raises(podway.InputError, match="no rate for the currency 'Taler'"):
        podway.with_guide(shuttle(economics=Economics(currency="Taler")), "eu")
    with pytest.raises(podway.InputError, match="guide"):
        podway.with_guide(shuttle(), "france")


def test_the_uk_discounts_less_after_thirty_years():
    factor = podway.appraise(shuttle(), guide="uk").years.discount_factor
    assert (len(factor), factor[30], factor[40]) == pytest.approx((63, 1.035**-30, 1.035**-30 * 1.03**-10))


def test_each_value_knows_whose_it_is_and_a_guide_leaves_nothing_behind():
    own = shuttle(economics=Economics(station=7e5), horizon=Horizon(people_per_car=1.1))
    british = podway.with_guide(own, "uk")
    whose = {name: origin_of(british, name).text for name in ("station", "berth", "discount_rate", "contingency")}
    assert whose == {"station": "the planner's", "berth": "Podway's default"} | dict.fromkeys(
        ("discount_rate", "contingency"), f"from {GUIDES['uk'].edition}"
    )
    assert origin_of(podway.with_guide(own, "eu"), "co2_per_tonne").text.endswith("unchecked")
    back = podway.with_guide(british, None)
    assert (back.economics, back.horizon) == (own.economics, own.horizon)


def test_a_stored_scenario_keeps_its_prices_and_the_lines_that_it_lacks_are_zero():
    stored = podway.load(Path(__file__).parents[1] / "formats" / "adlershof-study-version-2.podway")
    horizon = stored.horizon
    assert (horizon.guide, horizon.contingency, horizon.fixed_per_year, horizon.upkeep_share) == (None, 0.5, 1e6, 0.01)
    assert podway.costs(podway.assign(stored)).table.item.tolist()[:7] == [
        *("Guideway", "Junctions", "Stations", "Berths", "Depot", "Vehicles", "Contingency")
    ]
    assert (horizon.administration_share, horizon.staff_per_station, horizon.first_year_share) == (0, 0, 1)
    planners = [name for name in (*PRICE_LABELS, *HORIZON_LABELS) if origin_of(stored, name).text == "the planner's"]
    assert planners == ["hours_per_year"]
