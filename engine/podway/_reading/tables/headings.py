"""Telling which of a file's headings stands for which of Podway's columns."""

import re
from collections.abc import Iterable, Mapping, Sequence

Aliases = Mapping[str, Sequence[str]]

_HEADER_WITHIN = 30  # rows
# Names that could mean many things, and so count only where a file has nothing clearer.
_VAGUE = {"total", "value", "count", "flow", "weight", "code", "zoneid"}
# Words that may stand beside a known name without changing what it means or its unit.
_HARMLESS = re.compile(
    r"total|tot|gesamt|insgesamt|sum|summe|number|num|no|nr|n|of|in|the|anzahl|all|id|estimated?|est"
    r"|eur|euros?|usd|gbp|chf|dollars?|(19|20)\d\d|per|an|hour|hourly|h|hr|am|pm|peak|deg|degrees?|dd|wgs|84|4326"
    r"|station|stop|zone|taz"
)
# Columns of counts, which a heading such as "Employment (%)" does not stand for.
_COUNTED = {"residents", "jobs", "households", "trips", "boardings"}
_OWN, _ALIAS, _WITH_MORE_WORDS, _VAGUELY = range(4)


def simple_name(heading: str) -> str:
    """Reduce a heading to its lower-case letters and digits."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def words_of(heading: str) -> list[str]:
    """Split a heading into lower-case words, also where capitals or digits part them."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def find_header(
    rows: list[list[str]], columns: Aliases, wanted: Iterable[str], chosen: Mapping[str, str], *, loosely: bool
) -> tuple[int, dict[str, list[int]]]:
    """Return the row that names most of the wanted columns, and for each column the places that fit it best.

    `chosen` has the headings that the user picked. `loosely` lets ``total_population`` stand for ``population``.
    """
    best: tuple[int, dict[str, list[int]]] = (0, {})
    names = list(wanted)
    for index, row in enumerate(rows[:_HEADER_WITHIN]):
        found = _match(row, columns, chosen, loosely)
        if sum(name in found for name in names) > sum(name in best[1] for name in names):
            best = index, found
    return best


def _match(row: list[str], columns: Aliases, chosen: Mapping[str, str], loosely: bool) -> dict[str, list[int]]:
    simple = [simple_name(cell) for cell in row]
    found: dict[str, list[int]] = {}
    for name, heading in chosen.items():
        if heading and (places := _places(row, simple, heading)):
            found[name] = places
    for rank in (_OWN, _ALIAS, _WITH_MORE_WORDS, _VAGUELY):
        for name, aliases in columns.items():
            if name in found or name in chosen:
                continue
            if rank == _WITH_MORE_WORDS:
                known = {simple_name(each) for each in (name, *aliases)} - _VAGUE
                places = [at for at, cell in enumerate(row[:500]) if loosely and _holds_one_of(cell, known)]
            else:
                spellings = [each for each in aliases if (simple_name(each) in _VAGUE) == (rank == _VAGUELY)]
                places = [at for each in ([name] if rank == _OWN else spellings) for at in _places(row, simple, each)]
            taken = {each[0] for each in found.values()}
            if name in _COUNTED:
                places = [at for at in places if "%" not in row[at] and "\N{PER MILLE SIGN}" not in row[at]]
            if free := [at for at in dict.fromkeys(places) if at not in taken]:
                found[name] = free
    return found


def _places(row: list[str], simple: list[str], heading: str) -> list[int]:
    """Return where a heading stands. Its very spelling wins over a look-alike, such as ``_zone_id``."""
    wanted = simple_name(heading)
    if wanted not in simple:
        return []
    alike = [at for at, each in enumerate(simple) if each == wanted]
    return [at for at in alike if row[at].casefold() == heading.casefold()] or alike


def _holds_one_of(heading: str, names: set[str]) -> bool:
    """Whether a heading is one of the names, with harmless words before or after it."""
    words = words_of(heading) if len(heading) < 80 else []
    return any(
        "".join(words[first:last]) in names and all(map(_HARMLESS.fullmatch, words[:first] + words[last:]))
        for first in range(len(words))
        for last in range(first + 1, len(words) + 1)
    )
