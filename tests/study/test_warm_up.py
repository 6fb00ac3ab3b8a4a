import subprocess
import sys

from filelock import FileLock

from podway._study import warm_up


def test_a_group_is_compiled_once_by_one_process_and_again_after_an_update(monkeypatch, tmp_path):
    loaded = []
    groups = {name: lambda name=name: loaded.append(name) for name in ("first", "second")}
    monkeypatch.setattr(warm_up, "_GROUPS", groups)
    monkeypatch.setattr(warm_up, "_marker_stem", lambda: tmp_path / "old")
    with FileLock(tmp_path / "old-first.lock"):
        warm_up.compile_groups()
    assert (loaded, warm_up.is_compiled(everything=True)) == (["second"], False)
    warm_up.compile_groups()
    assert (loaded, warm_up.is_compiled(everything=True)) == (["second", "first"], True)
    monkeypatch.setattr(warm_up, "_marker_stem", lambda: tmp_path / "new")
    assert not warm_up.is_compiled(everything=True)


def test_the_markers_change_with_any_source(monkeypatch, tmp_path):
    source = tmp_path / "podway" / "_study" / "warm_up.py"
    source.parent.mkdir(parents=True)
    monkeypatch.setattr(warm_up, "__file__", str(source))
    stems = []
    for text in ("one", "another"):
        source.write_text(text)
        stems.append(vars(warm_up)["_marker_stem"].__wrapped__())
    assert stems[0] != stems[1]


def test_a_helper_process_ends_with_its_parent():
    code = """
import time
from podway._study import warm_up
warm_up.compile_groups = lambda **_: time.sleep(60)
warm_up.serve_parent(True)
"""
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE) as helper:
        helper.stdin.close()
        assert helper.wait(50) == 1
