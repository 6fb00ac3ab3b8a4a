import re

import pytest

import podway

OWN = "http://127.0.0.1:9/own/{z}/{x}/{y}.png"


def page(scenario):
    return podway.draw(scenario).get_root().render()


def test_the_background_can_be_set_or_switched_off(sample, monkeypatch):
    monkeypatch.delenv("PODWAY_TILE_URL", raising=False)
    assert "tile.openstreetmap.org" in page(sample)
    monkeypatch.setenv("PODWAY_TILE_URL", OWN)
    monkeypatch.setenv("PODWAY_TILE_CREDIT", "<b>Ours {{ 7*7 }}")
    own = page(sample)
    assert (OWN in own, "Ours" in own, "7*7" in own) == (True, True, True)
    assert ("tile.openstreetmap.org" in own, "<b>Ours" in own) == (False, False)
    monkeypatch.setenv("PODWAY_TILE_URL", "none")
    assert "L.tileLayer(" not in page(sample)


def test_a_map_without_a_web_address_asks_only_servers_that_need_no_referrer(sample, monkeypatch):
    added = r"tile_layer_\w+\.addTo\(map_"
    monkeypatch.delenv("PODWAY_TILE_URL", raising=False)
    usual = page(sample)
    assert '"referrerPolicy": "origin"' in usual
    assert len(re.findall(added, usual)) == len(re.findall(r"baseURI\)\) \{\s*" + added, usual)) == 1
    monkeypatch.setenv("PODWAY_TILE_URL", OWN)
    own = page(sample)
    assert (len(re.findall(added, own)), "baseURI" in own) == (1, False)


def test_the_report_names_no_tiles(sample_flows, monkeypatch, tmp_path):
    monkeypatch.setenv("PODWAY_TILE_URL", OWN)
    podway.export(sample_flows, tmp_path / "report.html", format="html")
    assert "127.0.0.1:9" not in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("url", ["http://127.0.0.1:9/", "127.0.0.1/{z}/{x}/{y}", OWN + "?key={key}"])
def test_an_address_that_cannot_work_is_refused(sample, monkeypatch, url):
    monkeypatch.setenv("PODWAY_TILE_URL", url)
    with pytest.raises(podway.InputError, match="PODWAY_TILE_URL must be"):
        podway.draw(sample)
