"""OpenStreetMap's nodes, ways and relations, from XML, PBF or Overpass JSON."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree import ElementTree

from podway._base import InputError
from podway._model import Point

Tags = dict[str, str]
# An element without any of these keys is of no use, unless it is part of one that has one.
POINT_KEYS = ("amenity", "shop", "office", "craft", "healthcare", "tourism", "leisure", "railway", "highway")
SHAPE_KEYS = (*POINT_KEYS, "building", "building:part", "landuse", "natural", "waterway")


class Way(NamedTuple):
    """Its nodes, those of their places that it states itself, and its tags."""

    nodes: list[Any]
    stated: list[Point | None] | None
    tags: Tags


class Multipolygon(NamedTuple):
    """The ids of its outer and inner ways, and its tags."""

    outer: list[Any]
    inner: list[Any]
    tags: Tags


@dataclass
class Elements:
    """Each by its id. `bounds` are the west, south, east and north of the boxes that the file says it covers."""

    places: dict[Any, Point] = field(default_factory=dict)
    node_tags: dict[Any, Tags] = field(default_factory=dict)
    ways: dict[Any, Way] = field(default_factory=dict)
    multipolygons: dict[Any, Multipolygon] = field(default_factory=dict)
    bounds: list[tuple[float, ...]] = field(default_factory=list)

    def points(self, way: Way) -> list[Point | None]:
        """Return the place of each of a way's nodes, or None where it is unknown."""
        if way.stated is None:
            return [self.places.get(node) for node in way.nodes]
        return [at or self.places.get(node) for node, at in zip(way.nodes, way.stated, strict=True)]

    def add_way(self, key: Any, way: Way) -> None:
        """Overpass may list a way again without its tags. One that has no id of its own is kept all the same."""
        known = self.ways.get(key)
        if known is None or not known.tags:
            self.ways[key] = way
        elif way.tags and way != known:
            self.ways[key, len(self.ways)] = way

    def add_relation(self, key: Any, ways: list[tuple[Any, str]], tags: Tags) -> None:
        """Keep a relation if it is a multipolygon. `ways` has the id and role of each."""
        if tags.get("type") == "multipolygon":
            inner = [way for way, role in ways if role == "inner"]
            self.multipolygons[key] = Multipolygon([way for way, role in ways if role != "inner"], inner, tags)


def overpass_elements(reply: dict[str, Any], name: str) -> Elements:
    _refuse_remark(reply.get("remark"), name)
    if "elements" not in reply:
        raise InputError(f"{name} is JSON, but no Overpass reply: it has no 'elements'.")
    found = Elements(bounds=_box(reply.get("bounds", {})))
    for element in reply["elements"]:
        tags = {key: str(value) for key, value in element.get("tags", {}).items() if value is not None}
        if element["type"] == "node" and "lat" in element:
            found.places[element["id"]] = float(element["lon"]), float(element["lat"])
            if tags:
                found.node_tags[element["id"]] = tags
        elif element["type"] == "way":
            found.add_way(element.get("id"), _overpass_way(element, tags))
        elif element["type"] == "relation":
            members = [member for member in element.get("members", []) if member["type"] == "way"]
            found.add_relation(element.get("id"), [(each["ref"], each.get("role", "")) for each in members], tags)
            for member in members:
                if "geometry" in member:
                    found.add_way(member["ref"], _overpass_way(member, {}))
    return found


def _overpass_way(element: dict[str, Any], tags: Tags) -> Way:
    points = [at and (float(at["lon"]), float(at["lat"])) for at in element.get("geometry", [])]
    return Way(element.get("nodes", points), points or None, tags)


def xml_elements(text: str, name: str) -> Elements:
    found = Elements()
    for _, element in ElementTree.iterparse(io.StringIO(text)):
        if element.tag == "remark":
            _refuse_remark(element.text, name)
        elif element.tag == "osm":  # a way may have bounds of its own
            found.bounds = [box for each in element.findall("bounds") for box in _box(each.attrib)]
        elif element.tag in ("node", "way", "relation"):
            if element.get("action") != "delete" and element.get("visible") != "false":
                _add_xml(found, element)
            element.clear()
    return found


