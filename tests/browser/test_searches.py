"""A search outlasts a reload, its tab and a change of scenario, and its request outlasts the server."""

import time

from playwright.sync_api import expect

from podway_app._state.first_study import first_study
from podway_app._state.workspace import Workspace
from tests.browser import driver
from tests.browser.test_design import wait_for
from tests.browser.test_service import quiet_grid

LONG_MS = 300_000  # the first study may have to compile its solvers


def start_study(tab, source, effort):
    tab.pick(source)
    tab.choose("Effort", effort)
    tab.page.get_by_role("button", name="Run the study").click()


def scenario_box(tab):
    return tab.page.get_by_role("combobox", name="Scenario", exact=True)


def wait_until_saved(workspace, name):
    deadline = time.monotonic() + LONG_MS / 1000
    while name not in workspace.names().values():
        assert time.monotonic() < deadline, workspace.names()
        time.sleep(0.5)
    return next(workspace.open(key).scenario for key, each in workspace.names().items() if each == name)


def test_studies_go_on_through_a_reload_another_scenario_and_a_closed_tab(open_tab, workspace, address):
    city = first_study()[0]
    other = workspace.add(city.replace(name="Harbour")).key
    tab = open_tab(city.replace(name="Campus"))
    tab.go("City")
    start_study(tab, "The open scenario", "Thorough")  # it lasts until it is cancelled
    expect(tab.text("The best network so far")).to_be_visible(timeout=LONG_MS)
    tab.page.reload()
    expect(tab.text("The best network so far")).to_be_visible()
    expect(tab.map).to_contain_text("Vehicles an hour")
    tab.screenshot("study-running")

    tab.press("Start another study")
    tab.choose("Scenario", "Harbour")
    expect(tab.text("among those of 'Harbour'").or_(tab.text("Reach from the centre"))).to_be_visible()
    tab.enter("Investment", "60 Mio")
    start_study(tab, "The open scenario", "Quick")
    expect(tab.text("Waiting in the queue. The study of 'Campus' is running.")).to_be_visible()
    tab.context.close()

    tab = open_tab(url=f"{address}/?scenario={other}")
    running = tab.page.locator("[class*=st-key-search-]").filter(has_text="The study of 'Campus'").first
    expect(tab.text("The study of 'Harbour'")).to_be_visible()
    tab.screenshot("studies-in-the-sidebar")
    running.get_by_role("button", name="Cancel").click()
    expect(tab.text("The study of 'Campus' has ended, and is saved.")).to_be_visible()
    tab.context.close()

    assert wait_until_saved(workspace, "Campus, design").record.cut_short
    proposal = wait_until_saved(workspace, "Harbour, for 60 M EUR")  # with no tab open
    assert proposal.service.simulated
    assert len(workspace.relatives(other)) > 1
    tab = open_tab(url=f"{address}/?scenario={other}")
    ended = tab.page.locator("[class*=st-key-search-]").filter(has_text="The study of 'Harbour' has ended")
    ended.get_by_role("button", name="Open").click()
    expect(scenario_box(tab)).to_have_value(proposal.name)
    expect(tab.metric("Mean wait")).to_have_text(f"{proposal.record.mean_wait_s:.0f} s")


def test_a_layout_and_a_fleet_await_adoption_through_a_reload(open_tab, workspace):
    tab = open_tab(quiet_grid().replace(name="Grid"))
    tab.go("Service")
    tab.enter("Within (seconds)", 45)
    tab.press("Find the fleet")
    wait_for(tab, "Adopt fleet and waits")
    tab.page.reload()
    expect(tab.text("Meets 90% within 45 s")).to_be_visible()
    tab.press("Adopt fleet and waits")
    expect(tab.text("Adopted: costs use")).to_be_visible()
    assert wait_until_saved(workspace, "Grid").service.target_wait_s == 45

    tab.go("Network")
    tab.choose("Effort", "Quick")
    tab.press("Lay out")
    wait_for(tab, "Use this design")
    guideway = tab.metric("Guideway").inner_text()
    tab.page.reload()
    expect(tab.metric("Guideway")).to_have_text(guideway)
    tab.press("Use this design")
    expect(scenario_box(tab)).to_have_value("Grid, design")


def test_a_killed_server_keeps_the_city_and_offers_the_study_again(browser, tmp_path, sample):
    workspace = Workspace(tmp_path / "scenarios")
    workspace.add(sample.replace(name="Earlier"))
    with driver.served(tmp_path, PODWAY_NO_WARM_UP="1") as address:
        tab = driver.Tab(browser, f"{address}/city")
        start_study(tab, "A sample", "Thorough")
        city = wait_until_saved(workspace, "Berlin-Adlershof")
        expect(tab.map).to_have_attribute("data-stations", str(len(city.stations)))
    tab.context.close()
    assert sorted(workspace.names().values()) == ["Berlin-Adlershof", "Earlier"]

    with driver.served(tmp_path, PODWAY_NO_WARM_UP="1") as address:
        tab = driver.Tab(browser, f"{address}/city")
        expect(tab.text("The study of 'Berlin-Adlershof' was interrupted")).to_be_visible()
        tab.screenshot("interrupted")
        tab.page.get_by_role("button", name="Run it again").click()
        expect(tab.text("The best network so far")).to_be_visible(timeout=LONG_MS)
        tab.page.get_by_role("button", name="Cancel").click()
        expect(scenario_box(tab)).to_have_value("Berlin-Adlershof, design")
        expect(tab.text("Next: Find the fleet")).to_be_visible()
        expect(tab.page.get_by_text("was interrupted")).to_have_count(0)
        tab.context.close()
    assert sorted(workspace.names().values()) == ["Berlin-Adlershof", "Berlin-Adlershof, design", "Earlier"]
    assert not list(workspace.requests_folder.iterdir())
    assert "Traceback" not in (tmp_path / "server.log").read_text()
