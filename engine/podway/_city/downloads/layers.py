"""What Overpass is asked for: the streets, then paths, water and land use, then buildings."""

from collections.abc import Sequence
from dataclasses import dataclass

from podway._city.area import Area
from podway._city.paths import FOOTWAYS
from podway._model import CLASS_OF, ROAD_CLASSES

_LAND = (
    '["landuse"]',
    '["natural"~"^(water|wood)$"]',
    '["leisure"~"^(park|garden|nature_reserve|stadium)$"]',
)
_STATION = '["railway"="station"]'
_AREAS = (*_LAND, '["amenity"]', '["tourism"]', _STATION)
_LINES = (
    f'["highway"~"^({"|".join([*CLASS_OF, *FOOTWAYS])})$"]',
    '["railway"~"^(rail|narrow_gauge|light_rail|subway|monorail|tram)$"]',
    '["waterway"~"^(river|canal|riverbank|dock)$"]',
    '["natural"="coastline"]',
)
_STOPS = ('["railway"~"^(station|halt|tram_stop)$"]', '["highway"="bus_stop"]')
_POINTS_OF_USE = tuple(f'["{key}"]' for key in ("amenity", "shop", "office", "craft", "healthcare", "tourism"))
_BUILDING = '["building"]'
_MAP_TIMEOUT_S = 90


@dataclass(frozen=True)
class Layer:
    """A part of the map. Its queries have ``{box}`` in place of the south, west, north and east.

    `body` is the query after its settings. `untiled_body` is the one under which earlier versions cached the layer of
    a whole area. It is never sent.
    """

    name: str
    tile_km: float  # the longest side of a tile
    timeout_s: int
    body: str
    untiled_body: str

    def query(self, bounds: Sequence[float], memory_mib: int) -> str:
        settings = f"[out:json][timeout:{self.timeout_s}][maxsize:{memory_mib * 2**20}]"
        return settings + _within(self.body, bounds)

    def cache_key(self, bounds: Sequence[float]) -> str:
        return _within(self.body, bounds)

    def untiled_cache_key(self, bounds: Sequence[float]) -> str:
        return f"[out:json][timeout:{self.timeout_s}]{_within(self.untiled_body, bounds)}"


def street_layer(area: Area, roads: Sequence[str], name: str = "streets") -> Layer:
    """Return the layer of the streets of some classes, with their nodes."""
    highways = "|".join(sorted(value for each in set(roads) for value in ROAD_CLASSES[each][0]))
    body = f';way["highway"~"^({highways})$"]({{box}});(._;>;);out body qt;'
    return Layer(name, 12.5, int(min(max(25, 6 * area.radius_km), 120)), body, body)


def _within(body: str, bounds: Sequence[float]) -> str:
    west, south, east, north = bounds
    return body.format(box=f"{south:.5f},{west:.5f},{north:.5f},{east:.5f}")


def _shapes(nodes: Sequence[str], ways: Sequence[str], multipolygons: Sequence[str]) -> str:
    """Return the query for the elements that pass any of their filters."""

    def union(kind: str, filters: Sequence[str]) -> str:
        return "".join(f"{kind}{each};" for each in filters)

    relations = union('relation["type"="multipolygon"]', multipolygons)
    return (
        f"[bbox:{{box}}];({union('node', nodes)}{relations});out body geom qt;({union('way', ways)});out tags geom qt;"
    )


_UNTILED_AREAS = (*_LAND, '["amenity"~"^(university|college|hospital|school)$"]', _STATION)
PATHS_AND_LAND = Layer(
    "paths, water and land use",
    3.2,
    _MAP_TIMEOUT_S,
    _shapes(_STOPS, (*_LINES, *_AREAS), (*_AREAS, '["highway"]')),
    _shapes(_STOPS, (*_LINES, *_UNTILED_AREAS), _UNTILED_AREAS),
)
BUILDINGS = Layer(
    "buildings",
    2.1,
    _MAP_TIMEOUT_S,
    _shapes(_POINTS_OF_USE, (_BUILDING, '["building:part"]'), (_BUILDING, '["building:part"]')),
    _shapes(
        [f'{each}["name"]' for each in _POINTS_OF_USE], (_BUILDING, '["building:part"]["building:levels"]'), [_BUILDING]
    ),
)
