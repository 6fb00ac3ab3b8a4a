"""SUMO plain XML: the guideway for netconvert, and an hour of vehicles on the assigned routes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

import numpy as np
import pyproj
import shapely

from podway._assignment import Assignment, workings
from podway._base import Floats
from podway._model import Scenario, link_speeds_kph, link_turn_s, node_points
from podway._routing import Graph
from podway._writing.xml import add_element, xml_bytes

_LEAST_FLOW = 1e-3  # vehicles an hour

# Two vehicles that reach a zipper exactly abreast each wait for the other, for ever. A trace of SUMO's random
# dawdling parts them, and costs some 3 mm/s.
_DAWDLING = 0.01

# The share of emergency braking that vehicles plan with. Their order at a zipper can change late, and with no braking
# in reserve they then collide.
_SERVICE_BRAKING = 0.5

_NETCONVERT = {
    "node-files": "podway.nod.xml",
    "edge-files": "podway.edg.xml",
    "output-file": "podway.net.xml",
    "no-internal-links": "true",  # with lanes inside the junctions, crossing streams lock each other
    "no-turnarounds.geometry": "false",  # a route may take a hairpin bend
}


def sumo_files(result: Assignment) -> dict[str, bytes]:
    """Return the files. Ids are numbered, as SUMO refuses many characters; ``origId`` holds the user's own."""
    scenario = result.scenario
    arcs = workings(result).setup.arcs
    network = scenario.network
    links = result.links
    nodes = Element("nodes")
    edges = Element("edges")
    flat = _locate(nodes, node_points(network)) if network.geographic else np.asarray
    number = {node: f"n{row}" for row, node in enumerate(network.nodes.node_id)}
    used = {*links.from_node_id, *links.to_node_id}
    stations = scenario.stations.set_index("node_id").name.to_dict()
    for node, (x, y) in zip(number, flat(node_points(network)), strict=True):
        if node in used:
            made = add_element(nodes, "node", id=number[node], x=f"{x:.2f}", y=f"{y:.2f}", type="zipper")
            add_element(made, "param", key="origId", value=node)
            if node in stations:
                add_element(made, "param", key="station", value=stations[node])
    speed_ms, length_m = _edge_speeds_and_lengths(scenario)
    for arc, link, line in zip(arcs.link_order, links.itertuples(), arcs.lines(), strict=True):
        if link.from_node_id != link.to_node_id:
            made = add_element(
                edges,
                "edge",
                id=f"e{arc}",
                **{"from": number[link.from_node_id], "to": number[link.to_node_id]},
                numLanes=link.tracks,
                speed=f"{speed_ms[arcs.link[arc]]:.2f}",
                length=f"{max(length_m[arcs.link[arc]], 0.1):.2f}",
                **({"name": link.name} if link.name else {}),  # netconvert refuses an empty one
                shape=" ".join(f"{x:.2f},{y:.2f}" for x, y in flat(shapely.get_coordinates(line))),
            )
            add_element(made, "param", key="origId", value=link.link_id)
    documents = {
        "podway.nod.xml": nodes,
        "podway.edg.xml": edges,
        "podway.rou.xml": _routes(result),
        "podway.netccfg": _configuration(_NETCONVERT),
        "podway.sumocfg": _configuration(
            {"net-file": "podway.net.xml", "route-files": "podway.rou.xml", "step-length": "0.25"}
        ),
    }
    files = {name: xml_bytes(document) for name, document in documents.items()}
    steps = ["netconvert -c podway.netccfg", "sumo -c podway.sumocfg", ""]
    return files | {"README.txt": "\n".join([scenario.name, scenario.credit, *result.notes, "", *steps]).encode()}


