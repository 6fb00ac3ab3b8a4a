"""Residents and jobs by grid cell, zone or point."""
