"""The docs' examples run, their links lead somewhere, and their generated pages are current."""

import re
import shlex
import sys
from pathlib import Path

import pytest

import podway
from docs import generate
from podway._cli.main import main

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python") + blocks(page, "sh")], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "csv"):
        name, _, text = block.partition("\n")
        Path(name.removeprefix("# ")).write_text(text, encoding="utf-8")
    for line in "".join(blocks(page, "sh")).splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(line, comments=True))
        with pytest.raises(SystemExit) as ended:
            main()
        assert ended.value.code == 0, line
    exec("\n".join(blocks(page, "python")), {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_appraisal_by_hand_has_podway_s_own_figures():
    page = ROOT / "docs" / "concepts" / "appraisal.md"
    example = {}
    exec(blocks(page, "python")[0], example)
    result = example["result"]
    text = page.read_text(encoding="utf-8").partition("## An appraisal by hand")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (.+?) \| .+ \| ([\d,]+) \|$", text, re.MULTILINE)
    item = podway.costs(result.flows).table.set_index("item").investment
    others = {
        "Utilities": "Moving utilities",
        "Design": "Design and management",
        "Vehicles": "Vehicles",
        "Contingency": "Contingency",
    }
    assert {step: int(amount.replace(",", "")) for step, amount in rows} == {
        "Works": round(item.drop(list(others.values())).sum()),
        **{step: round(item[name]) for step, name in others.items()},
        "Investment": round(result.investment),
        "Operation a year": round(result.operation_per_year),
        "Benefits a year": round(result.years.benefits[1]),
        "Present benefits": round(result.present_benefits, -3),
        "Present costs": round(result.present_costs, -3),
        "Net present value": round(result.net_present_value, -3),
    }
    assert f"ratio is {result.benefit_cost_ratio:.2f}." in text


@pytest.mark.parametrize("name", generate.PAGES)
def test_generated_pages_are_current(name):
    assert (generate.FOLDER / name).read_text(encoding="utf-8") == f"{generate.PAGES[name]()}\n", "Run make docs."


def test_the_contents_list_every_page_and_every_picture_is_shown():
    folder = ROOT / "docs"
    listed = re.findall(r"\]\((.+?)\)", (folder / "index.md").read_text(encoding="utf-8"))
    assert sorted(folder / name for name in [*listed, "index.md"]) == MANUAL
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [each.name for each in (folder / "images").iterdir() if f"images/{each.name})" not in text] == []
