"""The tables in a file, whatever its format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from podway._base import InputError, PathLike, listing
from podway._reading.files import File
from podway._reading.geodata.geojson import geojson_grid
from podway._reading.geodata.layers import geodata_grids, is_geodata
from podway._reading.known_formats import refuse_known_archive
from podway._reading.tables.grid import Grid
from podway._reading.tables.headings import Aliases, find_header
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.workbook import workbook_grids

_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".geojson", ".json", ".csv.gz")


def grids(source: PathLike | File, options: TableOptions) -> list[Grid]:
    """Return a workbook's sheets, a GeoPackage's layers, an archive's tables or the one table of any other file.

    If the options name a sheet, it is the only one.
    """
    file = File.read(source)
    found = _in_archive(file, options) if file.is_zip else _in_file(file, [], options)
    if options.sheet is None or not found[0].sheet:
        return found
    named = [grid for grid in found if grid.sheet == options.sheet]
    if not named:
        raise UnclearError(
            f"{file.name} has no '{options.sheet}', only: {listing((each.sheet for each in found), 12)}."
        )
    return named


def the_one(found: list[Grid], fits: Callable[[Grid], bool], what: str) -> Grid:
    """Return the one grid that holds what is wanted, or else the first, whose reading will say what it lacks."""
    usable = [grid for grid in found if fits(grid)] if len(found) > 1 else found
    if len(usable) > 1:
        sheets = listing((each.sheet for each in usable), 12)
        raise UnclearError(f"The file has {what} on these sheets: {sheets}. Name one (--sheet).")
    return (usable or found)[0]


def has_columns(grid: Grid, columns: Aliases, wanted: Sequence[str], options: TableOptions) -> bool:
    chosen = {name: heading for name, heading in options.columns.items() if name in columns}
    return set(wanted) <= set(find_header(grid.rows, columns, wanted, chosen, loosely=True)[1])


def _in_file(file: File, beside: list[File], options: TableOptions) -> list[Grid]:
    if is_geodata(file):
        return geodata_grids(file, beside, options.crs)
    if file.text().lstrip().startswith("{"):
        return [geojson_grid(file, options.crs)]
    return [Grid.of_text(file)]


def _in_archive(file: File, options: TableOptions) -> list[Grid]:
    members = [each for each in file.members() if not re.search(r"(^|/)(__MACOSX/|\.)", each.name)]
    names = [each.name for each in members]
    refuse_known_archive(file.name, names)
    if "[Content_Types].xml" in names:
        return workbook_grids(file, members)
    tables = [each for each in members if is_geodata(each) and not each.name.lower().endswith(".shx")]
    tables = tables or [each for each in members if each.name.rpartition("/")[2] == (options.sheet or "stops.txt")]
    tables = tables or [each for each in members if each.name.lower().endswith(_TEXT_ENDINGS)]
    if not tables:
        raise InputError(f"{file.name} is no xlsx workbook, and holds no table or geodata: {listing(names)}.")
    found = [(each, grid) for each in tables for grid in _in_file(File.read(each), members, options)]
    return [replace(grid, sheet=(grid.sheet or each.name).rpartition("/")[2]) for each, grid in found]
