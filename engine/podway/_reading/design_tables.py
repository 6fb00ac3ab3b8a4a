"""Tables that go with a design: candidate links, and balances."""

import numpy as np
import pandas as pd

from podway._base import PathLike
from podway._model import Scenario
from podway._reading.files import File
from podway._reading.table import Table
from podway._reading.workbook import grids

_COLUMNS = {"link_id": ["link", "id"], "build_cost": ["cost", "price"]}


def read_candidates(scenario: Scenario, source: PathLike | File) -> pd.DataFrame:
    """Return ``link_id`` and ``build_cost``. Where the scenario has economics, a cost may be left to them."""
    priced = scenario.economics is not None
    table = Table(grids(File.read(source))[0], _COLUMNS, ["link_id"] if priced else list(_COLUMNS))
    table.ids("link_id", unique=True)
    ids = table.references("link_id", scenario.network.links.link_id, "a link of the network")
    return pd.DataFrame(
        {"link_id": ids, "build_cost": table.numbers("build_cost", default=np.nan if priced else None, least=0)}
    )


def read_balances(scenario: Scenario, source: PathLike | File) -> pd.DataFrame:
    """Return ``scenario``, ``node_id`` and ``balance``."""
    columns = {"scenario": ["period", "case"], "node_id": ["node"], "balance": ["surplus"]}
    table = Table(grids(File.read(source))[0], columns, list(columns))
    nodes = table.references("node_id", scenario.network.nodes.node_id, "a node of the network")
    return pd.DataFrame({"scenario": table.ids("scenario"), "node_id": nodes, "balance": table.numbers("balance")})
