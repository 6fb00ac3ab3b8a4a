"""The ways in which people save a table. Each turns rows into bytes."""


def _text(rows, delimiter=",", mark=".", end="\n", quote=""):
    def cell(value):
        return quote + (str(value).replace(".", mark) if isinstance(value, float) else str(value)) + quote

    return "".join(delimiter.join(map(cell, row)) + end for row in rows)


FORMS = {
    "plain": lambda rows: _text(rows).encode(),
    "byte-order mark": lambda rows: _text(rows, end="\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda rows: _text(rows, "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda rows: _text(rows).encode("utf-16-be"),
    "German Excel": lambda rows: _text(rows, ";", ",", "\r\n").encode("cp1252"),
    "quoted decimal commas": lambda rows: _text(rows, ",", ",", quote='"').encode(),
    "declared separator": lambda rows: ("sep=;\r\n" + _text(rows, ";")).encode(),
    "old Mac": lambda rows: _text(rows, end="\r").encode(),
    "padded": lambda rows: _text(rows, " , ").encode(),
    "capitals": lambda rows: _text([[str(cell).upper().replace("_", " ") for cell in rows[0]], *rows[1:]]).encode(),
    "blank rows": lambda rows: _text([[], rows[0], [""] * len(rows[0]), *rows[1:], [], []]).encode(),
    "title": lambda rows: ("Survey, spring; final\n\n" + _text(rows, ";", ",")).encode(),
    "trailing separators": lambda rows: _text(rows, end=",,\n").encode(),
}
