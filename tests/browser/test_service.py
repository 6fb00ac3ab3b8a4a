import re

import pytest
from playwright.sync_api import expect

import podway
from tests.browser import driver


def quiet_grid():
    grid = podway.new(sample="grid")
    return grid.replace(demand=grid.demand.replace(scale=0.1))


def picture(page):
    return page.locator(".leaflet-playback-pane canvas").evaluate("canvas => canvas.toDataURL()")


def test_the_fleet_is_found_played_back_and_adopted(open_tab, workspace):
    scenario = quiet_grid()
    expected = podway.simulate(scenario, wait_target=45)
    tab = open_tab(scenario)
    tab.go("Service")
    tab.enter("Within (seconds)", 45)
    tab.press("Find the fleet")
    expect(tab.metric("In service")).to_have_text(f"{expected.vehicles:,}")
    expect(tab.text("Meets 90% within 45 s")).to_be_visible()
    tab.settle()

    start = picture(tab.page)
    tab.press("Play")
    expect(tab.map.locator(".playback span")).not_to_have_text("0:00")
    tab.press("Pause")
    paused = picture(tab.page)
    assert paused != start
    tab.settle()
    assert picture(tab.page) == paused
    tab.page.get_by_label("Time", exact=True).fill("0")
    assert picture(tab.page) == start

    tab.press("Adopt fleet and waits")
    expect(tab.text("Adopted: costs use")).to_be_visible()
    expect(tab.text("Stale")).to_have_count(0)
    key = tab.page.url.split("scenario=")[1]
    assert workspace.open(key).scenario.service == expected.scenario.service
    tab.press("Undo")
    assert workspace.open(key).scenario.service == scenario.service

    tab.enter("Within (seconds)", 30)
    expect(tab.text("Stale: the target")).to_be_visible()
    tab.enter("Or a fleet of your own", expected.vehicles // 4)
    tab.press("Try it")
    expect(tab.text("Vehicles are short")).to_be_visible()
    expect(tab.page.get_by_role("button", name="Adopt fleet and waits")).to_be_disabled()


@pytest.mark.parametrize("kind", ["report", "notebook"])
def test_a_playback_shows_offline_what_was_simulated(browser, tmp_path, kind):
    result, path, second = podway.simulate(quiet_grid(), runs=1), tmp_path / "page.html", 100
    if kind == "report":
        podway.export(result, path, format="html")
    else:
        podway.draw(result).save(path)
    tab = driver.Tab(browser, path.as_uri())
    tab.page.get_by_label("Time", exact=True).fill(str(second))
    occupied, empty, waiting = map(int, re.findall(r"\d+", tab.page.locator(".playback small").inner_text()))
    _, passages, waits = result.playback()
    moving = passages[(passages.enters <= second) & (second < passages.leaves)]
    # Those that wait for a gap are drawn too.
    assert occupied == pytest.approx(moving.occupied.sum(), rel=0.1)
    assert empty == pytest.approx((~moving.occupied).sum(), rel=0.1, abs=2)
    assert waiting == ((waits.start.round(1) <= second) & (second < waits.end.round(1))).sum()
    assert not tab.errors
    assert kind == "notebook" or not tab.blocked
    tab.context.close()
