"""Figures and tables that follow from results: indicators, comparisons, skims, growth and sweeps."""

from podway._analysis.alignment.centre_lines import TRACK_WIDTH_M
from podway._analysis.alignment.pieces import LINE_KINDS, alignment, alignment_table
from podway._analysis.anarchy import price_of_anarchy
from podway._analysis.assumptions import assumptions
from podway._analysis.catchments import catchments
from podway._analysis.closures import closures
from podway._analysis.comparison import Comparison, compare, paired
from podway._analysis.connection import cut_off_stations
from podway._analysis.curves import cost_curve
from podway._analysis.detour_curve import detour_curve
from podway._analysis.fit import StreetFit, street_fit
from podway._analysis.glossary import GLOSSARY
from podway._analysis.growth import Growth, growth
from podway._analysis.headline import fleet_figure, headline, mean_wait, route_km, worst_stretches
from podway._analysis.indicators import Indicator, cost_indicators, indicators, service_indicators
from podway._analysis.journeys import LinkUsers, desire_lines, select_link
from podway._analysis.link_matching import matched_links
from podway._analysis.sweep import setting_name, sweep
from podway._analysis.travel_times.isochrones import Isochrones, isochrones
from podway._analysis.travel_times.journey import (
    BY_PRT,
    TODAY,
    JourneyComparison,
    compare_journey,
    place_name,
    typical_journeys,
)
