"""Commodities with many sources, and their own costs and capacities."""
