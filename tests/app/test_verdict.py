import pytest

import podway
from podway._economics import origin_of
from podway_app._pages.verdict.assumptions import with_price_year
from podway_app._state.first_study import first_study
from podway_app._state.variants import on_terms_of, other_sizes


def test_a_price_year_moves_the_guides_amounts_and_not_the_planners(sample):
    guided = podway.with_guide(sample, "germany")
    own = guided.replace(horizon=guided.horizon.replace(co2_per_tonne=99))
    later = with_price_year(own, 2035)
    assert later.economics.price_year == 2035
    assert later.economics.value_of_time == pytest.approx(guided.economics.value_of_time * 1.025**10, rel=0.01)
    assert "Standardisierte Bewertung" in origin_of(later, "value_of_time").text
    assert later.horizon == own.horizon


def test_other_sizes_leave_out_the_city_copies_and_edited_networks():
    city, proposal, *others = first_study()
    edited = podway.remove_station(others[0], others[0].stations.station_id[0])
    assert other_sizes(proposal, [city, edited, proposal, *others, *others]) == others
    assert other_sizes(city, others) == []


def test_another_size_is_valued_at_the_open_scenarios_prices_and_fare():
    _, proposal, other, *_ = first_study()

    def changed(scenario):
        prices = scenario.economics.replace(station=2e6)
        return podway.with_guide(scenario.replace(economics=prices, choice=scenario.choice.replace(fare=0.5)), "uk")

    value = podway.appraise(on_terms_of(changed(proposal), other)).net_present_value
    assert value == pytest.approx(podway.appraise(changed(other)).net_present_value)
