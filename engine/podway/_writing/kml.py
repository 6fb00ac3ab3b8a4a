"""KML for Google Earth: the alignment at its height above the ground."""

import html
from collections.abc import Iterable
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from podway._analysis import LINE_KINDS, TRACK_WIDTH_M, alignment_table
from podway._assignment import Assignment
from podway._model import Plane
from podway._writing.xml import add_element, xml_bytes

_DECK_M = 6.0  # assumed: 5 m of headroom for the street, and 1 m of beam
# Colours are alpha, blue, green and red. Each style has its own height, as surfaces in one plane flicker.
_STYLES = {
    "guideway": ("ffb87824", _DECK_M),
    "siding": ("ffe3c074", _DECK_M - 0.05),
    "platform": ("ff00b4f0", _DECK_M + 0.3),
    "berth": ("ffffffff", _DECK_M + 0.3),
    "footprint": ("6000b4f0", 0.0),
}


def kml_bytes(result: Assignment) -> bytes:
    """Return a folder of tracks, and a folder with each station and its parts."""
    scenario = result.scenario
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add_element(root, "Document")
    add_element(document, "name", scenario.name)
    about = f"A sketch to scale, with the guideway assumed {_DECK_M:g} m above the ground."
    _describe(document, [about, scenario.credit, *result.notes])
    for name, (colour, _) in _STYLES.items():
        _add_style(document, name, colour)
    guideway = _folder(document, "Guideway")
    stations = _folder(document, "Stations")

    pieces = alignment_table(result)
    shapes = pieces.geometry.to_numpy()
    is_line = pieces.kind.isin(LINE_KINDS).to_numpy()
    plane = Plane(scenario.network)
    decks = shapely.buffer(shapely.transform(shapes, plane.metres), TRACK_WIDTH_M / 2, cap_style="flat")
    areas = shapely.orient_polygons(np.where(is_line, shapely.transform(decks, plane.back), shapes))
    traffic = result.stations.set_index("station_id")
    for piece, area in zip(pieces.itertuples(), areas, strict=True):
        style = piece.kind if piece.kind in _STYLES else "guideway"
        title = piece.name or f"Link {piece.link_id}"
        placemark = add_element(guideway if style == "guideway" else stations, "Placemark")
        add_element(placemark, "name", title if piece.kind in ("track", "footprint") else f"{title}: {piece.kind}")
        if piece.kind == "footprint":
            own = traffic.loc[piece.station_id]
            riders = f"Riders an hour: {own.boardings:,.0f} board and {own.alightings:,.0f} alight."
            _describe(placemark, [f"Berths: {piece.berths}.", riders])
        elif piece.kind in LINE_KINDS:
            radius = "" if np.isnan(piece.radius_m) else f"Least radius: {piece.radius_m:,.0f} m."
            _describe(placemark, [f"Length: {piece.length_m:,.0f} m.", radius])
        add_element(placemark, "styleUrl", f"#{style}")
        # From afar, a track's deck is too thin to see, and a station too small. A line and a label keep their size.
        parts = [*shapely.get_parts(area)]
        if piece.kind in LINE_KINDS:
            parts.append(piece.geometry)
        elif piece.kind == "footprint":
            parts.append(area.point_on_surface())
        geometry = add_element(placemark, "MultiGeometry")
        for part in parts:
            _add_shape(geometry, part, _STYLES[style][1])
    return xml_bytes(root)


def _folder(document: Element, name: str) -> Element:
    folder = add_element(document, "Folder")
    add_element(folder, "name", name)
    return folder


def _describe(feature: Element, sentences: Iterable[str]) -> None:
    """Viewers take a description for HTML, so its text is escaped once more than XML needs."""
    add_element(feature, "description", html.escape(" ".join(filter(None, sentences)), quote=False))


def _add_style(document: Element, name: str, colour: str) -> None:
    style = add_element(document, "Style", id=name)
    add_element(add_element(style, "IconStyle"), "Icon")  # no picture, which would be fetched from the web
    line = add_element(style, "LineStyle")
    add_element(line, "color", colour)
    add_element(line, "width", 2)
    area = add_element(style, "PolyStyle")
    add_element(area, "color", colour)
    add_element(area, "outline", 0)
    add_element(add_element(style, "BalloonStyle"), "text", "$[description]")


def _add_shape(parent: Element, shape: shapely.Geometry, height_m: float) -> None:
    def add_coordinates(owner: Element, line: shapely.Geometry) -> None:
        points = shapely.get_coordinates(line).tolist()
        add_element(owner, "coordinates", " ".join(f"{x:.7f},{y:.7f},{height_m:g}" for x, y in points))

    if shape.is_empty:
        return
    made = add_element(parent, shape.geom_type)
    add_element(made, "altitudeMode", "relativeToGround" if height_m else "clampToGround")
    if not isinstance(shape, shapely.Polygon):
        add_coordinates(made, shape)
        return
    for number, ring in enumerate(shapely.get_rings(shape)):
        boundary = add_element(made, "innerBoundaryIs" if number else "outerBoundaryIs")
        add_coordinates(add_element(boundary, "LinearRing"), ring)
