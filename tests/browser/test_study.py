from playwright.sync_api import expect

from podway_app._state.first_study import first_study
from tests.browser import driver

COUNT_CLICKS = "window.clicks = 0; addEventListener('mousedown', () => window.clicks++, true)"
LONG_MS = 300_000  # the first study may have to compile its solvers


def test_from_the_first_screen_to_the_report_of_a_new_study_in_six_clicks(open_tab, browser, workspace, tmp_path):
    tab, proposal = open_tab(), first_study()[1]
    expect(tab.metric("Mean wait")).to_have_text(f"{proposal.record.mean_wait_s:.0f} s")
    expect(tab.map).to_have_attribute("data-stations", str(len(proposal.stations)))
    table = tab.page.get_by_test_id("stDataFrame").first.bounding_box()
    assert table["y"] + 200 < tab.page.viewport_size["height"]
    tab.screenshot("first-screen")

    tab.page.evaluate(COUNT_CLICKS)
    tab.go("City")
    tab.pick("A sample")
    expect(tab.text("Central Helsinki")).to_be_visible()
    tab.page.get_by_label("Investment", exact=True).click()
    tab.enter("Investment", "60M")
    tab.page.get_by_role("combobox", name="Effort").fill("Quick")  # only to spare the test's time, so not by a click
    tab.page.keyboard.press("Enter")
    tab.settle()
    tab.screenshot("city")
    tab.page.get_by_role("button", name="Run the study").click()
    expect(tab.page.get_by_role("combobox", name="Scenario")).to_have_value(
        "Berlin-Adlershof (2), for 60 M EUR", timeout=LONG_MS
    )
    expect(tab.metric("Mean wait")).to_be_visible()
    tab.go("Report")
    (tmp_path / "report.html").write_bytes(tab.download("Download the report"))
    assert 0 < tab.page.evaluate("clicks") <= 6

    study = workspace.open(tab.page.url.rpartition("=")[2]).scenario
    assert (study.record.investment, study.record.effort) == (60e6, "quick")
    report = driver.Tab(browser, (tmp_path / "report.html").as_uri())
    front = report.page.locator(".front")
    expect(front.locator(".podway-map")).to_have_attribute("data-stations", str(len(study.stations)))
    expect(front).to_contain_text("within the limit of 60.0 M EUR")
    expect(front).to_contain_text(f"{study.demand.total:,.0f} ride in the design hour")
    report.page.emulate_media(media="print")
    assert front.bounding_box()["height"] < 251 / 25.4 * 96  # Letter less its margins
    assert (report.blocked, report.errors) == ([], [])
    report.context.close()

    tab.go("Compare")
    expect(tab.page.get_by_role("combobox", name="Compare this scenario with")).to_have_value("Berlin-Adlershof (2)")
    tab.pick("Several in a table")
    expect(tab.page.get_by_role("columnheader", name="Berlin-Adlershof (2)", exact=True)).to_be_visible()
    expect(tab.page.get_by_role("row").filter(has_text="Stations")).to_contain_text(f"{len(study.stations)}16")


def test_every_released_address_opens_its_page_for_the_scenario_that_it_names(open_tab, address, workspace):
    key = workspace.add(first_study()[1].replace(name="Named")).key
    workspace.add(first_study()[0])
    tab = open_tab()
    pages = {
        "flows": "Most loaded links",
        "city": "Start a study",
        "edit": "Add station",
        "design": "Lay out",
        "analysis": "Link users",
        "compare": "Compare this scenario with",
        "data": "Take out",
    }
    for page, text in pages.items():
        tab.page.goto(f"{address}/{page}?scenario={key}")
        expect(tab.text(text)).to_be_visible()
        expect(tab.page.get_by_role("combobox", name="Scenario", exact=True)).to_have_value("Named")
        expect(tab.page.get_by_text("Page not found")).to_have_count(0)
