"""A planner's own journeys: trip records, or flows between zones."""

import re
from collections.abc import Sequence

from podway._base import InputError, PathLike, listing, require_choice
from podway._model import Journeys, Provenance, Scenario, study_area
from podway._reading.account import with_account
from podway._reading.census.places import Factor
from podway._reading.files import File
from podway._reading.geodata.locations import LOCATION_HEADINGS, nothing_inside
from podway._reading.journeys.record_columns import (
    COORDINATES,
    ENDS,
    RECORD_HEADINGS,
    has_coordinates,
    is_between_zones,
)
from podway._reading.journeys.record_times import TimeFilter
from podway._reading.journeys.records import flows_between_points, flows_between_zones
from podway._reading.journeys.zones import JOURNEYS_A_JOB, Zones, lodes_flows, matrix_flows
from podway._reading.matrices import omx
from podway._reading.matrices.trips import TRIP_HEADINGS
from podway._reading.matrices.visum import is_visum
from podway._reading.plausibility import doubts_about_journeys, rounded
from podway._reading.tables.grid import Grid
from podway._reading.tables.grids import has_columns
from podway._reading.tables.long_table import LongTable, require_chosen
from podway._reading.tables.options import TableOptions, UnclearError

_OF_LODES = {"workplace": ["w_geocode"], "home": ["h_geocode"], "workers": ["S000"]}
_ZONE_HEADINGS = {**LOCATION_HEADINGS, "zone_id": []}
JOURNEY_HEADINGS = {**TRIP_HEADINGS, **RECORD_HEADINGS, **_ZONE_HEADINGS, "workers": _OF_LODES["workers"]}
_PART_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".zip")

Sources = PathLike | File | Sequence[PathLike | File]


def read_journeys(
    scenario: Scenario,
    file: Sources,
    *,
    zones: PathLike | File | None = None,
    days: str | None = None,
    hours: str | None = None,
    timezone: str | None = None,
    factor: float = 1,
    all_ride: bool = False,
    options: TableOptions | None = None,
) -> Scenario:
    """Return the scenario with the journeys of a file, as those of one hour, and a note on how they were read.

    Only journeys with both ends in the study area are kept. The trips stay as they are, until `riders` is run.

    Parameters
    ----------
    file
        Trip records; a matrix or list between zones, as `read_trips` takes; or a LODES ``od`` file. Records may come
        in parts: as several files, or in one zip archive.
    zones
        The polygons or points that a matrix, a list or records without coordinates name. For LODES, the crosswalk.
    days
        Which records count: ``weekdays``, ``mon,tue``, ``1-15`` or ``2019-05-01..2019-05-15``.
    hours
        When they start: ``7-9`` is from 7:00 until 9:00.
    timezone
        Such as ``Europe/Berlin``, to pick among records whose times are in UTC.
    factor
        On all journeys, as from a sample to the whole.
    all_ride
        Whether every journey rides that has a station within a walk of each end, with no choice of mode.
    options
        What the files leave open, or should be read otherwise.
    """
    Factor(factor=factor)
    options = options or TableOptions()
    area = study_area(scenario)
    files = _files(file)
    file = files[0]
    name = listing(each.name for each in files)
    for column in options.columns:
        require_choice("column of journeys", column, JOURNEY_HEADINGS)
    selection = TimeFilter(days, hours, timezone)
    tables, lines = _parts(files, options, picks_times=bool(days or hours))
    table = tables[0] if tables else _open(file, options)
    if tables:
        for each in tables:
            require_chosen(_only(options, RECORD_HEADINGS), [each])
            for column in _OF_LODES:
                each.take(column, None)
        source = Provenance(label="observed", text=f"trips in {name}")
        if has_coordinates(tables[0]):
            found = flows_between_points(tables, area, selection)
        else:
            found = flows_between_zones(tables, _zones(scenario, zones, options, name, table), selection)
    elif zones is not None and (days or hours):
        raise InputError(
            f"Days and hours pick among trip records with their times, and {name} has flows between zones. "
            "For those, see --period and --over-hours."
        )
    else:
        between = _zones(scenario, zones, options, name, table)
        if table is not None and all(column in table for column in _OF_LODES):
            text = f"{JOURNEYS_A_JOB:g} in a morning hour for each job in {file.name}"
            found = lodes_flows(table, between)
            source = Provenance(label="estimated", text=text)
        else:
            found = matrix_flows(file, between, options)
            source = Provenance(label="observed", text=f"as supplied in {file.name}")
    kept = found.flows.journeys.sum()
    if not kept:
        raise nothing_inside(name, "journeys with both ends", area)
    lines += [
        *found.notes,
        f"Of {rounded(found.total)} journeys an hour, {rounded(kept)} are kept, and "
        f"{rounded(max(found.total - kept, 0))} do not have both ends in the study area.",
    ]
    if factor != 1:
        source = Provenance(label="estimated", text=f"{source.text}, times {factor:g}")
        lines.append(f"Times {factor:g}, those kept are {rounded(kept * factor)}.")
    journeys = Journeys(found.ends, found.flows.assign(journeys=found.flows.journeys * factor), source, all_ride)
    doubts = doubts_about_journeys(scenario, kept * factor)
    return with_account(scenario.replace(journeys=journeys), "Journeys", name, lines, doubts)


