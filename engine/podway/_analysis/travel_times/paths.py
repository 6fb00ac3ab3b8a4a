"""The riders' paths, and the model's place for any point of the map."""

import numpy as np
import shapely

from podway._base import InputError, derived
from podway._demand import PathFinder, Riders, loaded_offer, market_of
from podway._model import Point, distance_m

_FURTHEST_M = 1000.0  # from a point to the nearest place: thinly used land has few of them


@derived
def path_finder(result: Riders) -> PathFinder:
    """Return the paths that some riders chose among, with the ride times of their flows."""
    if not isinstance(result, Riders):
        raise InputError(f"Travel times come from riders, not a {type(result).__name__}. Call podway.riders first.")
    return PathFinder(result.scenario, market_of(result.scenario), loaded_offer(result.flows))


def nearest_place(result: Riders, point: Point) -> int:
    """Return the number of the place that stands for a longitude and a latitude."""
    finder = path_finder(result)
    try:
        x, y = map(float, point)
    except (TypeError, ValueError):
        raise InputError(f"A place is a longitude and a latitude, and {point!r} is not.") from None
    away_m = distance_m(finder.points[: finder.first_stop], np.array([x, y]))
    place = int(away_m.argmin())
    if not away_m[place] <= _FURTHEST_M:
        west, south, east, north = shapely.multipoints(finder.points[: finder.first_stop]).bounds
        raise InputError(
            f"No journeys start or end within {_FURTHEST_M:,.0f} m of that point. Those of this study lie from "
            f"{west:.3f} to {east:.3f} in longitude, and from {south:.3f} to {north:.3f} in latitude."
        )
    return place
