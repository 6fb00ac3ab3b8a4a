"""The command line."""

from podway._cli.main import main

__all__ = ["main"]
