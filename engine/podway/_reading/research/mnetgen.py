"""Mnetgen's four files: counts (.nod), arcs by commodity (.arc), shared capacities (.mut) and supplies (.sup)."""

from pathlib import Path

import numpy as np
import pandas as pd

from podway._base import MAX_LINES, MAX_LINKS, Bools, Floats, InputError, Ints, require_at_most
from podway._model import Commodities, Scenario
from podway._reading.files import File
from podway._reading.network_options import Reading
from podway._reading.research.numbered import NumberRows, numbered_scenario, with_decimal_points

MNETGEN_ENDINGS = (".nod", ".arc", ".mut", ".sup")
_ALL = _UNLIMITED = -1
_PLAIN = str.maketrans('";\u2212', "  -")  # what a spreadsheet may put in


def read_mnetgen(path: Path, reading: Reading) -> Scenario:
    """Return the case that a file is one part of. The other parts lie beside it."""
    File.read(path)
    counts, arc_file, shared_file, supply_file = (_part(path, ending) for ending in MNETGEN_ENDINGS)
    commodity_count, node_count, arc_count, shared_count = _counts(counts)
    shared = _shared(_rows(shared_file, reading, "pointer, capacity"), shared_count)
    rows = _rows(arc_file, reading, "arc, from, to, commodity, cost, capacity, pointer")
    links = _links(rows, node_count, arc_count)
    arcs = _arcs(rows, commodity_count, shared_count)
    supplies = _supplies(_rows(supply_file, reading, "node, commodity, supply"), node_count, commodity_count)
    try:
        commodities = Commodities(arcs, shared, supplies)
    except InputError as error:
        raise InputError(f"{supply_file.name}: {error}") from None

    notes = reading.unused("length_unit", "speed_unit", "time_unit", "capacity_per", "crs")
    if missing := arc_count - len(links):
        notes.append(f"{arc_file.name} has no line for {missing:,} of the {arc_count:,} arcs. Is it cut off?")
    if idle := commodity_count - supplies.commodity.nunique():
        notes.append(f"{supply_file.name} has no line for {idle:,} of the {commodity_count:,} commodities.")
    number, tail, head = links.T
    table: dict[str, Floats | Ints] = {"link_id": number.astype(int), "length_m": np.zeros(len(links))}
    nodes = np.arange(1, node_count + 1)
    return numbered_scenario(
        (tail, head),
        table,
        np.zeros((0, 3)),
        nodes,
        name=path.stem,
        cost="linear",
        notes=notes,
        commodities=commodities,
    )


def _part(path: Path, ending: str) -> File:
    for each in (path.with_suffix(ending), path.with_suffix(ending.upper())):
        if each.is_file():
            return File.read(each)
    raise InputError(f"{path.stem}{ending} is missing. A Mnetgen case is four files: {', '.join(MNETGEN_ENDINGS)}.")


def _counts(file: File) -> list[int]:
    words = file.text().split()
    if len(words) != 4 or not all(word.isdecimal() and len(word) < 16 for word in words):
        raise InputError(f"{file.name} must hold four counts: of commodities, nodes, arcs and shared capacities.")
    counts = [int(word) for word in words]
    if not all(counts[:3]):
        raise InputError(f"{file.name} counts no commodities, no nodes or no arcs.")
    require_at_most(max(counts), MAX_LINKS, "commodities, nodes, arcs or shared capacities", file.name)
    require_at_most(counts[0] * counts[1], MAX_LINES, "commodities x nodes", file.name)
    return counts