def needs_zones(file: Sources, options: TableOptions) -> bool:
    """Whether a file of journeys names zones, and has no coordinates of its own."""
    tables, _ = _parts(_files(file), options, picks_times=False)
    return not tables or not has_coordinates(tables[0])


def _files(sources: Sources) -> list[File]:
    listed = sources if isinstance(sources, Sequence) and not isinstance(sources, str) else [sources]
    if not listed:
        raise InputError("No file of journeys is given.")
    return [File.read(each) for each in listed]


def _only(options: TableOptions, columns: dict[str, list[str]]) -> TableOptions:
    return options.replace(columns={name: heading for name, heading in options.columns.items() if name in columns})


def _open(file: File, options: TableOptions) -> LongTable | None:
    """Return the start of a file's table, unless it is of a format for matrices."""
    if omx.is_omx(file) or is_visum(file):
        return None

    def fits(grid: Grid) -> bool:
        return has_columns(grid, RECORD_HEADINGS, list(COORDINATES), options)

    return LongTable.open(file, {**RECORD_HEADINGS, **_OF_LODES}, options, fits, "trip records")


def _parts(files: list[File], options: TableOptions, *, picks_times: bool) -> tuple[list[LongTable], list[str]]:
    """Return the tables of trip records in some files, and an account of the parts. Other files give no tables."""

    def records(file: File) -> list[LongTable]:
        table = _open(file, options)
        if table is not None and (has_coordinates(table) or is_between_zones(table, picks_times=picks_times)):
            return [table]
        return []

    tables = []
    lines = []
    for file in files:
        members = []
        for member in file.members() if file.is_zip else []:
            if member.name.lower().endswith(_PART_ENDINGS) and not re.search(r"(^|/)(__MACOSX/|\.)", member.name):
                try:
                    members += records(File.read(member))
                except InputError as error:
                    if options.sheet is None and not member.name.lower().endswith(".txt"):  # that may be a read-me
                        raise
                    lines.append(f"{member.name} is left out: {error}")
        if members and options.sheet is not None:
            named = [each for each in members if each.name.rpartition("/")[2] == options.sheet.removesuffix(".gz")]
            if others := listing(each.name for each in members if each not in named):
                lines.append(f"The trip records in {others} are left out. Without --sheet, they count too.")
            members = named
        found = members or records(file)
        if len(files) > 1 and not found:
            raise InputError(f"{file.name} has no trip records, and only those can come in several files.")
        tables += found
    if len(tables) > 1:
        _require_alike(tables)
        lines.append(f"{len(tables):,} parts are read as one table: {listing(each.name for each in tables)}.")
    return tables, lines if tables else []


def _require_alike(tables: list[LongTable]) -> None:
    """Refuse parts that are of different kinds, or the same part twice."""
    first = tables[0]
    advice = "Give one of them or, in an archive, name one (--sheet)."
    for at, table in enumerate(tables):
        if any((column in table) != (column in first) for column in (*COORDINATES, "start_time", "trips")):
            raise UnclearError(
                f"{first.name} and {table.name} have different columns, and so are not one table. {advice}"
            )
        for earlier in tables[:at]:
            if len(table) and table.by_column().equals(earlier.by_column()):
                raise UnclearError(
                    f"{table.name} repeats the rows of {earlier.name}, which would count twice. {advice}"
                )


def _zones(
    scenario: Scenario, source: PathLike | File | None, options: TableOptions, name: str, table: LongTable | None
) -> Zones:
    if source is None:
        raise _needs_zones(name, table)
    options = _only(options, _ZONE_HEADINGS)
    zones = Zones(scenario, source, options)
    require_chosen(options, [zones.table])
    return zones


def _needs_zones(name: str, table: LongTable | None) -> UnclearError:
    give = "Give both in one command (--places ZONES --journeys FILE, or --zones ZONES)."
    if table is None:
        return UnclearError(f"{name} has journeys between zones, which a scenario does not keep. {give}")
    if all(end in table for end in ENDS):
        return UnclearError(f"{name} has journeys between stations or zones, and does not say where they lie. {give}")
    if "workplace" in table:
        return UnclearError(f"{name} has LODES flows between blocks, whose zones are the crosswalk. {give}")
    return UnclearError(
        f"{name} lacks the columns {listing(each for each in COORDINATES if each not in table)}. Its columns are: "
        f"{listing(table.headings, 12)}. If it has trip records, say which is which (--column NAME=HEADING). "
        f"If it is a matrix or list, it needs its zones, which a scenario does not keep. {give}"
    )
