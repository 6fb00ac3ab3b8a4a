import gzip

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from podway import InputError
from podway._base.files import zipped
from podway._reading import files
from podway._reading.files import File
from podway._reading.tables.table import Table
from podway._writing.csv import csv_bytes
from tests.reading.forms import FORMS

COLUMNS = {"id": [], "value": ["amount"]}


def read(text):
    return Table.read(File("t.csv", text if isinstance(text, bytes) else text.encode()), COLUMNS, ["id", "value"])


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(form):
    table = read(FORMS[form]([["id", "value"], ["007", 1.5], ["Süd", 1200.25], ["12000000000", 3], ["NA", 0.125]]))
    assert table.ids("id").tolist() == ["007", "Süd", "12000000000", "NA"]
    assert table.numbers("value").tolist() == [1.5, 1200.25, 3, 0.125]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("id;value\na;1.234,5\nb;2.000", [1234.5, 2000]),
        ('id,value\na,"1,234.5"\nb,"2,000"', [1234.5, 2000]),
        ("id;value\na;1.5\nb;2.000", [1.5, 2]),
        ("id;value\na;1,234", [1.234]),
        ("id,value\na,1.234", [1.234]),
        ("id\tvalue\na\t1\u00a0234,5\nb\t1e3", [1234.5, 1000]),
    ],
)
def test_the_decimal_mark_is_taken_from_the_evidence(text, values):
    assert read(text).numbers("value").tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id;value\na;1.234", "row 2: value is '1.234', where the mark may be"),
        ("id;value;other\na;1.234;0.5", "row 2: value is '1.234', where the mark may be"),
        ('id,value\na,"1,234"', "row 2: value is '1,234', where the mark may be"),
        ("id;value\na;1,5\nb;2,5\nc;2.5", "row 4: value is '2.5', but must be a number"),
        ("Title\n\nid,Amount\na,1\n\nb,", "t.csv, row 6: Amount is blank"),
        ("id,value\na,-2", "row 2: value is '-2', but cannot be negative"),
        ("id,value\na,inf", "must be a number"),
        ("id,value\na,\u0662", "row 2: value is '\u0662', but must be a number"),
        ("id,value\na,1\nb,1.\u0665", "row 3: value is '1.\u0665', but must be a number"),
        ("id,value\na,1e999", "must be a number"),
        ("id,value\na,1,5", "row 2: there are more cells"),
        ('id,value\n"a,1\nb,2\n', "row 2: a quotation mark is never closed"),
        ("id,value,Value\na,1,2", "two columns named"),
        ("id,other\na,1", "lacks a column: value or amount. Its columns are: id, other"),
        ("\n\n", "is empty"),
        ("id,value\nМосква,1".encode("cp1251"), "Save it as UTF-8"),  # noqa: RUF001
        ("id,value\nSüd,1\n".encode() + b"\xe9,2", "Save it as UTF-8"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x81" + bytes(range(1, 200)), "not text"),
    ],
)
def test_a_fault_names_file_row_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("value", least=0)


def test_an_id_that_a_spreadsheet_rounded_is_refused():
    with pytest.raises(InputError, match="rounded"):
        read("id,value\n1.2E+10,1").ids("id")


@given(st.text("=+-@'\"1a,; {}<", min_size=1, max_size=6).filter(lambda text: text == text.strip()))
def test_written_text_is_no_formula_and_reads_back(text):
    data = csv_bytes(pd.DataFrame({"id": [text], "value": [-1.5]}))
    cell = data.decode().splitlines()[1].lstrip('"')
    assert cell[0] not in "=+-@" or text.lstrip("-").isdigit() or text.startswith('"')
    assert read(data).text("id").tolist() == [text]


def test_sizes_are_limited_before_and_after_unpacking(monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2**21)
    with pytest.raises(InputError, match="is more than 1 MB"):
        File.read(File("a", bytes(2**20 + 1)))
    with pytest.raises(InputError, match="unpacks to more than 2 MB"):
        File.read(File("a", gzip.compress(bytes(2**22))))
    with pytest.raises(InputError, match="unpacks to more than 2 MB"):
        File("a", zipped({"b": bytes(2**22)})).members()
