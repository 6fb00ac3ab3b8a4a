"""Immutable data and its edits: networks, stations, demand, vehicles, prices and link costs."""

from podway._model.bends import CORNER_ROOM_M, end_headings
from podway._model.building import Building
from podway._model.cases import demand_note, draw_cases, in_case, mean_case, period_of, with_period
from podway._model.columns import Column, conform, digest, positions, row_of
from podway._model.costs import COSTS, PRT_COSTS, SMOOTH_COSTS, link_cost
from podway._model.currencies import in_currency_of, prices_are_default
from podway._model.demand import Demand, DemandCase, DemandModel, demand_facts
from podway._model.demand_edits import with_demand_levels, with_trips
from podway._model.demand_models import generate_demand
from podway._model.derived import derived
from podway._model.economics import PRICE_LABELS, Economics
from podway._model.fingerprint import fingerprint, riders_are_stale, riders_basis
from podway._model.geometry import LocalPlane, distance_m, line_lengths_m
from podway._model.horizon import HORIZON_LABELS, Horizon
from podway._model.journeys import MODES, PERIODS, JourneyModel, Journeys, ModeChoice, todays_shares
from podway._model.link_cost import KinkedCost, LinkCost
from podway._model.link_edits import change_link, draw_link, reverse_link, with_candidates, with_links
from podway._model.naming import street_names
from podway._model.network import (
    LINE_SPEED_KPH,
    LINK_COLUMNS,
    PLANS,
    Network,
    link_ends,
    link_lines,
    named_links,
    node_points,
)
from podway._model.parts import Provenance, points_in
from podway._model.places import CELL_M, MOST_PLACES, Places, gathered, places_at
from podway._model.placing import Plane, fresh_ids, nearest_links, place_nodes
from podway._model.road_costs import SmoothCost
from podway._model.scenario import (
    PARTS,
    Scenario,
    ScenarioSettings,
    demand_label,
    is_prt,
    require_fixed_demand,
    settings_of,
    station_nodes,
    station_points,
    study_area,
    surroundings_of,
    trip_ends,
)
from podway._model.service import Service, berths_needed, vehicles_bought
from podway._model.station_edits import (
    FARTHEST_M,
    add_station,
    change_station,
    move_station,
    remove_station,
    with_stations,
)
from podway._model.streets import (
    CLASS_OF,
    GENERATED_CREDIT,
    MAIN_ROADS,
    OSM_CREDIT,
    ROAD_CLASSES,
    Point,
    Street,
    bars_walking,
    is_bridge,
    is_street,
    is_underground,
    streets_of_way,
)
from podway._model.surroundings import Surroundings, Transit, area_around
from podway._model.vehicle import Vehicle

__all__ = [
    "CELL_M",
    "CLASS_OF",
    "CORNER_ROOM_M",
    "COSTS",
    "FARTHEST_M",
    "GENERATED_CREDIT",
    "HORIZON_LABELS",
    "LINE_SPEED_KPH",
    "LINK_COLUMNS",
    "MAIN_ROADS",
    "MODES",
    "MOST_PLACES",
    "OSM_CREDIT",
    "PARTS",
    "PERIODS",
    "PLANS",
    "PRICE_LABELS",
    "PRT_COSTS",
    "ROAD_CLASSES",
    "SMOOTH_COSTS",
    "Building",
    "Column",
    "Demand",
    "DemandCase",
    "DemandModel",
    "Economics",
    "Horizon",
    "JourneyModel",
    "Journeys",
    "KinkedCost",
    "LinkCost",
    "LocalPlane",
    "ModeChoice",
    "Network",
    "Places",
    "Plane",
    "Point",
    "Provenance",
    "Scenario",
    "ScenarioSettings",
    "Service",
    "SmoothCost",
    "Street",
    "Surroundings",
    "Transit",
    "Vehicle",
    "add_station",
    "area_around",
    "bars_walking",
    "berths_needed",
    "change_link",
    "change_station",
    "conform",
    "demand_facts",
    "demand_label",
    "demand_note",
    "derived",
    "digest",
    "distance_m",
    "draw_cases",
    "draw_link",
    "end_headings",
    "fingerprint",
    "fresh_ids",
    "gathered",
    "generate_demand",
    "in_case",
    "in_currency_of",
    "is_bridge",
    "is_prt",
    "is_street",
    "is_underground",
    "line_lengths_m",
    "link_cost",
    "link_ends",
    "link_lines",
    "mean_case",
    "move_station",
    "named_links",
    "nearest_links",
    "node_points",
    "period_of",
    "place_nodes",
    "places_at",
    "points_in",
    "positions",
    "prices_are_default",
    "remove_station",
    "require_fixed_demand",
    "reverse_link",
    "riders_are_stale",
    "riders_basis",
    "row_of",
    "settings_of",
    "station_nodes",
    "station_points",
    "street_names",
    "streets_of_way",
    "study_area",
    "surroundings_of",
    "todays_shares",
    "trip_ends",
    "vehicles_bought",
    "with_candidates",
    "with_demand_levels",
    "with_links",
    "with_period",
    "with_stations",
    "with_trips",
]
