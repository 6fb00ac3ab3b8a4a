"""Street files: OSM XML and PBF, Overpass JSON and osmnx GraphML, told apart by their contents."""

import io
import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely

from podway._base import InputError, PathLike
from podway._model import CLASS_OF, Point, Street, is_street, streets_of_way
from podway._reading.coordinates import to_degrees
from podway._reading.files import File

# A way: its nodes, those of their places that it states itself, and its tags.
_Way = tuple[list[Any], list[Point | None] | None, dict[str, str]]

# What a read may drop or assume, as its note words it.
_NO_STREETS = "footways, tracks, squares and other ways that are no streets are left out"
_CLIPPED = "streets whose nodes are not all in the data keep only their known parts"
_CHANGING = "streets whose direction changes or is unclear are taken as two-way"
_MERGED_TUNNELS = "merged edges with a tunnel somewhere along them are taken as tunnel throughout"
_DIRECTIONS = ("yes", "true", "1", "-1", "reverse", "no", "false", "0")


def read_streets(sources: Iterable[PathLike | File]) -> tuple[list[Street], list[str]]:
    """Return the streets in some files, and notes on what was dropped or assumed.

    A stretch that several files hold may come more than once.
    """
    streets, notes = [], []
    for source in sources:
        file, tally = File.read(source), Counter[str]()
        try:
            found = list(_streets(file, tally))
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RuntimeError, SyntaxError) as error:
            detail = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:120]
            raise InputError(f"{file.name} is damaged or cut off: {detail}.") from None
        if not found:
            why = ": its ways come without their nodes' places" if tally[_CLIPPED] else ""
            raise InputError(f"{file.name} holds no streets{why}.")
        streets += found
        notes += _notes(file.name, tally)
    return streets, notes


def overpass_streets(reply: dict[str, Any], name: str) -> tuple[list[Street], list[str]]:
    """Return the streets in a decoded Overpass reply, and notes on what was dropped or assumed."""
    tally = Counter[str]()
    streets = list(_joined(*_read_overpass(reply, name), tally))
    return streets, _notes(name, tally)


def _notes(name: str, tally: Counter[str]) -> list[str]:
    return [f"{name}: {what} ({count:,})." for what, count in tally.items() if count]


def _streets(file: File, tally: Counter[str]) -> Iterator[Street]:
    if b"OSMHeader" in file.data[:32]:
        return _joined(*_read_pbf(file), tally)
    text = file.text().lstrip()
    if text.startswith("{"):
        return _joined(*_read_overpass(json.loads(text), file.name), tally)
    if re.search(r"<!(DOCTYPE|ENTITY)", text[:5000]) is None:
        text = re.sub(r"^<\?xml[^>]*>", "", text)  # it is decoded already
        if "<graphml" in text[:5000]:
            return _read_graphml(text, tally)
        if "<osm" in text[:5000]:
            return _joined(*_read_xml(text, file.name), tally)
    raise InputError(f"{file.name} is no .osm, .osm.pbf, Overpass JSON or osmnx GraphML file.")


def _joined(ways: list[_Way], places: dict[Any, Point], tally: Counter[str]) -> Iterator[Street]:
    for nodes, stated, tags in ways:
        if not is_street(tags):
            tally[_NO_STREETS] += "highway" in tags
            continue
        points = [at or places.get(node) for node, at in zip(nodes, stated or [None] * len(nodes), strict=True)]
        tally[_CLIPPED] += None in points
        tally[_CHANGING] += str(tags.get("oneway", "no")).lower() not in _DIRECTIONS
        yield from streets_of_way(nodes, points, tags)


def _refuse_remark(remark: str | None, name: str) -> None:
    if remark:
        raise InputError(f"{name} is incomplete: Overpass remarked '{remark[:200]}'. Download it again.")


def _read_overpass(reply: dict[str, Any], name: str) -> tuple[list[_Way], dict[Any, Point]]:
    _refuse_remark(reply.get("remark"), name)
    if "elements" not in reply:
        raise InputError(f"{name} is JSON, but no Overpass reply: it has no 'elements'.")
    ways: list[_Way] = []
    places = {}
    for element in reply["elements"]:
        if element["type"] == "node" and "lat" in element:
            places[element["id"]] = float(element["lon"]), float(element["lat"])
        elif element["type"] == "way":
            points = [at and (float(at["lon"]), float(at["lat"])) for at in element.get("geometry", [])]
            ways.append((element.get("nodes", points), points or None, element.get("tags", {})))
    return ways, places


