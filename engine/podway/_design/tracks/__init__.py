"""`size`: how many tracks each link needs."""
