"""Coordinates in a table, and their reference system."""

import contextlib
import re
from typing import Any

import numpy as np

from podway._base import Floats, InputError
from podway._reading.tables.table import Table

_LONGITUDE_LATITUDE = ("4326", "epsg:4326", "wgs84", "wgs 84", "crs84", "ogc:crs84")
PLANE = "none"
_CODE = re.compile(r"(?:\+init=|urn:ogc:def:crs:)?(?:(EPSG|ESRI)[: ]+)?(\d{4,6})(?:\.0)?", re.IGNORECASE)
_PARAMETERS = (
    r"proj|zone|ellps|datum|v?units|no_defs|no_uoff|type|south|north|towgs84|wktext|axis|pm|alpha|gamma|lonc|to_meter"
    r"|[abfkr]|rf|[klxy][a-z]*_\w+"
)
_PROJ = re.compile(rf"(?:\+(?:(?:{_PARAMETERS})(?:=[\w.,-]+)?|nadgrids=@null)(?: +|$))+", re.IGNORECASE)
_WKT = re.compile(r"(?:PROJ|GEOG)CR?S\[")
_NAMES_A_FILE = re.compile(r"FILE|EXTENSION|REMARK|GRIDS|PROJ-|PROJ |\+[a-z]", re.IGNORECASE)


def to_degrees(crs: str) -> Any:
    """Return a transformer to longitude and latitude. PROJ's ways of naming a file are not accepted."""
    import pyproj  # slow to load, and seldom needed

    code = _CODE.fullmatch(crs)
    if code or _PROJ.fullmatch(crs) or (_WKT.match(crs) and not _NAMES_A_FILE.search(crs)):
        with contextlib.suppress(pyproj.exceptions.ProjError):
            system = f"{(code[1] or 'EPSG').upper()}:{code[2]}" if code else crs
            return pyproj.Transformer.from_crs(system, 4326, always_xy=True)
    raise InputError(f"The crs '{crs[:60]}' is unknown. Give an EPSG code, or '{PLANE}'.")


class Coordinates:
    """A table's points: as longitude and latitude where their system is known, else on a plain plane."""

    def __init__(self, table: Table, x: str, y: str, crs: str, notes: list[str]) -> None:
        raw = np.column_stack([table.numbers(x), table.numbers(y)])
        beyond = np.abs(raw) > [180, 90]
        self._transformer = None
        self.geographic = crs.lower() != PLANE and not (crs == "" and (beyond[:, 0].any() or beyond[:, 1].any()))
        if crs == "" and not self.geographic:
            if (np.abs(raw) <= [90, 180]).all() and np.ptp(raw, axis=0).max() < 3:
                table.refuse(beyond[:, 1], y, "which is no latitude. Longitude and latitude seem to be swapped")
            notes.append("The coordinates are not degrees, and no crs is given (--crs): the map is a plane.")
        elif self.geographic and crs.lower() not in ("", *_LONGITUDE_LATITUDE):
            self._transformer = to_degrees(crs)
        self.points = self.convert(raw)
        if self.geographic:
            wrong = ~(np.abs(self.points) <= [180, 90])
            table.refuse(wrong[:, 0], x, "which gives no longitude. Check the crs")
            table.refuse(wrong[:, 1], y, "which gives no latitude. Are longitude and latitude swapped? Check the crs")

    def convert(self, points: Floats) -> Floats:
        """Return points from the table's system in the network's."""
        if self._transformer is None or not len(points):
            return points
        return np.column_stack(self._transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
