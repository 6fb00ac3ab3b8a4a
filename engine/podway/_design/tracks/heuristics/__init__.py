"""Searches for cheap designs that fit."""
