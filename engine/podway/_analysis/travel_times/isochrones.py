"""What lies within some minutes of a place, before and after.

Today's time to a place is that of its best way. With PRT it is that of the way by PRT, where the model gives PRT riders
and that way is the quicker. Each place stands for the land that is nearer to it than to any other, up to a limit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from podway._analysis.travel_times.paths import nearest_place, path_finder
from podway._base import Bools, InputError, Ints, summary_html
from podway._demand import PlaceWays, Riders, market_of
from podway._model import CELL_M, Point, Scenario, points_in

_WIDEST_PLACE_M = 400.0  # the radius of the land that one place stands for, at most


@dataclass(frozen=True, eq=False)
class Isochrones:
    """What can be reached from one place, on foot or by transit, today and with PRT. Returned by `isochrones`.

    Only the study area counts, and times are on the clock.

    Attributes
    ----------
    origin
        The model's place that stands for the point, as a longitude and a latitude.
    places
        A row for each: ``x``, ``y``, ``residents``, ``jobs``, ``minutes_today`` and ``minutes_with_prt``.
    totals
        A row for each limit in ``minutes``: ``residents_today``, ``residents_gained``, ``jobs_today``, ``jobs_gained``.
    areas
        Rings that do not overlap: the ``minutes`` within which each lies with PRT, whether that is ``gained`` or so
        today, and its ``geometry``.
    """

    origin: Point
    places: pd.DataFrame
    totals: pd.DataFrame
    areas: pd.DataFrame
    scenario: Scenario = field(repr=False)

    def _repr_html_(self) -> str:
        rows = [
            (
                f"Gained in {row.minutes:g} min",
                f"{row.residents_gained:,.0f} residents, {row.jobs_gained:,.0f} jobs",
            )
            for row in self.totals.itertuples()
        ]
        return summary_html("Within reach", rows)


class _Land(NamedTuple):
    """The Voronoi `cells` of the distinct places in metres, each place's `cell`, and the land that is `near` any."""

    cells: np.ndarray
    cell: Ints
    near: shapely.Geometry


def isochrones(result: Riders, origin: Point, *, minutes: Sequence[float] = (10, 20, 30)) -> Isochrones:
    """Find what lies within some minutes of a longitude and a latitude, by the paths that `riders` chooses among."""
    limits = np.unique(np.asarray(minutes, float))
    if not len(limits) or not (np.isfinite(limits) & (limits > 0)).all():
        raise InputError(f"The minutes must be one or more numbers above 0, and {minutes!r} is not.")
    start = nearest_place(result, origin)
    found = path_finder(result).paths_from(start)
    today = found.today.clock.copy()
    today[start] = 0.0
    with_prt = np.where(found.prt_wins, np.minimum(found.by_prt.clock, today), today)
    ways = market_of(result.scenario).ways
    places = _people(result.scenario, ways).assign(minutes_today=today, minutes_with_prt=with_prt)

    within_today = today <= limits[:, None]
    gained = (with_prt <= limits[:, None]) & ~within_today
    totals = pd.DataFrame({"minutes": limits})
    for name in ("residents", "jobs"):
        totals[f"{name}_today"] = within_today @ places[name].to_numpy()
        totals[f"{name}_gained"] = gained @ places[name].to_numpy()

    ring = np.searchsorted(limits, with_prt)
    is_gained = ring < np.searchsorted(limits, today)
    rows = [
        (limit, gain, _land_of(ways, chosen))
        for number, limit in enumerate(limits)
        for gain in (False, True)
        if (chosen := (ring == number) & (is_gained == gain)).any()
    ]
    areas = pd.DataFrame(rows, columns=["minutes", "gained", "geometry"])
    x, y = ways.points[start].tolist()
    return Isochrones((x, y), places, totals, areas, result.scenario)


def _people(scenario: Scenario, ways: PlaceWays) -> pd.DataFrame:
    """Return the ends of journeys, each with the residents and jobs that it is the nearest to."""
    ends = pd.DataFrame(ways.points, columns=["x", "y"])
    if scenario.places is None:
        return ends.assign(residents=0.0, jobs=0.0)
    places = scenario.places.table
    nearest = KDTree(ways.points_m).query(ways.plane.metres(points_in(places)))[1]
    return ends.assign(**{name: np.bincount(nearest, places[name], len(ends)) for name in ("residents", "jobs")})


def _land_of(ways: PlaceWays, chosen: Bools) -> shapely.Geometry:
    land = _land(ways)
    cells = shapely.coverage_union_all(land.cells[np.unique(land.cell[chosen])])
    return shapely.transform(shapely.make_valid(cells).intersection(land.near), ways.plane.degrees)


@lru_cache(maxsize=2)
def _land(ways: PlaceWays) -> _Land:
    points, cell = np.unique(ways.points_m.round(), axis=0, return_inverse=True)
    spacing_m = KDTree(points).query(points, [3])[0][:, 0]  # to the second nearest, which is infinite if there is none
    discs = shapely.buffer(shapely.points(points), np.clip(0.85 * spacing_m, CELL_M, _WIDEST_PLACE_M), quad_segs=2)
    near = shapely.union_all(discs)
    if len(points) == 1:
        return _Land(discs, cell, near)
    cells = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=near, ordered=True)
    return _Land(shapely.get_parts(cells), cell, near)
