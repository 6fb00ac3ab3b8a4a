"""Journeys between zones: a matrix or a list, or the LODES flows from homes to jobs."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from podway._base import Bools, Floats, InputError, Ints, PathLike, listing
from podway._model import MOST_PLACES, Scenario, gathered, study_area
from podway._reading.census.land import ClippedZones
from podway._reading.census.places import FIGURES, open_places
from podway._reading.files import File
from podway._reading.geodata.locations import locate, no_location, nothing_inside, settle_location
from podway._reading.matrices import omx
from podway._reading.matrices.trips import TRIP_HEADINGS, TripTable, trips_between
from podway._reading.tables.grids import grids
from podway._reading.tables.joining import id_headings, is_row_number, keys_of
from podway._reading.tables.long_table import LongTable
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.repeats import chosen_parts, refuse_repeats
from podway._reading.tables.table import Table, whole_ids

# Assumed: three workers in four travel to their job on a weekday, and a third of those in the peak hour.
JOURNEYS_A_JOB = 0.25


class Flows(NamedTuple):
    """The tables that `Journeys` takes, the journeys an hour in the whole file, and the account so far."""

    ends: pd.DataFrame
    flows: pd.DataFrame
    total: float
    notes: list[str]


class Zones:
    """A file's zones, and those of them that touch a scenario's study area."""

    def __init__(self, scenario: Scenario, source: PathLike | File, options: TableOptions) -> None:
        head = open_places(source, options)
        if not settle_location(head):
            raise no_location(head)
        self.table = head.whole()
        self._scenario = scenario
        _, self.near, self._shapes, _ = locate(self.table, study_area(scenario))
        if not self.near.any():
            raise nothing_inside(head.name, "zones", study_area(scenario))
        self.headings = id_headings(self.table, "zone_id")
        if not self.headings:
            raise UnclearError(
                f"{head.name} has no ids for its zones. Its columns are: {listing(head.headings, 12)}. "
                "Say which they are (--column zone_id=HEADING)."
            )

    def flows(self, ids: pd.Series, origins: pd.Series, destinations: pd.Series, journeys: Floats) -> Flows:
        """Return the journeys within the area, between zones whose features have these ids."""
        if self.table.shapes is not None and ids.duplicated().any():
            everything = pd.Series(shapely.make_valid(self.table.shapes)).groupby(ids.to_numpy(), sort=False)
            joined = everything.agg(lambda parts: shapely.union_all(parts.to_numpy()))
            index = pd.Index(ids[self.near].unique())
            shapes = joined[index].to_numpy()
        else:
            self.table.refuse(ids.duplicated() & (ids != ""), "zone_id", "which an earlier row has too")
            index = pd.Index(ids[self.near & (ids != "")])
            shapes = self._shapes[(ids != "")[self.near]]
        land = ClippedZones(self._scenario, shapes)
        origin, destination = index.get_indexer(origins), index.get_indexer(destinations)
        inside = np.append(land.inside, 0.0)
        kept = journeys * inside[origin] * inside[destination]
        origin = origin[kept > 0]
        destination = destination[kept > 0]
        kept = kept[kept > 0]
        busy = np.bincount(origin, kept, len(index)) + np.bincount(destination, kept, len(index))
        ends, number = _ends(land, busy.astype(float))
        notes = [*dict.fromkeys(self.table.notes), *land.account(list(FIGURES))]
        notes.insert(0, f"The zones are those of {self.table.name}, by '{self.table.heading('zone_id')}'.")
        return Flows(ends, summed(number[origin], number[destination], kept), float(journeys.sum()), notes)


class ZoneIds:
    """The zones, numbered by the one of their columns that has most of some labels."""

    def __init__(self, zones: Zones, labels: pd.Series) -> None:
        labels = keys_of(labels[labels != ""])
        columns = {heading: keys_of(zones.table.under(heading)) for heading in zones.headings}
        heading = max(columns, key=lambda each: labels.isin(columns[each]).sum())
        zones.table.take("zone_id", heading)
        self._zones = zones
        self._ids = columns[heading]
        self._known = pd.Index(self._ids[self._ids != ""].unique())
        self.is_near: Bools = np.append(self._known.isin(set(self._ids[zones.near])), False)  # by number

    def numbers(self, table: Table, column: str) -> Ints:
        """Return the number of the zone that each row names, or -1."""
        cells = table.text(column)
        codes, _ = pd.factorize(cells)
        is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
        table.where(is_first & (cells != "")).ids(column)  # refuses ids that a spreadsheet has rounded
        return self._known.get_indexer(keys_of(cells[is_first]))[codes]

    def flows(self, origins: Ints, destinations: Ints, journeys: Floats) -> Flows:
        known = self._known
        return self._zones.flows(self._ids, pd.Series(known[origins]), pd.Series(known[destinations]), journeys)


def summed(origin: Ints, destination: Ints, journeys: Floats) -> pd.DataFrame:
    """Return one row a pair."""
    rows = pd.DataFrame({"origin": origin, "destination": destination, "journeys": journeys})
    return rows.groupby(["origin", "destination"], as_index=False).sum()


def _ends(land: ClippedZones, busy: Floats) -> tuple[pd.DataFrame, Ints]:
    """Return the points of the zones that have journeys, and each zone's number among those."""
    points, zone, share = land.pieces(list(FIGURES))
    used = busy[zone] > 0
    points = points[used]
    zone = zone[used]
    share = share[used]
    zones, zone = np.unique(zone, return_inverse=True)
    number = np.zeros(len(busy), np.int64)
    if not land.has_areas or not 0 < len(zones) < MOST_PLACES:
        middles = [np.bincount(zone, share * axis) / np.bincount(zone, share) for axis in points.T]
        centres, number[zones] = gathered(np.column_stack(middles), busy[zones])
        return point_ends(centres), number
    number[zones] = np.arange(len(zones))
    claim = np.sqrt(busy[zones] * np.bincount(zone))  # large and busy zones get more points
    room = 1 + ((MOST_PLACES - len(zones)) * claim / claim.sum()).astype(int)
    parts = []
    for at, rows in pd.Series(zone).groupby(zone).indices.items():
        centres, group = gathered(points[rows], share[rows], room[at])
        weight = np.bincount(group, share[rows])
        parts.append(point_ends(centres).assign(zone=at, leaving=weight, arriving=weight))
    return pd.concat(parts, ignore_index=True), number


