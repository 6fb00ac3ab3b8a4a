import json
import os
import zipfile

import pytest

import podway
from podway._base.files import zipped
from podway._model.fingerprint import fingerprint
from tests.cases import random_scenario, scaled


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        document = json.loads(archive.read("scenario.json"))
    change(document)
    path.write_bytes(zipped({"scenario.json": json.dumps(document).encode()}))


@pytest.fixture
def path(tmp_path, sample):
    podway.save(sample, tmp_path / "a.podway")
    return tmp_path / "a.podway"


def test_a_round_trip_changes_nothing(tmp_path, sample):
    odd = scaled(random_scenario(3, name="{{ 7*7 }} ü", cost="prt-exact", notes=("n",)), 1 / 3)
    for scenario in (sample, odd, podway.generate_demand(sample, podway.DemandModel(trips_per_hour=0))):
        podway.save(scenario, tmp_path / "a.podway")
        back = podway.load(tmp_path / "a.podway")
        assert (fingerprint(back), back.name, back.notes) == (
            fingerprint(scenario),
            scenario.name,
            scenario.notes,
        )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document: document.update(format_version=99, links=None), r"newer Podway \(format 99"),
        (lambda document: document.pop("links"), "damaged"),
        (lambda document: document["links"]["length_m"].pop(), "damaged"),
        (lambda document: document["links"]["geometry"][0].pop(), "damaged"),
        (lambda document: document["settings"]["vehicle"].update(length_m=-1), "damaged.*length_m"),
    ],
)
def test_a_newer_or_altered_file_is_refused(path, change, message):
    rewrite(path, change)
    with pytest.raises(podway.InputError, match=message):
        podway.load(path)


def test_damage_anywhere_is_refused_or_harmless(path, sample):
    whole = path.read_bytes()
    for at in [*range(60), *range(60, len(whole), 499), *range(len(whole) - 90, len(whole))]:
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            try:
                outcome = fingerprint(podway.load(path))
            except podway.InputError as error:
                outcome = str(error)[:8]
            assert outcome in (fingerprint(sample), "a.podway")


def test_a_failed_write_leaves_the_old_file(path, sample, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(podway.InputError, match="No space left"):
        podway.save(scaled(sample, 2), path)
    assert podway.load(path).demand.scale == 1
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("version", [1, 2])
def test_the_notes_of_older_files_get_their_codes(path, version):
    codes = {
        "Trips from od.csv: Read origin.": "trips_source",
        "Residents and jobs from zones.csv: Read jobs.": "weights_source",
        "Places from street length: 400 residents a km.": "places_source",
        "1.4 km of streets are cut off from the rest, and left out.": "streets_source",
        "This is a sample. Its residents are made up.": "sample",
        "Ask about the Trips from the airport.": "other",
    }

    def as_older(document):
        del document["notes"]
        document["settings"]["notes"] = list(codes)
        document.update(format_version=version, parts=[])

    rewrite(path, as_older)
    assert {note: note.code for note in podway.load(path).notes} == codes


def test_a_note_with_a_later_releases_code_keeps_its_text_and_severity(path):
    note = {"code": "not_yet_known", "severity": "warning", "text": "Look."}
    rewrite(path, lambda document: document.update(notes=[note], parts=[]))
    assert [(each, each.code, each.severity) for each in podway.load(path).notes] == [("Look.", "other", "warning")]
