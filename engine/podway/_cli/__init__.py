"""The command line. Private: import from podway."""
