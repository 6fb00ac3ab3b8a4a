"""Bringing the documents of older ``.podway`` files up to the present format."""

import re
from typing import Any

from podway._base import Note, NoteCode
from podway._model import HORIZON_BEFORE_FORMAT_3
from podway._reading.account import TOPICS

# Before version 3 a note was only a text. This is the one place that tells a note's code from its wording.
_OLD_NOTES = {
    **{f"{topic} from ": code.detail for topic, code in TOPICS.items()},
    r"This is a sample\.": NoteCode.SAMPLE.info,
    "Prices are in euros|Default prices were converted": NoteCode.CURRENCY.info,
    "The streets (are|were) |The place is taken|The map is cut|.* km of streets are": NoteCode.STREETS_SOURCE.detail,
}


def migrated(document: dict[str, Any]) -> dict[str, Any]:
    """Return a scenario's document as the present format has it."""
    if document["format_version"] < 3:
        settings = dict(document["settings"])
        notes = [note_document(_old_note(text)) for text in settings.pop("notes")]
        settings["choice"] = {"stairs_s": 0.0, **settings.get("choice", {})}
        settings["horizon"] = HORIZON_BEFORE_FORMAT_3 | settings.get("horizon", {})
        document = {**document, "settings": settings, "notes": notes}
    service = {"at_each_station": False, **document["settings"].get("service", {})}
    return {**document, "settings": {**document["settings"], "service": service}}


def note_document(note: Note) -> dict[str, str]:
    return {"code": note.code, "severity": note.severity, "text": note.text}


def _old_note(text: str) -> Note:
    make = next((make for start, make in _OLD_NOTES.items() if re.match(start, text)), NoteCode.OTHER.info)
    return make(text)
