"""What a tab and the workspace keep between runs of a page."""
