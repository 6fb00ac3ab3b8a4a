import pickle
from pathlib import Path

import folium
import nbformat
import pytest
import shapely
from IPython.core.formatters import DisplayFormatter
from nbclient import NotebookClient

import podway
from tests.cases import scaled, scenario_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "study.ipynb"


@pytest.fixture(scope="module")
def things(sample, sample_flows):
    busiest = sample_flows.links.nlargest(1, "flow").link_id.iloc[0]
    closed = podway.change_link(sample, busiest, plan="candidate")
    return {
        "scenario": sample,
        "flows": pickle.loads(pickle.dumps(sample_flows)),
        "design": podway.design(scaled(closed, 0.3)),
        "layout": podway.layout(sample, time_limit=0.1),
        "sizing": podway.size(scaled(sample, 0.3), time_limit=1),
        "comparison": podway.compare(sample_flows, podway.assign(scaled(closed, 0.5))),
        "users": podway.select_link(sample_flows, busiest),
        "growth": podway.growth(sample, steps=1),
    }


@pytest.mark.parametrize("name", ["scenario", "flows", "design", "layout", "sizing", "comparison", "users", "growth"])
def test_each_result_has_a_map_a_table_and_a_summary(things, sample, name):
    thing = things[name]
    (south, west), (north, east) = podway.draw(thing).get_bounds()
    assert 52.4 < south < north < 52.5
    assert 13.4 < west < east < 13.6
    table = podway.to_geodataframe(thing)
    nodes = sample.network.nodes.set_index("node_id").loc[table.from_node_id, ["x", "y"]]
    starts = shapely.get_coordinates(shapely.get_point(table.geometry.array, 0))
    assert table.crs == "EPSG:4326"
    assert starts == pytest.approx(nodes.to_numpy(), abs=1e-5)
    assert "<table>" in DisplayFormatter().format(thing)[0]["text/html"]


def test_a_summary_keeps_text_as_text(sample):
    html = DisplayFormatter().format(sample.replace(name="<b>x", notes=("<script>",)))[0]["text/html"]
    assert "&lt;b&gt;x" in html
    assert "<script>" not in html


def test_what_has_no_map_is_refused_by_name(sample_flows):
    with pytest.raises(podway.InputError, match="A Costs has no map"):
        podway.draw(podway.costs(sample_flows))


def test_a_plane_has_no_coordinate_system():
    scenario = scenario_of([("a", "b", 1000, {"two_way": True})], [("a", "b", 100)])
    flat = scenario.replace(network=podway.Network(scenario.network.nodes, scenario.network.links, geographic=False))
    assert podway.to_geodataframe(flat).crs is None
    assert podway.draw(flat).crs == "Simple"


def test_drawing_leaves_other_folium_maps_alone(sample):
    podway.draw(sample).get_root().render()
    assert "data:text/javascript" not in folium.Map().get_root().render()


def test_the_example_notebook_runs():
    notebook = nbformat.read(EXAMPLE, as_version=4)
    NotebookClient(notebook, timeout=600).execute()
    shown = [output.data.get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("<iframe" in html for html in shown) == 3
    assert sum("<table>" in html for html in shown) == 3
