"""What a scenario or any result looks like: its usual map, and its links with their lines."""

from typing import TYPE_CHECKING, TypeAlias

from podway._analysis import Comparison, Growth, Isochrones, JourneyComparison, LinkUsers
from podway._appraisal import Appraisal
from podway._assignment import Assignment, workings
from podway._base import InputError
from podway._demand import Riders, Siting
from podway._design import Design, Layout, Sizing
from podway._drawing.analysis import compared_lines, difference_view, users_view
from podway._drawing.bus import bus_view
from podway._drawing.demand import demand_view
from podway._drawing.flows import flow_view
from podway._drawing.plans import design_view, layout_view, network_view, tracks_view
from podway._drawing.service import service_view
from podway._drawing.travel_times import isochrones_view, journey_view
from podway._drawing.view import View
from podway._model import Scenario, link_lines, refuse_commodities
from podway._simulation import Simulation

if TYPE_CHECKING:
    import geopandas

Drawable: TypeAlias = (
    Scenario
    | Assignment
    | Design
    | Layout
    | Sizing
    | Comparison
    | LinkUsers
    | Growth
    | Riders
    | Siting
    | Simulation
    | Appraisal
    | JourneyComparison
    | Isochrones
)


def view_of(thing: Drawable, colouring: str = "Load") -> View:
    """Return the map that the app shows of a scenario or a result."""
    if isinstance(thing, Assignment):
        refuse_commodities(thing.scenario, "A map of flows")
    match thing:
        case Assignment():
            view = flow_view(thing, colouring)
            view.highlight(thing.bottlenecks)
        case Simulation():
            view = service_view(thing)
        case Siting():
            view = demand_view(thing.riders)
        case Riders():
            view = demand_view(thing)
        case Appraisal() if thing.bus is not None:
            view = bus_view(thing.scenario, thing.bus)
        case JourneyComparison():
            view = journey_view(thing)
        case Isochrones():
            view = isochrones_view(thing)
        case Design():
            view = design_view(thing.scenario)
        case Layout():
            view = layout_view(thing)
        case Sizing():
            view = tracks_view(thing.scenario, thing.links.link_id[thing.links.added > 0])
        case Comparison(before=Assignment() as before, after=Assignment() as after):
            if before.scenario.network.geographic != after.scenario.network.geographic:
                raise InputError("One network is on a plain plane, so the two share no map.")
            view = difference_view(before, after, thing)
        case LinkUsers(result=Assignment() as result):
            view = users_view(result, thing.link_id, thing)
        case _:
            view = network_view(_scenario_of(thing))
            view.add_stations()
            view.highlight(thing.bottlenecks if isinstance(thing, Growth) else [])
    return view


def to_geodataframe(thing: Drawable) -> "geopandas.GeoDataFrame":
    """Return the links of a scenario or a result, with their lines, in longitude and latitude.

    Flows come with a row for each direction, drawn the way that vehicles run; a `Design` and a `Layout` give
    their flows. A journey gives its legs, and isochrones their areas. A network on a plain plane has no coordinate
    system.
    """
    import geopandas  # slow to load

    network = _scenario_of(thing).network
    match thing:
        case Siting():
            return to_geodataframe(thing.riders)
        case Design() | Layout() | Riders():
            return to_geodataframe(thing.flows)
        case Assignment():
            table = thing.links.assign(geometry=workings(thing).setup.arcs.lines())
        case Simulation():
            table = thing.links.assign(geometry=workings(thing.flows).setup.arcs.lines())
        case LinkUsers(result=Assignment() as result):
            table = thing.links.assign(geometry=workings(result).setup.arcs.lines())
        case Comparison(before=Assignment() as before, after=Assignment() as after):
            table = compared_lines(before, after, thing)
        case JourneyComparison():
            table = thing.legs
        case Isochrones():
            table = thing.areas
        case Sizing():
            table = thing.links.assign(geometry=link_lines(network)[network.links.built])
        case _:
            table = network.links.assign(geometry=link_lines(network))
    return geopandas.GeoDataFrame(table, crs="EPSG:4326" if network.geographic else None)


def _scenario_of(thing: object) -> Scenario:
    match thing:
        case Scenario():
            return thing
        case Comparison(after=Assignment() as result) | LinkUsers(result=Assignment() as result):
            return result.scenario
    scenario = getattr(thing, "scenario", None)
    if not isinstance(scenario, Scenario):
        raise InputError(f"A {type(thing).__name__} has no map. Give a scenario, or one result of a solver.")
    return scenario
