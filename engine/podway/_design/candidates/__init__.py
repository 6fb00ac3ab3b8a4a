"""`design`: which of some candidate links to build."""
