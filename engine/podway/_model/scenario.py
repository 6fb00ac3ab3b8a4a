"""Everything that one solve needs."""

from functools import cached_property
from typing import Any

import pandas as pd

from podway._arrays import Floats, Ints
from podway._errors import require_choice
from podway._limits import MAX_STATIONS, require_at_most
from podway._model.columns import Column, conform, digest, positions, require_unique
from podway._model.costs import COSTS
from podway._model.demand import Demand
from podway._model.network import Network
from podway._model.settings import Settings
from podway._model.vehicle import Vehicle

STATION_COLUMNS = {
    "station_id": Column("id"),
    "node_id": Column("id"),
    "name": Column("text", ""),
    "residents": Column("number", 1.0, least=0),
    "jobs": Column("number", 1.0, least=0),
}


class ScenarioSettings(Settings):
    """The parts of a scenario that are no tables."""

    name: str
    vehicle: Vehicle
    cost: str
    credit: str
    notes: tuple[str, ...]


class Scenario:
    """A network with its stations, demand and vehicle. Immutable.

    Parameters
    ----------
    network
        The guideway.
    stations
        Columns ``station_id`` and ``node_id``; optionally ``name``, and the weights ``residents`` and ``jobs``.
    demand
        Trips between the stations.
    name
        Shown in the app and in exports.
    vehicle
        The default is 3 m long, reacts in 0.5 s and brakes at 3 m/s².
    cost
        The law of travel time against flow.
    credit
        Where the data come from; shown on maps and in exports.
    notes
        What a reader assumed or left out.
    """

    def __init__(
        self,
        network: Network,
        stations: pd.DataFrame,
        demand: Demand,
        *,
        name: str = "Untitled",
        vehicle: Vehicle | None = None,
        cost: str = "prt",
        credit: str = "",
        notes: tuple[str, ...] = (),
    ) -> None:
        require_choice("cost", cost, COSTS)
        require_at_most(len(stations), MAX_STATIONS, "stations", "The scenario")
        self._settings = ScenarioSettings(
            name=name, vehicle=vehicle or Vehicle(), cost=cost, credit=credit, notes=notes
        )
        self._network = network
        self._demand = demand
        table = conform(stations, STATION_COLUMNS, "station")
        self._stations = table.assign(name=table.name.where(table.name != "", table.station_id))
        require_unique(table.station_id, "station")
        self._station_nodes: Ints = positions(
            network.nodes.node_id, table.node_id, "Stations stand at nodes that the network lacks"
        )
        fault = "Trips use stations that the scenario lacks"
        self._origins: Ints = positions(table.station_id, demand.trips.origin, fault)
        self._destinations: Ints = positions(table.station_id, demand.trips.destination, fault)

    @property
    def network(self) -> Network:
        """The guideway."""
        return self._network

    @property
    def stations(self) -> pd.DataFrame:
        """One row a station."""
        return self._stations.copy(deep=False)

    @property
    def demand(self) -> Demand:
        """Trips between the stations."""
        return self._demand

    @property
    def name(self) -> str:
        """The scenario's name."""
        return self._settings.name

    @property
    def vehicle(self) -> Vehicle:
        """The vehicle."""
        return self._settings.vehicle

    @property
    def cost(self) -> str:
        """The law of travel time against flow."""
        return self._settings.cost

    @property
    def credit(self) -> str:
        """Where the data come from."""
        return self._settings.credit

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader assumed or left out."""
        return self._settings.notes

    def replace(self, **changes: Any) -> "Scenario":
        """Return a checked copy with some of the constructor's arguments changed."""
        tables = {"network": self._network, "stations": self._stations, "demand": self._demand}
        return Scenario(**{**tables, **dict(self._settings), **changes})

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self._stations):,} stations, {self._network}, {self._demand}>"

    @property
    def _station_points(self) -> Floats:
        return self._network._points[self._station_nodes]

    @cached_property
    def _fingerprint(self) -> str:
        """Equal for scenarios that differ in name and notes at most."""
        settings = self._settings.model_dump(exclude={"name", "notes"})
        return digest(self._network._fingerprint, self._stations, self._demand._fingerprint, settings)