def _edge_speeds_and_lengths(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return what gives each link its time with its bends and turns, as SUMO's junctions here slow nobody.

    A short link at a crawl would block the line. So turns at most halve its speed, and for the rest it is lengthened.
    """
    speed_ms = link_speeds_kph(scenario) / 3.6
    length_m = scenario.network.links.length_m.to_numpy()
    time_s = length_m / speed_ms + link_turn_s(scenario)
    length_m = np.maximum(length_m, time_s * speed_ms / 2)
    return np.divide(length_m, time_s, out=speed_ms, where=time_s > 0), length_m


def _locate(nodes: Element, points: Floats) -> Callable[[Floats], Floats]:
    """Tell SUMO where on earth the network lies. Return what turns degrees into its metres: UTM, less an offset."""
    longitude, latitude = np.median(points, axis=0)
    zone = int((longitude + 180) // 6) % 60 + 1
    definition = f"+proj=utm +zone={zone}{' +south' * bool(latitude < 0)} +ellps=WGS84 +datum=WGS84 +units=m +no_defs"
    projection = pyproj.Proj(definition)

    def utm(degrees: Floats) -> Floats:
        return np.column_stack(projection(*degrees.T))

    def bounds(of: Floats, digits: int) -> str:
        return ",".join(f"{value:.{digits}f}" for value in (*of.min(axis=0), *of.max(axis=0)))

    offset = -np.floor(utm(points).min(axis=0))
    add_element(
        nodes,
        "location",
        netOffset=f"{offset[0]:.2f},{offset[1]:.2f}",
        convBoundary=bounds(utm(points) + offset, 2),
        origBoundary=bounds(points, 6),
        projParameter=definition,
    )
    return lambda degrees: utm(degrees) + offset


def _configuration(options: dict[str, str]) -> Element:
    root = Element("configuration")
    for name, value in options.items():
        add_element(root, name, value=value)
    return root


def _routes(result: Assignment) -> Element:
    root = Element("routes")
    vehicle = result.scenario.vehicle
    routes = workings(result).solution.routes
    _, first_arc, arcs, flow = routes.paths
    journeys = {
        "occupied": (
            (arcs[first_arc[path] : first_arc[path + 1]][::-1].tolist(), flow[path]) for path in range(len(flow))
        ),
        "empty": _empty_paths(workings(result).setup.arcs.graph, routes.empty),
    }
    braking = {
        "decel": _SERVICE_BRAKING * vehicle.braking_ms2,
        "emergencyDecel": vehicle.braking_ms2,
        "tau": max(vehicle.reaction_s, 0.25),
    }
    for kind in journeys:
        add_element(root, "vType", id=kind, length=vehicle.length_m, minGap=0, sigma=_DAWDLING, speedDev=0, **braking)
    for kind, paths in journeys.items():
        for number, (path, hourly) in enumerate(paths):
            if hourly >= _LEAST_FLOW:
                made = add_element(
                    root,
                    "flow",
                    id=f"{kind}{number}",
                    type=kind,
                    begin=0,
                    end=3600,
                    period=f"exp({hourly / 3600:.9f})",
                    departLane="best",
                    departSpeed="max",
                )
                add_element(made, "route", edges=" ".join(f"e{arc}" for arc in path))
    return root


def _empty_paths(graph: Graph, empty: Floats) -> Iterator[tuple[list[int], float]]:
    """Split the empties' flow into paths from the nodes that have spare vehicles to those that lack them."""
    left = empty.copy()
    surplus = np.bincount(graph.tail, left, graph.node_count) - np.bincount(graph.head, left, graph.node_count)
    exits = defaultdict(list)
    for arc in np.flatnonzero(left > 0):
        exits[graph.tail[arc]].append(int(arc))
    for start in np.flatnonzero(surplus > 0):
        while surplus[start] > 1e-9:
            node = start
            path = []
            seen = {start: 0}
            while surplus[node] > -1e-9 and (ways := [arc for arc in exits[node] if left[arc] > 1e-12]):
                path.append(ways[0])
                node = graph.head[ways[0]]
                if node in seen:  # a loop of links without length
                    left[path[seen[node] :]] -= left[path[seen[node] :]].min()
                    node = start
                    path = []
                    seen = {}
                seen[node] = len(path)
            if not path:
                break
            amount = min(surplus[start], left[path].min(), -surplus[node] if surplus[node] <= -1e-9 else np.inf)
            left[path] -= amount
            surplus[start] -= amount
            surplus[node] += amount * (surplus[node] < 0)
            yield path, amount
