"""Walking catchments."""

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError
from podway._model import LocalPlane, Scenario, link_lines, node_points, station_points


def catchments(scenario: Scenario, walk_m: float = 400.0) -> pd.DataFrame:
    """Return, for each station, the area that is within `walk_m` of it in a straight line and nearer no other.

    The columns are ``station_id``, ``name``, ``area_km2``, ``street_share`` (of all corridors' length, built
    or not) and ``geometry``.
    """
    if not scenario.network.geographic:
        raise InputError("Walking catchments need a network with longitudes and latitudes.")
    if not 0 < walk_m <= 10_000:
        raise InputError("The walk must be above 0 and at most 10,000 m.")
    plane = LocalPlane(node_points(scenario.network).mean(axis=0))
    places, first = np.unique(plane.metres(station_points(scenario)).round(2), axis=0, return_index=True)
    discs = shapely.buffer(shapely.points(places), walk_m, quad_segs=16)
    if len(places) > 1:
        frame = shapely.box(*shapely.total_bounds(discs))
        cells = shapely.voronoi_polygons(shapely.multipoints(places), extend_to=frame, ordered=True)
        discs = shapely.intersection(discs, shapely.get_parts(cells))
    areas = np.full(len(scenario.stations), shapely.Polygon())
    areas[first] = discs
    streets = shapely.transform(link_lines(scenario.network), plane.metres)
    area, street = shapely.STRtree(streets).query(areas, "intersects")
    covered = np.bincount(area, shapely.length(shapely.intersection(areas[area], streets[street])), len(areas))
    return scenario.stations[["station_id", "name"]].assign(
        area_km2=shapely.area(areas) / 1e6,
        street_share=covered / (shapely.length(streets).sum() or 1.0),
        geometry=shapely.transform(areas, plane.degrees),
    )
