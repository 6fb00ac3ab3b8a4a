import json
import pickle

import pytest

import podway
from podway._base import NoteCode, Severity
from tests.cases import scaled


def test_a_note_is_a_string_that_keeps_its_code_when_pickled():
    note = pickle.loads(pickle.dumps(NoteCode.SAMPLE.warning("Made up.")))
    assert (json.dumps([note]), note.code, note.severity) == ('["Made up."]', NoteCode.SAMPLE, Severity.WARNING)


def test_a_scenario_takes_plain_strings_as_notes_and_nothing_else(sample):
    assert [(note, note.code) for note in sample.replace(notes=["Mine."]).notes] == [("Mine.", NoteCode.OTHER)]
    for notes in ([3], "Mine."):
        with pytest.raises(podway.InputError, match="notes"):
            sample.replace(notes=notes)


def test_a_users_note_is_not_taken_for_a_readers(sample):
    mine = "Trips from the airport are missing."
    assert podway.riders(sample.replace(notes=[mine, NoteCode.TRIPS_SOURCE.detail("Read.")])).scenario.notes == (mine,)


def test_flows_over_capacity_are_an_error(sample):
    notes = podway.assign(scaled(sample, 100)).notes
    assert [note.code for note in notes if note.severity is Severity.ERROR] == [NoteCode.OVER_CAPACITY]
