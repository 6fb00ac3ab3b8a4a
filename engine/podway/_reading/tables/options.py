"""What a user can settle about a table without editing its file."""

from typing import Literal

from pydantic import Field

from podway._base import InputError, Settings


class TableOptions(Settings):
    """How to read a table. Whatever is left out is worked out from the file, and accounted for in the notes.

    Parameters
    ----------
    columns
        The file's heading for each of Podway's columns, such as ``{"trips": "AM peak"}``. An empty heading leaves
        that column unread.
    sheet
        Which sheet of a workbook, matrix of an OMX file, layer of a GeoPackage or member of a zip archive.
    decimal
        The decimal mark, ``.`` or ``,``.
    period
        Which of several periods the figures are for. The default is the busiest.
    hours
        How many hours the trips are counted over.
    origins
        Whether a matrix has its origins in its ``rows`` or its ``columns``.
    lookup
        Which lookup of an OMX file holds the ids.
    crs
        The coordinate system, as an EPSG code, where it is not longitude and latitude and the file does not say.
    """

    columns: dict[str, str] = Field(default_factory=dict)
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    period: str | None = None
    hours: float | None = Field(default=None, gt=0)
    origins: Literal["rows", "columns"] | None = None
    lookup: str | None = None
    crs: str | None = None


class UnclearError(InputError):
    """A file can be read in several ways, or lacks a column by any known name. A `TableOptions` settles it."""
