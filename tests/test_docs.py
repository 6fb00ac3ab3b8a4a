"""The docs' examples run, their links lead somewhere, and they name the whole interface."""

import re
import shlex
import sys
from pathlib import Path

import pytest
import typer.main

import podway
from podway._cli.main import cli, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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


def test_every_public_name_and_flag_is_documented():
    library, commands = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("library.md", "command-line.md")
    )
    assert [name for name in podway.__all__ if f"`{name}" not in library] == []
    flags = {each.opts[0] for command in typer.main.get_command(cli).commands.values() for each in command.params}
    assert [flag for flag in flags if flag.startswith("--") and flag not in commands] == []
