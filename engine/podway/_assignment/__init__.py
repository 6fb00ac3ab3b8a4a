"""Traffic assignment: the entry point, its result, and one module a method. Private: import from podway."""