def point_ends(points: Floats) -> pd.DataFrame:
    """Return ends that are a zone each."""
    return pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "zone": np.arange(len(points))})


def matrix_flows(file: File, zones: Zones, options: TableOptions) -> Flows:
    """Return the journeys of a matrix or list, by whichever column of the zones its labels are from."""
    options = options.replace(columns={name: each for name, each in options.columns.items() if name in TRIP_HEADINGS})
    readings: dict[str, tuple[pd.Series, TripTable]] = {}
    faults = []
    for heading, ids in _likely_ids(zones, _labels(file, options)).items():
        if readings and is_row_number(heading):
            continue
        try:
            stations = pd.DataFrame({"station_id": ids[ids != ""].unique(), "name": ""})
            readings[heading] = ids, trips_between(stations, file, options)
        except InputError as error:
            fault = str(error).replace("not a station", "not a zone").replace("no station", "no zone")
            hint = f"The zones are those of {zones.table.name}, by '{heading}' (see --column zone_id=HEADING)."
            faults.append(type(error)(f"{fault} {hint}"))
    if not readings:
        raise faults[0]
    (heading, (ids, found)), *others = readings.items()
    named = pd.concat([found.trips.origin, found.trips.destination]).unique()
    if any((ids != other)[ids.isin(named)].any() for _, (other, _) in others):
        raise UnclearError(
            f"The labels of {file.name} fit several columns of {zones.table.name}: {listing(readings)}. "
            "Pick one (--column zone_id=HEADING)."
        )
    zones.table.take("zone_id", heading)
    flows = zones.flows(ids, found.trips.origin, found.trips.destination, found.trips.trips.to_numpy())
    used = next((case.name for case in found.cases if case.trips.trips.sum() == found.trips.trips.sum()), None)
    period = [f"The journeys are those of {options.period or used} (see --period)."] if used else []
    return flows._replace(notes=[*found.notes, *period, *flows.notes])


