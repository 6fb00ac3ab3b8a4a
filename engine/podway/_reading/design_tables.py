"""Tables that go with a design: candidate links, and balances."""

import re

import numpy as np
import pandas as pd

from podway._base import PathLike, listing
from podway._model import Scenario
from podway._reading.account import account_note
from podway._reading.files import File
from podway._reading.tables.grids import grids, has_columns, the_one
from podway._reading.tables.headings import Aliases
from podway._reading.tables.options import TableOptions, UnclearError
from podway._reading.tables.table import Table

CANDIDATE_HEADINGS = {
    "link_id": ["link", "id"],
    "build_cost": ["cost", "price", "construction_cost", "capital_cost", "capex", "kosten", "baukosten"],
}
BALANCE_HEADINGS = {"scenario": ["period", "case"], "node_id": ["node"], "balance": ["surplus"]}


def read_candidates(
    scenario: Scenario, source: PathLike | File, options: TableOptions | None = None
) -> tuple[pd.DataFrame, str]:
    """Return ``link_id`` and ``build_cost``, and how they were read. With economics, a cost may be left to them."""
    priced = scenario.economics is not None
    table = _table(
        source, CANDIDATE_HEADINGS, ["link_id"] if priced else list(CANDIDATE_HEADINGS), options, "candidates"
    )
    costly = [each for each in table.unread if re.search("cost|price|kosten|preis", each, re.IGNORECASE)]
    if costly and "build_cost" not in table and "build_cost" not in table.options.columns:
        raise UnclearError(
            f"{table.name} has no column build_cost, but has {listing(costly)}. If that is each link's whole cost, in "
            "plain units of money, say so (--column build_cost=HEADING); to go by length, --column build_cost=."
        )
    table.ids("link_id", unique=True)
    ids = table.references("link_id", scenario.network.links.link_id, "a link of the network")
    table.require_one("build_cost")
    cost = table.numbers(
        "build_cost", default=np.nan if priced else None, least=0, kind="count" if priced else "measure"
    )
    if np.isnan(cost).any():
        table.notes.append(f"{np.isnan(cost).sum():,} links have no cost of their own, and are priced by their length.")
    return pd.DataFrame({"link_id": ids, "build_cost": cost}), account_note("Candidates", table.name, table.account())


def read_balances(
    scenario: Scenario, source: PathLike | File, options: TableOptions | None = None
) -> tuple[pd.DataFrame, str]:
    """Return ``scenario``, ``node_id`` and ``balance``, and how they were read."""
    table = _table(source, BALANCE_HEADINGS, list(BALANCE_HEADINGS), options, "balances")
    nodes = table.references("node_id", scenario.network.nodes.node_id, "a node of the network")
    balances = pd.DataFrame({"scenario": table.ids("scenario"), "node_id": nodes, "balance": table.numbers("balance")})
    if repeats := balances.duplicated(["scenario", "node_id"]).sum():
        table.notes.append(f"{repeats:,} rows repeat a node, and are added to it.")
    return balances, account_note("Balances", table.name, table.account())


def _table(
    source: PathLike | File, columns: Aliases, required: list[str], options: TableOptions | None, what: str
) -> Table:
    how = options or TableOptions()
    grid = the_one(grids(source, how), lambda grid: has_columns(grid, columns, required, how), what)
    return Table(grid, columns, required, options=how, loosely=True)
