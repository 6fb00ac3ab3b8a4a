"""An Overpass server in small: it answers Podway's queries from a list of elements, by their filters and box."""

import json
import re

import shapely

BUSY_PAGE = b"<html><body><p>Error: runtime error: Dispatcher_Client::request_read_and_idx::duplicate_query</p></html>"
OUT_OF_MEMORY = b'{"elements": [], "remark": "runtime error: Query ran out of memory in \\"query\\" at line 1."}'


def box_of(query):
    south, west, north, east = map(float, re.search(r"(?:bbox:|\]\()([-\d.,]+)", query)[1].split(","))
    return shapely.box(west, south, east, north)


def memory_mib(query):
    return int(re.search(r"\[maxsize:(\d+)\]", query)[1]) / 2**20


def without_memory(query):
    return re.sub(r"\[maxsize:\d+\]", "", query)


class Overpass:
    """`fault` gets each request's number and query, and may return a reply in place of the right one."""

    def __init__(self, server, elements):
        self.fault = lambda _number, _query: None
        self.log = []  # the time and query of each request
        self.served = []  # the queries that got the right reply
        self._server = server
        self._nodes = {each["id"]: each for each in elements if each["type"] == "node"}
        self._elements = [self._with_geometry(each) for each in elements]
        self._outlines = shapely.STRtree([_outline(each) for each in self._elements])
        server.answer = self._answer

    def _with_geometry(self, element):
        if "nodes" not in element:
            return element
        points = [{key: self._nodes[node][key] for key in ("lat", "lon")} for node in element["nodes"]]
        return element | {"geometry": points}

    def _answer(self, query):
        self.log.append((self._server.now, query))
        if (reply := self.fault(len(self.log) - 1, query)) is not None:
            return reply
        self.served.append(query)
        statements = re.findall(r"(node|way|relation)((?:\[[^\]]+\])+)", query)
        within = (self._elements[at] for at in self._outlines.query(box_of(query), "intersects"))
        found = [each for each in within if any(_passes(each, *statement) for statement in statements)]
        if "(._;>;)" in query:
            found += [self._nodes[node] for node in {node for way in found for node in way["nodes"]}]
        left_out = "nodes" if "out tags geom" in query else "geometry"
        elements = [{key: value for key, value in each.items() if key != left_out} for each in found]
        return json.dumps({"elements": elements}).encode()


def _outline(element):
    if element["type"] == "node":
        return shapely.Point(element["lon"], element["lat"])
    ways = [each["geometry"] for each in element.get("members", [element]) if each.get("geometry")]
    return shapely.MultiLineString([[(at["lon"], at["lat"]) for at in way] for way in ways])


def _passes(element, kind, filters):
    tags = element.get("tags", {})
    return element["type"] == kind and all(
        key in tags and (not test or (tags[key] == value if test == "=" else re.search(value, tags[key])))
        for key, test, value in re.findall(r'\["([^"]+)"(?:([=~])"([^"]+)")?\]', filters)
    )
