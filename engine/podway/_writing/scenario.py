"""Saving a scenario."""

from pathlib import Path

from podway._base import PathLike, write_outputs
from podway._model import Scenario
from podway._reading import scenario_bytes


def save(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario to a ``.podway`` file. A crash leaves either the old file or the new one."""
    write_outputs({Path(path): scenario_bytes(scenario)}, scenario=True)
