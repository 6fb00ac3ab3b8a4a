from xml.etree import ElementTree

import openpyxl
import pyogrio
import pytest
import shapely

import podway
from podway._writing.export import FORMATS
from tests.cases import ODD_NAMES, random_scenario, scenario_of, with_odd_names


@pytest.fixture(scope="module")
def flows(sample):
    return podway.assign(with_odd_names(sample))


@pytest.mark.parametrize("kind", ["geojson", "gpkg"])
def test_gdal_reads_the_maps(flows, tmp_path, kind):
    podway.export(flows, path := tmp_path / f"a.{kind}", format=kind)
    links, stations = (
        pyogrio.read_dataframe(path, layer=name if kind == "gpkg" else 0) for name in ("links", "stations")
    )
    assert links.flow.dropna().tolist() == pytest.approx(flows.links.flow.tolist())
    assert links.dropna(subset="flow").to_crs(25833).length.sum() == pytest.approx(1000 * flows.guideway_km, rel=5e-3)
    assert stations.dropna(subset="station_id").name.tolist()[: len(ODD_NAMES)] == ODD_NAMES


@pytest.mark.parametrize("kind", ["geojson", "gpkg"])
def test_the_maps_have_the_alignment_and_the_footprints(flows, tmp_path, kind):
    podway.export(flows, path := tmp_path / f"a.{kind}", format=kind)
    lines, footprints = (
        pyogrio.read_dataframe(path, **({"layer": name} if kind == "gpkg" else {"where": f"layer = '{name}'"}))
        for name in ("alignment", "station_footprints")
    )
    assert set(lines.kind) == {"track", "turn", "siding"}
    assert lines.to_crs(25833).length.tolist() == pytest.approx(lines.length_m.tolist(), rel=5e-3, abs=0.1)
    assert footprints.station.tolist() == flows.stations.station_id.tolist()
    assert footprints.to_crs(25833).area.between(80, 2000).all()


def test_gdal_reads_the_kml_at_its_height(flows, tmp_path):
    podway.export(flows, path := tmp_path / "a.kml", format="kml")
    guideway, stations = (pyogrio.read_dataframe(path, layer=name) for name in ("Guideway", "Stations"))
    assert set(shapely.get_coordinates(guideway.geometry, include_z=True)[:, 2]) == {6}
    assert path.read_text("utf-8").count("relativeToGround") >= 2 * len(guideway)
    parts = guideway.to_crs(25833).explode()
    pieces = podway.alignment(flows)
    length_m = pieces.length_m[pieces.kind.isin(["track", "turn"])].sum()
    assert parts[parts.geom_type == "LineString"].length.sum() == pytest.approx(length_m, rel=5e-3)
    assert parts.area.sum() == pytest.approx(2 * length_m, rel=0.02)
    assert {name.replace("\n", " ") for name in ODD_NAMES} <= set(stations.Name)


def test_a_kml_description_is_not_taken_for_html(flows, tmp_path):
    podway.export(podway.assign(flows.scenario.replace(credit="<b>Ours</b>")), tmp_path / "a.kml", format="kml")
    assert "&lt;b&gt;Ours" in ElementTree.parse(tmp_path / "a.kml").find("{*}Document/{*}description").text


def test_the_workbook_holds_text_as_text(flows, tmp_path):
    podway.export(flows, tmp_path / "a.xlsx", format="xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [row[1] for row in book["Stations"].values][1 : len(ODD_NAMES) + 1] == ODD_NAMES
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert sum(row[3] for row in list(book["Links"].values)[1:]) == pytest.approx(flows.links.flow.sum())
    assert any("synthetic" in str(row[1]) for row in book["Summary"].values)


@pytest.mark.parametrize("seed", range(8))
def test_a_gmns_round_trip_gives_the_same_objective(tmp_path, flows, seed):
    cost = ["prt", "prt-exact", "bpr", "linear"][seed % 4]
    scenario = random_scenario(seed, cost=cost, vehicle=podway.Vehicle(reaction_s=0.7)) if seed else flows.scenario
    result = podway.assign(scenario, gap=1e-7)
    podway.export(result, path := tmp_path / ("net.zip" if seed % 2 else "net"), format="gmns")
    back = podway.load(path)
    assert podway.assign(back, gap=1e-7).objective == pytest.approx(result.objective, rel=1e-6)
    assert (set(back.stations.name), back.demand.synthetic) == (set(scenario.stations.name), scenario.demand.synthetic)


@pytest.mark.parametrize("kind", FORMATS)
def test_awkward_scenarios_export_too(tmp_path, kind):
    nothing_built = scenario_of([("a", "b", 10, {"built": False})], [("a", "b", 5)], name="\x01\ud7ff")
    roads = random_scenario(1, cost="bpr")
    plane = roads.replace(network=podway.Network(roads.network.nodes, roads.network.links, geographic=False))
    for number, scenario in enumerate([nothing_built, plane]):
        if scenario is plane and kind in ("kml", "gtfs"):
            for refused, cause in [(plane, "road cost"), (plane.replace(cost="prt"), "no known projection")]:
                with pytest.raises(podway.InputError, match=cause):
                    podway.export(podway.assign(refused), tmp_path / "refused", format=kind)
            continue
        podway.export(podway.assign(scenario), path := tmp_path / f"{number}.zip", format=kind)
        assert path.stat().st_size > 200
