import contextlib
import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from podway_app._state.workspace import Workspace
from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if driver.CHROMIUM is None:
        reason = "Chromium is not on PATH, and PODWAY_CHROMIUM does not name it"
        (pytest.fail if os.environ.get("PODWAY_REQUIRE_BROWSER") else pytest.skip)(reason)
    with sync_playwright() as playwright, contextlib.closing(driver.launch(playwright)) as browser:
        yield browser


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="session")
def address(browser, home):
    with driver.served(home, PODWAY_EXTRACTS=str(home / "extracts"), PODWAY_NO_WARM_UP="1") as address:
        yield address


@pytest.fixture(scope="module", autouse=True)
def _empty_home(home):
    """Files of tests share a server, which is slow to start, but nothing that it has stored."""
    for folder in ("scenarios", "extracts"):
        shutil.rmtree(home / folder, ignore_errors=True)


@pytest.fixture
def workspace(home):
    return Workspace(home / "scenarios")


@pytest.fixture
def open_tab(browser, address, workspace, home):
    """Open a scenario, or the app as it starts. Afterwards, check that nothing failed or reached outside."""
    tabs = []

    def open_tab(scenario=None, url=None, theme="light"):
        url = url or (address if scenario is None else f"{address}/?scenario={workspace.add(scenario).key}")
        tabs.append(driver.Tab(browser, url, theme))
        expect(tabs[-1].page.get_by_test_id("stMetric").first).to_be_visible()
        tabs[-1].settle()
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.context.close()
        assert not tab.errors
        assert {urlsplit(url).hostname for url in tab.blocked} <= {"tile.openstreetmap.org"}
    assert "Traceback" not in (home / "server.log").read_text()
