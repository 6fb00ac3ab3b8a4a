"""Trips as a matrix, wherever on its sheet it stands, and with whatever totals and footnotes."""

import re
from typing import NamedTuple

import pandas as pd

from podway._base import MAX_PAIRS, MAX_STATIONS, InputError, listing, require_at_most
from podway._reading.tables.grid import Grid, is_nothing
from podway._reading.tables.headings import words_of
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import Table

_LOOK_WITHIN = 30  # rows and columns
_TOTAL = re.compile(r"(.* )?(totals?|sums?|summe|gesamt\w*|insgesamt|ergebnis|totale|totaal)( .*)?|all", re.IGNORECASE)
_FROM = {"from", "origin", "origins", "orig", "o", "entry", "start", "boarding", "von", "quelle", "einstieg"}
_TO = {"to", "destination", "destinations", "dest", "d", "exit", "end", "alighting", "nach", "ziel", "ausstieg"}
_FILLERS = {"station", "stations", "stop", "stops", "zone", "zones", "id", "name", "taz", "no", "nr", "x"}


class Frame(NamedTuple):
    """Where a matrix stands. `shift` is 1 where the header lacks its corner, and so starts a cell early."""

    header: int
    label_column: int
    first_column: int
    shift: int = 0


def is_total(label: str) -> bool:
    return _TOTAL.fullmatch(label) is not None


def find_matrix(grid: Grid, known: pd.Series) -> Frame | None:
    """Return where a matrix of these stations or zones stands in a grid, if one does."""
    names = {_plain(each) for each in known}
    for header, row in enumerate(grid.rows[:_LOOK_WITHIN]):
        places = [at for at, cell in enumerate(row) if _plain(cell) in names]
        below = grid.rows[header + 1 : header + 1 + _LOOK_WITHIN]
        if not places or not below or 2 * len(places) < sum(map(bool, row[places[0] :])):
            continue
        for column in range(min(places[0] + 1, _LOOK_WITHIN)):
            if not any(_plain(_cell(each, column)) in names for each in below):
                continue
            if column < places[0]:
                first = places[0]
                while first - 1 > column and row[first - 1] and not _describes_rows(below, first - 1, row[first - 1]):
                    first -= 1
                return Frame(header, column, first)
            # A station in the corner is the first row of a list, unless the rows below are a cell longer.
            return Frame(header, column, column + 1, 1) if max(map(_width, below)) == _width(row) + 1 else None
    return None


def matrix_as_list(grid: Grid, frame: Frame, known: pd.Series, options: TableOptions) -> Table:
    """Return a matrix as a table with one filled cell a row, whose faults point at the matrix's own cells."""
    names = {_plain(each) for each in known}
    notes = list(grid.notes)
    header = [""] * frame.shift + grid.rows[frame.header]
    labels = {at: cell for at, cell in enumerate(header) if at >= frame.first_column and cell}
    totals = [cell for cell in labels.values() if _plain(cell) not in names and is_total(cell)]
    labels = {at: cell for at, cell in labels.items() if cell not in totals}
    _require_distinct(grid, [(grid.row_numbers[frame.header], cell) for cell in labels.values()], "column")
    body = []
    for number, row in zip(grid.row_numbers[frame.header + 1 :], grid.rows[frame.header + 1 :], strict=True):
        label = _cell(row, frame.label_column)
        has_numbers = any(re.match(r"[-+.,]?\d", cell) for cell in row[frame.first_column :])
        if _plain(label) in names or (label and has_numbers and not is_total(label)):
            body.append((number, label, row))
        elif is_total(label):
            totals.append(label)
        elif has_numbers and body:
            raise InputError(f"{grid.name}, row {number}: it has numbers, but names no station.")
        else:
            notes.append(f"Row {number} holds no trips, and is passed over.")
    _require_distinct(grid, [(number, label) for number, label, _ in body], "row")
    if totals:
        notes.append(f"Totals are left out: {listing(dict.fromkeys(totals))}.")
    if lacking := {_plain(each) for each in labels.values()} ^ {_plain(label) for _, label, _ in body}:
        notes.append(f"{listing(sorted(lacking))}: only a row or only a column, so no trips the other way.")
    transposed = _origins_across(grid, frame, header, options)
    notes.insert(0, "A matrix, with origins across the top." if transposed else "A matrix, with origins down the side.")
    return _filled_cells(grid, body, labels, len(header), transposed, notes, options)