def _read_xml(text: str, name: str) -> tuple[list[_Way], dict[Any, Point]]:
    ways: list[_Way] = []
    places = {}
    for _, element in ElementTree.iterparse(io.StringIO(text)):
        if element.tag == "remark":
            _refuse_remark(element.text, name)
        if element.tag not in ("node", "way", "relation"):
            continue
        if element.get("action") != "delete" and element.get("visible") != "false":
            if element.tag == "node" and (place := _place(element)):
                places[int(element.attrib["id"])] = place
            elif element.tag == "way":
                tags = {tag.attrib["k"]: tag.attrib["v"] for tag in element.iter("tag")}
                if "highway" in tags:
                    nodes = [int(node.attrib["ref"]) for node in element.iter("nd")]
                    points = [_place(node) for node in element.iter("nd")]
                    ways.append((nodes, points if any(points) else None, tags))
        element.clear()
    return ways, places


def _place(element: ElementTree.Element) -> Point | None:
    return (float(element.attrib["lon"]), float(element.attrib["lat"])) if "lat" in element.attrib else None


def _read_pbf(file: File) -> tuple[list[_Way], dict[Any, Point]]:
    import osmium  # loaded on demand, like osmnx below: most runs read no streets

    def objects(kind: Any, only: Any) -> Iterator[Any]:
        return iter(osmium.FileProcessor(osmium.io.FileBuffer(file.data, "pbf"), kind).with_filter(only))

    ways: list[_Way] = []
    for way in objects(osmium.osm.WAY, osmium.filter.KeyFilter("highway")):
        tags = dict(way.tags)
        nodes = list(way.nodes) if is_street(tags) else []
        stated = [(node.lon, node.lat) if node.location.valid() else None for node in nodes]
        ways.append(([node.ref for node in nodes], stated if any(stated) else None, tags))
    is_used = osmium.filter.IdFilter({abs(node) for way in ways for node in way[0]})
    return ways, {node.id: (node.lon, node.lat) for node in objects(osmium.osm.NODE, is_used) if node.location.valid()}


def _read_graphml(text: str, tally: Counter[str]) -> Iterator[Street]:
    import networkx as nx
    import osmnx

    try:
        loose = dict.fromkeys(["oneway", "reversed", "osmid", "length", "speed_kph", "travel_time"], str)
        graph = osmnx.load_graphml(graphml_str=text, node_dtypes={"osmid": str}, edge_dtypes=loose)
    except (nx.NetworkXError, shapely.errors.ShapelyError) as error:
        raise ValueError(error) from None
    degrees = to_degrees(str(graph.graph.get("crs", "epsg:4326")).removeprefix("+init="))
    for start, end, data in graph.edges(data=True):
        ends = np.array([[graph.nodes[node]["x"], graph.nodes[node]["y"]] for node in (start, end)])
        line = shapely.get_coordinates(data["geometry"]) if "geometry" in data else ends
        if np.abs(line[0] - ends[0]).sum() > np.abs(line[-1] - ends[0]).sum():
            line = line[::-1]
        points = list(zip(*degrees.transform(line[:, 0].tolist(), line[:, 1].tolist()), strict=True))
        # Simplified edges hold lists. A two-way street comes as two edges, whose points give them the same nodes.
        values = {key: _listed(data.get(key, "")) for key in ("highway", "name", "maxspeed", "tunnel")}
        tags = {
            "highway": next((kind for kind in CLASS_OF if kind in values["highway"]), ""),
            "name": min(values["name"]),
            "maxspeed": ";".join(values["maxspeed"]),
            "tunnel": next((kind for kind in values["tunnel"] if kind not in ("no", "building_passage", "nan")), ""),
            "oneway": "yes" if graph.is_directed() or "True" in str(data.get("oneway")) else "no",
        }
        tally[_NO_STREETS] += not tags["highway"]
        tally[_MERGED_TUNNELS] += bool(tags["highway"] and tags["tunnel"]) and "," in str(data.get("osmid"))
        yield from streets_of_way([_node_id(start), *points[1:-1], _node_id(end)], points, tags)


def _listed(value: object) -> list[str]:
    return [str(item) for item in value] if isinstance(value, list) and value else [str(value)]


def _node_id(node: object) -> Hashable:
    return int(str(node)) if str(node).isdecimal() else str(node)
