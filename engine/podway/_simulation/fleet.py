"""The least fleet that meets a service target: bracketed, then halved. Every fleet meets the same parties.

The share of all waits is met first. Vehicles are then added if a station's mean wait is still too long.
"""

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
    """Return all that was tried, the answer first.

    If no fleet meets the target's share, the answer is the largest one. If no fleet is enough for some station, it is
    the least that meets the share, as more vehicles are not what that station lacks.
    """
    tried: dict[int, Measures] = {}
    most = math.ceil(_MOST_TIMES_STATIC * static_fleet) + _MOST_A_STATION * stations

    def measured(fleet: int) -> Measures:
        if fleet not in tried:
            tried[fleet] = measure(fleet)
        return tried[fleet]

    def search(target: Service, too_few: int, enough: int) -> int | None:
        step = _STEP
        while not measured(enough).meets(target):
            others_short = len(tried) > 2 and not tried[enough].stable
            if enough >= most or others_short:
                return None
            too_few = enough
            enough = min(math.ceil(enough * step), most)
            step = step**2
        while enough - too_few > max(_PRECISION * enough, 1):
            fleet = (too_few + enough) // 2 if too_few else math.floor(enough / _STEP)
            too_few, enough = (too_few, fleet) if measured(fleet).meets(target) else (fleet, enough)
        return enough

    answer = search(service.replace(at_each_station=False), 0, math.ceil(_FIRST_GUESS * static_fleet + stations / 2))
    if answer is None:
        return [tried.pop(max(tried)), *tried.values()]
    if not tried[answer].meets(service):
        enough = min((fleet for fleet in tried if fleet > answer and tried[fleet].meets(service)), default=answer)
        answer = search(service, answer, enough) or answer
    if max(tried) < 1.1 * answer:  # so that the chart shows what more would buy
        measured(math.ceil(_STEP * answer))
    return [tried.pop(answer), *tried.values()]
