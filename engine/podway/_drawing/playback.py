"""Some minutes of a simulation, packed for playback.js: eight bytes for each time that a vehicle runs along a link."""

import base64
import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from podway._drawing.view import BLUE, WHITE, View, entry
from podway._simulation import Simulation

_TICKS_A_SECOND = 10  # in 16 bits, that reaches 54 minutes either way
_QUEUE = "#d6409f"  # shows on light and dark ground alike
_VEHICLE_RADII = ((400, 3.5), (1500, 2.5), (math.inf, 2))  # for up to so many vehicles, so many pixels


def add_playback(view: View, result: Simulation, most_s: float = math.inf) -> None:
    """Add moving vehicles and queues to a view that has the scenario's stations."""
    recorded = result.playback()
    vehicle = result.flows.scenario.vehicle
    seconds = min(recorded.seconds, most_s)
    passages = recorded.passages[recorded.passages.enters <= seconds].sort_values(["vehicle", "enters"])
    waits = recorded.waits[recorded.waits.start <= seconds]
    _, firsts = np.unique(passages.vehicle, return_index=True)
    view.data["playback"] = {
        "seconds": seconds,
        "ticks_a_second": _TICKS_A_SECOND,
        "shortest_stop": _TICKS_A_SECOND * (vehicle.boarding_s + vehicle.alighting_s),
        "radius": next(pixels for most, pixels in _VEHICLE_RADII if result.vehicles <= most),
        "colours": {"occupied": BLUE, "empty": WHITE, "queue": _QUEUE},
        "firsts": _packed(np.append(firsts, len(passages)), "<u4"),
        "ways": _packed(4 * passages.link + 2 * passages.backward + passages.occupied, "<u4"),
        "enters": _ticks(passages.enters),
        "leaves": _ticks(passages.leaves),
        "queued_at": _packed(waits.station, "<u4"),
        "starts": _ticks(waits.start),
        "ends": _ticks(waits.end),
    }
    vehicles = [entry(label, colour, dot=True) for label, colour in (("Occupied", BLUE), ("Empty", WHITE))]
    view.add_legend("Vehicles and queues", [*vehicles, entry("Parties waiting", _QUEUE)])


def _ticks(seconds: pd.Series) -> str:
    limits = np.iinfo(np.int16)
    return _packed(np.clip(np.round(_TICKS_A_SECOND * seconds), limits.min, limits.max), "<i2")


def _packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()
