"""What to build: guideway and stations (`layout`), candidate links (`design`) and tracks (`size`)."""

from podway._design.budgets import load_choice_kernels, stage_table, stages
from podway._design.candidates.comparison import search_alone
from podway._design.candidates.design import DESIGN_METHODS, design, load_design_kernels
from podway._design.candidates.result import Design
from podway._design.candidates.suggestions import suggest_candidates
from podway._design.frontier import frontier
from podway._design.guideway.corridors import Corridors
from podway._design.layout import layout, load_layout_kernels
from podway._design.layout_result import Layout, LayoutSettings, bound_text
from podway._design.stations.choice import BudgetRun, TooLittleMoneyError
from podway._design.stations.demand_sample import rides, sample_for
from podway._design.stations.estimate import StationDesign
from podway._design.stations.planner import StationPlanner, load_station_kernels
from podway._design.stations.sites import Sites
from podway._design.tracks.result import Sizing
from podway._design.tracks.size import SIZING_METHODS, load_sizing_kernels, size
