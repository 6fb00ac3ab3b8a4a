"""The reference files come in through the Demand page, with no browser."""

from functools import cache

import pytest
from streamlit.testing.v1 import AppTest

import podway
from podway._model import riders_are_stale
from podway_app._state.session import Session
from podway_app._state.workspace import Workspace

STREETS = {
    "berlin": "berlin-kreuzberg.overpass.json.gz",
    "cologne": "cologne-major.graphml.gz",
    "portland": "portland-central.osm.pbf",
}
LOR = ["berlin-lor-planning-areas-until-2020.geojson", "berlin-lor-population-2019-02-t1-planning-areas.csv"]
CASES = [
    ("berlin", "census", LOR),
    ("berlin", "census", ["zensus2011-1km-berlin-cologne.csv"]),
    ("berlin", "census", ["zensus2022-layout-1km-berlin-cologne.csv"]),
    ("cologne", "census", ["zensus2011-100m-cologne-households.csv.gz"]),
    ("berlin", "journeys", ["nextbike-berlin-sample.csv"]),
    ("portland", "journeys", ["biketown_2019_05.csv.gz"]),
    ("berlin", "gtfs", ["vbb-u-s-bahn-noon.zip"]),
    ("cologne", "gtfs", ["kvb-stadtbahn.zip"]),
    ("portland", "gtfs", ["trimet-2017-truncated.zip"]),
    ("portland", "gtfs", ["trimet-streetcar-2014.zip"]),
]
DISTRICTS = "cologne-Stadtteil.shp.zip"


@cache
def city(data, name):
    return podway.new(extracts=data / "osm" / STREETS[name], stations=8)


def page():
    from podway_app._pages.demand import data as demand_data

    demand_data.show()


def brought_in(scenario, kind, paths, folder):
    """Return the scenario once the files are uploaded, each in the next box that appears, and taken."""
    workspace = Workspace(folder / "scenarios")
    own = Session(workspace, workspace.add(scenario).key)
    app = AppTest.from_function(page, default_timeout=120)
    app.session_state["session"] = own
    app.run().button_group[0].set_value(kind).run()
    for at, path in enumerate(paths):
        app.file_uploader[at].upload(path.name, path.read_bytes()).run()
    assert not app.exception
    assert any(paths[0].name.partition(".")[0] in box.value.replace("\\", "") for box in app.info)
    assert not own.can_undo
    next(button for button in app.button if button.label == "Use these").click().run()
    assert not riders_are_stale(own.scenario)
    return workspace.open(own.key).scenario


def test_no_reference_file_is_left_out(data):
    present = {path.name for folder in ("census", "journeys", "gtfs") for path in (data / folder).iterdir()}
    assert present == {DISTRICTS, *(name for _, _, names in CASES for name in names)}


@pytest.mark.parametrize(("name", "folder", "files"), CASES, ids=[files[0] for _, _, files in CASES])
def test_a_reference_file_becomes_the_scenarios_source(data, tmp_path, name, folder, files):
    kind = {"census": "Places", "journeys": "Journeys", "gtfs": "Transit"}[folder]
    scenario = brought_in(city(data, name), kind, [data / folder / file for file in files], tmp_path)
    part = getattr(scenario, kind.lower())
    source = part.residents_source if folder == "census" else part.source
    assert source.label == "observed"
    assert files[-1].partition(".")[0] in source.text


def test_districts_are_the_zones_of_a_list(data, tmp_path):
    (tmp_path / "flows.csv").write_text("origin,destination,trips\nAltstadt/Nord,Deutz,70\nDeutz,Altstadt/Nord,30\n")
    paths = [tmp_path / "flows.csv", data / "census" / DISTRICTS]
    scenario = brought_in(city(data, "cologne"), "Journeys", paths, tmp_path)
    assert scenario.journeys.flows.journeys.sum() == pytest.approx(100, rel=0.01)
