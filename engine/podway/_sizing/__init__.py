"""Sizing: whole tracks for each link, for one demand or for many."""

from podway._sizing.result import Sizing
from podway._sizing.size import SIZING_METHODS, load_sizing_kernels, size

__all__ = ["SIZING_METHODS", "Sizing", "load_sizing_kernels", "size"]
