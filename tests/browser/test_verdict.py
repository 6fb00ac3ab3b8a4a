from playwright.sync_api import expect

import podway
from tests.cases import scenario_of


def test_an_assumption_turns_the_verdict_in_the_app_and_its_report(open_tab, workspace, tmp_path):
    shuttle = scenario_of([("a", "b", 1000, {"two_way": True})], [("a", "b", 360)], name="Shuttle")
    dearer = shuttle.replace(horizon=podway.Horizon(trip_worth=6))
    before, after = (f"{podway.appraise(each).benefit_cost_ratio:.2f}" for each in (shuttle, dearer))
    workspace.add(shuttle.replace(name="As it was"))
    tab = open_tab(shuttle)
    tab.go("Verdict")
    expect(tab.page.get_by_role("heading", name="Not worth building")).to_be_visible()
    expect(tab.metric("Benefit-cost ratio")).to_have_text(before)
    expect(tab.page.get_by_test_id("stPlotlyChart")).to_have_count(2)
    tab.pick("Change the assumptions")
    tab.enter("Worth of a trip", 6)
    expect(tab.page.get_by_role("heading", name="Worth building", exact=True)).to_be_visible()
    expect(tab.metric("Benefit-cost ratio")).to_have_text(after)
    tab.screenshot("verdict")

    tab.go("Compare")
    tab.choose("Compare this scenario with", "As it was")
    expect(tab.page.get_by_role("row").filter(has_text="Benefit-cost ratio")).to_contain_text(before + after)

    saved = workspace.open(tab.page.url.rpartition("=")[2]).scenario
    podway.export(podway.assign(saved), tmp_path / "report.html", format="html")
    tab.page.goto((tmp_path / "report.html").as_uri())
    expect(tab.text("Worth building on these assumptions")).to_be_visible()
    expect(tab.page.locator("figure", has_text="Which assumptions matter").locator("svg")).to_contain_text("Trips")
