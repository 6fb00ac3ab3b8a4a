"""How smoothly the app plays a simulation back, measured in Chromium."""

import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import podway
from benchmarks.measure import DATA, header, row
from podway_app._state.workspace import Workspace
from tests.browser import driver

_UNDER_WAY = 1000
_WATCHED_MS = 5000
_RECORD_FRAMES = "window.ticks = []; (function tick(at) { at && ticks.push(at); requestAnimationFrame(tick); })()"


def main() -> None:
    city = podway.load(DATA / "prt" / "cologne-city-150")
    scale = city.demand.scale * _UNDER_WAY / podway.assign(city).fleet
    city = city.replace(demand=city.demand.replace(scale=scale))
    flows = podway.assign(city)
    fleet = round(1.3 * (flows.fleet + flows.fleet_at_stations))
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        key = Workspace(Path(name) / "scenarios").add(city).key
        with driver.served(Path(name), PODWAY_NO_WARM_UP="1") as address:
            tab = driver.Tab(driver.launch(playwright), f"{address}/service?scenario={key}")
            tab.enter("Or a fleet of your own", fleet)
            tab.press("Try it")
            tab.press("Play")
            tab.page.wait_for_timeout(2000)  # the charts below are still being drawn
            tab.page.evaluate(_RECORD_FRAMES)
            tab.page.wait_for_timeout(_WATCHED_MS)
            frames_ms = np.diff(tab.page.evaluate("ticks"))
            shown = tab.map.locator(".playback small").inner_text()
            tab.screenshot("playback-benchmark")
            tab.context.close()
    header("playback", "fleet", "in the last frame", "frames a second", "longest frame (ms)")
    row("cologne-city-150", fleet, shown, f"{1000 / frames_ms.mean():.0f}", f"{frames_ms.max():.0f}")
