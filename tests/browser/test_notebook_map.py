import re

import folium
from playwright.sync_api import expect

import podway
from tests.browser import driver

NAME = "{{ 7*7 }} <b>"


def test_a_notebook_map_shows_text_as_text_with_nothing_from_outside(browser, sample, tmp_path):
    station = sample.stations.iloc[0]
    scenario = podway.change_station(sample, station.station_id, name=NAME).replace(credit="{{ `${x}` </script>")
    node = sample.network.nodes.set_index("node_id").loc[station.node_id]
    chart = podway.draw(podway.assign(scenario))
    folium.Marker([52.43, 13.53]).add_to(chart)
    folium.LayerControl(collapsed=False).add_to(chart)
    chart.save(tmp_path / "map.html")

    tab = driver.Tab(browser, (tmp_path / "map.html").as_uri())
    expect(tab.page.locator(".leaflet-tooltip.name").get_by_text(NAME, exact=True)).to_be_visible()
    expect(tab.page.locator(".legend")).to_contain_text("Congested")
    expect(tab.page.locator(".leaflet-control-attribution")).to_contain_text("{{ `${x}` </script>")
    expect(tab.page.locator(".leaflet-control-attribution")).not_to_contain_text(re.compile(r"\|\s*,|,\s*$"))
    tab.page.mouse.move(*tab.pixel(node.x, node.y))
    expect(tab.page.locator(".leaflet-tooltip b")).to_have_text(NAME)
    assert tab.page.locator(".leaflet-marker-icon").evaluate("picture => picture.naturalWidth") > 0
    assert tab.coloured_pixels() > 5000
    tab.screenshot("notebook")
    tab.page.get_by_label("Podway").uncheck()
    expect(tab.page.locator(".leaflet-tooltip.name")).to_have_count(0)
    assert not tab.errors
    tab.context.close()
