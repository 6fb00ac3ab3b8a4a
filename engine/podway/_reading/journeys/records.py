"""Trip records: one trip a row, between two points or between two stations or zones."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely

from podway._base import Floats, InputError
from podway._model import gathered
from podway._reading.geodata.locations import points_of
from podway._reading.journeys import record_columns as columns
from podway._reading.journeys.record_times import TimeFilter, start_times
from podway._reading.journeys.zones import Flows, ZoneIds, Zones, point_ends, summed
from podway._reading.tables.headings import words_of
from podway._reading.tables.long_table import LongTable
from podway._reading.tables.options import UnclearError
from podway._reading.tables.repeats import chosen_parts
from podway._reading.tables.table import Table

# Returns, for some rows: both ends as numbers, whether both are in the study area, and whether one is unknown.
EndsOf = Callable[[Table], tuple[np.ndarray, np.ndarray, np.ndarray]]
_UNIQUE_IDS = 0.9  # with fewer ids a trip, they are no trips' own: a survey numbers each person's trips from 1


def flows_between_points(tables: list[LongTable], area: shapely.Geometry, selection: TimeFilter) -> Flows:
    """Return the journeys of records with coordinates, which are the parts of one table."""

    def ends_of(part: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        starts, ends = (points_of(part, f"{side}_longitude", f"{side}_latitude", area) for side in columns.SIDES)
        both = np.hstack([starts, ends])
        inside = shapely.intersects_xy(area, *starts.T) & shapely.intersects_xy(area, *ends.T)
        return both, inside, (np.isnan(both) | (both == 0)).any(axis=1)

    shapely.prepare(area)
    for table in tables:
        for name in columns.ENDS:
            table.take(name, None)
        for name in columns.COORDINATES:
            table.require_one(name)
    points, journeys, total, notes = _hourly(tables, ends_of, selection, "lack coordinates")
    centres, end = gathered(points.reshape(-1, 2), journeys.repeat(2))
    return Flows(point_ends(centres), summed(end[::2], end[1::2], journeys), total, notes)


def flows_between_zones(tables: list[LongTable], zones: Zones, selection: TimeFilter) -> Flows:
    """Return the journeys of records that name stations or zones, which are the parts of one table."""

    def ends_of(part: Table) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        both = np.column_stack([ids.numbers(part, end) for end in columns.ENDS])
        return both, np.asarray(ids.is_near[both].all(axis=1)), np.asarray((both < 0).any(axis=1))

    first = tables[0]
    ids = ZoneIds(zones, pd.concat([first.text(end) for end in columns.ENDS]))
    named = first.where(first.text("origin") != "")
    if len(named) and (unknown := ids.numbers(named, "origin") < 0).mean() > 0.5:
        raise UnclearError(
            f"Most rows of {first.name} start at a place that {zones.table.name} lacks, such as "
            f"'{named.text('origin')[unknown.argmax()]}' under '{first.heading('origin')}'. Say which columns match "
            "(--column origin=HEADING --column destination=HEADING --column zone_id=HEADING)."
        )
    pairs, journeys, total, notes = _hourly(tables, ends_of, selection, "lack a known station or zone")
    flows = ids.flows(pairs[:, 0], pairs[:, 1], journeys)
    return Flows(flows.ends, flows.flows, total, [*notes, *flows.notes])


def _hourly(
    tables: list[LongTable], ends_of: EndsOf, selection: TimeFilter, lacking: str
) -> tuple[np.ndarray, Floats, float, list[str]]:
    """Return the ends of the records that are kept, the journeys an hour of each and of all, and the account."""
    first = tables[0]
    over = first.options.hours
    rows, ends = _rows(tables, ends_of)
    notes = [line for table in tables for line in table.account()]
    repeated = _repeated(rows, ends, notes)
    ends = ends[~repeated[rows.inside]]
    rows = rows[~repeated].reset_index(drop=True)
    picked, hours, time_notes, doubts = selection.pick(first.name, rows)
    notes += time_notes
    if over is None:
        notes += doubts
    else:
        hours = over
    kept = ends[picked[rows.inside]]
    chosen = rows[picked]
    nowhere = (chosen.nowhere & ~chosen.inside).sum()
    notes.append(
        f"Of {len(chosen):,} rows, {len(kept):,} are kept, {nowhere:,} {lacking} and "
        f"{len(chosen) - len(kept) - nowhere:,} start or end outside the study area."
    )
    if hours != 1:
        notes.append(f"They are divided by {hours:,g} hours.")
    journeys = chosen.weight[chosen.inside].to_numpy() / hours
    return kept, journeys, chosen.weight.sum() / hours, list(dict.fromkeys(notes))


def _rows(tables: list[LongTable], ends_of: EndsOf) -> tuple[pd.DataFrame, np.ndarray]:
    """Return each record's time, weight and id, and the ends of those that lie inside the study area."""
    parts = []
    ends = []
    seen: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)  # the first values of unread times
    for table in tables:
        _settle(table)
        trip_id = columns.trip_id_heading(table)
        unread = columns.unread_times(table) if table.options.hours is None else {}
        for part in chosen_parts(table):
            both, inside, nowhere = ends_of(part)
            rows = start_times(part).assign(inside=inside, nowhere=nowhere, weight=1.0)
            if "trips" in part:
                rows["weight"] = part.numbers("trips", default=0, least=0)
            if trip_id:
                rows["id"] = part.under(trip_id).where(inside, "")
            if not (rows.date != "").any():
                for heading, column in unread.items():
                    seen[heading, column] |= dict.fromkeys(filter(None, part.under(heading).unique()[:5]))
            parts.append(rows)
            ends.append(both[inside])
    for (heading, column), values in seen.items():
        if len(values) > 1:
            raise columns.unread_time_question(tables[0].name, heading, column, list(values))
    rows = pd.concat(parts, ignore_index=True)
    if not len(rows):
        raise InputError(f"{tables[0].name} has no rows.")
    return rows, np.vstack(ends)


def _settle(table: LongTable) -> None:
    """Choose the columns of times and weights, or ask."""
    columns.settle_dates(table)
    for name in ("start_time", "start_date", "trips"):
        table.require_one(name)
    columns.ask_about_weights(table)
    is_daily = {"daily", "day"} & set(words_of(table.heading("trips")))
    if is_daily and table.options.hours is None and not columns.has_times(table):
        raise UnclearError(
            f"{table.name}: '{table.heading('trips')}' is not for one hour. "
            "Say over how many to spread it (--over-hours)."
        )


def _repeated(rows: pd.DataFrame, ends: np.ndarray, notes: list[str]) -> np.ndarray:
    """Return which rows in the study area give an earlier trip again, by its id. Others that look alike are noted."""
    inside = rows[rows.inside]
    trips = pd.DataFrame(ends, index=inside.index).assign(date=inside.date, hour=inside.hour)
    repeated = np.zeros(len(rows), bool)
    if "id" not in rows:
        if alike := trips.duplicated().sum():
            notes.append(f"{alike:,} rows have the ends and the time of an earlier one, and are added to it.")
    elif not inside.id.is_unique:
        again = trips.assign(id=inside.id).duplicated() & (inside.id != "")
        if again.any() and inside.id.nunique() >= _UNIQUE_IDS * (~again).sum():
            repeated[again.index[again]] = True
            notes.append(f"{again.sum():,} rows repeat an earlier trip with its id, and are left out.")
    return repeated
