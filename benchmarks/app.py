"""How soon the app answers, measured in Chromium."""

import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import Browser, sync_playwright

import podway
from benchmarks import riders
from benchmarks.measure import DATA, header, row
from podway._model import link_lines, station_points
from podway_app._state.workspace import Workspace
from tests.browser import driver

_METRIC_HAS_CHANGED = """([label, old]) => [...document.querySelectorAll('[data-testid=stMetric]')].some(metric =>
    metric.innerText.startsWith(label) && metric.querySelector('[data-testid=stMetricValue]').innerText != old)"""


def first_map(browser: Browser, folder: Path) -> float:
    """Return the seconds from starting the server to flows on the map."""
    started = time.perf_counter()
    with driver.served(folder / "home", NUMBA_CACHE_DIR=str(folder / "kernels")) as address:
        tab = driver.Tab(browser, address)
        tab.page.wait_for_function("Number(document.querySelector('.podway-map')?.dataset.lines) > 0")
        seconds = time.perf_counter() - started
        tab.context.close()
    return seconds


def edit_times(browser: Browser, address: str, key: str, scenario: podway.Scenario) -> tuple[float, float]:
    """Return the seconds from closing a busy link to seeing it closed, and to seeing the new fleet."""
    links = podway.assign(scenario).links.query("length_m > 120").nlargest(8, "flow")
    tab = driver.Tab(browser, f"{address}/edit?scenario={key}")
    tab.metric("Fleet").wait_for()
    tab.settle()
    row = scenario.network.links.link_id.tolist().index(links.link_id.iloc[-1])
    x, y = link_lines(scenario.network)[row].interpolate(0.5, normalized=True).coords[0]
    tab.map.evaluate("(box, at) => void box.podway.map.setView(at, 16, { animate: false })", [y, x])
    tab.click_map(x, y)
    times = []
    for label in ("Close", "Build") * 3:
        stamp = tab.map.evaluate("box => box.podway.stamp")
        fleet = tab.metric("Fleet").inner_text()
        started = time.perf_counter()
        tab.page.get_by_role("button", name=label, exact=True).click()
        tab.page.wait_for_function("old => document.querySelector('.podway-map').podway.stamp != old", arg=stamp)
        shown = time.perf_counter() - started
        tab.page.wait_for_function(_METRIC_HAS_CHANGED, arg=["Fleet", fleet])
        times.append((shown, time.perf_counter() - started))
        tab.settle()
    tab.context.close()
    return median(each for each, _ in times), median(each for _, each in times)


def price_times(browser: Browser, address: str) -> tuple[float, float]:
    """Return the seconds from changing a price of the first study to the new verdict, and to the whole page."""
    tab = driver.Tab(browser, f"{address}/verdict")
    tab.text("Which size is best").wait_for()
    tab.settle()
    tab.pick("Prices (assumptions)")
    field = tab.page.locator('input[aria-label="Station"]')
    times = []
    for millions in range(1, 6):
        value = tab.metric("Net present value").inner_text()
        field.fill(str(millions * 10**6))
        started = time.perf_counter()
        field.press("Enter")
        tab.page.wait_for_function(_METRIC_HAS_CHANGED, arg=["Net present value", value])
        shown = time.perf_counter() - started
        tab.page.wait_for_function("document.querySelector('[data-test-script-state=notRunning]')")
        times.append((shown, time.perf_counter() - started))
        tab.settle()
    tab.context.close()
    return median(each for each, _ in times), median(each for _, each in times)


def travel_times(browser: Browser, address: str, key: str, scenario: podway.Scenario) -> tuple[float, float]:
    """Return the seconds from a click to its isochrones on the map, and from a second one to the journey."""
    tab = driver.Tab(browser, f"{address}/demand?scenario={key}")
    tab.pick("Travel times")
    tab.text("Click a place on the map").wait_for()
    times = []
    for x, y in station_points(scenario)[:12]:
        stamp = tab.map.evaluate("box => box.podway.stamp")
        pixel = tab.pixel(x, y)
        started = time.perf_counter()
        tab.page.mouse.click(*pixel)
        tab.page.wait_for_function("old => document.querySelector('.podway-map').podway.stamp != old", arg=stamp)
        times.append(time.perf_counter() - started)
        tab.settle()
    tab.context.close()
    return median(times[::2]), median(times[1::2])


def pan_frames(browser: Browser, address: str, key: str) -> tuple[float, float]:
    """Return the median and the longest frame, in milliseconds, over five drags of the map."""
    tab = driver.Tab(browser, f"{address}/?scenario={key}")
    tab.metric("Fleet").wait_for()
    tab.page.wait_for_timeout(2000)
    tab.page.evaluate("window.ticks = []; (function tick(at) { at && ticks.push(at); requestAnimationFrame(tick); })()")
    for drag in range(5):
        tab.page.mouse.move(800, 450)
        tab.page.mouse.down()
        tab.page.mouse.move(800 + 200 * (-1) ** drag, 500, steps=30)
        tab.page.mouse.up()
    frames = np.diff(tab.page.evaluate("ticks"))
    tab.context.close()
    return float(np.median(frames)), float(frames.max())


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        browser = driver.launch(playwright)
        folder = Path(name)
        header("start", "seconds to flows on the map")
        row("the very first, compiling included", f"{first_map(browser, folder):.1f}")
        row("later ones, median of 3", f"{sorted(first_map(browser, folder) for _ in range(3))[1]:.1f}")
        workspace = Workspace(folder / "home" / "scenarios")
        with driver.served(folder / "home") as address:
            header("changing a price", "seconds to the verdict", "seconds to the whole page")
            row("the first study, with its other sizes", *(f"{each:.2f}" for each in price_times(browser, address)))
            header("closing a link", "seconds to the map", "seconds to new flows")
            for scenario in (podway.new(sample="adlershof"), podway.load(DATA / "prt" / "berlin-60")):
                times = edit_times(browser, address, workspace.add(scenario).key, scenario)
                row(scenario.name, *(f"{each:.2f}" for each in times))
            header("a click on the map", "seconds to the isochrones", "seconds to the journey")
            helsinki = podway.site(riders.with_all_places(riders.helsinki()), 30).scenario
            times = travel_times(browser, address, workspace.add(helsinki).key, helsinki)
            row("Helsinki with 2,500 places and its timetable", *(f"{each:.2f}" for each in times))
            header("panning", "median frame (ms)", "longest frame (ms)")
            city = workspace.add(podway.load(DATA / "prt" / "cologne-city-150"))
            row("cologne-city-150", *(f"{each:.0f}" for each in pan_frames(browser, address, city.key)))
