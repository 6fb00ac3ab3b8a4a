"""Residents and jobs from census grids, zones and points, with or without a table to join."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely
from pydantic import Field

from podway._base import Bools, Floats, InputError, PathLike, Settings, listing, require_choice
from podway._model import Journeys, Places, Provenance, Scenario, places_at, points_in, study_area
from podway._reading.account import with_account, without_account
from podway._reading.census.land import ClippedZones
from podway._reading.census.overlaps import enclosing_zones, refuse_repeated_places, shared_among_parts
from podway._reading.census.publishers import (
    LODES_HEADINGS,
    POPULATION_HEADINGS,
    is_withheld,
    settle_publisher,
    without_labels,
)
from podway._reading.files import File
from podway._reading.geodata.locations import (
    LOCATION_HEADINGS,
    Located,
    is_grid,
    locate,
    no_location,
    nothing_inside,
    settle_location,
)
from podway._reading.matrices.matrix import is_total
from podway._reading.plausibility import doubts_about_places
from podway._reading.stations import STATION_HEADINGS
from podway._reading.tables.grid import Grid
from podway._reading.tables.grids import has_columns
from podway._reading.tables.headings import words_of
from podway._reading.tables.joining import ZONE_IDS, find_join, keys_of
from podway._reading.tables.long_table import LongTable, require_chosen
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.repeats import chosen_parts
from podway._reading.tables.table import Table

PLACE_HEADINGS = {
    **LOCATION_HEADINGS,
    "residents": [
        *STATION_HEADINGS["residents"],
        "einwohnerzahl",
        "persons",
        "people",
        "totpop",
        "pop20",
        *POPULATION_HEADINGS,
    ],
    "jobs": [*STATION_HEADINGS["jobs"], "totemp", "arbeitsplaetze", "beschaeftigte"],
    "households": ["haushalte", "households_total_units", "hh", "tothh"],
    "zone_id": [],
    "key": [],
    "period": [],
}
FIGURES = ("residents", "jobs")
JOBS_A_RESIDENT = 0.5  # assumed where only one of the two is known
# Made-up residents stop at this density, as a centre's many jobs are held by people from elsewhere.
_MOST_MADE_UP_A_KM2 = 5000.0
_MOST_OVERLAP = 0.02  # of the zones' surface: less comes from borders that are drawn roughly


class NoFiguresError(UnclearError):
    """A file has zones, but neither residents nor jobs."""


class Factor(Settings):
    factor: float = Field(gt=0, le=1e6)


@dataclass
class _Census:
    """The shapes that touch the study area with their figures, and the sums of what else the file holds."""

    shapes: list[np.ndarray] = field(default_factory=list)
    figures: list[pd.DataFrame] = field(default_factory=list)
    total: Counter[str] = field(default_factory=Counter)
    placed: Counter[str] = field(default_factory=Counter)
    blanks: Counter[str] = field(default_factory=Counter)

    def count(self, table: Table, names: list[str], matters: Bools, *, grid: bool) -> pd.DataFrame:
        """Return some of a table's figures, and add them to the totals. Only a fault in a row that matters refuses."""
        figures = pd.DataFrame(index=range(len(table)))
        for name in names:
            values = table.numbers(name, default=np.nan, kind="count", leniently=True)
            values = np.where(is_withheld(values) | (grid & (values == -1)), np.nan, values)
            table.refuse(np.isinf(values) & matters, name, "but must be a number")
            table.refuse((values < 0) & matters, name, "but cannot be negative")
            table.note_skipped(np.isinf(values) | (values < 0), name, "no count, outside the study area")
            self.blanks[name] += int(np.count_nonzero(np.isnan(values)))
            figures[name] = np.where(np.isfinite(values) & (values >= 0), values, 0.0)
            self.total[name] += figures[name].sum()
        return figures

    def place(self, table: Table, where: Located, own: pd.DataFrame, joined: pd.DataFrame | None = None) -> None:
        """Keep the rows that touch the area, with the table's own figures and any joined ones, each counted once."""
        given = own if joined is None else own.join(joined)
        figures = given.copy()
        if len(own.columns) and not is_grid(table):
            refuse_repeated_places(table.where(where.near), where.shapes, "zone")
        if where.all_shapes is not None and where.near.any():
            if len(own.columns):
                figures[own.columns] = shared_among_parts(table, where.all_shapes, own)
            figures.loc[enclosing_zones(table, where.all_shapes, figures)] = 0.0
            self.total.subtract((given - figures).sum().to_dict())
        self.placed.update(figures[where.known].sum().to_dict())
        self.shapes.append(where.shapes)
        self.figures.append(figures[where.near])


