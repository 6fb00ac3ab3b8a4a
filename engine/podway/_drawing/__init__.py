"""Maps and charts, for the app, the report and notebooks alike."""

from podway._drawing.analysis import catchment_view, desire_view, difference_view, users_view
from podway._drawing.area import mark_area, streets_view
from podway._drawing.assets import map_script, map_styles
from podway._drawing.bus import bus_view
from podway._drawing.charts.appraisal import range_chart, sensitivity_chart, sizes_chart, years_chart
from podway._drawing.charts.chart import Axis, Bars, Chart, HeatMap, Points
from podway._drawing.charts.demand import counts_chart
from podway._drawing.charts.design import budget_charts, frontier_chart, siting_chart
from podway._drawing.charts.flows import (
    convergence_chart,
    cost_curve_chart,
    detour_limit_chart,
    detour_spread_chart,
    load_chart,
)
from podway._drawing.charts.service import fleet_chart, waits_chart
from podway._drawing.charts.svg import chart_svg
from podway._drawing.charts.sweeps import growth_chart, sweep_chart
from podway._drawing.demand import demand_layers, demand_view, places_view
from podway._drawing.flows import COLOURINGS, flow_view
from podway._drawing.notebook import draw
from podway._drawing.plans import (
    design_view,
    layout_view,
    mark_corners,
    mark_fit,
    mark_turns,
    network_view,
    tracks_view,
)
from podway._drawing.service import service_view
from podway._drawing.things import to_geodataframe
from podway._drawing.travel_times import MODE_LABELS, guideway_view, isochrones_view, journey_view
from podway._drawing.view import ORANGE, YELLOW, View, link_title
