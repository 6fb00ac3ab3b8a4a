"""Laying out a network from nothing: a search for designs beside a Lagrangian bound. Private."""
