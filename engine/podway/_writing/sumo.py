"""SUMO plain XML: the guideway for netconvert, and an hour of vehicles on the assigned routes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import shapely

from podway._assignment import Assignment, workings
from podway._base import Floats
from podway._model import LocalPlane, node_points
from podway._routing import Graph

_LEAST_FLOW = 1e-3  # vehicles an hour


def sumo_files(result: Assignment) -> dict[str, bytes]:
    """Return the files. Ids are numbered, as SUMO refuses many characters; ``origId`` holds the user's own."""
    scenario, arcs = result.scenario, workings(result).setup.arcs
    network, links = scenario.network, result.links
    flat = LocalPlane(node_points(network).min(axis=0)).metres if network.geographic else np.asarray
    nodes, edges = Element("nodes"), Element("edges")
    number = {node: f"n{row}" for row, node in enumerate(network.nodes.node_id)}
    used, stations = {*links.from_node_id, *links.to_node_id}, scenario.stations.set_index("node_id").name.to_dict()
    for node, (x, y) in zip(number, flat(node_points(network)), strict=True):
        if node in used:
            made = _add(nodes, "node", id=number[node], x=f"{x:.2f}", y=f"{y:.2f}", type="priority")
            _add(made, "param", key="origId", value=node)
            if node in stations:
                _add(made, "param", key="station", value=stations[node])
    for arc, link, line in zip(arcs.link_order, links.itertuples(), arcs.lines(), strict=True):
        if link.from_node_id != link.to_node_id:
            made = _add(
                edges,
                "edge",
                id=f"e{arc}",
                **{"from": number[link.from_node_id], "to": number[link.to_node_id]},
                numLanes=link.tracks,
                speed=f"{arcs.values('speed_kph')[arc] / 3.6:.2f}",
                length=f"{max(link.length_m, 0.1):.2f}",
                name=link.name,
                shape=" ".join(f"{x:.2f},{y:.2f}" for x, y in flat(shapely.get_coordinates(line))),
            )
            _add(made, "param", key="origId", value=link.link_id)
    documents = {
        "podway.nod.xml": nodes,
        "podway.edg.xml": edges,
        "podway.rou.xml": _routes(result),
        "podway.netccfg": _configuration(
            {"node-files": "podway.nod.xml", "edge-files": "podway.edg.xml", "output-file": "podway.net.xml"}
        ),
        "podway.sumocfg": _configuration(
            {"net-file": "podway.net.xml", "route-files": "podway.rou.xml", "step-length": "0.25"}
        ),
    }
    for document in documents.values():
        indent(document)
    files = {name: tostring(document, "utf-8", xml_declaration=True) for name, document in documents.items()}
    steps = ["netconvert -c podway.netccfg", "sumo -c podway.sumocfg", ""]
    return files | {"README.txt": "\n".join([scenario.name, scenario.credit, *result.notes, "", *steps]).encode()}


def _add(parent: Element, tag: str, /, **values: object) -> Element:
    return SubElement(
        parent, tag, {name: re.sub("[\0-\x1f\ufffe\uffff]", " ", str(value)) for name, value in values.items()}
    )


def _configuration(options: dict[str, str]) -> Element:
    root = Element("configuration")
    for name, value in options.items():
        _add(root, name, value=value)
    return root


def _routes(result: Assignment) -> Element:
    root, vehicle, routes = Element("routes"), result.scenario.vehicle, workings(result).solution.routes
    _, first_arc, arcs, flow = routes.paths
    journeys = {
        "occupied": (
            (arcs[first_arc[path] : first_arc[path + 1]][::-1].tolist(), flow[path]) for path in range(len(flow))
        ),
        "empty": _empty_paths(workings(result).setup.arcs.graph, routes.empty),
    }
    braking = {
        "decel": vehicle.braking_ms2,
        "emergencyDecel": vehicle.braking_ms2,
        "tau": max(vehicle.reaction_s, 0.25),
    }
    for kind in journeys:
        _add(root, "vType", id=kind, length=vehicle.length_m, minGap=0, sigma=0, speedDev=0, **braking)
    for kind, paths in journeys.items():
        for number, (path, hourly) in enumerate(paths):
            if hourly >= _LEAST_FLOW:
                made = _add(
                    root,
                    "flow",
                    id=f"{kind}{number}",
                    type=kind,
                    begin=0,
                    end=3600,
                    period=f"exp({hourly / 3600:.9f})",
                    departSpeed="max",
                )
                _add(made, "route", edges=" ".join(f"e{arc}" for arc in path))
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
            node, path, seen = start, [], {start: 0}
            while surplus[node] > -1e-9 and (ways := [arc for arc in exits[node] if left[arc] > 1e-12]):
                path.append(ways[0])
                node = graph.head[ways[0]]
                if node in seen:  # a loop of links without length
                    left[path[seen[node] :]] -= left[path[seen[node] :]].min()
                    node, path, seen = start, [], {}
                seen[node] = len(path)
            if not path:
                break
            amount = min(surplus[start], left[path].min(), -surplus[node] if surplus[node] <= -1e-9 else np.inf)
            left[path] -= amount
            surplus[start] -= amount
            surplus[node] += amount * (surplus[node] < 0)
            yield path, amount