def read_places(
    scenario: Scenario,
    file: PathLike | File,
    *,
    join: PathLike | File | None = None,
    residents: str | None = None,
    jobs: str | None = None,
    factor: float = 1,
    options: TableOptions | None = None,
) -> Scenario:
    """Return the scenario with the residents, jobs or both of a file, and a note on how they were read.

    Only what lies in the study area is kept. What the file lacks stays as the scenario had it. The trips stay too,
    until `riders` is run.

    Parameters
    ----------
    file
        A census grid, or zones or points as CSV, xlsx, GeoJSON, a shapefile or a GeoPackage.
    join
        A table with the zones' figures. For LODES, one of the two files is the crosswalk.
    residents, jobs
        The headings of their columns, where Podway does not know them.
    factor
        On the file's figures, such as the persons in a household.
    options
        What the files leave open, or should be read otherwise.
    """
    Factor(factor=factor)
    options = options or TableOptions()
    area = study_area(scenario)
    for name in options.columns:
        require_choice("column of places", name, PLACE_HEADINGS)
    named = {name: heading for name, heading in (("residents", residents), ("jobs", jobs)) if heading is not None}
    options = options.replace(columns=options.columns | named)
    tables = [open_places(each, options) for each in (file, join) if each is not None]
    require_chosen(options, tables)
    if not settle_location(tables[0]):
        tables.reverse()
        if not settle_location(tables[0]):
            raise no_location(tables[-1])
    owners = _owners(tables)
    census, lines = _joined(*tables, owners=owners, area=area) if join is not None else _alone(tables[0], owners, area)
    shapes = np.concatenate(census.shapes)
    figures = pd.concat(census.figures, ignore_index=True)
    land = ClippedZones(scenario, shapes)
    spread = {}
    sources = {}
    doubts = []
    for name, table in owners.items():
        values = figures[name].to_numpy()
        points, zone, share = land.pieces([name], values * factor)
        spread[name] = points, values[zone] * share * factor
        unit = _unit(table, name)
        times = f", times {factor:g}" if factor != 1 else ""
        sources[name] = Provenance(label="estimated" if times else "observed", text=f"{unit} in {table.name}{times}")
        lines += _balance(census, name, unit, float(values @ land.inside), factor) + land.account([name])
        doubts += doubts_about_places(scenario, name, spread[name][1].sum(), land.km2)
        if (overlap := land.overlap(values > 0)) > _MOST_OVERLAP:
            doubts.append(f"{overlap:.0%} of its zones' surface overlaps another zone, so {name} may count twice.")
    if len(figures) and not any(census.total.values()):
        raise InputError(f"{tables[0].name} has no {' or '.join(owners)}: every figure is 0 or blank.")
    if not any(values.any() for _, values in spread.values()):
        raise nothing_inside(tables[0].name, " or ".join(owners), area)
    places = _completed(scenario.places, spread, sources, lines, land.km2)
    if isinstance(scenario.journeys, Journeys):
        lines.append("Riders still come from the scenario's own journeys.")
    topics = (
        ["Places", *(name.capitalize() for name in owners)] if len(owners) > 1 else [next(iter(owners)).capitalize()]
    )
    notes = without_account(scenario.notes, *topics)
    name = " and ".join(table.name for table in tables)
    return with_account(
        scenario.replace(places=places, notes=notes), topics[0], name, list(dict.fromkeys(lines)), doubts
    )


def with_counts_of(scenario: Scenario, old: Places | None) -> Scenario:
    """Return a scenario whose places have just been estimated, with those figures of the old ones that were counted."""
    new = scenario.places
    assert new is not None
    counted = [name for name in FIGURES if old and getattr(old, f"{name}_source").label == "observed"]
    notes = without_account(scenario.notes, *(name.capitalize() for name in FIGURES if name not in counted))
    if old is None or not counted:
        return scenario.replace(notes=notes)
    origin = {name: old if name in counted else new for name in FIGURES}
    spread = {name: (points_in(each.table), each.table[name].to_numpy()) for name, each in origin.items()}
    sources = {name: getattr(each, f"{name}_source") for name, each in origin.items()}
    notes[-1] = notes[-1].code.detail(f"{notes[-1]} The scenario keeps its observed {' and '.join(counted)}.")
    return scenario.replace(places=_places(spread, sources), notes=notes)


