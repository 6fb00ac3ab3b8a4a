"""Which of a city's streets the corridors follow."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from podway._base import Bools, InputError
from podway._model import MAIN_ROADS, ROAD_CLASSES, Network, Street


class StreetCorridors(NamedTuple):
    network: Network
    in_tunnel: Bools  # for each node
    notes: list[str]

    @property
    def room(self) -> int:
        """How many nodes can take a station."""
        return int(np.count_nonzero(~self.in_tunnel))


def corridors_along(
    streets: list[Street],
    roads: Sequence[str] | None,
    stations: int,
    line_speed_kph: float,
    follow_streets: bool,
) -> StreetCorridors:
    """Build corridors on the chosen classes. With none chosen: on main roads, and side streets if needed."""
    # These load networkx, which opening a stored scenario does without.
    from podway._city.corridors import corridors
    from podway._city.tunnels import in_tunnels

    def build(classes: Sequence[str]) -> StreetCorridors:
        if not (chosen := [street for street in streets if street.road_class in classes]):
            present = [name for name in ROAD_CLASSES if any(street.road_class == name for street in streets)]
            raise InputError(f"There are no streets of the chosen classes, only: {', '.join(present)}.")
        network, notes = corridors(chosen, line_speed_kph=line_speed_kph, follow_streets=follow_streets)
        in_tunnel, tunnel_m = in_tunnels(network, chosen)
        if tunnel_m >= 5:
            length = f"{tunnel_m / 1000:,.1f} km" if tunnel_m >= 950 else f"{tunnel_m:.0f} m"
            notes.append(f"Corridors follow {length} of road tunnels, which get no stations, residents or jobs.")
        return StreetCorridors(network, in_tunnel, notes)

    if roads or not any(street.road_class == "residential" for street in streets):
        return build(roads or MAIN_ROADS)
    try:
        if (main := build(MAIN_ROADS)).room >= stations:
            return main
    except InputError:
        pass
    wider = build([*MAIN_ROADS, "residential"])
    wider.notes.append("There are few main roads, so guideway follows residential streets too.")
    return wider
