"""Compiled kernels that route trips and empty vehicles at given link prices. Private: import from podway."""
