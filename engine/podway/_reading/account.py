"""Keeping a reader's account of a file among a scenario's notes."""

from collections.abc import Sequence

from podway._base import Note, NoteCode
from podway._model import Scenario

TOPICS = {
    "Areas": NoteCode.AREAS_SOURCE,
    "Balances": NoteCode.BALANCES_SOURCE,
    "Candidates": NoteCode.CANDIDATES_SOURCE,
    "Counts": NoteCode.COUNTS_SOURCE,
    "Jobs": NoteCode.JOBS_SOURCE,
    "Journeys": NoteCode.JOURNEYS_SOURCE,
    "Places": NoteCode.PLACES_SOURCE,
    "Residents": NoteCode.RESIDENTS_SOURCE,
    "Residents and jobs": NoteCode.WEIGHTS_SOURCE,
    "Stations": NoteCode.STATIONS_SOURCE,
    "Transit": NoteCode.TRANSIT_SOURCE,
    "Trips": NoteCode.TRIPS_SOURCE,
}


def with_account(
    scenario: Scenario, topic: str, name: str, lines: Sequence[str], doubts: Sequence[str] = ()
) -> Scenario:
    """Return the scenario with a note on how a file was read, in place of that on the last file of this topic.

    Each doubt about the file's figures becomes a warning, which lasts as long as that note.
    """
    warnings = [TOPICS[topic].warning(f"Check {name}: {doubt}") for doubt in doubts]
    return scenario.replace(
        notes=(*without_account(scenario.notes, topic), *warnings, account_note(topic, name, lines))
    )


def account_note(topic: str, name: str, lines: Sequence[str]) -> Note:
    return TOPICS[topic].detail(f"{topic} from {name}: {' '.join(lines)}")


def without_account(notes: Sequence[Note], *topics: str) -> list[Note]:
    codes = {TOPICS[topic] for topic in topics}
    return [note for note in notes if note.code not in codes]


def network_notes(lines: Sequence[str]) -> list[Note]:
    """Return a network reader's remarks as notes."""
    return [NoteCode.NETWORK_SOURCE.detail(line) for line in lines]
