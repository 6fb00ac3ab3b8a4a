"""Figures and tables derived from results. Private: import from podway."""
