from playwright.sync_api import expect

import podway
from podway._appraisal import FINDINGS
from podway._base import money
from podway_app._state.first_study import first_study
from tests.cases import scenario_of


def test_an_assumption_turns_the_verdict_in_the_app_and_its_report(open_tab, workspace, tmp_path):
    shuttle = scenario_of([("a", "b", 1000, {"two_way": True})], [("a", "b", 360)], name="Shuttle")
    dearer = shuttle.replace(horizon=podway.Horizon(trip_worth=20))
    before, after = (f"{podway.appraise(each).benefit_cost_ratio:.2f}" for each in (shuttle, dearer))
    workspace.add(shuttle.replace(name="As it was"))
    tab = open_tab(shuttle)
    tab.go("Verdict")
    expect(tab.page.get_by_role("heading", name="Unlikely to pay")).to_be_visible()
    expect(tab.metric("Benefit-cost ratio")).to_have_text(before)
    expect(tab.page.get_by_test_id("stPlotlyChart")).to_have_count(2)
    tab.screenshot("verdict-unlikely")
    tab.pick("Year by year, and item by item")
    expect(tab.page.get_by_test_id("stPlotlyChart")).to_have_count(3)
    tab.pick("Change the guide and the assumptions")
    tab.enter("Worth of a trip", 20)
    expect(tab.page.get_by_role("heading", name="Promising", exact=True)).to_be_visible()
    expect(tab.metric("Benefit-cost ratio")).to_have_text(after)
    tab.text("In prices of").scroll_into_view_if_needed()
    tab.screenshot("verdict-promising")

    tab.go("Compare")
    tab.choose("Compare this scenario with", "As it was")
    expect(tab.page.get_by_role("row").filter(has_text="Benefit-cost ratio")).to_contain_text(before + after)
    tab.screenshot("verdict-compare")

    saved = workspace.open(tab.page.url.rpartition("=")[2]).scenario
    podway.export(podway.assign(saved), tmp_path / "report.html", format="html")
    tab.page.goto((tmp_path / "report.html").as_uri())
    expect(tab.text("Promising")).to_be_visible()
    expect(tab.page.locator("figure", has_text="Which assumptions matter").locator("svg")).to_contain_text("Trips")


def test_a_studys_verdict_has_its_bus_and_sizes_and_follows_a_guide(open_tab, workspace, address):
    city, proposal, *others = first_study()
    parent = workspace.add(city).key
    key, *_ = (workspace.add(each, parent).key for each in (proposal, *others))
    result = podway.appraise(proposal)
    tab = open_tab(url=f"{address}/verdict?scenario={key}", theme="dark")

    def row(label):
        return tab.page.get_by_role("row").filter(has_text=label).first

    expect(tab.page.get_by_role("heading", name=FINDINGS[result.finding])).to_be_in_viewport()
    expect(tab.text(f"of the {1 + len(others)} sizes studied")).to_be_in_viewport()
    expect(row("Net present value")).to_be_in_viewport()
    expect(row("Net present value")).to_contain_text(money(result.bus.net_present_value, "EUR"))
    balance = row("Subsidy" if result.subsidy_per_year >= 0 else "Surplus")
    expect(balance.get_by_role("cell").last).to_have_text(money(abs(result.subsidy_per_year), "EUR"))
    expect(tab.map).to_contain_text(f"Line {len(result.bus.lines)}, every")
    expect(tab.page.get_by_test_id("stPlotlyChart")).to_have_count(3)
    tab.screenshot("verdict-study")

    prt_riders = row("Riders a weekday").get_by_role("cell").nth(1)  # the bus is planned anew for the guide's values
    riders = prt_riders.text_content()
    tab.pick("Change the guide and the assumptions")
    tab.choose("Guide", "USA")
    expect(tab.text("Unchecked: years of service; the form of the ratio")).to_be_visible()
    expect(tab.metric("Benefit-cost ratio")).to_have_text(
        f"{podway.appraise(proposal, guide='us').benefit_cost_ratio:.2f}"
    )
    expect(prt_riders).to_have_text(riders)
    years = tab.page.locator(".st-key-assumed-operating_years")
    expect(years).to_contain_text("From the US Department of Transportation's guidance of December 2025, unchecked")
    expect(tab.page.locator(".st-key-assumed-building_years")).to_contain_text("Podway's default")
    tab.enter("Years of service", 41)
    expect(years).to_contain_text("The planner's")
    tab.screenshot("verdict-assumptions")
