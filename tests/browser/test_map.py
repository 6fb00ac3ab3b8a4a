"""What every map does, tried in the report, which needs no server and allows the least."""

import itertools
import struct

import numpy as np
from playwright.sync_api import expect

import podway
from tests.browser import driver
from tests.towns import PLANE, town

# A square of guideway with a huddle of stations in one corner, and a long corridor that is not built.
POINTS = [(0, 0), (60, 0), (120, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 120), (0, 60), (9000, 0)]
LINKS = [*itertools.pairwise([*range(8), 0]), (3, 8)]


def overlap(a, b):
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in (("x", "width"), ("y", "height")))


def station_boxes(tab):
    corners = [np.array(tab.pixel(*place)) - 6 for place in PLANE.degrees(np.array(POINTS[:8]))]
    return [{"x": x, "y": y, "width": 12, "height": 12} for x, y in corners]


def test_a_map_is_filled_named_and_saved_as_a_picture(browser, tmp_path):
    scenario = podway.change_link(town(POINTS, LINKS, range(8)), "9", built=False)
    scenario = podway.with_stations(scenario, scenario.stations.assign(name=[f"Long Street {n}" for n in range(8)]))
    flows = podway.assign(podway.generate_demand(scenario, podway.DemandModel(kind="uniform")))
    podway.export(flows, tmp_path / "report.html", format="html")
    tab = driver.Tab(browser, (tmp_path / "report.html").as_uri())
    tab.map = tab.map.first
    expect(tab.map).to_have_attribute("data-stations", "8")

    for width, height in [(900, 500), (500, 420)]:
        tab.map.evaluate("(box, size) => box.style.cssText += size", f"width: {width}px; height: {height}px")
        expect(tab.map).to_have_attribute("data-width", str(width))
        stations, legend = station_boxes(tab), tab.map.locator(".legend").bounding_box()
        names = [each.bounding_box() for each in tab.map.locator(".name").all()]
        assert len(names) >= 5
        assert not any(overlap(a, b) for a, b in itertools.combinations([*names, legend], 2))
        assert not any(overlap(a, b) for a, b in itertools.product([*names, legend], stations))
        assert 0.75 < (stations[4]["x"] - stations[0]["x"]) / min(height, width - legend["width"]) < 1

    fitted = station_boxes(tab)
    tab.map.evaluate("box => { box.podway.map.setZoom(10, { animate: false }); }")
    assert station_boxes(tab) != fitted
    tab.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert station_boxes(tab) == fitted

    tab.map.get_by_role("button", name="Hide the legend").click()
    expect(tab.map.get_by_text("Congested")).to_be_hidden()
    with tab.page.expect_download() as started:
        tab.map.get_by_role("button", name="Save as a picture").click()
    picture = started.value.path().read_bytes()
    assert (picture[1:4], struct.unpack(">II", picture[16:24])) == (b"PNG", (1000, 884))
    assert len(picture) > 30_000  # a blank one takes far less
    assert (tab.errors, tab.blocked) == ([], [])
    tab.context.close()
