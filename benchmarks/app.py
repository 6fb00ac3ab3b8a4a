"""How soon the app answers, measured in Chromium."""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.measure import header, row
from tests.browser import driver


def first_map(browser: Browser, folder: Path) -> float:
    """Return the seconds from starting the server to flows on the map."""
    started = time.perf_counter()
    with driver.served(folder / "home", NUMBA_CACHE_DIR=str(folder / "kernels")) as address:
        tab = driver.Tab(browser, address)
        tab.page.wait_for_function("Number(document.querySelector('.podway-map')?.dataset.lines) > 0")
        seconds = time.perf_counter() - started
        tab.context.close()
    return seconds


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as name:
        browser, folder = driver.launch(playwright), Path(name)
        header("start", "seconds to flows on the map")
        row("the very first, compiling included", f"{first_map(browser, folder):.1f}")
        row("later ones, median of 3", f"{sorted(first_map(browser, folder) for _ in range(3))[1]:.1f}")
