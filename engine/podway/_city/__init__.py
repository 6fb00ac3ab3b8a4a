"""From a city's streets to corridors, stations and demand. Private: import from podway."""
