"""The least fleet that meets a service target: bracketed, then halved. Every fleet meets the same parties."""

import math
from collections.abc import Callable

from podway._model import Service
from podway._simulation.measures import Measures

_FIRST_GUESS = 1.2  # times the static fleet
_STEP = 1.15  # factor from one guess to the next; it is squared after each that is too small
_PRECISION = 0.012  # of the fleet: finer than the runs can tell apart
_MOST_TIMES_STATIC = 4  # the largest fleet tried is so many times the static one, plus the stations' allowance
_MOST_A_STATION = 6  # vehicles that each station adds to that largest fleet


def least_fleet(
    measure: Callable[[int], Measures], static_fleet: float, stations: int, service: Service
) -> list[Measures]:
    """Return all that was tried, the answer first. If no fleet meets the target, that is the largest one."""
    tried: dict[int, Measures] = {}

    def meets(fleet: int) -> bool:
        tried[fleet] = measure(fleet)
        return tried[fleet].meets(service)

    most = math.ceil(_MOST_TIMES_STATIC * static_fleet) + _MOST_A_STATION * stations
    too_few = 0
    enough = math.ceil(_FIRST_GUESS * static_fleet + stations / 2)
    step = _STEP
    while not meets(enough):
        others_short = len(tried) > 2 and not tried[enough].stable
        if enough >= most or others_short:
            return [tried.pop(enough), *tried.values()]
        too_few = enough
        enough = min(math.ceil(enough * step), most)
        step = step**2
    while enough - too_few > max(_PRECISION * enough, 1):
        fleet = (too_few + enough) // 2 if too_few else math.floor(enough / _STEP)
        too_few, enough = (too_few, fleet) if meets(fleet) else (fleet, enough)
    if max(tried) < 1.1 * enough:  # so that the chart shows what more would buy
        meets(math.ceil(_STEP * enough))
    return [tried.pop(enough), *tried.values()]
