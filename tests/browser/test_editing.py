from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

import podway
from tests.towns import PLANE, town

# Two rows of four junctions, 600 m apart: 0 to 3 in the south, 4 to 7 in the north.
POINTS = [(600 * x, 600 * y) for y in range(2) for x in range(4)]
LINKS = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7), (0, 4), (1, 5), (2, 6), (3, 7)]


def ladder():
    return podway.generate_demand(town(POINTS, LINKS, [0, 3, 5]), podway.DemandModel(kind="uniform", pairs=6))


def saved(tab, workspace):
    return workspace.open(parse_qs(urlsplit(tab.page.url).query)["scenario"][0]).scenario


def open_editor(open_tab, scenario):
    tab = open_tab(scenario)
    tab.page.goto(urlsplit(tab.page.url)._replace(path="/edit").geturl())
    expect(tab.map).to_have_attribute("data-stations", str(len(scenario.stations)))
    tab.settle()
    return tab


def test_keys_undo_and_redo_but_not_while_typing(open_tab, workspace):
    tab = open_editor(open_tab, ladder())
    tab.click_map(*PLANE.degrees(POINTS[5]))
    tab.press("Remove")
    expect(tab.map).to_have_attribute("data-stations", "2")
    for keys, stations in [("Control+z", "3"), ("Control+Shift+z", "2"), ("Meta+z", "3"), ("Control+y", "2")]:
        tab.page.keyboard.press(keys)
        expect(tab.map).to_have_attribute("data-stations", stations)
    tab.click_map(*PLANE.degrees(POINTS[0]))
    tab.page.get_by_label("Name", exact=True).press("Control+z")
    tab.enter("Name", "Harbour")
    expect(tab.map.get_by_text("Harbour")).to_be_visible()
    assert len(saved(tab, workspace).stations) == 2
