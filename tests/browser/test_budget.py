import re

import pytest
from playwright.sync_api import expect

import podway
from podway._appraisal import FINDINGS
from tests.browser.test_design import number, several, wait_for


@pytest.fixture(scope="module")
def helsinki():
    return podway.new(sample="helsinki")


def test_an_investment_gets_a_network_that_is_adopted_and_judged(open_tab, helsinki):
    tab = open_tab(helsinki)
    tab.screenshot("budget-first-screen")
    tab.go("Network")
    tab.pick("Choose stations")
    tab.choose("Effort", "Quick")
    tab.enter("Investment (EUR)", "1M")
    tab.press("Lay out")
    expect(tab.page.get_by_test_id("stAlertContentError")).to_contain_text("stations", timeout=180_000)

    tab.enter("Investment (EUR)", "40M")
    tab.pick("Survive any closure")
    tab.press("Lay out")
    wait_for(tab, "Use this design")
    built = number(tab.metric("Stations"))
    assert 2 <= built < len(helsinki.stations)
    assert number(tab.metric("Investment")) <= 40
    value = tab.metric("Net present value").inner_text()
    expect(tab.map).to_contain_text("Station left out")
    bound = r"No network within the investment beats this one's present benefits less [\d.]+% of the costs by more than"
    expect(tab.page.get_by_text(re.compile(bound))).to_be_visible()  # no network pays here
    tab.screenshot("budget")
    tab.press("Use this design")
    expect(tab.text("Next: Find the fleet")).to_be_visible()
    expect(tab.page.get_by_test_id("stMain")).to_contain_text("Central Helsinki, for 40 M EUR")
    tab.go("Verdict")
    expect(tab.page.get_by_role("heading", name=re.compile("|".join(FINDINGS.values())))).to_be_visible()
    expect(tab.metric("Net present value")).to_have_text(value)
    tab.screenshot("budget-verdict")
    tab.go("Edit")
    expect(tab.map).to_have_attribute("data-stations", f"{built:.0f}")


def test_an_area_is_drawn_and_budgets_are_compared_and_staged(open_tab, helsinki):
    tab = open_tab(helsinki)
    tab.go("Network")
    tab.pick("Weak spots")
    expect(tab.map).to_contain_text("Turn that is too tight")
    expect(tab.map).not_to_have_attribute("data-highlighted", "0")
    expect(tab.map).to_contain_text("Short of room")
    expect(tab.text("m between buildings")).to_be_visible()
    tab.text("m between buildings").scroll_into_view_if_needed()
    tab.screenshot("weak-spots")

    tab.pick("Building rules")
    tab.choose("Where tight", "2 times the price")
    tab.press("Draw an area")
    x, y = helsinki.network.nodes[["x", "y"]].median()
    for east, north in ((-0.003, -0.001), (0.003, -0.001), (0, 0.002)):
        tab.click_map(x + east, y + north)
    tab.press("Finish")
    expect(tab.text("Built links that are forbidden")).to_be_visible()
    tab.choose("Area 1", "3 times the price")
    expect(tab.map).to_contain_text("Another price")
    tab.screenshot("rules")

    tab.pick("Result")
    expect(tab.text("Podway weighs guideway")).to_be_visible()
    tab.pick("Choose stations")
    several(tab, 2, "Compare capital budgets")
    wait_for(tab, "Use this design")
    expect(tab.text("Click a point")).to_be_visible()
    tab.screenshot("budgets")

    tab.page.get_by_role("button", name="Several networks").click()
    tab.enter("Capital budgets of stages (EUR)", "12M, 30M")
    tab.press("Plan stages")
    tab.page.keyboard.press("Escape")
    expect(tab.text("Stage 1:")).to_be_visible()
    assert number(tab.metric("Capital")) <= 12
    tab.text("Stage 2:").click()
    tab.settle()
    assert number(tab.metric("Capital")) <= 30
    tab.screenshot("stages")
