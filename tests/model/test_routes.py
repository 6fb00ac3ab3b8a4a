import networkx as nx
import numpy as np
import pytest

import podway
from podway._model import find_route
from tests.towns import PLANE, grid_town, town

# Two rows of three junctions: 0 to 2 in the south, and 3 to 5 in the north, which is the longer way.
POINTS = [(0, 0), (600, 0), (1200, 0), (0, 500), (600, 700), (1200, 500)]
LINKS = [(0, 1), (2, 1), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)]


def places(*points):
    return PLANE.degrees(np.array(points, float)).tolist()


def built(scenario):
    links = scenario.network.links.query("built")
    return {f"{link.from_node_id}{'=' if link.two_way else '>'}{link.to_node_id}" for link in links.itertuples()}


@pytest.fixture
def bare():
    return podway.change_link(town(POINTS, LINKS, [0, 2]), range(1, 8), built=False)


def test_a_route_goes_through_its_points_and_only_adds(bare):
    assert built(podway.build_route(bare, places((0, 0), (1200, 0)))) == {"0=1", "2=1"}
    loop = podway.build_route(bare, places((0, 0), (1200, 0), (1200, 500), (0, 500), (0, 0)), two_way=False)
    assert built(loop) == {"0>1", "1>2", "2>5", "5>4", "4>3", "3>0"}
    back = podway.build_route(loop, places((600, 0), (0, 0)), two_way=False)
    assert built(back) == built(loop) - {"0>1"} | {"0=1"}
    assert podway.build_route(back, places((300, 0), (900, 0)), two_way=False) is back


def test_a_route_ends_between_junctions_and_a_spur_runs_both_ways(bare):
    spur = podway.build_route(bare, places((0, 0), (610, 300), (1200, 0)), two_way=False)
    assert built(spur) == {"0>1", "1=6", "1>2"}
    assert spur.network.links.query("built").length_m.sum() == pytest.approx(1500, abs=1)


def test_a_route_keeps_off_forbidden_links_and_out_of_zones(bare):
    ends = places((0, 0), (1200, 0))
    assert built(podway.build_route(podway.change_link(bare, "1", plan="forbidden"), ends)) == {
        *("0=3", "3=4", "4=5", "2=5")
    }
    nodes = bare.network.nodes
    zoned = bare.replace(network=bare.network.replace(nodes=nodes.assign(through=~nodes.node_id.isin(["0", "1"]))))
    assert built(podway.build_route(zoned, ends)) == {"0=3", "3=4", "4=5", "2=5"}
    trackless = podway.change_link(bare, ["1", "2"], built=True, tracks=0)
    assert podway.build_route(trackless, ends).network.links.tracks.min() == 1


@pytest.mark.parametrize(
    ("points", "fault"),
    [
        ([(0, 0)], "at least two points"),
        ([(0, 0), (5, 5)], "all at one place"),
        ([(0, 0), (0, -900)], "Point 2 of the route is 900 m from"),
        ([(0, 0), (0, 500), (1200, 0)], "from point 2 of the route to point 3"),
    ],
)
def test_a_route_that_cannot_be_is_refused(bare, points, fault):
    with pytest.raises(podway.InputError, match=fault):
        podway.build_route(podway.change_link(bare, ["2", "4"], plan="forbidden"), places(*points))


@pytest.mark.parametrize("seed", range(3))
def test_a_route_is_as_short_as_networkx_finds(seed):
    random, scenario = np.random.default_rng(seed), grid_town(seed)
    links, nodes = scenario.network.links, scenario.network.nodes
    links = links.assign(length_m=random.uniform(400, 900, len(links)))
    graph = nx.from_pandas_edgelist(links, "from_node_id", "to_node_id", "length_m")
    stops = nodes.sample(4, random_state=seed)
    route = find_route(podway.with_links(scenario, links), stops[["x", "y"]].to_numpy())
    legs = zip(stops.node_id, stops.node_id[1:], strict=False)
    shortest = sum(nx.shortest_path_length(graph, start, end, "length_m") for start, end in legs)
    assert links.length_m[route.rows].sum() == pytest.approx(shortest)


def test_several_links_change_at_once(bare):
    changed = podway.reverse_link(podway.change_link(bare, ["1", "3"], plan="locked", two_way=False), ["1", "3"])
    assert built(changed) == {"1>0", "4>3"}
    with pytest.raises(podway.InputError, match=r"no such link.*99"):
        podway.change_link(bare, ["1", "99"], built=True)
