"""Commodities with many sources and their own costs and capacities (Babonneau 2006, ch. 7; Parriani 2014, ch. 2)."""

from dataclasses import dataclass

import pandas as pd

from podway._base import InputError, listing
from podway._model.columns import Column, positions, require_unique
from podway._model.network import Network
from podway._model.parts import TableField

_ARC_COLUMNS = {
    "link_id": Column("id"),
    "commodity": Column("id"),
    "cost": Column("number", least=0),
    "capacity": Column("number", None, least=0),
    "shared_id": Column("text", ""),
}
_SHARED_COLUMNS = {"shared_id": Column("id"), "capacity": Column("number", None, least=0)}
_SUPPLY_COLUMNS = {"node_id": Column("id"), "commodity": Column("id"), "supply": Column("number")}


@dataclass(frozen=True, eq=False)
class Commodities:
    """Goods that flow from their sources to their sinks, in place of trips. A blank capacity is unlimited. Immutable.

    Parameters
    ----------
    arcs
        A row for each link that a commodity may use: ``link_id``, ``commodity`` and ``cost``; optionally its own
        ``capacity``, and the ``shared_id`` of a capacity that it shares.
    shared
        Columns ``shared_id`` and ``capacity``.
    supplies
        Columns ``node_id``, ``commodity`` and ``supply``, which is negative at a sink.
    """

    arcs: TableField = TableField(_ARC_COLUMNS, "arc")
    shared: TableField = TableField(_SHARED_COLUMNS, "shared capacity")
    supplies: TableField = TableField(_SUPPLY_COLUMNS, "supply")

    def __post_init__(self) -> None:
        arcs = self.arcs
        supplies = self.supplies
        require_unique(self.shared.shared_id, "shared capacity")
        positions(self.shared.shared_id, arcs.shared_id[arcs.shared_id != ""], "Arcs share capacities that are missing")
        net, size = (values.groupby(supplies.commodity).sum() for values in (supplies.supply, supplies.supply.abs()))
        if len(off := net[net.abs() > 1e-10 * size]):
            sums = listing(f"{name} ({total:+,.10g})" for name, total in off.items())
            raise InputError(f"A commodity's supplies must add up to zero. These do not: {sums}.")

    @property
    def names(self) -> pd.Series:
        """Each commodity once."""
        return pd.concat([self.supplies.commodity, self.arcs.commodity]).drop_duplicates(ignore_index=True)

    def __repr__(self) -> str:
        return f"<Commodities: {len(self.names):,}, with {len(self.shared):,} shared capacities>"


def require_carrier(commodities: Commodities, network: Network) -> None:
    """Refuse a network that lacks what the commodities use."""
    links = network.links
    usable = links.link_id[links.built & (links.tracks == 1) & ~links.two_way]
    positions(usable, commodities.arcs.link_id, "Commodities use links that are not built, one-way and of one track")
    positions(network.nodes.node_id, commodities.supplies.node_id, "Supplies stand at nodes that the network lacks")
