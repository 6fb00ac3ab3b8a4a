"""Reading Mnetgen's four files, and assigning them from the command line."""

import json
import sys

import pandas as pd
import pytest

import podway
from podway._cli.main import main

# Two commodities go from 1 to 3: straight on a link that holds 10 in all, or round by 2.
FILES = {
    "nod": "2\n3\n3\n1\n",
    "arc": "1 1 3 -1 1 -1 1\n2 1 2 1 2 -1 0\n2 1 2 2 5 -1 0\n3 2 3 -1 1.5 7 0\n",
    "mut": "1 10\n",
    "sup": "1 -1 8\n3 -1 -8\n",
}
OPTIMUM = 10 * 1 + 6 * (2 + 1.5)


def written(folder, encoding="utf-8", **changes):
    for ending, text in (FILES | changes).items():
        if text is not None:
            (folder / f"small.{ending}").write_text(text, encoding=encoding)
    return folder / "small.nod"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_minus_one_means_all_commodities_or_no_limit(tmp_path, encoding):
    assert podway.assign(podway.load(written(tmp_path, encoding))).objective == pytest.approx(OPTIMUM)


def test_a_file_as_a_spreadsheet_saves_it(tmp_path):
    path = written(tmp_path, sup='"1";"-1";"8,0"\n;;\n3;\u22121;\u22128\n')
    assert podway.assign(podway.load(path, decimal=",")).objective == pytest.approx(OPTIMUM)


@pytest.mark.parametrize("method", ["direct", "column-generation", "accpm"])
@pytest.mark.parametrize(
    ("changes", "share", "cost"),
    [
        ({"mut": "1 -1\n"}, 1, 16),
        ({"mut": "1 0\n"}, 7 / 8, 7 * 3.5 + 7 * 6.5),
        ({"sup": "1 -1 -8\n3 -1 8\n"}, 0, 0),
        ({"nod": "2 3 1 0", "arc": "1 1 3 -1 0 -1 0", "mut": ""}, 1, 0),
    ],
)
def test_capacities_at_their_extremes(tmp_path, method, changes, share, cost):
    result = podway.assign(podway.load(written(tmp_path, **changes)), method=method)
    assert (result.carried_share, result.objective) == pytest.approx((share, cost))
    assert result.status == ("optimal" if share == 1 else "over_capacity")
    assert result.links.total_cost.sum() == pytest.approx(cost)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mut": None}, "small.mut is missing"),
        ({"nod": "2 3 3"}, "small.nod must hold four counts"),
        ({"nod": "2 3 3 2"}, "small.mut has only 1 of the 2"),
        ({"mut": "1 -5"}, "small.mut, line 1: a capacity"),
        ({"arc": "1 1 3 1 1 -1"}, "small.arc, line 1: expected 7 numbers"),
        ({"arc": "1 1 4 1 1 -1 0"}, "nodes run from 1 to 3"),
        ({"arc": "1 1 3 3 1 -1 0"}, "commodities run from 1 to 2"),
        ({"arc": "1 1 3 1 1 -1 2"}, "pointers run from 1 to 1"),
        ({"arc": "1 1 3 1 -2 -1 0"}, "cannot be negative"),
        ({"arc": "1 1 3 1 1,5 -1 0"}, "--decimal"),
        ({"arc": "1 1 3 1 1 -1 0\n1 1 2 2 1 -1 0"}, "line 2: an earlier line gives this arc other nodes"),
        ({"arc": "1 1 3 -1 1 -1 0\n1 1 3 2 1 -1 0"}, "line 2: an earlier line has the same arc"),
        ({"sup": "1 -1 8\n3 1 -8"}, r"small.sup: .* 2 \(\+8\)"),
        ({"sup": ""}, "small.sup has no supplies"),
    ],
)
def test_faults_are_named(tmp_path, changes, message):
    with pytest.raises(podway.InputError, match=message):
        podway.load(written(tmp_path, **changes))


def exit_status(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["podway", *map(str, arguments)])
    with pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code


def test_assign_writes_each_commodity_and_other_commands_refuse(tmp_path, monkeypatch, capsys):
    path, out = written(tmp_path), tmp_path / "out"
    assert exit_status(monkeypatch, "assign", path, "--out", out) == 0
    assert json.loads((out / "summary.json").read_text())["objective"] == pytest.approx(OPTIMUM)
    assert pd.read_csv(out / "links.csv").flow.tolist() == pytest.approx([10, 6, 6])
    flows = pd.read_csv(out / "commodities.csv").query("link_id == 1")
    assert (flows.flow.tolist(), flows.toll.tolist()) == ([2, 8], [2.5, 2.5])
    for command in ("simulate", "layout", "size", "check"):
        assert exit_status(monkeypatch, command, path) == 2
        assert "can only be assigned" in capsys.readouterr().err
