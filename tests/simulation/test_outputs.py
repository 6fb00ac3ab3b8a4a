import base64

import numpy as np
import pytest

import podway
from podway._drawing import service_view


@pytest.fixture(scope="module")
def result():
    grid = podway.new(sample="grid")
    return podway.simulate(grid.replace(demand=grid.demand.replace(scale=0.1)))


def report(thing, folder):
    podway.export(thing, folder / "report.html", format="html")
    return (folder / "report.html").read_text(encoding="utf-8")


def test_a_simulation_gives_its_links_with_lines(result):
    table = podway.to_geodataframe(result)
    assert table.flow.tolist() == result.links.flow.tolist()
    assert table.geometry.equals(podway.to_geodataframe(result.flows).geometry)


def test_packed_passages_are_those_recorded(result):
    packed, passages = service_view(result, 60).data["playback"], result.playback().passages
    passages = passages[passages.enters <= 60].sort_values(["vehicle", "enters"])
    ways = np.frombuffer(base64.b64decode(packed["ways"]), "<u4")
    assert (ways >> 2).tolist() == passages.link.tolist()
    assert (ways & 2 > 0).tolist() == passages.backward.tolist()
    assert np.frombuffer(base64.b64decode(packed["leaves"]), "<i2") / 10 == pytest.approx(passages.leaves, abs=0.051)


def test_the_report_has_the_service_once_it_is_simulated_or_adopted(result, tmp_path):
    assert "<h3>Service" not in report(result.flows, tmp_path)
    for thing in (result, podway.assign(result.scenario)):
        text = report(thing, tmp_path)
        assert f"is met with {result.vehicles:,} vehicles" in text
        assert "Spare vehicles" in text


def test_the_report_says_what_is_short(result, tmp_path):
    text = report(podway.simulate(result.flows.scenario, fleet=5, runs=1), tmp_path)
    assert "is not met with 5 vehicles" in text
    assert "Vehicles are short" in text
