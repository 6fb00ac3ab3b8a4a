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
