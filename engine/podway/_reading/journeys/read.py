"""A planner's own journeys: trip records with coordinates, or flows between zones."""

import numpy as np
import pandas as pd
import shapely

from podway._base import InputError, PathLike, listing, require_choice
from podway._model import Journeys, Provenance, Scenario, gathered, study_area
from podway._reading.account import with_account
from podway._reading.census.places import Factor
from podway._reading.files import File
from podway._reading.geodata.locations import LOCATION_HEADINGS, nothing_inside, points_of
from podway._reading.journeys.record_times import TimeFilter, start_times
from podway._reading.journeys.zones import JOURNEYS_A_JOB, Flows, Zones, lodes_flows, matrix_flows, point_ends, summed
from podway._reading.matrices import omx
from podway._reading.matrices.trips import TRIP_HEADINGS
from podway._reading.matrices.visum import is_visum
from podway._reading.tables.grid import Grid
from podway._reading.tables.grids import has_columns
from podway._reading.tables.headings import words_of
from podway._reading.tables.long_table import LongTable, require_chosen
from podway._reading.tables.options import TableOptions, UnclearError

_SIDES = {
    "start": ["start", "origin", "orig", "o", "from", "pickup", "begin", "start_station", "start_centroid", "home"],
    "end": ["end", "destination", "dest", "d", "to", "dropoff", "ziel", "end_station", "end_centroid", "work"],
}
_AXES = {"longitude": ["longitude", "lon", "lng", "long", "x"], "latitude": ["latitude", "lat", "y"]}
_COORDINATES = {
    f"{side}_{axis}": [each for one in sides for other in axes for each in (f"{one}_{other}", f"{other}_{one}")]
    for side, sides in _SIDES.items()
    for axis, axes in _AXES.items()
}
_RECORD_HEADINGS = {
    **_COORDINATES,
    "start_time": [
        "started_at", "time_start", "start_datetime", "start_timestamp", "trip_start_timestamp", "pickup_datetime",
        "tpep_pickup_datetime", "pickup_time", "departure_time", "departure", "start_hour", "startzeit", "timestamp",
        "datetime", "time", "hour",
    ],
    "start_date": ["date_start", "pickup_date", "date", "datum"],
    "trips": ["journeys", "volume", "count", "flow", "weight", "expansion_factor", "daily_trips", "trips_per_day"],
}  # fmt: skip
_OF_LODES = {"workplace": ["w_geocode"], "home": ["h_geocode"], "workers": ["S000"]}
_ZONE_HEADINGS = {**LOCATION_HEADINGS, "zone_id": []}
JOURNEY_HEADINGS = {**TRIP_HEADINGS, **_RECORD_HEADINGS, **_ZONE_HEADINGS, "workers": _OF_LODES["workers"]}


