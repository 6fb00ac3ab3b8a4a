"""Extracts of OpenStreetMap: OSM XML and PBF, Overpass JSON and osmnx GraphML, told apart by their contents."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from podway._base import InputError, PathLike
from podway._model import CLASS_OF, Street, is_street, streets_of_way
from podway._reading.files import File
from podway._reading.geodata.coordinates import to_degrees
from podway._reading.osm.elements import Elements, overpass_elements, pbf_elements, xml_elements
from podway._reading.osm.shapes import Shape, shapes_of

# What a read may drop or assume, as its note words it.
_NO_STREETS = "footways, tracks, squares and other ways that are no streets are left out of the corridors"
_CLIPPED = "streets whose nodes are not all in the data keep only their known parts"
_CHANGING = "streets whose direction changes or is unclear are taken as two-way"
_MERGED_TUNNELS = "merged edges with a tunnel somewhere along them are taken as tunnel throughout"
_MERGED_BRIDGES = "merged edges with a bridge somewhere along them are taken as bridge throughout"
_DIRECTIONS = ("yes", "true", "1", "-1", "reverse", "no", "false", "0")


@dataclass
class Extract:
    """The streets of an area, all else on its map, the boxes that it covers, and notes on what was dropped or assumed.

    A stretch of street that several files hold may come more than once. A shape comes once.
    """

    streets: list[Street] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    shapes: dict[Any, Shape] = field(default_factory=dict)
    bounds: list[tuple[float, ...]] = field(default_factory=list)

    overstates_structures: bool = False  # merged edges make its bridges and tunnels longer than they are


def read_extracts(sources: Iterable[PathLike | File], *, needs_streets: bool = True) -> Extract:
    """Return what some files hold. One of them may have only buildings or the like, if another has streets."""
    whole = Extract()
    streetless = []
    all_bounded = True
    for source in sources:
        file = File.read(source)
        tally = Counter[str]()
        try:
            part = _extract(file, tally)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RuntimeError, SyntaxError) as error:
            detail = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:120]
            raise InputError(f"{file.name} is damaged or cut off: {detail}.") from None
        if not part.streets:
            why = ": its ways come without their nodes' places" if tally[_CLIPPED] else ""
            streetless.append(InputError(f"{file.name} holds no streets{why}."))
            if needs_streets and not part.shapes:
                raise streetless[-1]
        whole.streets += part.streets
        whole.notes += _notes(file.name, tally)
        whole.overstates_structures |= bool(tally[_MERGED_TUNNELS] or tally[_MERGED_BRIDGES])
        whole.shapes |= part.shapes
        whole.bounds += part.bounds
        all_bounded &= bool(part.bounds or not part.shapes)
    if needs_streets and streetless and not whole.streets:
        raise streetless[0]
    return whole if all_bounded else replace(whole, bounds=[])


def is_extract(file: File) -> bool:
    """Whether a file is of OpenStreetMap: PBF, XML or an Overpass reply."""
    start = file.data[:2000]
    is_reply = (
        start.lstrip().startswith(b"{") and re.search(rb'"elements"\s*:\s*\[', start) and b'"Feature' not in start
    )
    return bool(is_reply) or b"OSMHeader" in start[:40] or b"<osm" in start


def overpass_extract(reply: dict[str, Any], name: str) -> Extract:
    """Return what a decoded Overpass reply holds."""
    tally = Counter[str]()
    extract = _of_elements(overpass_elements(reply, name), tally)
    return replace(extract, notes=_notes(name, tally))


def _notes(name: str, tally: Counter[str]) -> list[str]:
    return [f"{name}: {what} ({count:,})." for what, count in tally.items() if count]


def _extract(file: File, tally: Counter[str]) -> Extract:
    if b"OSMHeader" in file.data[:32]:
        return _of_elements(pbf_elements(file.data), tally)
    text = file.text().lstrip()
    if text.startswith("{"):
        return _of_elements(overpass_elements(json.loads(text), file.name), tally)
    if re.search(r"<!(DOCTYPE|ENTITY)", text[:5000]) is None:
        text = re.sub(r"^<\?xml[^>]*>", "", text)  # it is decoded already
        if "<graphml" in text[:5000]:
            return Extract(list(_read_graphml(text, tally)))
        if "<osm" in text[:5000]:
            return _of_elements(xml_elements(text, file.name), tally)
    raise InputError(f"{file.name} is no .osm, .osm.pbf, Overpass JSON or osmnx GraphML file.")


def _of_elements(elements: Elements, tally: Counter[str]) -> Extract:
    streets: list[Street] = []
    for way in elements.ways.values():
        if not is_street(way.tags):
            tally[_NO_STREETS] += "highway" in way.tags
            continue
        points = elements.points(way)
        tally[_CLIPPED] += None in points
        tally[_CHANGING] += way.tags.get("oneway", "no").lower() not in _DIRECTIONS
        streets += streets_of_way(way.nodes, points, way.tags)
    return Extract(streets, shapes=shapes_of(elements), bounds=elements.bounds)


def _read_graphml(text: str, tally: Counter[str]) -> Iterator[Street]:
    import networkx as nx
    import osmnx  # both are loaded on demand: most runs read no streets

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
        values = {key: _listed(data.get(key, "")) for key in ("highway", "name", "maxspeed", "tunnel", "bridge")}
        tags = {
            "highway": next((kind for kind in CLASS_OF if kind in values["highway"]), ""),
            "name": min(values["name"]),
            "maxspeed": ";".join(values["maxspeed"]),
            "tunnel": next((kind for kind in values["tunnel"] if kind not in ("no", "building_passage", "nan")), ""),
            "bridge": next((kind for kind in values["bridge"] if kind != "nan"), ""),
            "oneway": "yes" if graph.is_directed() or "True" in str(data.get("oneway")) else "no",
        }
        tally[_NO_STREETS] += not tags["highway"]
        is_merged = bool(tags["highway"]) and "," in str(data.get("osmid"))
        tally[_MERGED_TUNNELS] += is_merged and bool(tags["tunnel"])
        tally[_MERGED_BRIDGES] += is_merged and tags["bridge"] not in ("", "no")
        yield from streets_of_way([_node_id(start), *points[1:-1], _node_id(end)], points, tags)


def _listed(value: object) -> list[str]:
    return [str(item) for item in value] if isinstance(value, list) and value else [str(value)]


def _node_id(node: object) -> Hashable:
    return int(str(node)) if str(node).isdecimal() else str(node)
