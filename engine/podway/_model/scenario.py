"""Everything that one solve needs."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import pandas as pd
import shapely
from pydantic import PlainValidator

from podway._base import (
    MAX_STATIONS,
    Floats,
    InputError,
    Ints,
    Note,
    NoteCode,
    Settings,
    derived,
    require_at_most,
    require_choice,
    summary_html,
)
from podway._model.city.journeys import JourneyModel, Journeys, ModeChoice
from podway._model.city.places import Places
from podway._model.city.surroundings import Counts, Surroundings, Transit, along_corridors
from podway._model.columns import Column, conform, positions, require_unique
from podway._model.commodities import Commodities, require_carrier
from podway._model.demand import Demand, DemandCase
from podway._model.link_costs.laws import COSTS, PRT_COSTS
from podway._model.network import Network, node_points
from podway._model.settings.building import Building
from podway._model.settings.economics import Economics
from podway._model.settings.horizon import Horizon
from podway._model.settings.record import Record
from podway._model.settings.service import Service
from podway._model.settings.vehicle import Vehicle

STATION_COLUMNS = {
    "station_id": Column("id"),
    "node_id": Column("id"),
    "name": Column("text", ""),
    "residents": Column("number", 1.0, least=0),
    "jobs": Column("number", 1.0, least=0),
}
_UNKNOWN_STATIONS = "Trips use stations that the scenario lacks"


PARTS = ("places", "journeys", "surroundings", "transit", "counts")


def _as_note(text: object) -> Note:
    if not isinstance(text, str):
        raise ValueError("a note is a string")
    return text if isinstance(text, Note) else NoteCode.OTHER.info(text)


class ScenarioSettings(Settings):
    """The parts of a scenario that are no tables."""

    name: str
    vehicle: Vehicle
    cost: str
    objective: str
    economics: Economics | None
    credit: str
    notes: tuple[Annotated[Note, PlainValidator(_as_note)], ...]
    choice: ModeChoice = ModeChoice()
    locked_stations: tuple[str, ...] = ()
    service: Service = Service()
    building: Building = Building()
    horizon: Horizon = Horizon()
    record: Record = Record()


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
        The law of travel time against flow: ``prt`` or ``prt-exact``; for roads ``linear``, ``bpr``,
        ``kleinrock``, ``conical`` or ``davidson``.
    objective
        ``system`` for the least total time, or ``user`` for the flows that drivers would choose. The default
        is ``system`` for PRT, which has no other, and ``user`` for roads.
    economics
        Prices, for costs and designs.
    cases
        Several demands with their probabilities. `design` and `size` plan for these in place of `demand`.
    credit
        Where the data come from; shown on maps and in exports.
    notes
        What a reader assumed or left out. Plain strings get the code ``other``.
    places, journeys, choice
        For `riders`: where people live and work; their journeys, or how to generate them; and how they choose a mode.
    surroundings, transit
        The city around the guideway, as `new` and `read_transit` find it.
    counts
        Today's boardings by stop, to which `riders` scales its forecast.
    locked_stations
        Ids of the stations that `site` and `layout` must keep.
    service
        The waits to aim at, and the fleet that was found for them.
    building, horizon
        What guideway costs and allows beyond its length; and what an appraisal assumes.
    commodities
        Goods with their own costs and capacities, in place of stations and trips. Only `assign` takes them.
    record
        What `layout` and `simulate` note in the scenarios that they return, to tell when they are out of date.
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
        objective: str | None = None,
        economics: Economics | None = None,
        cases: Sequence[DemandCase] = (),
        credit: str = "",
        notes: Sequence[str] = (),
        places: Places | None = None,
        journeys: Journeys | JourneyModel | None = None,
        choice: ModeChoice | None = None,
        surroundings: Surroundings | None = None,
        transit: Transit | None = None,
        locked_stations: Sequence[str] = (),
        service: Service | None = None,
        building: Building | None = None,
        horizon: Horizon | None = None,
        commodities: Commodities | None = None,
        record: Record | None = None,
        counts: Counts | None = None,
    ) -> None:
        require_choice("cost", cost, COSTS)
        objective = objective or ("system" if cost in PRT_COSTS else "user")
        require_choice("objective", objective, ("system", "user"))
        if cost in PRT_COSTS and objective == "user":
            raise InputError("PRT is routed centrally, so its objective is 'system'. 'user' is for road costs.")
        require_at_most(len(stations), MAX_STATIONS, "stations", "The scenario")
        self._settings = ScenarioSettings(
            name=name,
            vehicle=vehicle or Vehicle(),
            cost=cost,
            objective=objective,
            economics=economics,
            credit=credit,
            notes=notes,  # type: ignore[arg-type]  # validation makes notes of strings
            choice=choice or ModeChoice(),
            locked_stations=tuple(map(str, locked_stations)),
            service=service or Service(),
            building=building or Building(),
            horizon=horizon or Horizon(),
            record=record or Record(),
        )
        if places is not None and journeys is None:
            journeys = JourneyModel()
        if surroundings is None and (places or journeys or transit):
            surroundings = along_corridors(network)
        self._parts: dict[str, Any] = {
            "places": places,
            "journeys": journeys,
            "surroundings": surroundings,
            "transit": transit,
            "counts": counts,
            "commodities": commodities,
        }
        if commodities is not None:
            require_carrier(commodities, network)
            if cost != "linear" or len(stations) or cases or demand.elasticity or demand.riders_per_vehicle != 1:
                raise InputError(
                    "Commodities have linear costs and fixed supplies. They take no other cost, stations, trips, "
                    "elasticity or riders a vehicle."
                )
        self._network = network
        self._demand = demand
        table = conform(stations, STATION_COLUMNS, "station")
        self._stations = table.assign(name=table.name.where(table.name != "", table.station_id))
        require_unique(table.station_id, "station")
        station_nodes(self)
        trip_ends(self)
        self._cases = tuple(cases)
        for case in cases:
            positions(table.station_id, pd.concat([case.trips.origin, case.trips.destination]), _UNKNOWN_STATIONS)
        require_unique(pd.Series([case.name for case in cases]), "demand case")
        if cases and abs((total := sum(case.probability for case in cases)) - 1) > 1e-6:
            raise InputError(f"The probabilities of the demand cases add up to {total:g}, not to 1.")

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
    def objective(self) -> str:
        """``system`` or ``user``."""
        return self._settings.objective

    @property
    def economics(self) -> Economics | None:
        """Prices, if the scenario has any."""
        return self._settings.economics

    @property
    def cases(self) -> tuple[DemandCase, ...]:
        """The demands to design for, if there are several."""
        return self._cases

    @property
    def credit(self) -> str:
        """Where the data come from."""
        return self._settings.credit

    @property
    def notes(self) -> tuple[Note, ...]:
        """What a reader assumed or left out."""
        return self._settings.notes

    @property
    def places(self) -> Places | None:
        """Where people live and work, if that is known."""
        return self._parts["places"]

    @property
    def journeys(self) -> Journeys | JourneyModel | None:
        """The planner's own journeys, or how to generate them from the places."""
        return self._parts["journeys"]

    @property
    def choice(self) -> ModeChoice:
        """How travellers choose a mode."""
        return self._settings.choice

    @property
    def surroundings(self) -> Surroundings | None:
        """Paths, water, parks, tracks and landmarks."""
        return self._parts["surroundings"]

    @property
    def transit(self) -> Transit | None:
        """Today's transit, if a timetable has been read."""
        return self._parts["transit"]

    @property
    def counts(self) -> Counts | None:
        """Today's boardings by stop, if they have been read."""
        return self._parts["counts"]

    @property
    def commodities(self) -> Commodities | None:
        """Goods with their own costs and capacities, if the scenario has those in place of trips."""
        return self._parts["commodities"]

    @property
    def locked_stations(self) -> tuple[str, ...]:
        """Ids of the stations that must stay. An id that no station has counts for nothing."""
        return self._settings.locked_stations

    @property
    def service(self) -> Service:
        """The waits to aim at, and the fleet that was found for them."""
        return self._settings.service

    @property
    def building(self) -> Building:
        """What guideway costs and allows beyond its length."""
        return self._settings.building

    @property
    def horizon(self) -> Horizon:
        """What an appraisal assumes beyond prices."""
        return self._settings.horizon

    @property
    def record(self) -> Record:
        """What the last design and simulation were made for, and what they found."""
        return self._settings.record

    def replace(self, **changes: Any) -> "Scenario":
        """Return a checked copy with some of the constructor's arguments changed.

        A change of `cost` between PRT and roads also brings the usual `objective`, unless one is given.
        """
        tables = {"network": self._network, "stations": self._stations, "demand": self._demand, "cases": self._cases}
        if (changes.get("cost", self.cost) in PRT_COSTS) != is_prt(self):
            changes.setdefault("objective", None)
        return Scenario(**{**tables, **self._parts, **dict(self._settings), **changes})

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self._stations):,} stations, {self._network}, {self._demand}>"

    def _repr_html_(self) -> str:
        links = self._network.links
        demand = self._demand
        rows = [
            ("Stations", f"{len(self._stations):,}"),
            ("Links", f"{len(links):,}, of which {links.built.sum():,} are built"),
            ("Length built", f"{links.length_m[links.built].sum() / 1000:,.1f} km"),
            ("Trips an hour", f"{demand.total:,.0f} (synthetic)" if demand.synthetic else f"{demand.total:,.0f}"),
        ]
        return summary_html(self.name, rows, filter(None, [*self.notes, self.credit]))


