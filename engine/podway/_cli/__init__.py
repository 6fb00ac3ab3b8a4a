"""The command line."""

from podway._cli.main import main
