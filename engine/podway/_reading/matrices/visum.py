"""PTV Visum's text matrices: ``$O``, a list of pairs, and ``$V``, whole rows."""

import math
import re
from collections.abc import Iterator

from podway._base import MAX_PAIRS, MAX_STATIONS, InputError, require_at_most
from podway._reading.files import File
from podway._reading.tables.grid import Grid, is_nothing
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import Table

_START = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*\$")  # in any encoding, after any byte-order mark
_KIND = re.compile(r"\s*\$([OV])([A-Z]*)\s*(;|$)", re.MULTILINE)


def is_visum(file: File) -> bool:
    return _START.match(file.data) is not None and _KIND.match(file.text()) is not None


def visum_table(file: File, options: TableOptions) -> Table:
    """Return the pairs that have trips. The file's factor and its span of time go into the table's hours."""
    text = file.text()
    kind = _KIND.match(text)
    assert kind is not None
    lines = _data_lines(text)
    try:
        if "M" in kind[2]:
            next(lines)  # the number of the mode
        start = end = 0.0
        factor = 1.0
        if "N" not in kind[2]:
            start, end = (_hour(word) for word in next(lines)[1])
            factor = float(next(lines)[1][0].replace(",", "."))
        cells = _pairs(lines) if kind[1] == "O" else _whole_rows(lines, file.name)
        rows = [["origin", "destination", "trips"]]
        numbers = [0]
        for number, row in cells:
            if not is_nothing(row[2]):
                rows.append(row)
                numbers.append(number)
                require_at_most(len(rows) - 1, MAX_PAIRS, "pairs with trips", file.name)
    except InputError:
        raise
    except (StopIteration, ValueError, RuntimeError):
        raise InputError(f"{file.name} is a Visum ${kind[1]} matrix that is damaged or cut off.") from None
    if not 0 < factor < math.inf:
        raise InputError(f"{file.name} has the factor {factor:g}, which must be above 0.")
    notes = [f"A Visum ${kind[1]} matrix, with the factor {factor:g}."]
    span = (end - start) % 24 or (24.0 if end != start else 0.0)
    if options.hours is None and span == 24:
        raise UnclearError(
            f"{file.name} is for a whole day. Say over how many hours to spread its trips (--over-hours)."
        )
    hours = options.hours or span or 1.0
    notes.append(f"Its trips are taken to be those of {hours:g} h.")
    reading = TableOptions(decimal=options.decimal or ".", hours=hours / factor)
    table = Table(
        Grid(file.name, rows, numbers, " ", row_word="line", notes=tuple(notes)),
        {name: [] for name in rows[0]},
        rows[0],
        options=reading,
    )
    table.column_labels = []
    return table


def _data_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the words of each line between the first and the zones' names."""
    for number, line in enumerate(text.lstrip().splitlines()[1:], 2):
        if line.startswith("$"):
            return
        if line.strip() and not line.lstrip().startswith("*"):
            yield number, line.split()


def _hour(word: str) -> float:
    """Return a time that is written as hours.minutes in hours."""
    hours, _, minutes = re.sub("[:,]", ".", word).partition(".")
    return int(hours) + int(minutes.ljust(2, "0")[:2]) / 60


def _pairs(lines: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    for number, (origin, destination, trips) in lines:
        yield number, [origin, destination, trips]


def _whole_rows(lines: Iterator[tuple[int, list[str]]], name: str) -> Iterator[tuple[int, list[str]]]:
    words = ((number, word) for number, line in lines for word in line)
    count = int(next(words)[1])
    require_at_most(count, MAX_STATIONS, "zones", name)
    zones = [next(words)[1] for _ in range(count)]
    for origin in zones:
        for destination in zones:
            number, trips = next(words)
            yield number, [origin, destination, trips]
    if next(words, None) is not None:
        raise ValueError
