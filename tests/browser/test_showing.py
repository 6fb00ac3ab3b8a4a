"""What a planner shows to others, at 1366 x 768 in both themes."""

import pytest
from playwright.sync_api import expect

import podway
from podway._base import money
from podway._model import station_points

pytestmark = pytest.mark.parametrize("theme", ["light", "dark"])


@pytest.fixture(scope="module")
def result():
    return podway.riders(podway.prepare(podway.new(sample="helsinki")))


def assert_map_fits(tab):
    box = tab.map.bounding_box()
    assert box["height"] > 380
    assert box["y"] + box["height"] <= 768
    assert box["x"] + box["width"] <= 1366


def test_a_click_shows_what_is_within_reach_and_a_second_one_the_journey(open_tab, result, theme):
    points = station_points(result.scenario)
    start, end = map(tuple, points[[points[:, 1].argmin(), points[:, 1].argmax()]])
    tab = open_tab(result.scenario, theme=theme)
    tab.go("Demand")
    tab.pick("Gains")
    expect(tab.map).to_contain_text("Minutes that a rider gains")
    assert_map_fits(tab)
    tab.screenshot(f"gains-{theme}")

    tab.pick("Travel times")
    tab.click_map(*start)
    expect(tab.map).to_contain_text("Today, within")
    expect(tab.text("Jobs within")).to_be_in_viewport()
    assert_map_fits(tab)
    tab.screenshot(f"isochrones-{theme}")

    tab.click_map(*end)
    expect(tab.map).to_contain_text("The journey")
    expect(tab.text("Today, for 2.00 EUR").or_(tab.text("Today, for 0.00 EUR"))).to_be_in_viewport()
    expect(tab.text("By PRT, for 2.00 EUR")).to_be_in_viewport()
    expect(tab.text("PRT to ")).to_be_visible()
    tab.screenshot(f"journey-{theme}")
    tab.press("Clear")
    expect(tab.text("Click a place on the map")).to_be_visible()


def test_city_opens_on_a_map_and_says_what_the_button_will_do(open_tab, theme):
    tab = open_tab(theme=theme)
    tab.go("City")
    expect(tab.map).to_contain_text("Cologne")
    assert_map_fits(tab)
    expect(tab.text("from OpenStreetMap, in 14 requests")).to_contain_text("takes about a minute")
    expect(tab.page.get_by_role("button", name="Run the study")).to_be_in_viewport()
    tab.screenshot(f"city-{theme}")


def test_an_edit_shows_its_worth(open_tab, workspace, result, theme):
    tab = open_tab(result.scenario, theme=theme)
    tab.go("Edit")
    tab.click_map(*station_points(result.scenario)[0])
    tab.press("Remove")
    after = podway.appraise(workspace.open(tab.page.url.rpartition("=")[2]).scenario)
    expect(tab.metric("Investment")).to_have_text(money(after.investment, "EUR"))
    for label in ("Riders", "Investment", "Net present value"):
        box = tab.page.get_by_test_id("stMetric").filter(has=tab.page.get_by_text(label, exact=True))
        expect(box.get_by_test_id("stMetricDelta")).to_be_in_viewport()
    tab.screenshot(f"edit-worth-{theme}")


def test_the_report_takes_a_title_and_an_author(open_tab, theme):
    tab = open_tab(theme=theme)
    tab.go("Report")
    report = tab.page.frame_locator("iframe")
    for label, text in (("Title", f"Pods <in> {theme}"), ("Author", f"the {theme} office")):
        tab.enter(label, text)
        expect(report.locator(".front")).to_contain_text(text)
    tab.screenshot(f"report-{theme}")


def test_the_app_has_its_name_and_its_manual(open_tab, theme):
    tab = open_tab(theme=theme)
    sidebar = tab.page.get_by_test_id("stSidebar")
    expect(sidebar.get_by_text("Podway", exact=True)).to_be_in_viewport()
    sidebar.get_by_role("link", name="Manual").click()
    tab.page.get_by_role("link", name="A first study").first.click()
    picture = tab.page.get_by_role("img", name="The Flows page")
    expect(picture).to_be_visible()
    assert picture.evaluate("picture => picture.naturalWidth") > 0
    tab.screenshot(f"manual-{theme}")
