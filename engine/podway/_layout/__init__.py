"""Laying out a network from nothing: a search for designs beside a Lagrangian bound."""

from podway._layout.budgets import choose, load_choice_kernels, stage_table, stages
from podway._layout.corridors import TWO_WAY, Corridors
from podway._layout.frontier import frontier
from podway._layout.layout import layout, load_layout_kernels
from podway._layout.result import Layout, LayoutSettings

__all__ = [
    "TWO_WAY",
    "Corridors",
    "Layout",
    "LayoutSettings",
    "choose",
    "frontier",
    "layout",
    "load_choice_kernels",
    "load_layout_kernels",
    "stage_table",
    "stages",
]
