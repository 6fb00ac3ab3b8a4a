"""Trips as a matrix: origins down the first column, destinations along the header."""

import pandas as pd

from podway._base import MAX_STATIONS, InputError, require_at_most
from podway._reading.table import Grid, Table


def matrix_header(grid: Grid, known: pd.Series) -> int | None:
    """Return the row that names destinations, if the grid looks like a matrix of these stations."""
    names = set(known)
    for index, (row, below) in enumerate(zip(grid.rows[:30], grid.rows[1:], strict=False)):
        labels = [cell for cell in row[1:] if cell]
        if len(labels) > 1 and 2 * sum(cell in names for cell in labels) >= len(labels) and below[0] in names:
            return index
    return None


def matrix_as_list(grid: Grid, header: int) -> Table:
    """Return a matrix as a table with one pair a row, whose faults point at the matrix's own cells.

    A cell of the diagonal may be blank, or a dash.
    """
    labels = grid.rows[header][1:]
    while not labels[-1]:
        labels.pop()
    body, numbers = grid.rows[header + 1 :], grid.row_numbers[header + 1 :]
    require_at_most(max(len(labels), len(body)), MAX_STATIONS, "stations", grid.name)
    for names, what in ((labels, "column"), ([row[0] for row in body], "row")):
        twice = pd.Series(names)[pd.Series(names).duplicated()]
        if len(twice):
            number = grid.row_numbers[header] if what == "column" else numbers[twice.index[0]]
            raise InputError(f"{grid.name}, row {number}: '{twice.iloc[0]}' heads a second {what}.")
    if len(body) != len(labels):
        raise InputError(
            f"{grid.name} has {len(body):,} rows and {len(labels):,} columns of trips, but must be square."
        )
    rows, row_numbers = [["origin", "destination", "trips"]], [grid.row_numbers[header]]
    for row, number in zip(body, numbers, strict=True):
        if any(row[len(labels) + 1 :]):
            raise InputError(f"{grid.name}, row {number}: there are more cells than the header has.")
        cells = row[1:] + [""] * len(labels)
        rows += [
            [row[0], label, "0" if label == row[0] and cell in ("", "-") else cell]
            for label, cell in zip(labels, cells, strict=False)
        ]
        row_numbers += [number] * len(labels)
    table = Table(Grid(grid.name, rows, row_numbers, grid.delimiter), {name: [] for name in rows[0]}, rows[0])
    table.column_labels = [row[1] for row in rows[1:]]
    return table
