"""Trips between stations."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from podway._base import MAX_LINES, MAX_PAIRS, Settings, require_at_most
from podway._model.columns import Column, conform

TRIP_COLUMNS = {
    "origin": Column("id"),
    "destination": Column("id"),
    "trips": Column("number", least=0),
}


class DemandModel(Settings):
    """How to generate synthetic demand.

    Parameters
    ----------
    kind
        ``gravity`` follows the stations' weights; ``uniform`` spreads trips evenly over random pairs.
    trips_per_hour
        Passenger trips in all.
    profile
        For gravity: ``morning`` runs mostly from residents to jobs, ``evening`` back, ``flat`` both alike.
    reach_km
        For gravity: the distance over which the pull between two stations falls to 37%.
    pairs, seed
        For uniform: how many pairs are drawn, and from which seed.
    """

    kind: Literal["gravity", "uniform"] = "gravity"
    trips_per_hour: float = Field(default=6000.0, ge=0, le=1e8)
    profile: Literal["morning", "evening", "flat"] = "morning"
    reach_km: float = Field(default=4.0, ge=0.1)
    pairs: int = Field(default=200, ge=1, le=MAX_PAIRS)
    seed: int = Field(default=0, ge=0)


class _Facts(Settings):
    scale: float = Field(ge=0, le=1e6)
    riders_per_vehicle: float = Field(ge=0.1, le=1000)
    elasticity: float = Field(ge=0, le=10)
    synthetic: bool
    basis: str


class _CaseFacts(Settings):
    name: str = Field(min_length=1)
    probability: float = Field(gt=0, le=1)


class Demand:
    """Trips an hour between stations. Immutable.

    Parameters
    ----------
    trips
        Columns ``origin`` and ``destination`` (station ids) and ``trips``. Rows of one pair are added up.
    scale
        A factor on every trip.
    riders_per_vehicle
        How many trips share one vehicle.
    elasticity
        Above zero, the trips are those that would be made if they took no time, and each minute of a trip's
        cost loses about this share of them.
    model
        The model that generated the trips, if one did. They then follow changes to the stations.
    synthetic
        Whether to label the trips as synthetic although they have no model, as after an edit by hand.
    basis
        Set by `riders`, to tell what it worked the trips out from. Other trips have none.
    """

    def __init__(
        self,
        trips: pd.DataFrame,
        *,
        scale: float = 1.0,
        riders_per_vehicle: float = 1.0,
        elasticity: float = 0.0,
        model: DemandModel | None = None,
        synthetic: bool = False,
        basis: str = "",
    ) -> None:
        require_at_most(len(trips), MAX_LINES, "rows", "The demand")
        table = conform(trips, TRIP_COLUMNS, "trip")
        if table.duplicated(["origin", "destination"]).any():
            table = table.groupby(["origin", "destination"], sort=False, as_index=False).sum()
        require_at_most(int(np.count_nonzero(table.trips)), MAX_PAIRS, "pairs with trips", "The demand")
        self._trips = table
        self._facts = _Facts(
            scale=scale,
            riders_per_vehicle=riders_per_vehicle,
            elasticity=elasticity,
            synthetic=synthetic or model is not None,
            basis=basis,
        )
        self._model = model

    @property
    def trips(self) -> pd.DataFrame:
        """One row a pair, before `scale`."""
        return self._trips.copy(deep=False)

    @property
    def scale(self) -> float:
        """The factor on every trip."""
        return self._facts.scale

    @property
    def riders_per_vehicle(self) -> float:
        """How many trips share one vehicle."""
        return self._facts.riders_per_vehicle

    @property
    def elasticity(self) -> float:
        """About the share of trips that each minute loses; zero for fixed demand."""
        return self._facts.elasticity

    @property
    def model(self) -> DemandModel | None:
        """The model that generated the trips, if one did."""
        return self._model

    @property
    def synthetic(self) -> bool:
        """Whether the trips were generated rather than supplied."""
        return self._facts.synthetic

    @property
    def basis(self) -> str:
        """For trips that `riders` worked out, a fingerprint of what from; else empty."""
        return self._facts.basis

    @property
    def total(self) -> float:
        """Trips an hour, after `scale`."""
        return float(self._trips.trips.sum()) * self.scale

    def replace(self, **changes: Any) -> "Demand":
        """Return a checked copy with some of the constructor's arguments changed."""
        if "trips" in changes:
            changes.setdefault("basis", "")
        return Demand(**{"trips": self._trips, "model": self._model, **dict(self._facts), **changes})

    def __repr__(self) -> str:
        return f"<Demand: {self.total:,.0f} trips an hour over {len(self._trips):,} pairs>"


class DemandCase:
    """One of several demands that may come about, for designs under uncertainty. Immutable.

    `trips` is a table like that of `Demand`, whose `scale` and `riders_per_vehicle` apply to it too.
    """

    def __init__(self, name: str, probability: float, trips: pd.DataFrame) -> None:
        self._facts = _CaseFacts(name=name, probability=probability)
        self._demand = Demand(trips)

    @property
    def name(self) -> str:
        """Shown in results."""
        return self._facts.name

    @property
    def probability(self) -> float:
        """How likely it is. The probabilities of a scenario's cases add up to one."""
        return self._facts.probability

    @property
    def trips(self) -> pd.DataFrame:
        """One row a pair."""
        return self._demand.trips

    def __repr__(self) -> str:
        return f"<DemandCase {self.name!r}: probability {self.probability:g}>"


def demand_facts(demand: Demand) -> dict[str, Any]:
    """Return a demand's plain values, by the names of its constructor's arguments."""
    return {name: getattr(demand, name) for name in _Facts.model_fields}