class TripEnds(NamedTuple):
    """The row, among the stations, of each pair's origin and destination."""

    origins: Ints
    destinations: Ints


@derived
def trip_ends(scenario: Scenario) -> TripEnds:
    """Return where the trips start and end, and refuse stations that the scenario lacks."""
    ids = scenario.stations.station_id
    trips = scenario.demand.trips
    return TripEnds(
        positions(ids, trips.origin, _UNKNOWN_STATIONS), positions(ids, trips.destination, _UNKNOWN_STATIONS)
    )


@derived
def station_nodes(scenario: Scenario) -> Ints:
    """Return each station's row among the nodes, and refuse nodes that the network lacks."""
    fault = "Stations stand at nodes that the network lacks"
    return positions(scenario.network.nodes.node_id, scenario.stations.node_id, fault)


def station_points(scenario: Scenario) -> Floats:
    """Return each station's x and y."""
    return node_points(scenario.network)[station_nodes(scenario)]


def settings_of(scenario: Scenario) -> ScenarioSettings:
    """Return the parts of a scenario that are no tables."""
    return ScenarioSettings(**{name: getattr(scenario, name) for name in ScenarioSettings.model_fields})


def surroundings_of(scenario: Scenario) -> Surroundings:
    """Return a scenario's surroundings or, where it has none, those that its corridors give."""
    return scenario.surroundings or along_corridors(scenario.network)


