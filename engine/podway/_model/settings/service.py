"""The service that a scheme aims at, and what a simulation needs to know beyond the static model."""

import numpy as np
from pydantic import Field
from scipy.special import gammaln, pdtr, xlogy

from podway._base import Floats, Ints, Settings
from podway._model.settings.vehicle import Vehicle

_BERTH_WAIT_SHARE = 1 / 12  # of the target wait, allowed for the mean wait for a berth: less buys more berths


class Service(Settings):
    """Every default is an assumption.

    Parameters
    ----------
    target_wait_s, target_share
        This share of the waits is to be no longer than this.
    at_each_station
        Whether each station's mean wait is to be within `target_wait_s` too.
    acceleration_ms2, lateral_ms2
        Comfortable speeding up and slowing down, and sideways acceleration in a turn.
    parties_a_vehicle
        How many waiting parties with one destination may share a vehicle.
    fleet_factor
        The fleet that meets the target, as a multiple of the static one. A `Simulation` sets it in its `scenario`.
        With it, costs are for that fleet with its spares, and for the berths that the target needs.
    spare_share
        Vehicles in the workshop or in reserve, as a share of those in service.
    simulated
        Whether the factor, and the wait that riders reckon with, come from a simulation.
    """

    target_wait_s: float = Field(default=60.0, gt=0, le=3600)
    target_share: float = Field(default=0.9, gt=0, lt=1)
    at_each_station: bool = True
    acceleration_ms2: float = Field(default=1.5, ge=0.1, le=1e6)
    lateral_ms2: float = Field(default=2.5, ge=0.1, le=1e6)
    parties_a_vehicle: int = Field(default=1, ge=1, le=20)
    fleet_factor: float | None = Field(default=None, gt=0)
    spare_share: float = Field(default=0.1, ge=0, le=10)
    simulated: bool = False


class Surge(Settings):
    """Riders who reach a station together, as from a train, on top of its usual ones.

    They go where its other riders go. `minute` counts from the start of the measured time, and they are spread over
    `over_s`. With `every_minutes` it comes again and again.
    """

    station_id: str
    riders: float = Field(gt=0, le=1e6)
    minute: float = Field(default=0.0, ge=0)
    every_minutes: float | None = Field(default=None, ge=1)
    over_s: float = Field(default=60.0, ge=1, le=3600)


def target_text(service: Service) -> str:
    """Return the service target in words."""
    text = f"{100 * service.target_share:g}% of waits within {service.target_wait_s:g} s"
    return f"{text}, and each station's mean too" if service.at_each_station else text


def vehicles_bought(service: Service) -> float:
    """Return how many vehicles are bought for each that the static model counts."""
    return 1.0 if service.fleet_factor is None else service.fleet_factor * (1 + service.spare_share)


def berths_needed(leaving: Floats, arriving: Floats, vehicle: Vehicle, service: Service) -> Ints:
    """Return the berths at which occupied vehicles, so many an hour, seldom wait for one.

    It is Erlang's formula for the mean wait, halved, as stops are all equally long.
    """
    busy = (leaving * vehicle.boarding_s + arriving * vehicle.alighting_s) / 3600
    stop_s = 3600 * busy / np.maximum(leaving + arriving, 1e-9)
    berths = np.floor(busy) + 1
    while True:
        blocked = np.exp(xlogy(berths, busy) - busy - gammaln(berths + 1)) / pdtr(berths, busy)
        delayed = blocked / (1 - busy / berths * (1 - blocked))
        too_few = delayed * stop_s / (berths - busy) / 2 > _BERTH_WAIT_SHARE * service.target_wait_s
        if not too_few.any():
            return berths.astype(np.int64)
        berths += too_few
