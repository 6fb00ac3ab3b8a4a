"""A planner's edits. Each returns a new scenario."""
