"""Trips between stations, as lists and matrices."""
