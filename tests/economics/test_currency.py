import json

import pytest

import podway
from podway._economics import in_currency_of, prices_are_default
from tests import streets, towns


def study(tmp_path, countries=(), moved=(0, 0)):
    reply = streets.built_town()
    buildings = [each for each in reply["elements"] if "building" in each.get("tags", {})]
    for building, country in zip(buildings, countries, strict=False):
        building["tags"] = {**building["tags"], "addr:country": country}
    for node in (each for each in reply["elements"] if each["type"] == "node"):
        node.update(lon=node["lon"] + moved[0], lat=node["lat"] + moved[1])
    (tmp_path / "town.json").write_text(json.dumps(reply))
    return podway.new(extracts=tmp_path / "town.json", stations=3)


@pytest.mark.parametrize(
    ("countries", "moved", "currency"),
    [
        (["JP"], (0, 0), "JPY"),
        (["CH", "DE"], (0, 0), "EUR"),
        ([], (-132.67, 45.52), "USD"),  # Portland
        ([], (-89.38, 43.65), "EUR"),  # Toronto, which no box holds
    ],
)
def test_a_map_tells_its_currency(tmp_path, countries, moved, currency):
    scenario = study(tmp_path, countries, moved)
    assert scenario.economics.currency == currency
    assert prices_are_default(scenario)
    assert not prices_are_default(scenario.replace(economics=scenario.economics.replace(station=1)))
    assert prices_are_default(scenario.replace(economics=scenario.economics.replace(discount_rate=0.02)))
    assert scenario.horizon.guide == ("us" if currency == "USD" else None)


def test_a_study_in_yen_has_the_riders_and_the_verdict_of_one_in_euros():
    euros = towns.grid_town(1).replace(building=podway.Building(switch=1e5, interchange=1e6))
    for journeys_are_riders in (True, False):
        pair = [podway.riders(each).scenario for each in (euros, in_currency_of("jp", euros))]
        if not journeys_are_riders:
            pair = [each.replace(demand=each.demand.replace(basis="")) for each in pair]
        before, after = map(podway.appraise, pair)
        assert after.net_present_value == pytest.approx(170 * before.net_present_value, rel=1e-6)
        assert after.present_benefits == pytest.approx(170 * before.present_benefits, rel=1e-6)
        assert after.ratio_range == pytest.approx(before.ratio_range)
        assert (after.bus and after.bus.benefit_cost_ratio) == pytest.approx(
            before.bus and before.bus.benefit_cost_ratio
        )
    assert "170 JPY to the euro" in after.scenario.notes[-1]


def test_a_country_without_a_rate_keeps_euros_and_says_so():
    scenario = in_currency_of("ke", towns.grid_town(1))
    assert scenario.economics == podway.Economics()
    assert "no rate" in scenario.notes[-1]