def study_area(scenario: Scenario) -> shapely.Geometry:
    """Return the area, in longitude and latitude, whose people and journeys count."""
    return surroundings_of(scenario).area.geometry[0]


def trips_are_riders(scenario: Scenario) -> bool:
    """Whether the trips come from `riders`, and it could find them again."""
    return bool(scenario.demand.basis) and scenario.journeys is not None and not scenario.demand.elasticity


def demand_label(scenario: Scenario) -> str:
    """Return how far the trips can be trusted: ``synthetic``, ``estimated`` or ``supplied``."""
    if scenario.demand.synthetic:
        return "synthetic"
    return "estimated" if scenario.demand.basis else "supplied"


def prices_of(scenario: Scenario) -> Economics:
    """Return a scenario's prices or, where it has none, the default ones."""
    return scenario.economics or Economics()


def choice_value_of_time(scenario: Scenario) -> float:
    """Return what an hour is worth to travellers as they weigh fares."""
    own = scenario.choice.value_of_time
    return prices_of(scenario).value_of_time if own is None else own


def is_prt(scenario: Scenario) -> bool:
    """Whether the scenario is of PRT, and not of roads."""
    return scenario.cost in PRT_COSTS


def refuse_commodities(scenario: Scenario, what: str = "This") -> None:
    if scenario.commodities is not None:
        raise InputError(
            f"{what} needs trips between stations, but {scenario.name} has commodities with their own costs. "
            "Those can only be assigned: podway assign, with --out for the flows."
        )


def require_fixed_demand(scenario: Scenario) -> None:
    if scenario.demand.elasticity:
        raise InputError("Designs are made for fixed demand. Set the elasticity (trips lost a minute) to 0.")
