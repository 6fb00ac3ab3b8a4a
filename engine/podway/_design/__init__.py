"""Choosing among candidate links, judging a design by its flows, and pricing it."""

from podway._design.comparison import search_alone
from podway._design.costs import Costs, costs, guideway_prices
from podway._design.design import DESIGN_METHODS, design, load_design_kernels
from podway._design.evaluation import Evaluator, Outcome
from podway._design.junctions import count_junctions
from podway._design.result import Design
from podway._design.suggestions import suggest_candidates

__all__ = [
    "DESIGN_METHODS",
    "Costs",
    "Design",
    "Evaluator",
    "Outcome",
    "costs",
    "count_junctions",
    "design",
    "guideway_prices",
    "load_design_kernels",
    "search_alone",
    "suggest_candidates",
]
