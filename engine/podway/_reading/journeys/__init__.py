"""A planner's own journeys: trip records, and flows between zones."""