def open_places(source: PathLike | File, options: TableOptions) -> LongTable:
    """Return the table of places or zones in a file."""

    def fits(grid: Grid) -> bool:
        wanted = (*FIGURES, "households", "longitude", "cell_x")
        return any(has_columns(grid, PLACE_HEADINGS, [name], options) for name in wanted)

    table = LongTable.open(source, {**PLACE_HEADINGS, **LODES_HEADINGS, "zone_id": ZONE_IDS}, options, fits, "places")
    settle_publisher(table)
    if "households" in table and "residents" not in table and "residents" not in options.columns:
        table.take("residents", table.heading("households"))
    table.take("households", None)
    return table


def has_locations(source: PathLike | File, options: TableOptions) -> bool:
    """Whether a file says where its rows lie, and is not only a table to join."""
    return settle_location(open_places(source, options))


def _owners(tables: list[LongTable]) -> dict[str, LongTable]:
    """Return the table that gives each figure: the joined one, unless a heading of the other was asked for."""
    owners = {}
    for name in FIGURES:
        having = sorted(
            (each for each in reversed(tables) if name in each), key=lambda t: name not in t.options.columns
        )
        for table in having[1:]:
            table.take(name, None)
        if having:
            having[0].require_one(name)
            owners[name] = having[0]
    if not owners:
        advice = ", or give a table to join (--join TABLE)" if len(tables) == 1 else ""
        raise NoFiguresError(
            f"{tables[-1].name} has no column of residents or jobs. Its columns are: {listing(tables[-1].unread, 12)}. "
            f"Name one (--residents COLUMN, --jobs COLUMN){advice}."
        )
    return owners


def _alone(table: LongTable, owners: dict[str, LongTable], area: shapely.Geometry) -> tuple[_Census, list[str]]:
    census = _Census()
    cells = []
    # A grid can have millions of rows. Zones are read whole, to be compared with each other.
    for part in chosen_parts(table) if is_grid(table) else [table.whole(chosen_parts(table))]:
        rows = _without_total(part)
        where = locate(rows, area)
        census.place(rows, where, census.count(rows, list(owners), where.near, grid=is_grid(table)))
        if is_grid(table):
            cells.append(rows.where(where.near))
    if cells:
        refuse_repeated_places(table.whole(cells), np.concatenate(census.shapes), "cell")
    return census, table.account()


def _joined(
    zones_head: LongTable, table_head: LongTable, *, owners: dict[str, LongTable], area: shapely.Geometry
) -> tuple[_Census, list[str]]:
    for name in (*LOCATION_HEADINGS, "zone_id"):
        table_head.take(name, None)
    our_names, their_names = ([name for name in owners if owners[name] is head] for head in (zones_head, table_head))
    zones = zones_head.whole(None if their_names else chosen_parts(zones_head))
    table = _without_total(without_labels(table_head.whole(chosen_parts(table_head) if their_names else None)))
    census = _Census()
    rows = find_join(zones, table).rows
    where = locate(zones, area)
    keys = keys_of(table.text("key"))
    own = census.count(zones, our_names, where.near, grid=is_grid(zones))
    matters = keys.isin(keys[rows[where.near & (rows >= 0)]]).to_numpy()
    theirs = census.count(table, their_names, matters, grid=is_grid(zones))
    if their_names:  # a zone has several rows only if they are to be added up
        theirs = theirs.groupby(keys).transform("sum")
    # The features of one zone share its figures, by their surface if they have any.
    size = pd.Series(
        1e-18 + (np.zeros(len(zones)) if zones.shapes is None else np.nan_to_num(shapely.area(zones.shapes)))
    )
    joined = theirs.reindex(rows, fill_value=0.0).reset_index(drop=True)
    census.place(zones, where, own, joined.mul(size / size.groupby(rows).transform("sum"), axis=0))
    if is_grid(zones):
        refuse_repeated_places(zones.where(where.near), where.shapes, "cell")
    lines = [*zones.account(), f"Of {table.name}:", *table.account()]
    lines.append(
        f"{len(np.unique(rows[rows >= 0])):,} of its {len(table):,} rows match one of the {len(zones):,} zones."
    )
    if len(stray := np.flatnonzero(~keys.isin(keys[rows[rows >= 0]]))):
        lines.append(f"No zone has the id {listing(table.text('key')[stray], 3)}.")
    if len(shared := zones.text("zone_id")[pd.Series(rows).duplicated() & (rows >= 0)].unique()):
        lines.append(f"Several zones have the id {listing(shared, 3)}, and share its figures by their surface.")
    if len(lacking := zones.text("zone_id")[where.near & (rows < 0)]):
        lines.append(f"{len(lacking):,} zones in the area have no row, and count as empty: {listing(lacking, 3)}.")
    return census, lines


