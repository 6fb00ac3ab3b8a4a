"""What the report says of money, and whose each assumption is."""

import html
import json
import re
from dataclasses import replace

import pandas as pd
import pytest

import podway
from podway._analysis import assumptions
from podway._base import NoteCode, money
from podway._economics import scheme_of
from podway._writing import findings_html, findings_of
from tests.cases import scaled, scenario_of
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
    front, _, rest = words(study.report()).partition("The last page explains the terms")
    result = study.appraisal
    low, _, high = result.ratio_range
    assert result.verdict in front
    assert f"{low:.2f} to {high:.2f}" in front
    assert f"A bus instead {money(result.bus.net_present_value, 'EUR')}" in front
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


def numbers(pattern, text):
    return [float(each.replace(",", "")) for each in re.findall(pattern, text)]


def amounts(page, heading):
    """Return the amounts of the table that has a heading, in euros."""
    table = words(next(each for each in re.findall(r"<table.*?</table>", page) if f"<th>{heading}</th>" in each))
    found = re.findall(r"(-?[\d,.]+) (bn |M |k )?EUR", table)
    return [float(digits.replace(",", "")) * {"bn ": 1e9, "M ": 1e6, "k ": 1e3, "": 1}[unit] for digits, unit in found]


def test_the_report_s_figures_agree_with_each_other_and_with_the_summary(study, tmp_path):
    study.save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    text = words(page)

    *items, investment = amounts(page, "Item")
    *benefits, all_benefits = amounts(page, "Benefits")
    *costs, all_costs = amounts(page, "Costs")
    for parts, total, name in (
        (items, investment, "investment"),
        (benefits, all_benefits, "present_benefits"),
        (costs, all_costs, "present_costs"),
    ):
        assert total == pytest.approx(summary[name], rel=0.005)
        assert sum(parts) == pytest.approx(total, abs=0.01 * sum(map(abs, parts)))  # each has three digits
    assert all_benefits - all_costs == pytest.approx(summary["net_present_value"], abs=0.01 * all_costs)

    fleet = round(summary["vehicles_owned"])
    assert numbers(r"fleet of ([\d,]*\d)", text) == [fleet, fleet]
    (in_service,) = numbers(r"with ([\d,]+) vehicles in service", text)
    (spares,) = numbers(r"With ([\d,]+) spares?", text)
    assert (in_service, in_service + spares) == (summary["vehicles"], fleet)
    for pattern, value, times in (
        (r"Mean wait ([\d.]+) s", round(summary["mean_wait_s"]), 2),
        (r"(?:at most|Nine in ten within) ([\d.]+) s", round(summary["p90_wait_s"]), 2),
        (r"(?:Riders a weekday|would carry) ([\d,]+)", round(summary["riders_per_day"]), 3),
        (r"(?:Of those,|In the design hour|Demand) ([\d,]+)", round(summary["riders_per_hour"]), 3),
        (r"(?i)empty running (?:is )?([\d.]+)%", round(100 * summary["empty_share"]), 1),
        (r"(?i)mean ride (?:takes )?([\d.]+)", round(summary["mean_ride_s"]), 1),
    ):
        assert numbers(pattern, text) == [value] * times, pattern
    route, again = numbers(r"([\d.]+) km of (?:route|guideway)", text)
    assert route == again
    boardings = study.flows.stations.boardings.sum()
    assert boardings == pytest.approx(summary["riders_per_hour"], abs=0.5)


def test_the_parts_come_in_a_council_s_order_and_the_terms_are_explained(study):
    page = study.report()
    assert [words(each) for each in re.findall(r"<h2>(.*?)</h2>", page)] == [
        "Today's transit",
        "Riders and their journeys",
        "The network and its fit",
        "Service",
        "Costs, and who pays",
        "The alternatives",
        "Real systems beside the proposal",
        "The risks",
        "What this study leaves out",
        "The next steps",
        "The assumptions",
        "The terms",
    ]
    assert "Typical journeys" in page
    terms = words(page).rpartition("The terms")[2]
    assert ("Net present value." in terms, "Weighted minutes." in terms, "Variant." in terms) == (True, True, False)


