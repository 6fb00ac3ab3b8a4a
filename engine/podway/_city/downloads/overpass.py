"""Downloading layers from Overpass in tiles. Each tile is cached as it comes, so a download can be resumed."""

import math
from dataclasses import replace
from datetime import date
from typing import Any

from podway._city.area import Area, Bounds, sides_km, split_box
from podway._city.downloads import http
from podway._city.downloads.cache import CachedReply
from podway._city.downloads.layers import Layer
from podway._city.downloads.turns import OnProgress
from podway._model import is_street
from podway._reading import Extract, overpass_extract

_URL = "https://overpass-api.de/api/interpreter"
_QUEUE_S = 15  # Overpass may queue a request this long before the query's own timeout starts
_TRANSFER_S = 5
_ATTEMPTS = 4
# What a query declares, in turn. A busy server admits small queries first, and takes an undeclared one as 512 MiB.
_MEMORY_MIB = (64, 128, 512)
_MAX_SPLITS = 2  # how often a tile that is too much for the server is quartered
_TYPES = ("node", "way", "relation")
_NAME = "The download"

ElementsById = dict[tuple[int, int], dict[str, Any]]  # by the index of the type, and the id


class MapDownload:
    """The layers of one area that have come so far. What lies in several tiles or layers is held once."""

    def __init__(self, area: Area, *, refresh: bool, tell: OnProgress) -> None:
        self._area = area
        self._refresh = refresh
        self._tell = tell
        self._elements: ElementsById = {}
        self._files: list[CachedReply] = []
        self.cached_on: date | None = None  # of the oldest tile that came from the cache

    def add(self, layer: Layer) -> None:
        """Add a layer whole, or raise a ServiceError and add none of it."""
        untiled = CachedReply("Overpass", layer.untiled_cache_key(self._area.bounds))
        elements = self._from_cache(untiled)
        if elements is None:
            tiles = _tiles_of(layer, self._area)
            elements = {}
            for number, tile in enumerate(tiles, 1):
                label = f"For the {layer.name}" + f", tile {number} of {len(tiles)}" * (len(tiles) > 1)
                elements |= self._tile(layer, tile, label, _MAX_SPLITS)
            untiled.remove()
        self._elements = elements | self._elements

    def has_streets(self) -> bool:
        return any(map(_is_street, self._elements.values()))

    def extract(self) -> Extract:
        """Return the map as a file of the area would have it: in the order of the ids, whatever the tiles were."""
        elements = [self._elements[key] for key in sorted(self._elements)]
        node_at = {(each["lon"], each["lat"]): each["id"] for each in elements if "lat" in each}
        for index, each in enumerate(elements):
            if _is_street(each) and "nodes" not in each:  # a side street comes with points alone, and joins by those
                points = [at and (at["lon"], at["lat"]) for at in each.get("geometry", [])]
                elements[index] = each | {"nodes": [node_at.get(point, point) for point in points]}
        return replace(overpass_extract({"elements": elements}, _NAME), bounds=[self._area.bounds])

    def remove_from_cache(self) -> None:
        for file in self._files:
            file.remove()

    def _from_cache(self, file: CachedReply) -> ElementsById | None:
        if self._refresh or (found := file.read(_by_id)) is None:
            return None
        elements, day = found
        self.cached_on = min(day, self.cached_on or day)
        self._files.append(file)
        return elements

    def _tile(self, layer: Layer, tile: Bounds, label: str, splits_left: int) -> ElementsById:
        file = CachedReply("Overpass", layer.cache_key(tile))
        if (elements := self._from_cache(file)) is not None:
            return elements
        if self._refresh or not _has_cached_parts(layer, tile, splits_left):
            reply = self._ask(layer, tile, label)
            if not (remark := _remark(reply)):
                self._files.append(file)
                return file.store(reply, _checked)
            if not (splits_left and ("out of memory" in remark or "timed out" in remark)):
                raise http.advice(f"Overpass gave up part-way, with the remark '{remark[:200]}'")
        elements = {}
        for number, quarter in enumerate(split_box(tile, 2, 2), 1):
            elements |= self._tile(layer, quarter, f"{label}, quarter {number}", splits_left - 1)
        file.remove()  # after a refresh, an older copy would hide its quarters
        return elements

    def _ask(self, layer: Layer, tile: Bounds, label: str) -> Any:
        """Return the reply for a tile. While the query runs out of memory, it declares more."""
        url = http.endpoint("Overpass", _URL)
        wait_s = _QUEUE_S + layer.timeout_s + _TRANSFER_S
        for memory_mib in _MEMORY_MIB:
            form = {"data": layer.query(tile, memory_mib)}
            request = http.ServiceRequest("Overpass", url, wait_s, form=form, attempts=_ATTEMPTS)
            reply = http.ask(request, lambda text: self._tell(f"{label}: {text}"))
            if "out of memory" not in _remark(reply):
                break
        return reply


def tiles_to_ask_for(layer: Layer, area: Area, *, refresh: bool) -> int:
    """Return how many of a layer's tiles the cache lacks."""
    tiles = _tiles_of(layer, area)
    if refresh:
        return len(tiles)
    if CachedReply("Overpass", layer.untiled_cache_key(area.bounds)).path.exists():
        return 0
    lacking = [tile for tile in tiles if not CachedReply("Overpass", layer.cache_key(tile)).path.exists()]
    return sum(not _has_cached_parts(layer, tile, _MAX_SPLITS) for tile in lacking)


def _tiles_of(layer: Layer, area: Area) -> list[Bounds]:
    columns, rows = (math.ceil(side / layer.tile_km) for side in sides_km(area.bounds))
    return split_box(area.bounds, max(columns, 1), max(rows, 1))


def _has_cached_parts(layer: Layer, tile: Bounds, splits_left: int) -> bool:
    """Return whether an earlier download had to split a tile."""
    return splits_left > 0 and any(
        CachedReply("Overpass", layer.cache_key(quarter)).path.exists()
        or _has_cached_parts(layer, quarter, splits_left - 1)
        for quarter in split_box(tile, 2, 2)
    )


def _remark(reply: Any) -> str:
    return str(reply.get("remark") or "") if isinstance(reply, dict) else ""


def _is_street(element: dict[str, Any]) -> bool:
    return element["type"] == "way" and is_street(element.get("tags", {}))


def _by_id(reply: Any) -> ElementsById:
    known = (each for each in reply["elements"] if each["type"] in _TYPES)
    return {(_TYPES.index(each["type"]), int(each["id"])): each for each in known}


def _checked(reply: Any) -> ElementsById:
    """Return a new reply's elements, once it is certain that they make a map."""
    overpass_extract({"elements": reply["elements"]}, _NAME)
    return _by_id(reply)
