"""What changes during one run. Queues are lists that are linked through each member's ``next``."""

from typing import NamedTuple

import numpy as np

from podway._base import Floats, Ints
from podway._simulation.model import SimModel

NOBODY = -1
PARKED, FOR_BERTH, BOARDING, UNDER_WAY, ARRIVING, ALIGHTING = range(6)


def _records(whole: str, real: str) -> np.dtype:
    return np.dtype([*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())])


# `task` is one of the six above.
# `station` is where a vehicle is or is bound, and `free_at` when it should be free there. `party` is the first on
# board. `step` counts down its route's arcs to `last_step`. Parties that have booked it are listed from `first_booked`.
VEHICLE = _records("task station next party node arc step last_step first_booked last_booked", "free_at left_at due_s")
# `claimed` counts the parked vehicles that have been called to a berth for the waiting parties.
STATION = _records(
    "berths in_berths most_in_berths parked most_parked first_parked waiting claimed first_waiting last_waiting "
    "first_for_berth last_for_berth",
    "berth_s",
)
# Its wait ends when it `boards`, and its ride lasts from when it `leaves` until it `arrives` at its station.
PARTY = _records("origin destination path next", "appears boards leaves arrives done")
TRACK = _records("occupied empty", "last_entry last_exit recent_vph delay_s occupied_delay_s")
# `time_factor` is the running ratio of real to expected trip times. The policy is next called at `next_plan`.
CLOCK = _records("next_party events recorded", "now next_plan measure_from measure_to record_to time_factor")
PASSAGE = _records("vehicle arc occupied", "enters leaves")


class State(NamedTuple):
    """`clock` has one record. Each vehicle has one event at most, in the heap of `event_times` and `event_vehicles`."""

    clock: np.ndarray
    vehicles: np.ndarray
    stations: np.ndarray
    parties: np.ndarray
    tracks: np.ndarray
    event_times: Floats
    event_vehicles: Ints
    passages: np.ndarray


def first_state(
    model: SimModel, parties: np.ndarray, parked: Ints, berths: Ints, window: tuple[float, float], record_s: float
) -> State:
    """Return a run's start, with so many vehicles parked at each station. It records its `window`'s first seconds."""
    clock = np.zeros(1, CLOCK)
    vehicles = np.zeros(parked.sum(), VEHICLE)
    clock["measure_from"], clock["measure_to"] = window
    clock["record_to"] = window[0] + record_s
    clock["time_factor"] = 1.0
    stations = np.zeros(len(parked), STATION)
    tracks = np.zeros(len(model.arcs), TRACK)
    for name in ("first_waiting", "first_for_berth"):
        stations[name] = NOBODY
    stations["berths"] = berths
    stations["parked"] = parked
    last = np.cumsum(parked) - 1
    stations["first_parked"] = np.where(parked > 0, last + 1 - parked, NOBODY)
    vehicles["station"], vehicles["next"] = np.repeat(np.arange(len(parked)), parked), np.arange(len(vehicles)) + 1
    vehicles["next"][last[parked > 0]] = NOBODY
    vehicles["party"] = vehicles["first_booked"] = NOBODY
    tracks["last_entry"] = -model.arcs["headway_s"]
    tracks["recent_vph"] = model.arcs["static_vph"]
    passages = np.zeros(
        int(2 * model.arcs["static_vph"].sum() * record_s / 3600) + 10 * len(vehicles) if record_s else 0, PASSAGE
    )
    return State(
        clock,
        vehicles,
        stations,
        parties,
        tracks,
        np.zeros(len(vehicles) + 2),
        np.zeros(len(vehicles) + 2, np.int32),
        passages,
    )
