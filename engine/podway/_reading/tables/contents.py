"""What a file offers to choose from, for the app to ask about."""

from typing import NamedTuple

from podway._reading.files import File
from podway._reading.geodata.layers import is_geodata
from podway._reading.matrices import omx
from podway._reading.tables.grids import grids
from podway._reading.tables.options import TableOptions

_MOST_HEADINGS = 300


class Contents(NamedTuple):
    sheets: list[str]
    headings: list[str]
    lookups: list[str]


def contents_of(file: File, sheet: str | None = None) -> Contents:
    """Return a file's sheets, matrices or layers; the headings of one of them or of all; and an OMX file's lookups."""
    file = File.read(file)
    if omx.is_omx(file):
        return Contents(omx.names_in(file, "data"), [], omx.names_in(file, "lookup"))
    if not file.is_zip and not is_geodata(file) and not (text := file.text()).lstrip().startswith("{"):
        file = File(file.name, text[:100_000].rpartition("\n")[0].encode() or file.data)  # the header is enough
    found = grids(file, TableOptions())
    headers = [max(grid.rows[:30], key=_width, default=[]) for grid in found if sheet in (None, grid.sheet)]
    headings = dict.fromkeys(cell for header in headers for cell in header[:_MOST_HEADINGS] if cell)
    return Contents([grid.sheet for grid in found if grid.sheet], list(headings), [])


def _width(row: list[str]) -> int:
    return sum(map(bool, row))
