"""Saving a scenario."""

from podway._base import PathLike, write_atomically
from podway._model import Scenario
from podway._reading import scenario_bytes


def save(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario to a ``.podway`` file. A crash leaves either the old file or the new one."""
    write_atomically(path, scenario_bytes(scenario))