def _labels(file: File, options: TableOptions) -> set[str]:
    """Return the cells at the start of a file, among which are its zones' labels."""
    if omx.is_omx(file):
        return set()
    if file.is_zip:
        cells = [cell for grid in grids(file, options) for row in grid.rows[:500] for cell in row]
    else:
        text = file.text()[:200_000]
        cells = [*re.split(r'\s*[,;\t|\r\n"]\s*', text), *text.split()]
    return set(whole_ids(pd.Series(list(set(cells)), dtype="str")))


def _likely_ids(zones: Zones, labels: set[str]) -> dict[str, pd.Series]:
    """Return the zones' columns that have most of the labels, without leading zeros if the labels have lost theirs."""
    columns = {}
    found = {}
    for heading in zones.headings:
        cells = whole_ids(zones.table.under(heading))
        spellings = [cells, cells.str.replace(r"^0+(\d+)$", r"\1", regex=True)]
        spellings = [each for each in spellings if each.nunique() == cells.nunique()]
        columns[heading] = max(spellings, key=lambda each: each.isin(labels).sum())
        found[heading] = columns[heading].isin(labels).sum()
    order = sorted(columns, key=lambda heading: (is_row_number(heading), -found[heading]))
    return {heading: columns[heading] for heading in order if found[heading] or not any(found.values())}


def lodes_flows(table: LongTable, zones: Zones) -> Flows:
    """Return a morning hour's journeys from the blocks where workers live to those of their jobs."""
    ids = ZoneIds(zones, table.text("workplace"))
    parts = []
    near_rows = []
    total = 0.0
    unknown = 0.0
    knows_workplaces = False
    for part in chosen_parts(table):
        home, work = (ids.numbers(part, end) for end in ("home", "workplace"))
        jobs = part.numbers("workers", least=0, kind="count")
        total = total + jobs.sum()
        unknown = unknown + jobs[(home < 0) | (work < 0)].sum()
        knows_workplaces |= bool((work >= 0).any())
        kept = ids.is_near[home] & ids.is_near[work]
        parts.append((home[kept], work[kept], jobs[kept]))
        near_rows.append(part.where(kept))
    if unknown == total and knows_workplaces:
        raise UnclearError(
            f"The workplaces of {table.name} are in {zones.table.name}, but all its homes are in other states, as in "
            "a LODES 'aux' file. Give the 'main' file, which has the journeys within the state."
        )
    if unknown == total:
        raise UnclearError(
            f"No row of {table.name} has both its blocks in {zones.table.name}. Give the crosswalk of the same state "
            "and version, or say which column has the blocks (--column zone_id=HEADING)."
        )
    home, work, jobs = map(np.concatenate, zip(*parts, strict=True))
    refuse_repeats(table.whole(near_rows), pd.Series(home * len(ids.is_near) + work), "pair")
    flows = ids.flows(home, work, jobs * JOURNEYS_A_JOB)
    notes = [
        *table.account(),
        f"Its {total:,.0f} jobs are not journeys: each is assumed to make {JOURNEYS_A_JOB:g} from home to work in a "
        "morning hour (see --factor). Journeys for other purposes are missing.",
        *([f"{unknown:,.0f} jobs have a block that the zones lack, and count as outside."] if unknown else []),
    ]
    return Flows(flows.ends, flows.flows, total * JOURNEYS_A_JOB, [*notes, *flows.notes])
