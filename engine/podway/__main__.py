"""Runs the command line as ``python -m podway``."""

from podway._cli import main

if __name__ == "__main__":
    main()
