"""Areas in which guideway costs more or is forbidden, from geodata."""

from podway._base import InputError, PathLike, listing
from podway._model import (
    FORBIDDEN,
    BuildingArea,
    Factor,
    Scenario,
    building_area,
    factor_text,
    free_area_name,
    with_areas,
)
from podway._reading.account import account_note
from podway._reading.files import File
from podway._reading.tables.grids import grids, the_one
from podway._reading.tables.options import TableOptions


def read_areas(
    scenario: Scenario, source: PathLike | File, *, factor: Factor = FORBIDDEN, options: TableOptions | None = None
) -> Scenario:
    """Return the scenario with the polygons of a GeoJSON file, a shapefile or a GeoPackage added as by `add_area`.

    A feature may have a ``name``, and a ``factor`` of its own: a number or ``forbidden``.
    """
    grid = the_one(grids(source, options or TableOptions()), lambda each: each.shapes is not None, "areas")
    if grid.shapes is None or not len(grid.shapes):
        raise InputError(f"{grid.name} has no polygons. Give areas as GeoJSON, a shapefile or a GeoPackage.")
    headings = [heading.strip().lower() for heading in grid.rows[0]]
    areas: dict[str, BuildingArea] = {}
    for number, (cells, shape) in enumerate(zip(grid.rows[1:], grid.shapes, strict=True), 1):
        if shape is None:
            raise InputError(f"{grid.name}, feature {number}: it has no point or area.")
        own = dict(zip(headings, cells, strict=True))
        name = own.get("name") or free_area_name([*areas, *(area.name for area in scenario.building.areas)])
        if name in areas:
            name = f"{name} ({number})"
        try:
            areas[name] = building_area(scenario, shape, parse_factor(own.get("factor") or str(factor)), name)
        except InputError as error:
            raise InputError(f"{grid.name}, feature {number}: {error}") from None
    read = [f"{name} ({factor_text(area.factor)})" for name, area in areas.items()]
    note = account_note("Areas", grid.name, [f"{listing(read)}.", *grid.notes])
    return with_areas(scenario, list(areas.values())).replace(notes=(*scenario.notes, note))


def parse_factor(text: str) -> Factor:
    if text.strip().lower() == FORBIDDEN:
        return FORBIDDEN
    try:
        return float(text)
    except ValueError:
        raise InputError(f"A factor is a number or '{FORBIDDEN}', and {text!r} is neither.") from None
