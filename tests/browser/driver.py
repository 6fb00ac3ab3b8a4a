"""Starts the real app and a Chromium that can reach nothing but loopback."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

CHROMIUM = os.environ.get("PODWAY_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # every other name and address fails at once
]
PATIENCE_MS = int(os.environ.get("PODWAY_BROWSER_PATIENCE_S", "90")) * 1000
expect.set_options(timeout=PATIENCE_MS)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextlib.contextmanager
def served(home, program=(sys.executable, "-m", "podway"), options=None, **environment):
    """Yield the address of an app whose map services are a closed port on loopback."""
    port, nowhere = free_port(), f"http://127.0.0.1:{free_port()}"
    services = {"PODWAY_HOME": str(home), "PODWAY_OVERPASS_URL": nowhere, "PODWAY_NOMINATIM_URL": nowhere}
    Path(home).mkdir(parents=True, exist_ok=True)
    with (Path(home) / "server.log").open("w") as log:
        command = [*program, "app", "--no-browser", "--port", str(port)]
        server = subprocess.Popen(
            command, env=os.environ | services | environment, stdout=log, stderr=log, **(options or {})
        )
    try:
        for _ in range(1200):
            assert server.poll() is None, (Path(home) / "server.log").read_text()
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


def launch(playwright):
    return playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)


class Tab:
    """A page at laptop size, with a planner's actions. It records what it was kept from fetching."""

    def __init__(self, browser, url, theme="light"):
        self.context = browser.new_context(
            viewport={"width": 1366, "height": 768}, color_scheme=theme, reduced_motion="reduce"
        )
        self.blocked, self.errors = [], []
        self.context.on("request", self._note)
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(url)
        self.map = self.page.locator(".podway-map")

    def _note(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.blocked.append(request.url)

    def settle(self):
        """Wait until the app has finished reacting."""
        for _ in range(2):
            self.page.wait_for_timeout(200)
            expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        # A section that is still unfolding can move a control away between the press and the release of a click.
        self.page.wait_for_function("!document.getAnimations().some(each => each.effect.target.matches('details'))")

    def metric(self, label):
        box = self.page.get_by_test_id("stMetric").filter(has=self.page.get_by_text(label, exact=True))
        return box.get_by_test_id("stMetricValue")

    def text(self, text):
        return self.page.get_by_text(text).locator("visible=true").first

    def go(self, title):
        """Turn to a page by the menu, or to the Network page's editor."""
        if title == "Edit":
            self.go("Network")
            self.pick("Edit")
            expect(self.page.get_by_text("Add station", exact=True)).to_be_visible()
            return
        if title in ("Data", "Analysis", "Candidates"):
            self.page.get_by_test_id("stTopNavSection").click()
        links = self.page.locator("[data-testid=stTopNavLink], [data-testid=stTopNavDropdownLink]")
        link = links.filter(has=self.page.get_by_text(title, exact=True)).locator("visible=true")
        address = link.get_attribute("href")
        link.click()
        self.page.wait_for_url(lambda url: urlsplit(url).path == urlsplit(address).path)
        self.settle()

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).click()
        self.settle()

    def pick(self, label):
        """Click an option, a switch or a heading by its text."""
        self.page.get_by_text(label, exact=True).locator("visible=true").first.click()
        self.settle()

    def enter(self, label, value):
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_test_id("stSelectbox").filter(has=self.page.get_by_text(label, exact=True))
        # A scroll closes an open list, and its event comes only with the next frame.
        box.evaluate(
            """box => new Promise(done => {
                box.scrollIntoView({ block: "nearest", behavior: "instant" });
                requestAnimationFrame(() => requestAnimationFrame(done));
            })"""
        )
        box.get_by_role("combobox").click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def upload(self, *paths, to=""):
        """Give files to the one field whose label has these words, once it is there."""
        field = self.page.get_by_test_id("stFileUploader").filter(has_text=to).locator("visible=true")
        field.locator("input[type=file]").set_input_files(paths)
        self.settle()

    def download(self, label):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label, exact=True).click()
        return Path(started.value.path()).read_bytes()

    def pixel(self, x, y):
        """Return where a point of the map is on the screen."""
        self.map.scroll_into_view_if_needed()
        at = self.map.evaluate("(box, [x, y]) => box.podway.map.latLngToContainerPoint([y, x])", [x, y])
        corner = self.map.bounding_box()
        return corner["x"] + at["x"], corner["y"] + at["y"]

    def click_map(self, x, y):
        self.page.mouse.click(*self.pixel(float(x), float(y)))
        self.settle()

    def coloured_pixels(self):
        """Count the pixels of the map that are clearly not grey."""
        return self.map.locator(".leaflet-overlay-pane canvas").evaluate(
            """canvas => {
                const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
                let count = 0;
                for (let i = 0; i < data.length; i += 4) {
                    count += data[i + 3] > 200 && Math.abs(data[i] - data[i + 2]) > 50;
                }
                return count;
            }"""
        )

    def screenshot(self, name, whole=False):
        """Save a picture, if PODWAY_SCREENSHOTS names a folder for them."""
        if folder := os.environ.get("PODWAY_SCREENSHOTS"):
            self.page.wait_for_timeout(600)
            self.page.screenshot(path=Path(folder) / f"{name}.png", full_page=whole)
