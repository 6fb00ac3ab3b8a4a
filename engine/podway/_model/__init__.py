"""Plain immutable data: networks, stations, demand, vehicles and scenarios. Private: import from podway."""
