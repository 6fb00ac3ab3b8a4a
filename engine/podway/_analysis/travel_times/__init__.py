"""Journeys before and after: one of them leg by leg, and all that lies within some minutes of a place."""
