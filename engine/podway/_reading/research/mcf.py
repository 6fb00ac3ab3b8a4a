"""Larsson and Yuan's planar and grid instances: three counts, then rows of links, then rows of trips."""

import numpy as np

from podway._base import Floats, InputError, Ints
from podway._model import Scenario
from podway._reading.files import File
from podway._reading.network_options import Reading
from podway._reading.research.numbered import NumberRows, numbered_scenario, with_decimal_points


def read_mcf(file: File, reading: Reading) -> Scenario:
    """Return the instance, with the cost ``linear``. Values are parted by any white space."""
    lines = with_decimal_points(file.text(), reading.decimal).splitlines()
    words = [(number, word) for number, line in enumerate(lines, 1) for word in line.split()]
    counts = [int(word) for _, word in words[:3] if word.isdecimal() and len(word) < 16]
    if len(counts) < 3:
        raise InputError(f"{file.name} does not start with the numbers of nodes, links and pairs.")
    nodes, links, pairs = counts
    if len(words) != 3 + 4 * links + 3 * pairs:
        raise InputError(
            f"{file.name} has {len(words):,} values, but its counts call for {3 + 4 * links + 3 * pairs:,}."
        )

    def rows(first: int, count: int, width: int) -> NumberRows:
        starts = range(first, first + count * width, width)
        found = NumberRows(
            file.name, [(words[at][0], [word for _, word in words[at : at + width]]) for at in starts], width, width
        )
        found.require_nodes(nodes)
        found.require(found.values[:, 2] >= 0, "costs and trips cannot be negative")
        return found

    link_rows = rows(3, links, 4)
    trip_rows = rows(3 + 4 * links, pairs, 3)
    tail, head, cost, capacity = link_rows.values.T
    link_rows.require(capacity > 0, "a capacity must be above zero")
    table: dict[str, Floats | Ints] = {"length_m": cost, "free_time": cost, "capacity": capacity}
    notes = ["A link's cost is read as its time in minutes, and as its length in metres."]
    return numbered_scenario(
        (tail, head),
        table,
        trip_rows.values,
        np.arange(1, nodes + 1),
        name=file.name.rpartition(".")[0],
        cost="linear",
        notes=notes,
    )
