"""Today's choice among walking, cycling, car and transit: a multinomial logit.

With km the length of a journey and T its weighted minutes by transit, without the fare::

    V(mode)    = constant + a ln(km) + b km        for walking, cycling and car; the car also has - centre
    V(transit) = -beta T
    centre     = 0.8 ln(max(1, jobs a km² within 800 m / 5,000)), at the denser end

The slopes and beta are estimated on London's travel survey (Hillel, Elshafie and Jin 2018), which the ``survey``
benchmark does again. The constants make a *reference city* have the entered shares: it has the region's journey
lengths, no centre, and London's T for each length. So the shares within a study area are a result, not an input.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from podway._base import Bools, Floats
from podway._demand.purposes import LENGTHS_KM, length_shares, regional_mix
from podway._model import JourneyModel, ModeChoice

WALK, CYCLE, CAR, TRANSIT = range(4)
OUT_OF_VEHICLE_WEIGHT = 2.0  # minutes of riding that a minute of walking or waiting counts for

# Estimated.
TIME_COEFFICIENT = 0.039  # beta: the utility of a weighted minute
LOG_KM_SLOPES = np.array([-3.14, -1.26, -0.98])  # for walking, cycling and car
KM_SLOPES = np.array([-0.31, -0.12, -0.086])
_BUS_WALK_MINUTES = 5.0  # at both ends together
_LONG_TRANSIT_MINUTES = 52.0  # with the next: T of a journey that is long enough to use rail
_LONG_TRANSIT_MINUTES_A_KM = 2.7
# Assumed in form, and set so that 60,000 jobs a km² have the 2.19 that is estimated for London's charging zone.
_CENTRE_SLOPE = 0.8
_CENTRE_JOBS_A_KM2 = 5000.0
_CENTRE_RADIUS_M = 800.0

_SHORTEST_KM = 0.1
_CALIBRATION_ROUNDS = 500


class AssumedBus(NamedTuple):
    """The bus that stands in for lines that are not known. It goes from door to door, for these weighted minutes."""

    fixed_minutes: float
    minutes_a_km: float

    @classmethod
    def of(cls, choice: ModeChoice) -> "AssumedBus":
        fixed = OUT_OF_VEHICLE_WEIGHT * (choice.transit_wait_s / 60 + _BUS_WALK_MINUTES)
        return cls(fixed, 60 / choice.transit_speed_kph)

    def minutes(self, km: np.ndarray) -> np.ndarray:
        return self.fixed_minutes + self.minutes_a_km * km


def mode_shares(
    km: np.ndarray,
    transit_minutes: np.ndarray,
    constants: Floats,
    centre: np.ndarray | float = 0.0,
    on_foot: Bools | bool = True,
) -> Floats:
    """Return the share of each mode, along a new last axis. Without a way `on_foot`, nobody walks or cycles."""
    km, transit_minutes, centre, on_foot = np.broadcast_arrays(
        np.maximum(km, _SHORTEST_KM), transit_minutes, centre, on_foot
    )
    utility = np.zeros((*km.shape, 4))
    utility[..., :TRANSIT] = constants + LOG_KM_SLOPES * np.log(km)[..., None] + KM_SLOPES * km[..., None]
    utility[..., CAR] -= centre
    utility[..., TRANSIT] = -TIME_COEFFICIENT * transit_minutes
    utility[~on_foot, :CAR] = -np.inf
    odds = np.exp(utility - utility.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def reference_shares(km: np.ndarray, bus: AssumedBus, constants: Floats, centre: np.ndarray | float = 0.0) -> Floats:
    """Return the shares of the modes at these lengths, with the reference city's transit."""
    minutes = np.minimum(bus.minutes(km), _LONG_TRANSIT_MINUTES + _LONG_TRANSIT_MINUTES_A_KM * km)
    return mode_shares(km, minutes, constants, centre)


def mode_constants(shares: Floats, bus: AssumedBus, model: JourneyModel) -> Floats:
    """Return the constants of walking, cycling and car with which the reference city has these shares."""
    journeys = regional_mix(model) @ length_shares(model)
    used = shares[:TRANSIT] > 0
    constants = np.where(used, 0.0, -np.inf)
    for _ in range(_CALIBRATION_ROUNDS):
        reached = journeys @ reference_shares(LENGTHS_KM, bus, constants)
        if np.abs(reached - shares).max() < 1e-8:
            break
        constants[used] += np.log(shares[:TRANSIT][used] / reached[:TRANSIT][used] * reached[TRANSIT] / shares[TRANSIT])
    return constants


def centre_penalty(points_m: Floats, places_m: Floats, jobs: Floats) -> Floats:
    """Return the utility that driving loses at each point, for the jobs around it."""
    near = KDTree(points_m).sparse_distance_matrix(KDTree(places_m), _CENTRE_RADIUS_M, output_type="ndarray")
    density = np.bincount(near["i"], jobs[near["j"]], len(points_m)) / (np.pi * (_CENTRE_RADIUS_M / 1000) ** 2)
    return _CENTRE_SLOPE * np.log(np.maximum(1.0, density / _CENTRE_JOBS_A_KM2))
