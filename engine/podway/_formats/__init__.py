"""Readers and writers, one module a format. Private: import from podway."""
