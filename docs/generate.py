"""Writes the manual's pages that come from the code. `make docs` runs it, and a test sees that they are current."""

import inspect
import re
import textwrap
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import typer.main

import podway
from podway._analysis import GLOSSARY
from podway._cli.main import cli
from podway._economics import AMOUNTS, USUAL_RUNNING
from podway._model import HORIZON_LABELS, PRICE_LABELS, USUAL_BUILDING, is_share

FOLDER = Path(__file__).parent / "reference"
_NOTICE = "*This page is generated from the code by `make docs`.*"
_SHARED_BY = 5  # an option of this many commands is listed once
_SURVEYS = "Estimated from travel surveys in London and Germany"
_SOURCES = {
    **dict.fromkeys(["per_resident", "per_job", "peak_share", "off_peak_share", "median_km"], _SURVEYS),
    "transit_speed_kph": "The speed is estimated from London's travel survey, and the wait assumed",
    "bus_per_km": "Assumed, after a cited German figure; 9 USD in a study in dollars, the US mean of 2022",
    "length_m": "Assumed; a study's length is that of Heathrow's vehicles",
}
_NOT_ASSUMPTIONS = {"riders_per_hour", "fleet_factor", "simulated", "areas"}
_SECTION = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)


def _table(head: list[str], rows: list[list[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _as_markdown(text: str) -> str:
    return text.replace("``", "`")


def _docstring(thing: object) -> tuple[str, dict[str, str]]:
    """Return a docstring's prose, and the meaning of each entry of its sections, such as Parameters."""
    prose, *sections = _SECTION.split(_as_markdown(inspect.getdoc(thing) or ""))
    entries = re.findall(r"^(\S.*)\n((?:    .*\n?)+)", "".join(sections[1::2]), re.MULTILINE)
    return prose.strip(), {names: " ".join(meaning.split()) for names, meaning in entries}


def _value(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if not isinstance(value, int | float):
        return "none" if value is None else str(value)
    unit = " EUR" if any(name in names for names in AMOUNTS.values()) else ""
    return f"{100 * value:g}%" if is_share(name) else f"{value:,.10g}{unit}"


def _settings(usual: Any, in_a_study: Any, meanings: dict[str, str]) -> str:
    rows = []
    for names, meaning in meanings.items():
        fields = [name for name in names.split(", ") if name not in _NOT_ASSUMPTIONS]
        if fields:
            default, new = (
                "; ".join(_value(name, getattr(part, name)) for name in fields) for part in (usual, in_a_study)
            )
            source = _SOURCES.get(fields[0], "Assumed")
            rows.append([", ".join(f"`{name}`" for name in fields), meaning, default, new * (new != default), source])
    return _table(["field", "meaning", "default", "in a new study", "source"], rows)


def assumptions() -> str:
    prices = podway.Economics()
    parts = [
        ("Journeys", podway.JourneyModel(), None, None),
        ("The choice of mode", podway.ModeChoice(), None, None),
        ("The vehicle", podway.Vehicle(), podway.Vehicle.preset("in-service"), None),
        ("The service", podway.Service(), None, None),
        ("Building rules", podway.Building(), USUAL_BUILDING, None),
        ("Prices", prices, prices.replace(**USUAL_RUNNING), PRICE_LABELS),
        ("The appraisal", podway.Horizon(), None, HORIZON_LABELS),
    ]
    text = [
        "# Assumptions",
        _NOTICE,
        "These are the settings that you can change, in the app or by their names in Python. "
        "[The library's reference](library.md) says more of each. A new study has the default unless its column says "
        "otherwise, but its country's [guide](../how-to/prices.md#guides) and a city's "
        "[surveyed shares](../technical/riders.md#parameters) replace some. A report lists those of its own study.",
        f"Amounts are in euros of {prices.price_year}, and a new study converts them to "
        "[its country's currency](../how-to/prices.md#currency).",
    ]
    for title, usual, in_a_study, labels in parts:
        table = _settings(usual, in_a_study or usual, labels or _docstring(type(usual))[1])
        text += [f"## {title}", f"These are the fields of `{type(usual).__name__}`.", table]
    return "\n\n".join(text)


def _option_row(option: Any) -> tuple[str, str]:
    meaning = re.sub(r"\[default: (.+)\]", r"Default: \1.", option.help or "")
    if option.default not in (None, False, "") and not option.required:
        meaning += f" Default: {option.default}."
    names = [name if name.startswith("-") else name.upper() for name in (*option.opts, *option.secondary_opts)]
    return ", ".join(f"`{name}`" for name in names), meaning.strip()


def commands() -> str:
    group: Any = typer.main.get_command(cli)
    options = {name: [_option_row(each) for each in command.params] for name, command in group.commands.items()}
    uses = Counter(row for rows in options.values() for row in rows)
    shared = [row for row, count in uses.items() if count >= _SHARED_BY]
    text = [
        "# Commands",
        _NOTICE,
        "`podway` alone opens the app. [The command line](../how-to/command-line.md) has examples, and tells how "
        "values are typed and what the commands write.",
    ]
    for name, rows in options.items():
        text += [f"## podway {name}", _as_markdown(inspect.cleandoc(group.commands[name].help))]
        text.append(_table(["option", "meaning"], [list(row) for row in rows if row not in shared]))
        if also := [row[0] for row in rows if row in shared]:
            text.append(f"It also takes these [shared options](#shared-options): {', '.join(also)}.")
    return "\n\n".join([*text, "## Shared options", _table(["option", "meaning"], [list(row) for row in shared])])


def _signature(name: str, function: Callable[..., object]) -> str:
    signature = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    text = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    return name + re.sub(r"<.+?>", "...", text)  # a default that has no literal


def _members(kind: type) -> dict[str, str]:
    """Return the first paragraph on each property and method that Podway gives a class."""
    found = {}
    own = [base for base in kind.__mro__ if base.__module__.startswith("podway")]
    for name in sorted({name for base in own for name in vars(base) if not name.startswith(("_", "model_"))}):
        if isinstance(inspect.getattr_static(kind, name), FunctionType | classmethod | property | cached_property):
            member = getattr(kind, name)
            label = _signature(name, member) if callable(member) else name
            found[label] = " ".join(_docstring(member)[0].partition("\n\n")[0].split())
    return {label: meaning for label, meaning in found.items() if meaning}


def library() -> str:
    text = [
        "# Library",
        _NOTICE,
        "These names are the interface, and keep working in later releases. Whatever starts with an underscore is "
        "private. [Using Python](../how-to/python.md) has examples.",
    ]
    for title, are_classes in (("Functions", False), ("Classes", True)):
        text.append(f"## {title}")
        for name in sorted(name for name in podway.__all__ if inspect.isclass(getattr(podway, name)) == are_classes):
            thing = getattr(podway, name)
            prose, entries = _docstring(thing)
            text.append(f"### `{name}`")
            if are_classes:
                entries |= _members(thing)
            else:
                text.append(f"```text\n{textwrap.fill(_signature(name, thing), 80, subsequent_indent='    ')}\n```")
            text += [prose, "\n".join(f"- `{names}`: {meaning}" for names, meaning in entries.items())]
    return "\n\n".join(filter(None, text))


def glossary() -> str:
    terms = [f"**{term}.** {meaning}" for term, meaning in GLOSSARY.items()]
    return "\n\n".join(["# Glossary", _NOTICE, "The app, the report and this manual use these words alike.", *terms])


PAGES = {f"{write.__name__}.md": write for write in (assumptions, commands, library, glossary)}

if __name__ == "__main__":
    for file_name, write in PAGES.items():
        (FOLDER / file_name).write_text(f"{write()}\n", encoding="utf-8")
