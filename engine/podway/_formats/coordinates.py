"""Coordinates in a table, and their reference system."""

import numpy as np

from podway._arrays import Floats
from podway._errors import InputError
from podway._formats.table import Table

_LONGITUDE_LATITUDE = ("4326", "epsg:4326", "wgs84", "wgs 84", "crs84", "ogc:crs84")
PLANE = "none"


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
            notes.append("The coordinates are not longitude and latitude, and no crs is given: the map is a plane.")
        elif self.geographic and crs.lower() not in ("", *_LONGITUDE_LATITUDE):
            import pyproj  # slow to load, and seldom needed

            try:
                source = pyproj.CRS.from_user_input(int(crs) if crs.isdecimal() else crs)
                self._transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
            except pyproj.exceptions.ProjError:
                raise InputError(f"The crs '{crs}' is unknown. Give an EPSG code, or '{PLANE}'.") from None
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
