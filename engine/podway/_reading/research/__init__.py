"""The formats of published test instances."""
