"""What every map does, tried in the report, which needs no server and allows the least."""

import io
import itertools
import struct
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from PIL import Image
from playwright.sync_api import expect

import podway
from tests.browser import driver
from tests.towns import PLANE, shape, surroundings, town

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
        tab.map.evaluate(
            "(box, size) => box.style.cssText += size", f"flex: none; width: {width}px; height: {height}px"
        )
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


def test_from_close_by_a_map_shows_the_alignment_among_the_buildings(browser, tmp_path):
    points = [(0, 0), (1000, 0), (2000, 0)]
    house = pd.DataFrame({"geometry": [shape(shapely.box(970, 15, 1030, 40))]})
    city = replace(surroundings(points, [(0, 1)]), footprints=house)
    scenario = town(points, [(0, 1), (1, 2)], [1, 2], surroundings=city)
    scenario = scenario.replace(demand=podway.Demand(pd.DataFrame({"origin": [1], "destination": [2], "trips": 50})))
    podway.export(podway.assign(scenario), tmp_path / "report.html", format="html")
    tab = driver.Tab(browser, (tmp_path / "report.html").as_uri())
    tab.map = tab.map.first
    expect(tab.map).to_have_attribute("data-pieces", "0")

    def colour_at(*metres):
        spot = dict(zip("xy", tab.pixel(*PLANE.degrees(np.array(metres))), strict=True))
        picture = Image.open(io.BytesIO(tab.page.screenshot(clip=spot | {"width": 1, "height": 1})))
        return "#" + bytes(picture.getpixel((0, 0))[:3]).hex()

    tab.map.get_by_role("button", name="Show the next station to scale").click()
    expect(tab.map.get_by_text("To scale")).to_be_visible()
    tab.map.scroll_into_view_if_needed()
    # A building, a platform, a siding, a track with traffic, and the ground beside it.
    spots = [(1000, 30), (1000, -7), (1015, -4.5), (1060, -1.5), (1060, -4)]
    assert [colour_at(*spot) for spot in spots] == ["#dcd7cc", "#3aa981", "#858b95", "#74c0e3", "#f4f3ef"]
    tab.page.mouse.move(*tab.pixel(*PLANE.degrees(np.array([1000, -7]))))
    expect(tab.map.get_by_text("Berths: 1")).to_be_visible()

    tab.map.get_by_role("button", name="Fit the network").click()
    expect(tab.map).to_have_attribute("data-pieces", "0")
    expect(tab.map.get_by_text("Vehicles an hour, each way")).to_be_visible()
    assert (tab.errors, tab.blocked) == ([], [])
    tab.context.close()
