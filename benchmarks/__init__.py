"""Podway's benchmarks: ``python -m benchmarks [NAME...]`` prints each one's table as Markdown."""
