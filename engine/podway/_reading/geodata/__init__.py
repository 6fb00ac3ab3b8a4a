"""Coordinates and shapes, in tables and in GIS files."""
