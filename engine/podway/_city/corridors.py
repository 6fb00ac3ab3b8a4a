"""From streets to a network of guideway corridors."""

from collections.abc import Hashable
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import shapely

from podway._base import Floats, InputError
from podway._city.junctions import consolidate
from podway._city.stretch import SLIP_ROAD_RANK, Stretch
from podway._city.tidying import tidy
from podway._model import ROAD_CLASSES, LocalPlane, Network, Street, line_lengths_m

_LONGEST_M = 700.0  # longer stretches get nodes along them, where stations can stand


def corridors(streets: list[Street], *, line_speed_kph: float, follow_streets: bool) -> tuple[Network, list[str]]:
    """Return the largest network in which each node reaches every other, and notes on what that left out."""
    plane = LocalPlane(np.median([street.points[0] for street in streets], axis=0))
    stretches, places = _stretches(streets, plane)
    stretches = _divided(tidy(consolidate(stretches, places)), places)
    reach = nx.DiGraph()
    for each in stretches:
        if each.forward or not follow_streets:
            reach.add_edge(each.start, each.end)
        if each.backward or not follow_streets:
            reach.add_edge(each.end, each.start)
    main: set[int] = max(nx.strongly_connected_components(reach), key=len, default=set())
    kept = [each for each in stretches if each.start in main and each.end in main]
    if not kept:
        raise InputError("These streets form no connected network. Widen the area, or choose more road classes.")
    left_km = (sum(each.length for each in stretches) - sum(each.length for each in kept)) / 1000
    notes = [f"{left_km:,.1f} km of streets are cut off from the rest, and left out."] if left_km >= 0.05 else []
    if follow_streets and (unknown := sum(street.speed_kph is None for street in streets)):
        notes.append(
            f"{unknown:,} of {len(streets):,} streets have no known speed limit, so their class's usual one is assumed."
        )

    kept = [each if each.forward else each.leaving(each.end) for each in kept]
    number = {node: str(row + 1) for row, node in enumerate(sorted(main))}
    x, y = plane.degrees(np.array([places[node] for node in number])).round(6).T
    lines = shapely.transform(
        shapely.simplify([each.line for each in kept], 1.0), lambda at: plane.degrees(at).round(6)
    )
    links = {
        "link_id": np.arange(1, len(kept) + 1),
        "from_node_id": [number[each.start] for each in kept],
        "to_node_id": [number[each.end] for each in kept],
        "length_m": line_lengths_m(lines).round(1),
        "speed_kph": [round(each.speed_kph, 1) if follow_streets else line_speed_kph for each in kept],
        "two_way": [each.backward or not follow_streets for each in kept],
        "name": [each.name for each in kept],
        "geometry": lines,
    }
    return Network(pd.DataFrame({"node_id": list(number.values()), "x": x, "y": y}), pd.DataFrame(links)), notes


def _stretches(streets: list[Street], plane: LocalPlane) -> tuple[list[Stretch], list[Floats]]:
    """Let osmnx join street segments from junction to junction. Returns them, and each node's position."""
    import osmnx  # takes a second to load

    number: dict[Hashable, int] = {}
    places: list[Floats] = []
    segments: dict[tuple[int, int], Street] = {}
    for street in streets:
        for node, place in zip(street.nodes, plane.metres(np.array(street.points)), strict=True):
            if number.setdefault(node, len(places)) == len(places):
                places.append(place)
        for a, b in pairwise(number[node] for node in street.nodes):
            if a != b:
                segments.setdefault((a, b), street)
            if a != b and not street.one_way:
                segments.setdefault((b, a), street)

    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate(places))
    ranks = {name: rank for rank, name in enumerate(ROAD_CLASSES)}
    for (a, b), street in segments.items():
        length = float(np.hypot(*(places[a] - places[b])))
        graph.add_edge(
            a,
            b,
            length=length,
            pace=length / (street.speed_kph or ROAD_CLASSES[street.road_class][1]),
            rank=ranks[street.road_class] + (SLIP_ROAD_RANK if street.highway.endswith("_link") else 0),
            name=street.name,
            both=(b, a) in segments,
        )
    graph = osmnx.simplify_graph(
        graph, edge_attrs_differ=["name", "both"], edge_attr_aggs={"length": sum, "pace": sum, "rank": min}
    )

    stretches = []
    for a, b, data in graph.edges(data=True):
        points = shapely.get_coordinates(data["geometry"]) if "geometry" in data else np.array([places[a], places[b]])
        if not data["both"] or (a, *points[1]) < (b, *points[-2]):  # a two-way street comes once each way
            speed = data["length"] / data["pace"] if data["pace"] else 50.0
            name = min(data["name"]) if isinstance(data["name"], list) else data["name"]
            stretches.append(Stretch(a, b, points, True, data["both"], name, speed, data["rank"]))
    loops = [each for each in stretches if each.start == each.end]
    return [each for each in stretches if each.start != each.end] + _divided(loops, places, 3), places


def _divided(stretches: list[Stretch], places: list[Floats], least: int = 1) -> list[Stretch]:
    """Cut each stretch into equal parts that are not too long. The new nodes are added to `places`."""
    parts = []
    for each in stretches:
        count = max(least, int(np.ceil(each.length / _LONGEST_M)))
        if count == 1:
            parts.append(each)
        elif each.length > 0:
            marks = np.linspace(0, each.length, count + 1)
            nodes = [each.start, *range(len(places), len(places) + count - 1), each.end]
            places.extend(shapely.get_coordinates(shapely.line_interpolate_point(each.line, marks[1:-1])))
            parts += [each.part(*nodes[at : at + 2], *marks[at : at + 2]) for at in range(count)]
    return parts
