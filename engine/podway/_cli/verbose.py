"""``--verbose``: showing Podway's log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from typer import Option

Verbose = Annotated[bool, Option("--verbose", help="Log files read, downloads and solves to standard error.")]


@contextmanager
def log_shown() -> Iterator[None]:
    """Write the log to standard error."""
    logger = logging.getLogger("podway")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
