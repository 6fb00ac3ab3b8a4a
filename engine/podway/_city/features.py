"""What makes a city recognisable: water, parks, tracks, stops and landmarks."""

from collections import defaultdict

import numpy as np
import pandas as pd
import shapely

from podway._city.paths import street_lines
from podway._model import LocalPlane, Street, is_bridge, is_underground
from podway._reading import Shape, Tags

_TOLERANCE_M = 3.0
_LEAST_M2 = {"water": 400.0, "park": 1500.0}
_GREEN = {
    "leisure": ("park", "garden", "nature_reserve"),
    "landuse": ("forest", "cemetery", "recreation_ground", "village_green", "allotments"),
    "natural": ("wood",),
}
_SIGHTS = {"tourism": ("attraction", "museum", "zoo"), "amenity": ("theatre", "townhall"), "leisure": ("stadium",)}
_SAME_STOP_M = 300.0
_SHORE_GAP_M = 200.0  # a coastline that ends this near the map's edge was cut there


def feature_table(
    streets: list[Street], shapes: list[Shape], frame: shapely.Geometry, plane: LocalPlane
) -> pd.DataFrame:
    """Return the features within a frame, which is in longitude and latitude."""
    frame = shapely.transform(frame, plane.metres)
    found = defaultdict(list)
    for shape in shapes:
        if kind := _feature_kind(shape.tags):
            found[kind].append(shapely.transform(shape.geometry, plane.metres))
    found["water"] += _sea(found.pop("coast", []), frame)
    roads = [street for street in streets if street.road_class != "service"]  # not the ramps of car parks
    found["bridge"] = list(shapely.transform(street_lines([each for each in roads if each.bridge]), plane.metres))
    found["tunnel"] = list(shapely.transform(street_lines([each for each in roads if each.tunnel]), plane.metres))
    kinds = []
    geometries = []
    for kind, some in found.items():
        # Guideway may follow a tunnel beyond the frame, and must get no station there.
        whole = np.array(some, object)
        parts = shapely.get_parts(whole if kind == "tunnel" else shapely.intersection(whole, frame))
        dimensions = shapely.get_dimensions(parts)
        kept = []
        if kind in _LEAST_M2:
            areas = shapely.get_parts(shapely.union_all(parts[dimensions == 2]))
            kept += list(areas[shapely.area(areas) >= _LEAST_M2[kind]])
        if kind != "park":
            lines = parts[(dimensions == 1) & (shapely.length(parts) > 0)]
            kept += list(shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(dict.fromkeys(lines))))))
        kinds += [kind] * len(kept)
        geometries += kept
    simple = shapely.simplify(np.array(geometries, object), _TOLERANCE_M)
    return pd.DataFrame({"kind": kinds, "geometry": shapely.transform(simple, lambda at: plane.degrees(at).round(6))})


def _feature_kind(tags: Tags) -> str | None:
    railway = tags.get("railway")
    if railway == "tram" or (railway == "light_rail" and tags.get("electrified") != "rail"):
        return None if "service" in tags else "tram"  # without a live rail, it may run in the street
    if railway in ("rail", "narrow_gauge", "light_rail", "subway", "monorail"):
        if railway in ("subway", "monorail") or is_underground(tags) or is_bridge(tags):
            return None if "service" in tags else "subway"  # people pass above or below
        return None if tags.get("service") in ("spur", "crossover") or tags.get("embedded") == "yes" else "rail"
    if tags.get("natural") == "coastline":
        return "coast"
    is_water = tags.get("natural") == "water" or tags.get("landuse") == "reservoir"
    if is_water or tags.get("waterway") in ("river", "canal", "riverbank", "dock"):
        return None if is_underground(tags) else "water"
    return "park" if any(tags.get(key) in values for key, values in _GREEN.items()) else None


def _sea(coasts: list[shapely.Geometry], frame: shapely.Geometry) -> list[shapely.Geometry]:
    """Return the parts of the frame that lie to the right of the coastline or, where it has gaps, the line itself."""
    pieces = [each for each in coasts if isinstance(each, shapely.LineString)]
    lines = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces), directed=True))
    lines = lines[shapely.intersects(lines, frame)]
    if not len(lines):
        return []
    edges = [frame.boundary, *lines]
    for end in shapely.get_parts(shapely.boundary(lines)):
        if frame.contains(end):
            start, edge = shapely.get_coordinates(gap := shapely.shortest_line(end, frame.boundary))
            if gap.length > _SHORE_GAP_M:
                return list(lines)
            edges.append(shapely.LineString([start, edge + (edge - start) / gap.length]))
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(edges)]))
    faces = faces[shapely.contains(frame, shapely.point_on_surface(faces))]
    points, line = shapely.get_coordinates(shapely.segmentize(lines, 50), return_index=True)
    step = np.diff(points, axis=0)
    along = (line[:-1] == line[1:]) & step.any(axis=1)
    middle = (points[:-1] + step / 2)[along]
    step = step[along]
    right = 0.1 * step[:, ::-1] * [1, -1] / np.linalg.norm(step, axis=1, keepdims=True)
    return [
        face
        for face in faces
        if shapely.contains_xy(face, middle + right).sum() > shapely.contains_xy(face, middle - right).sum()
    ]


def landmark_table(shapes: list[Shape], area: shapely.Geometry, plane: LocalPlane) -> pd.DataFrame:
    """Return the stops and large attractors within an area. The platforms of one stop count once."""
    seen: dict[tuple[str, str], list[np.ndarray]] = defaultdict(list)
    rows = []
    for tags, geometry in shapes:
        kind = _landmark_kind(tags)
        name = tags.get("name", "")
        if kind and (name or kind in ("rail", "subway")) and area.contains(point := geometry.point_on_surface()):
            place = plane.metres(np.array([point.x, point.y]))
            if all(np.linalg.norm(place - other) > _SAME_STOP_M for other in seen[name, kind]):
                seen[name, kind].append(place)
                rows.append((name, kind, round(point.x, 6), round(point.y, 6)))
    return pd.DataFrame(rows, columns=["name", "kind", "x", "y"])


def _landmark_kind(tags: Tags) -> str | None:
    if tags.get("railway") in ("station", "halt"):
        if tags.get("station") in ("miniature", "funicular", "disused") or tags.get("usage") == "tourism":
            return None
        return "subway" if tags.get("station") in ("subway", "light_rail", "monorail") else "rail"
    if tags.get("railway") == "tram_stop":
        return "tram"
    if tags.get("highway") == "bus_stop":
        return "bus"
    if tags.get("amenity") in ("university", "hospital"):
        return tags["amenity"]
    return "sight" if any(tags.get(key) in values for key, values in _SIGHTS.items()) else None
