"""The city around the guideway: streets, places, journeys and transit."""
