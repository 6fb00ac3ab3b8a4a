"""Proven bounds on layouts, from one Lagrangian relaxation."""
