"""Tables as CSV."""

import pandas as pd


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Return a CSV file for a spreadsheet. Excel reads letters beyond ASCII only after a byte-order mark."""
    text = csv_text(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV in which no spreadsheet finds a formula: such text gets a leading apostrophe."""
    table = table.copy()
    for name in table.select_dtypes("str"):
        risky = table[name].str.match(r"'*[=+\-@\t\r]") & ~table[name].str.fullmatch(r"-?\d+(\.\d+)?")
        table[name] = table[name].where(~risky, "'" + table[name])
    return table.to_csv(index=False, lineterminator="\n")
