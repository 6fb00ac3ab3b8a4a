"""Which of a city's streets the corridors follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from podway._base import Bools, InputError
from podway._model import MAIN_ROADS, ROAD_CLASSES, Network, Street

_AMPLE_STREETS_A_STATION = 100  # with more, there is room: no need to build a large network just to count its nodes


class StreetCorridors(NamedTuple):
    network: Network
    in_tunnel: Bools  # for each node
    notes: list[str]

    @property
    def room(self) -> int:
        """How many nodes can take a station."""
        return int(np.count_nonzero(~self.in_tunnel))


@dataclass(frozen=True)
class RoadChoice:
    """The classes that guideway may follow. With none: main roads, and side streets if the stations need the room."""

    roads: Sequence[str] | None
    stations: int
    line_speed_kph: float
    follow_streets: bool

    def corridors(self, streets: list[Street]) -> StreetCorridors:
        if self.roads or not any(street.road_class == "residential" for street in streets):
            return self._along(streets, self.roads or MAIN_ROADS)
        if (main := self._main_corridors(streets)) is not None:
            return main
        wider = self._along(streets, [*MAIN_ROADS, "residential"])
        wider.notes.append("There are few main roads, so guideway follows residential streets too.")
        return wider

    def needs_side_streets(self, streets: list[Street]) -> bool:
        """Return whether `corridors` would use residential streets, if there were any."""
        if self.roads or len(streets) > _AMPLE_STREETS_A_STATION * self.stations:
            return False
        return self._main_corridors(streets) is None

    def _main_corridors(self, streets: list[Street]) -> StreetCorridors | None:
        """Return the corridors on main roads, if they have room for the stations."""
        try:
            main = self._along(streets, MAIN_ROADS)
        except InputError:
            return None
        return main if main.room >= self.stations else None

    def _along(self, streets: list[Street], classes: Sequence[str]) -> StreetCorridors:
        # These load networkx, which opening a stored scenario does without.
        from podway._city.corridors import corridors
        from podway._city.tunnels import in_tunnels

        if not (chosen := [street for street in streets if street.road_class in classes]):
            present = [name for name in ROAD_CLASSES if any(street.road_class == name for street in streets)]
            raise InputError(f"There are no streets of the chosen classes, only: {', '.join(present)}.")
        network, notes = corridors(chosen, line_speed_kph=self.line_speed_kph, follow_streets=self.follow_streets)
        in_tunnel, tunnel_m = in_tunnels(network, chosen)
        if tunnel_m >= 5:
            length = f"{tunnel_m / 1000:,.1f} km" if tunnel_m >= 950 else f"{tunnel_m:.0f} m"
            notes.append(f"Corridors follow {length} of road tunnels, which get no stations, residents or jobs.")
        return StreetCorridors(network, in_tunnel, notes)