def _without_total(table: LongTable) -> LongTable:
    """Leave out a first or last row that is labelled as the total, unless it lies somewhere."""
    if table.shapes is not None or len(table) < 2:
        return table
    keep = np.ones(len(table), bool)
    for row in (0, len(table) - 1):
        one = table.where(np.arange(len(table)) == row)
        if not any(one.text(name)[0] for name in ("longitude", "cell_x", "geometry")):
            keep[row] = not any(is_total(one.under(heading)[0]) for heading in one.headings[:2])
    if keep.all():
        return table
    table.notes.append(f"Totals are left out: row {listing(table.row_numbers[~keep])}.")
    return table.where(keep)


def _unit(table: Table, name: str) -> str:
    """Return what a column of residents or jobs really counts."""
    words = set(words_of(table.heading(name)))
    if name == "residents" and words & {"households", "haushalte", "hh", "tothh"}:
        return "households"
    return "workers" if name == "residents" and table.heading(name).upper() == "C000" else name


def _balance(census: _Census, name: str, unit: str, kept: float, factor: float) -> list[str]:
    """Return where all of a figure went, in whole numbers that add up."""
    total = round(census.total[name])
    placed = round(census.placed[name])
    inside = round(kept)
    nowhere = f", and {total - placed:,} have no location" if total > placed else ""
    lines = [
        f"Of {total:,} {unit}, {inside:,} are kept, {max(placed - inside, 0):,} lie outside the study area{nowhere}."
    ]
    if census.blanks[name]:
        lines.append(f"{census.blanks[name]:,} rows have no value for {unit}, or a code for a withheld one: read as 0.")
    if factor != 1:
        lines.append(f"Times {factor:g}, those kept are {kept * factor:,.0f} {name}.")
    elif unit != name:
        lines.append(f"{unit.capitalize()} count as one resident each, which understates journeys (see --factor).")
    return lines


def _completed(
    old: Places | None,
    spread: dict[str, tuple[Floats, Floats]],
    sources: dict[str, Provenance],
    lines: list[str],
    km2: float,
) -> Places:
    """Return the places of the figures that were read, with the scenario's own or made-up ones for any other."""
    for name, given, ratio in (("jobs", "residents", JOBS_A_RESIDENT), ("residents", "jobs", 1 / JOBS_A_RESIDENT)):
        if name in spread:
            continue
        points, values = spread[given]
        wanted = ratio * values.sum()
        rule = f"{JOBS_A_RESIDENT:g} jobs a resident"
        if name == "residents" and wanted > _MOST_MADE_UP_A_KM2 * km2:
            wanted = _MOST_MADE_UP_A_KM2 * km2
            rule = f"{_MOST_MADE_UP_A_KM2:,.0f} residents a km²"
        where = f"where the {given} are"
        if old is not None and old.table[name].any():
            points = points_in(old.table)
            values = old.table[name].to_numpy()
            source = getattr(old, f"{name}_source")
            where = "spread as before"
            if source.label != "synthetic":
                spread[name] = (points, values)
                sources[name] = source
                lines.append(f"The scenario keeps its {values.sum():,.0f} {name} ({source.label}).")
                continue
        spread[name] = points, values * wanted / values.sum()
        sources[name] = Provenance(label="synthetic", text=f"an assumed {rule}, {where}")
        lines.append(f"No {name} are known, so {wanted:,.0f} are made up ({sources[name]}).")
    return _places(spread, sources)


def _places(spread: dict[str, tuple[Floats, Floats]], sources: dict[str, Provenance]) -> Places:
    (homes, residents) = spread["residents"]
    (workplaces, jobs) = spread["jobs"]
    return places_at(
        np.vstack([homes, workplaces]),
        np.pad(residents, (0, len(jobs))),
        np.pad(jobs, (len(residents), 0)),
        sources["residents"],
        sources["jobs"],
    )
