"""The search for guideway between given stations."""
