"""Long searches, which belong to the workspace: their requests, the work itself, and the queue."""
