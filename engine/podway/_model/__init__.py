"""Immutable data and its edits: networks, stations, demand, vehicles, prices and link costs."""

from podway._model.bends import (
    CORNER_ROOM_M,
    bend_speed_ms,
    bends_of,
    corner_radius_m,
    end_headings,
    link_speeds_kph,
    plane_unit_m,
    turn_angle,
)
from podway._model.cases import demand_note, draw_cases, in_case, mean_case, period_of, with_period
from podway._model.city.journeys import (
    MODES,
    PERIODS,
    JourneyModel,
    Journeys,
    ModeChoice,
    entered_percent,
    shares_source,
    todays_shares,
    with_surveyed_shares,
)
from podway._model.city.places import CELL_M, MOST_PLACES, Places, gathered, places_at
from podway._model.city.streets import (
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
from podway._model.city.surroundings import SAME_STOP_M, Counts, Surroundings, Transit, area_around, stops_of_counts
from podway._model.city.widths import ClearWidths, clear_widths
from podway._model.columns import Column, conform, digest, positions, row_of
from podway._model.commodities import Commodities
from podway._model.demand import Demand, DemandCase, DemandModel, demand_facts
from podway._model.demand_models import generate_demand
from podway._model.edits.areas import add_area, building_area, free_area_name, remove_area, with_areas
from podway._model.edits.demand import with_demand_levels, with_trips
from podway._model.edits.links import change_link, draw_link, reverse_link, with_candidates, with_links
from podway._model.edits.placing import FARTHEST_M, Plane, fresh_ids, nearest_links, place_nodes
from podway._model.edits.routes import build_route, find_route
from podway._model.edits.stations import add_station, change_station, move_station, remove_station, with_stations
from podway._model.fingerprint import fingerprint, riders_are_stale, riders_basis, riders_predate_the_model
from podway._model.geometry import LocalPlane, distance_m, line_lengths_m
from podway._model.ground import fit_notes, forbidden_links, price_factors, require_allowed_links, too_narrow_links
from podway._model.link_costs.base import KinkedCost, LinearCost, LinkCost
from podway._model.link_costs.laws import COSTS, PRT_COSTS, SMOOTH_COSTS, link_cost
from podway._model.link_costs.roads import SmoothCost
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
from podway._model.scenario import (
    PARTS,
    Scenario,
    ScenarioSettings,
    choice_value_of_time,
    demand_label,
    is_prt,
    prices_of,
    refuse_commodities,
    require_fixed_demand,
    settings_of,
    station_nodes,
    station_points,
    study_area,
    surroundings_of,
    trip_ends,
    trips_are_riders,
)
from podway._model.settings.building import (
    FORBIDDEN,
    USUAL_BUILDING,
    WIDEST_RULE_M,
    Building,
    BuildingArea,
    Factor,
    factor_text,
)
from podway._model.settings.economics import PRICE_LABELS, Economics
from podway._model.settings.horizon import HORIZON_BEFORE_FORMAT_3, HORIZON_LABELS, HORIZON_TOPICS, Horizon, is_share
from podway._model.settings.service import Service, Surge, berths_needed, target_text, vehicles_bought
from podway._model.settings.vehicle import VEHICLE_PRESETS, Vehicle, preset_of
from podway._model.standing import (
    Standing,
    as_designed,
    as_simulated,
    budget_text,
    design_standing,
    is_all_corridors,
    is_edited,
    service_standing,
)
from podway._model.turns import (
    BACKWARD,
    FORWARD,
    TWO_WAY,
    UNBUILT,
    Turns,
    built_state,
    count_tight_turns,
    dead_ends,
    link_turn_s,
    turn_loss_s,
    turn_seconds,
    turns_of,
)
