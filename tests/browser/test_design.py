from playwright.sync_api import expect

import podway
from tests.cases import scaled


def number(locator):
    return float(locator.inner_text().split()[0].replace(",", ""))


def wait_for(tab, label):
    expect(tab.page.get_by_role("button", name=label)).to_be_enabled(timeout=180_000)


def several(tab, seconds, search):
    tab.page.get_by_role("button", name="Several networks").click()
    tab.enter("Search for (seconds)", seconds)
    tab.press(search)
    tab.page.keyboard.press("Escape")


def test_lay_out_the_sample_adopt_it_and_choose_among_suggestions(open_tab, sample):
    tab = open_tab(sample)
    tab.go("Network")
    tab.choose("Effort", "Thorough")
    tab.press("Lay out")
    expect(tab.text("a year, gap")).to_be_visible(timeout=180_000)
    tab.page.wait_for_timeout(1000)
    tab.press("Cancel")
    wait_for(tab, "Use this design")
    guideway = tab.metric("Guideway").inner_text()
    assert number(tab.metric("Guideway")) < 25
    expect(tab.map).to_contain_text("Not built")
    tab.screenshot("layout")
    tab.press("Use this design")
    expect(tab.metric("Congested")).to_be_visible()
    expect(tab.metric("Guideway")).to_have_text(guideway)
    assert tab.coloured_pixels() > 5000
    tab.screenshot("layout-flows")

    tab.go("Candidates")
    tab.press("Suggest from unbuilt corridors")
    tab.page.get_by_role("button", name="Demands: 1").click()
    tab.press("Draw at random")
    tab.page.keyboard.press("Escape")
    tab.enter("At most (seconds)", 10)
    tab.press("Choose")
    wait_for(tab, "Use this design")
    expect(tab.map).to_contain_text("Do not build")
    tab.screenshot("candidates")


def test_a_layout_is_picked_from_the_frontier(open_tab, sample):
    tab = open_tab(scaled(sample, 0.4), theme="dark")
    tab.go("Network")
    several(tab, 3, "Cheapest to fastest")
    wait_for(tab, "Use this design")
    before = tab.metric("Investment").inner_text()
    box = tab.page.locator(".scatterlayer .point").last.bounding_box()
    tab.page.mouse.move(box["x"] + 5, box["y"] + 5)
    tab.page.mouse.click(box["x"] + 7, box["y"] + 7)
    expect(tab.metric("Investment")).not_to_have_text(before)
    assert number(tab.metric("Investment")) > float(before.split()[0])
    tab.screenshot("frontier")
    picked = tab.metric("Investment").inner_text()
    tab.choose("Effort", "Quick")
    tab.settle()
    expect(tab.metric("Investment")).to_have_text(picked)


def test_demand_that_no_layout_carries_is_explained(open_tab, sample):
    tab = open_tab(podway.generate_demand(sample, podway.DemandModel(trips_per_hour=50_000)))
    tab.go("Network")
    tab.press("Lay out")
    expect(tab.text("No layout carries the demand")).to_be_visible(timeout=180_000)


def test_too_much_demand_leads_to_tracks_that_carry_it(open_tab, sample):
    tab = open_tab(scaled(sample, 2))
    tab.press("Find the cheapest tracks that make it fit")
    wait_for(tab, "Use these tracks")
    expect(tab.map).to_contain_text("Widened to 2 tracks")
    expect(tab.text("no tracks that fit cost less than")).to_be_visible()
    tab.screenshot("tracks")
    tab.press("Use these tracks")
    expect(tab.metric("Congested")).to_be_visible()
    expect(tab.page.get_by_text("Demand exceeds capacity")).to_have_count(0)
