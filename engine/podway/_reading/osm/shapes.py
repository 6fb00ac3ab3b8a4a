"""OpenStreetMap's elements as points, lines and areas with their tags."""

from collections.abc import Iterator
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np
import shapely

from podway._model import Point, is_street
from podway._reading.osm.elements import POINT_KEYS, SHAPE_KEYS, Elements, Multipolygon, Tags


class Shape(NamedTuple):
    """Something on the map, in longitude and latitude."""

    tags: Tags
    geometry: shapely.Geometry


def shapes_of(elements: Elements) -> dict[Any, Shape]:
    """Return all but the streets, by keys that are the same in every file.

    An area that the file's edge cuts is closed straight. A multipolygon whose rings do not close gives lines.
    """
    shapes: dict[Any, Shape] = {}
    for key, tags in elements.node_tags.items():
        if not tags.keys().isdisjoint(POINT_KEYS) and _on_earth(place := elements.places[key]):
            shapes["node", key, place] = Shape(tags, shapely.Point(place))
    for key, way in elements.ways.items():
        if way.tags.keys().isdisjoint(SHAPE_KEYS) or is_street(way.tags):
            continue
        points = [at if at and _on_earth(at) else None for at in elements.points(way)]
        known = [at for at in points if at]
        if len(known) > 2 and way.nodes[0] == way.nodes[-1] and not _is_line(way.tags):
            shapes["way", key] = Shape(way.tags, _area(known))
        else:
            shapes |= {("way", key, run[0]): Shape(way.tags, shapely.LineString(run)) for run in _runs(points)}
    for key, relation in elements.multipolygons.items():
        if not relation.tags.keys().isdisjoint(SHAPE_KEYS):
            for part, geometry in enumerate(_assembled(relation, elements)):
                shapes["relation", key, part] = Shape(relation.tags, geometry)
    return {key: shape for key, shape in shapes.items() if not shape.geometry.is_empty}


def _on_earth(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


def _is_line(tags: Tags) -> bool:
    """Return whether a closed way is a loop, and no area."""
    if "building" in tags or "building:part" in tags:
        return False
    is_track = tags.get("railway", "station") != "station"
    is_stream = tags.get("waterway", "riverbank") not in ("riverbank", "dock")
    return "highway" in tags or is_track or is_stream or tags.get("natural") == "coastline"


def _runs(points: list[Point | None]) -> list[list[Any]]:
    """Return the stretches of known points."""
    runs = (list(run) for known, run in groupby(points, bool) if known)
    return [run for run in runs if len(run) > 1]


def _area(ring: list[Point]) -> shapely.Geometry:
    area = shapely.polygons(np.array([*ring, ring[0]]))
    return area if area.is_valid else area.buffer(0)


def _assembled(relation: Multipolygon, elements: Elements) -> Iterator[shapely.Geometry]:
    def rings(keys: list[Any]) -> tuple[list[shapely.Geometry], list[shapely.Geometry]]:
        ways = [elements.ways[key] for key in dict.fromkeys(keys) if key in elements.ways]
        areas = []
        open_ways = []
        for way in ways:
            points = [at if at and _on_earth(at) else None for at in elements.points(way)]
            if len(known := [at for at in points if at]) > 2 and way.nodes[0] == way.nodes[-1]:
                areas.append(_area(known))
            else:
                open_ways.append(_runs(points))
        lines = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(chain(*open_ways)))))
        areas += [_area(list(line.coords)) for line in lines if line.is_closed]
        return areas, [line for line in lines if not line.is_closed]

    (outer, loose) = rings(relation.outer)
    (inner, _) = rings(relation.inner)
    if len(outer) > 1:  # roles may be missing or wrong: a ring within an odd number of others is a hole
        every = np.array([*outer, *inner], object)
        ring, around = shapely.STRtree(every).query(outer, "within")
        depth = np.bincount(ring, shapely.area(every[around]) > shapely.area(every[ring]), len(outer))
        inner += [each for each, level in zip(outer, depth, strict=True) if level % 2]
        outer = [each for each, level in zip(outer, depth, strict=True) if not level % 2]
    if outer:
        # An outer ring may lie within a hole, as a pond on an island, so a hole counts only in a larger ring.
        yield shapely.union_all(
            [ring.difference(shapely.union_all([hole for hole in inner if hole.area < ring.area])) for ring in outer]
        )
    yield from loose