def _rows(file: File, reading: Reading, columns: str) -> NumberRows:
    text = with_decimal_points(file.text().translate(_PLAIN), reading.decimal)
    width = columns.count(",") + 1
    lines = [(number, line.split()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    require_at_most(len(lines), MAX_LINES, "lines", file.name)
    for number, words in lines:
        if len(words) != width:
            raise InputError(f"{file.name}, line {number}: expected {width} numbers between spaces or tabs: {columns}.")
    return NumberRows(file.name, lines, width, width)


def _within(numbers: Floats, count: int) -> Bools:
    return (numbers >= 1) & (numbers <= count) & (numbers % 1 == 0)


def _first_of_its_kind(keys: Floats | Ints) -> Bools:
    return ~pd.DataFrame(keys).duplicated().to_numpy()


def _capacities(rows: NumberRows, values: Floats) -> Floats:
    rows.require((values >= 0) | (values == _UNLIMITED), "a capacity is at least 0, or -1 for unlimited")
    return np.where(values == _UNLIMITED, np.nan, values)


def _by_commodity(rows: NumberRows, column: int, count: int, what: str) -> NumberRows:
    """Return the rows with one for each commodity in place of those for all."""
    commodity = rows.values[:, column]
    rows.require(_within(commodity, count) | (commodity == _ALL), f"commodities run from 1 to {count}, or -1 for all")
    copies = np.where(commodity == _ALL, count, 1)
    require_at_most(int(copies.sum()), MAX_LINES, "lines, counting one for each commodity", rows.name)
    values = np.repeat(rows.values, copies, axis=0)
    values[values[:, column] == _ALL, column] = np.tile(np.arange(1, count + 1), np.count_nonzero(commodity == _ALL))
    each = NumberRows.of_values(rows.name, values, np.repeat(rows.line_numbers, copies))
    each.require(_first_of_its_kind(values[:, [0, column]]), f"an earlier line has the same {what} and commodity")
    return each


def _shared(rows: NumberRows, count: int) -> pd.DataFrame:
    pointer, capacity = rows.values.T
    rows.require(_within(pointer, count), f"pointers run from 1 to {count}")
    rows.require(_first_of_its_kind(pointer), "an earlier line has the same pointer")
    if len(pointer) < count:
        raise InputError(f"{rows.name} has only {len(pointer):,} of the {count:,} shared capacities.")
    return pd.DataFrame({"shared_id": pointer.astype(int), "capacity": _capacities(rows, capacity)})


def _links(rows: NumberRows, node_count: int, arc_count: int) -> Floats:
    """Return each arc's number, tail and head."""
    links = rows.values[:, :3]
    if not len(links):
        raise InputError(f"{rows.name} has no arcs.")
    rows.require(_within(links[:, 0], arc_count), f"arcs run from 1 to {arc_count}")
    rows.require(_within(links[:, 1:], node_count).all(axis=1), f"nodes run from 1 to {node_count}")
    _, first, which = np.unique(links[:, 0], return_index=True, return_inverse=True)
    rows.require((links == links[first][which]).all(axis=1), "an earlier line gives this arc other nodes")
    return links[first]


def _arcs(rows: NumberRows, commodity_count: int, shared_count: int) -> pd.DataFrame:
    rows = _by_commodity(rows, 3, commodity_count, "arc")
    arc, _, _, commodity, cost, capacity, pointer = rows.values.T
    rows.require(cost >= 0, "a cost cannot be negative")
    rows.require(
        _within(pointer, shared_count) | (pointer == 0), f"pointers run from 1 to {shared_count}, or 0 for none"
    )
    return pd.DataFrame(
        {
            "link_id": arc.astype(int),
            "commodity": commodity.astype(int),
            "cost": cost,
            "capacity": _capacities(rows, capacity),
            "shared_id": np.where(pointer > 0, pointer.astype(int).astype(str), ""),
        }
    )


def _supplies(rows: NumberRows, node_count: int, commodity_count: int) -> pd.DataFrame:
    node, commodity, supply = (rows := _by_commodity(rows, 1, commodity_count, "node")).values.T
    rows.require(_within(node, node_count), f"nodes run from 1 to {node_count}")
    if not supply.any():
        raise InputError(f"{rows.name} has no supplies.")
    return pd.DataFrame({"node_id": node.astype(int), "commodity": commodity.astype(int), "supply": supply})