def _filled_cells(
    grid: Grid,
    body: list[tuple[int, str, list[str]]],
    labels: dict[int, str],
    width: int,
    transposed: bool,
    notes: list[str],
    options: TableOptions,
) -> Table:
    rows = [["destination", "origin", "trips"] if transposed else ["origin", "destination", "trips"]]
    row_numbers = [0]
    blanks = 0
    for number, label, row in body:
        if any(row[width:]):
            raise InputError(f"{grid.name}, row {number}: there are more cells than the header has.")
        cells = row + [""] * (width - len(row))
        empty = {cell for cell in set(cells) if is_nothing(cell)}
        filled = [[label, column, cells[at]] for at, column in labels.items() if cells[at] not in empty]
        if "" in empty:
            blanks += sum(not cells[at] and column != label for at, column in labels.items())
        rows += filled
        row_numbers += [number] * len(filled)
        require_at_most(len(rows) - 1, MAX_PAIRS, "pairs with trips", grid.name)
    if blanks:
        notes.append(f"{blanks:,} blank cells are read as 0.")
    cells_grid = Grid(grid.name, rows, row_numbers, grid.delimiter, notes=tuple(notes))
    table = Table(cells_grid, {name: [] for name in rows[0]}, rows[0], options=options.replace(columns={}))
    table.column_labels = [row[1] for row in rows[1:]]
    return table


def _origins_across(grid: Grid, frame: Frame, header: list[str], options: TableOptions) -> bool:
    """Whether the columns are the origins: as the user says, or the corner, or the captions above."""
    if options.origins is not None:
        return options.origins == "columns"
    above = grid.rows[max(frame.header - 2, 0) : frame.header]
    corner = _ends(header[: frame.first_column])
    over_rows = _ends([cell for row in above for cell in row[: frame.first_column]])
    over_columns = _ends([cell for row in above for cell in row[frame.first_column :]])
    if corner:
        return corner[0] == "to"
    if over_columns:
        return over_columns[0] == "from"
    if over_rows[:1] == ["to"]:
        raise UnclearError(
            f"{grid.name} speaks of destinations above its first column. Say where the origins are "
            "(--origins rows or --origins columns)."
        )
    return False


def _ends(cells: list[str]) -> list[str]:
    """Return ``from`` and ``to`` in the order in which captions name them. A sentence is no caption."""
    captions = [[word for word in words_of(cell) if word not in _FILLERS] for cell in cells]
    return ["from" if word in _FROM else "to" for words in captions if set(words) <= _FROM | _TO for word in words]


def _describes_rows(below: list[list[str]], column: int, heading: str) -> bool:
    """Whether a column before the trips holds the rows' names or totals."""
    return is_total(heading) or any(re.match(r"[^\W\d]", _cell(row, column)) for row in below)


def _require_distinct(grid: Grid, labels: list[tuple[int, str]], what: str) -> None:
    require_at_most(len(labels), MAX_STATIONS, "stations or zones", grid.name)
    seen = set()
    for number, label in labels:
        if label in seen:
            raise InputError(f"{grid.name}, row {number}: '{label}' heads a second {what}.")
        seen.add(label)


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _width(row: list[str]) -> int:
    return max((at + 1 for at, cell in enumerate(row) if cell), default=0)


def _plain(label: str) -> str:
    """Return a label without the decimals of a float, or the apostrophe that keeps it from being a formula."""
    return re.sub(r"^(\d+)[.,]0+$|^'(?=[=+\-@])", r"\1", label)
