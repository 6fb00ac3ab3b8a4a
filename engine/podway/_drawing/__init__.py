"""Maps and charts, for the app, the report and notebooks alike."""

from podway._drawing.analysis import catchment_view, desire_view, difference_view, users_view
from podway._drawing.appraisal import sensitivity_svg, years_svg
from podway._drawing.area import mark_area, streets_view
from podway._drawing.assets import map_script, map_styles
from podway._drawing.demand import DEMAND_LAYERS, demand_view, places_view
from podway._drawing.flows import COLOURINGS, flow_view
from podway._drawing.notebook import draw
from podway._drawing.plans import design_view, layout_view, mark_corners, mark_turns, network_view, tracks_view
from podway._drawing.service import service_view
from podway._drawing.svg import line_chart
from podway._drawing.things import to_geodataframe
from podway._drawing.view import BLUE, GREY, ORANGE, PLUM, SKY, YELLOW, View, link_title

__all__ = [
    "BLUE",
    "COLOURINGS",
    "DEMAND_LAYERS",
    "GREY",
    "ORANGE",
    "PLUM",
    "SKY",
    "YELLOW",
    "View",
    "catchment_view",
    "demand_view",
    "design_view",
    "desire_view",
    "difference_view",
    "draw",
    "flow_view",
    "layout_view",
    "line_chart",
    "link_title",
    "map_script",
    "map_styles",
    "mark_area",
    "mark_corners",
    "mark_turns",
    "network_view",
    "places_view",
    "sensitivity_svg",
    "service_view",
    "streets_view",
    "to_geodataframe",
    "tracks_view",
    "users_view",
    "years_svg",
]