def read_journeys(
    scenario: Scenario,
    file: PathLike | File,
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
        Trip records with coordinates; a matrix or list between zones, as `read_trips` takes; or a LODES ``od`` file.
    zones
        The polygons or points that a matrix or list names. For LODES, the crosswalk.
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
    file = File.read(file)
    for name in options.columns:
        require_choice("column of journeys", name, JOURNEY_HEADINGS)
    selection = TimeFilter(days, hours, timezone)
    table = _open(file, options)
    if table is not None and _is_records(table):
        require_chosen(_only(options, _RECORD_HEADINGS), [table])
        found = _records(table, area, selection)
        source = Provenance(label="observed", text=f"trips in {file.name}")
    elif zones is None:
        raise _needs_zones(file.name, table)
    elif days or hours:
        raise InputError(
            f"Days and hours pick among trip records with coordinates, and {file.name} has flows between zones. "
            "For those, see --period and --over-hours."
        )
    else:
        between = Zones(scenario, zones, _only(options, _ZONE_HEADINGS))
        require_chosen(_only(options, _ZONE_HEADINGS), [between.table])
        if table is not None and all(name in table for name in _OF_LODES):
            text = f"{JOURNEYS_A_JOB:g} in a morning hour for each job in {file.name}"
            found = lodes_flows(table, between)
            source = Provenance(label="estimated", text=text)
        else:
            found = matrix_flows(file, between, options)
            source = Provenance(label="observed", text=f"as supplied in {file.name}")
    kept = found.flows.journeys.sum()
    if not kept:
        raise nothing_inside(file.name, "journeys with both ends", area)
    lines = [
        *found.notes,
        f"Of {_figure(found.total)} journeys an hour, {_figure(kept)} are kept, and "
        f"{_figure(max(found.total - kept, 0))} do not have both ends in the study area.",
    ]
    if factor != 1:
        source = Provenance(label="estimated", text=f"{source.text}, times {factor:g}")
        lines.append(f"Times {factor:g}, those kept are {_figure(kept * factor)}.")
    journeys = Journeys(found.ends, found.flows.assign(journeys=found.flows.journeys * factor), source, all_ride)
    return with_account(scenario.replace(journeys=journeys), "Journeys", file.name, lines)


def needs_zones(file: PathLike | File, options: TableOptions) -> bool:
    """Whether a file of journeys names zones, and has no coordinates of its own."""
    table = _open(File.read(file), options)
    return table is None or not _is_records(table)


def _only(options: TableOptions, columns: dict[str, list[str]]) -> TableOptions:
    return options.replace(columns={name: heading for name, heading in options.columns.items() if name in columns})


def _open(file: File, options: TableOptions) -> LongTable | None:
    """Return the start of a file's table, unless it is of a format for matrices."""
    if omx.is_omx(file) or is_visum(file):
        return None

    def fits(grid: Grid) -> bool:
        return has_columns(grid, _RECORD_HEADINGS, list(_COORDINATES), options)

    return LongTable.open(file, {**_RECORD_HEADINGS, **_OF_LODES}, options, fits, "trip records")


def _is_records(table: LongTable) -> bool:
    return all(name in table for name in _COORDINATES)


def _needs_zones(name: str, table: LongTable | None) -> UnclearError:
    give = "Give both in one command (--places ZONES --journeys FILE, or --zones ZONES)."
    if table is None:
        return UnclearError(f"{name} has journeys between zones, which a scenario does not keep. {give}")
    if "workplace" in table:
        return UnclearError(f"{name} has LODES flows between blocks, whose zones are the crosswalk. {give}")
    return UnclearError(
        f"{name} lacks the columns {listing(each for each in _COORDINATES if each not in table)}. Its columns are: "
        f"{listing(table.headings, 12)}. If it has trip records, say which is which (--column NAME=HEADING). "
        f"If it is a matrix or list, it needs its zones, which a scenario does not keep. {give}"
    )


def _records(table: LongTable, area: shapely.Geometry, selection: TimeFilter) -> Flows:
    """Return the journeys of a table with one trip, or one pair of points, a row."""
    for name in _RECORD_HEADINGS:
        table.require_one(name)
    for name in _OF_LODES:
        table.take(name, None)
    shapely.prepare(area)
    has_times = "start_time" in table or "start_date" in table
    over = table.options.hours
    if over is None and not has_times and {"daily", "day"} & set(words_of(table.heading("trips"))):
        raise UnclearError(
            f"{table.name}: '{table.heading('trips')}' is not for one hour. "
            "Say over how many to spread it (--over-hours)."
        )
    parts = []
    points = []
    for part in table.parts():
        starts, ends = (points_of(part, f"{side}_longitude", f"{side}_latitude", area) for side in _SIDES)
        both = np.hstack([starts, ends])
        inside = shapely.intersects_xy(area, *starts.T) & shapely.intersects_xy(area, *ends.T)
        rows = start_times(part) if has_times else pd.DataFrame({"date": "", "hour": np.nan}, index=range(len(part)))
        weight = part.numbers("trips", default=0, least=0) if "trips" in part else 1.0
        parts.append(rows.assign(weight=weight, inside=inside, nowhere=(np.isnan(both) | (both == 0)).any(axis=1)))
        points.append(both[inside])
    rows = pd.concat(parts, ignore_index=True)
    if not len(rows):
        raise InputError(f"{table.name} has no rows.")
    picked, hours, notes, doubts = selection.pick(table.name, rows)
    if over is None:
        notes += doubts
    else:
        hours = over
    kept = np.vstack(points)[picked[rows.inside]]
    chosen = rows[picked]
    weight = chosen.weight[chosen.inside].to_numpy()
    nowhere = (chosen.nowhere & ~chosen.inside).sum()
    notes.append(
        f"Of {len(chosen):,} rows, {len(kept):,} are kept, {nowhere:,} lack coordinates and "
        f"{len(chosen) - len(kept) - nowhere:,} start or end outside the study area."
    )
    if hours != 1:
        notes.append(f"They are divided by {hours:,g} hours.")
    centres, end = gathered(kept.reshape(-1, 2), weight.repeat(2))
    flows = summed(end[::2], end[1::2], weight / hours)
    return Flows(point_ends(centres), flows, chosen.weight.sum() / hours, [*table.account(), *notes])


def _figure(journeys: float) -> str:
    return f"{journeys:,.0f}" if journeys >= 100 else f"{round(journeys, 6):.3g}"
