"""Maps and places from OpenStreetMap's public services."""
