"""Sizing: whole tracks for each link, for one demand or for many. Private."""
