"""What the report says of money, and whose each assumption is."""

import html
import re
from dataclasses import replace

import pandas as pd
import pytest

import podway
from podway._analysis import assumptions
from podway._base import money
from podway._economics import scheme_of
from podway._writing import findings_html, findings_of
from tests.cases import scenario_of
from tests.towns import grid_town


def words(page):
    visible = re.sub(r"<(script|style)>.*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", visible)).split())


def shuttle(trips=300):
    return scenario_of([("a", "b", 800, {"two_way": True})], [("a", "b", trips)])


@pytest.fixture(scope="module")
def study():
    town = podway.riders(grid_town(1, people=8000)).scenario
    return podway.study(town, investment=80e6, effort="quick", guide="germany", seed=3)


def test_the_first_page_has_the_finding_and_one_investment_and_fleet(study):
    front, _, rest = words(study.report()).partition("The evidence")
    result = study.appraisal
    low, _, high = result.ratio_range
    assert result.verdict in front
    assert f"{low:.2f} to {high:.2f}" in front
    assert f"Net value of a bus {money(result.bus.net_present_value, 'EUR')}" in front
    assert f"Investment {money(result.investment, 'EUR')}" in front
    assert f"In all {money(result.investment, 'EUR')}" in rest
    assert re.findall(r"([\d,]+) vehicles?\b", front) == [f"{scheme_of(study.flows).vehicles:,.0f}"]
    assert f"Riders a weekday {study.riders.riders_per_day:,.0f}" in front
    assert ("Best size" in front, "The main caveat" in front) == (True, True)


def test_the_evidence_has_the_bus_who_pays_the_guide_and_how_to_repeat_the_search(study):
    text = words(study.report())
    assert 'id="bus-map"' in study.report()
    assert f"Operation costs {money(study.appraisal.operation_per_year, 'EUR')} a year" in text
    assert f"a trip costs {money(study.appraisal.cost_per_trip, 'EUR')}" in text
    assert "Standardisierte Bewertung 2016+. Its amounts are in EUR of 2016" in text
    assert "unchecked: Years of service; Form of the ratio" in text
    assert f"by more than {money(study.scenario.record.design_margin, 'EUR')}" in text
    assert 'the effort "quick" and the seed 3' in text
    assert "Net present value against investment" in text
    assert not re.search(r"\bnan\b|\bNone\.|(?<![\d,.])1 (stations|vehicles|riders)|-[\d,]+ t\b", text)


def test_more_co2_is_not_called_a_saving(study):
    dirty = study.scenario.replace(horizon=study.scenario.horizon.replace(co2_kg_per_car_km=0))
    result = podway.appraise(dirty)
    assert f"it adds {-result.co2_tonnes_saved:,.0f} t of CO2" in words(replace(study, appraisal=result).report())


def test_the_best_size_is_the_one_with_the_highest_net_present_value():
    def appraised(trips):
        return podway.appraise(shuttle(trips).replace(horizon=podway.Horizon(trip_worth=20)))

    small, proposal, large = map(appraised, (100, 300, 900))
    found = findings_of(proposal.flows, alternatives=[("Large", large), ("Small", small)])
    assert large.net_present_value > max(proposal.net_present_value, 0)
    assert f"Best size {money(large.investment, 'EUR')}" in words(findings_html(found).decode())


def test_each_assumption_is_a_default_a_guide_s_or_the_planner_s_in_the_workbook_too(tmp_path):
    guided = podway.with_guide(shuttle(), "germany")
    flows = podway.assign(
        guided.replace(horizon=guided.horizon.replace(contingency=0.4), service=podway.Service(spare_share=0.2))
    )
    podway.export(flows, tmp_path / "book.xlsx", format="xlsx")
    for table in (assumptions(flows), pd.read_excel(tmp_path / "book.xlsx", "Assumptions")):
        source = table.set_index("assumption").source
        assert source["Station"] == "Assumed: Podway's default"
        assert source["Contingency (0.3 is 30%)"] == source["Spare vehicles"] == "Assumed: the planner's"
        assert source["Discount rate (0.04 is 4%)"].endswith("Standardisierte Bewertung 2016+")
        assert source["Years of service"].endswith(", unchecked")