def test_the_title_and_author_are_the_planner_s_and_stay_text(tmp_path):
    flows = podway.assign(shuttle().replace(name="west_end-2.osm"))
    assert "<h1>Personal Rapid Transit for West end 2</h1>" in findings_html(findings_of(flows)).decode()
    podway.export(flows, tmp_path / "r.html", format="html", title="<b>A & B</b>", author="<i>Office</i>")
    assert "<b>A & B</b> A first screening by <i>Office</i>," in words(
        (tmp_path / "r.html").read_text(encoding="utf-8")
    )
    made = podway.study(shuttle(), time_limit=0.2, alternatives=False, title="Pods", author="Office")
    made.save(tmp_path)
    assert "Pods A first screening by Office," in exported(podway.load(tmp_path / "study.podway"), tmp_path)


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
        assert source["Contingency"] == source["Spare vehicles"] == "Assumed: the planner's"
        assert source["Discount rate"].endswith("Standardisierte Bewertung 2016+")
        assert table.set_index("assumption").value["Contingency"] == "40%"
        assert source["Years of service"].endswith(", unchecked")


def exported(scenario, folder):
    podway.export(podway.assign(scenario), folder / "again.html", format="html")
    return words((folder / "again.html").read_text(encoding="utf-8"))


def test_the_report_shows_the_simulation_that_was_adopted(tmp_path):
    adopted = podway.simulate(shuttle(200), policy="nearest", wait_target=180)
    podway.save(adopted.scenario, tmp_path / "adopted.podway")
    text = exported(podway.load(tmp_path / "adopted.podway"), tmp_path)
    assert f"Mean wait {adopted.mean_wait_s:,.0f} s" in text
    assert f"{adopted.requests:,} parties" in text
    assert "Empty vehicles move only once they are called" in text
    assert "changed since" not in text


def test_the_report_says_so_if_the_trips_have_changed_since_the_simulation(tmp_path):
    adopted = podway.simulate(shuttle(200), policy="nearest", wait_target=180)
    text = exported(scaled(adopted.scenario, 0.2), tmp_path)
    assert f"adopted with a mean wait of {adopted.mean_wait_s:,.0f} s" in text


def test_a_study_s_files_agree_and_its_scenario_gives_the_same_figures(study, tmp_path):
    study.save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    scenario = podway.load(tmp_path / "study.podway")
    assert scenario.record.mean_wait_s == summary["mean_wait_s"]
    for text in (words((tmp_path / "report.html").read_text(encoding="utf-8")), exported(scenario, tmp_path)):
        assert f"Mean wait {summary['mean_wait_s']:,.0f} s" in text
        assert f"{summary['requests']:,} parties" in text
        assert f"{summary['vehicles']:,} vehicles in service" in text
        for name in ("investment", "net_present_value", "operation_per_year", "fares_per_year"):
            assert money(summary[name], "EUR") in text


def test_the_warning_of_fares_tells_all_years_from_the_steady_one():
    town = grid_town(1, people=8000).replace(economics=podway.Economics(operating_per_vehicle_hour=0))
    town = town.replace(horizon=podway.Horizon(administration_share=0, upkeep_share=0, upkeep_per_vehicle=0))
    result = podway.appraise(podway.riders(town).scenario)
    (note,) = (note for note in result.notes if note.code is NoteCode.FARE_RECOVERY)
    assert f"{result.fare_recovery:.0%} of the operation over all years" in note
    assert f"{result.fares_per_year / result.operation_per_year:.0%} in a year" in note


def test_a_study_with_the_research_vehicle_says_so_everywhere(study):
    (note,) = (note for note in study.notes if note.code is NoteCode.RESEARCH_VEHICLE)
    assert "podway.prepare" in note
    assert note in words(study.report()).partition("The last page explains the terms")[0]
    assert "thesis vehicle" in repr(study)
    prepared = podway.study(podway.prepare(grid_town(1)), time_limit=0.2, alternatives=False)
    assert NoteCode.RESEARCH_VEHICLE not in [note.code for note in prepared.notes]
