import json
import sys
from types import SimpleNamespace

import pytest

import podway
from podway._cli.main import main


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["podway", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        parsed = json.loads(out) if "--json" in arguments and out else None
        return SimpleNamespace(code=ended.value.code, out=out, err=err, json=parsed)

    return run


@pytest.fixture
def sample_file(tmp_path, sample):
    podway.save(sample, tmp_path / "sample.podway")
    return tmp_path / "sample.podway"
