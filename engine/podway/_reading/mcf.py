"""Larsson and Yuan's planar and grid instances: three counts, then rows of links, then rows of trips."""

from podway._base import InputError
from podway._model import Scenario
from podway._reading.files import File
from podway._reading.numbered import Rows, numbered_scenario


def read_mcf(file: File) -> Scenario:
    """Return the instance, with the cost ``linear``. Values are parted by any white space."""
    words = [(number, word) for number, line in enumerate(file.text().splitlines(), 1) for word in line.split()]
    counts = [int(word) for _, word in words[:3] if word.isdecimal() and len(word) < 16]
    if len(counts) < 3:
        raise InputError(f"{file.name} does not start with the numbers of nodes, links and pairs.")
    nodes, links, pairs = counts
    if len(words) != 3 + 4 * links + 3 * pairs:
        raise InputError(
            f"{file.name} has {len(words):,} values, but its counts call for {3 + 4 * links + 3 * pairs:,}."
        )

    def rows(first: int, count: int, width: int) -> Rows:
        starts = range(first, first + count * width, width)
        found = Rows(
            file.name, [(words[at][0], [word for _, word in words[at : at + width]]) for at in starts], width, width
        )
        found.require_nodes(nodes)
        found.require(found.values[:, 2] >= 0, "costs and trips cannot be negative")
        return found

    link_rows, trip_rows = rows(3, links, 4), rows(3 + 4 * links, pairs, 3)
    tail, head, cost, capacity = link_rows.values.T
    link_rows.require(capacity > 0, "a capacity must be above zero")
    table = {"length_m": cost, "free_time": cost, "capacity": capacity}
    return numbered_scenario(
        (tail, head), table, trip_rows.values, nodes, name=file.name.rpartition(".")[0], cost="linear", notes=[]
    )