def _add_xml(found: Elements, element: ElementTree.Element) -> None:
    tags = {tag.attrib["k"]: tag.attrib["v"] for tag in element.iter("tag")}
    if element.tag == "node" and (place := _place(element)):
        found.places[int(element.attrib["id"])] = place
        if tags:
            found.node_tags[int(element.attrib["id"])] = tags
    elif element.tag == "way":
        found.add_way(int(element.get("id", 0)), _xml_way(element, tags))
    elif element.tag == "relation":
        members = [member for member in element.iter("member") if member.get("type") == "way"]
        ways = [(int(member.attrib["ref"]), member.get("role", "")) for member in members]
        found.add_relation(int(element.get("id", 0)), ways, tags)
        for (key, _), member in zip(ways, members, strict=True):
            if len(member):
                found.add_way(key, _xml_way(member, {}))


def _xml_way(element: ElementTree.Element, tags: Tags) -> Way:
    points = [_place(node) for node in element.iter("nd")]
    nodes = [int(node.attrib["ref"]) if "ref" in node.attrib else _place(node) for node in element.iter("nd")]
    return Way(nodes, points if any(points) else None, tags)


def _place(element: ElementTree.Element) -> Point | None:
    return (float(element.attrib["lon"]), float(element.attrib["lat"])) if "lat" in element.attrib else None


def pbf_elements(data: bytes) -> Elements:
    import osmium  # loaded on demand: most runs read no streets

    def processor(kind: Any) -> Any:
        return osmium.FileProcessor(osmium.io.FileBuffer(data, "pbf"), kind)

    def objects(kind: Any, only: Any) -> Iterator[Any]:
        return iter(processor(kind).with_filter(only))

    def add_ways(only: Any) -> None:
        for way in objects(osmium.osm.WAY, only):
            nodes = list(way.nodes)
            stated = [(node.lon, node.lat) if node.location.valid() else None for node in nodes]
            found.add_way(way.id, Way([node.ref for node in nodes], stated if any(stated) else None, dict(way.tags)))

    found = Elements()
    box = processor(osmium.osm.NOTHING).header.box()
    if box.valid():
        found.bounds = [(box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat)]
    for relation in objects(osmium.osm.RELATION, osmium.filter.KeyFilter(*SHAPE_KEYS)):
        ways = [(member.ref, member.role) for member in relation.members if member.type == "w"]
        found.add_relation(relation.id, ways, dict(relation.tags))
    add_ways(osmium.filter.KeyFilter(*SHAPE_KEYS))
    if rings := {abs(way) for each in found.multipolygons.values() for way in each.outer + each.inner} - {*found.ways}:
        add_ways(osmium.filter.IdFilter(rings))
    for node in objects(osmium.osm.NODE, osmium.filter.KeyFilter(*POINT_KEYS)):
        if node.location.valid():
            found.places[node.id] = (node.lon, node.lat)
            found.node_tags[node.id] = dict(node.tags)
    # An IdFilter would take a bit for every id up to the highest, which is over a gigabyte for nodes.
    used = {node for way in found.ways.values() for node in way.nodes}
    for node in processor(osmium.osm.NODE):
        if node.id in used and (location := node.location).valid():
            found.places[node.id] = (location.lon, location.lat)
    return found


def _box(bounds: dict[str, Any]) -> list[tuple[float, ...]]:
    sides = ("minlon", "minlat", "maxlon", "maxlat")
    return [tuple(float(bounds[side]) for side in sides)] if all(side in bounds for side in sides) else []


def _refuse_remark(remark: str | None, name: str) -> None:
    if remark:
        raise InputError(f"{name} is incomplete: Overpass remarked '{remark[:200]}'. Download it again.")
