"""A planner's edits to the areas in which guideway costs more or is forbidden. Each returns a new scenario."""

from collections.abc import Sequence
from itertools import count

import numpy as np
import shapely

from podway._base import InputError, require_choice
from podway._model.city.streets import Point
from podway._model.edits.placing import point_of
from podway._model.network import link_lines
from podway._model.scenario import Scenario
from podway._model.settings.building import FORBIDDEN, BuildingArea, Factor


def add_area(
    scenario: Scenario, outline: Sequence[Point] | shapely.Geometry, *, factor: Factor = FORBIDDEN, name: str = ""
) -> Scenario:
    """Add an area in which guideway costs `factor` times as much, or is ``forbidden``.

    The `outline` is its corners or a shapely polygon. It takes the place of any area with the same `name`.
    """
    area = building_area(
        scenario, outline, factor, name or free_area_name([each.name for each in scenario.building.areas])
    )
    return with_areas(scenario, [area])


def remove_area(scenario: Scenario, name: str) -> Scenario:
    """Remove the area with this name."""
    areas = scenario.building.areas
    if not areas:
        raise InputError("The scenario has no areas.")
    require_choice("area", name, [area.name for area in areas])
    return scenario.replace(building=scenario.building.replace(areas=[area for area in areas if area.name != name]))


def free_area_name(taken: Sequence[str]) -> str:
    return next(name for number in count(1) if (name := f"Area {number}") not in taken)


def building_area(
    scenario: Scenario, outline: Sequence[Point] | shapely.Geometry, factor: Factor, name: str
) -> BuildingArea:
    """Return an area, with an outline that crosses itself mended."""
    if not isinstance(outline, shapely.Geometry):
        if len(outline) < 3:
            raise InputError("An area needs three corners at least.")
        outline = shapely.Polygon([point_of(corner, scenario.network) for corner in outline])
    if not np.isfinite(shapely.get_coordinates(outline)).all():
        raise InputError(f"{name} has a corner that is no number.")
    parts = shapely.get_parts(shapely.make_valid(shapely.force_2d(outline)))
    shape = shapely.union_all(parts[shapely.area(parts) > 0])
    if shape.is_empty:
        raise InputError(f"{name} encloses nothing. An area is a polygon, not a point or a line.")
    return BuildingArea(name=name, outline=shapely.to_wkt(shape, rounding_precision=-1), factor=factor)


def with_areas(scenario: Scenario, areas: Sequence[BuildingArea]) -> Scenario:
    """Add areas, of which one at least must lie within the network's reach."""
    reach = shapely.box(*shapely.total_bounds(link_lines(scenario.network))) if len(scenario.network.links) else None
    if not shapely.intersects(shapely.from_wkt([area.outline for area in areas]), reach).any():
        raise InputError("The area lies beyond the network. Is it of another city, or are x and y swapped?")
    names = {area.name for area in areas}
    kept = [area for area in scenario.building.areas if area.name not in names]
    return scenario.replace(building=scenario.building.replace(areas=[*kept, *areas]))
