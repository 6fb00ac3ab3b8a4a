"""Networks in GMNS."""
