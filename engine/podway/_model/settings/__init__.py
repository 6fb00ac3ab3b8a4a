"""A scenario's validated settings, one class a module."""
