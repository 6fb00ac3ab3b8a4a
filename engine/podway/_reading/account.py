"""Keeping a reader's account of a file among a scenario's notes."""

from collections.abc import Sequence

from podway._model import Scenario


def with_account(scenario: Scenario, topic: str, name: str, lines: Sequence[str]) -> Scenario:
    """Return the scenario with a note on how a file was read, in place of that on the last file of this topic."""
    return scenario.replace(notes=(*without_account(scenario.notes, topic), account_note(topic, name, lines)))


def account_note(topic: str, name: str, lines: Sequence[str]) -> str:
    return f"{topic} from {name}: {' '.join(lines)}"


def without_account(notes: Sequence[str], topic: str) -> list[str]:
    return [note for note in notes if not note.startswith(f"{topic} from ")]
