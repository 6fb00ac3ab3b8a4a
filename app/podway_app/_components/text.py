"""Users' text, made safe for Markdown."""

import re


def plain(text: str) -> str:
    """Return text that Streamlit's Markdown shows just as it is, with no links, emoji, arrows or formulas."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Links, short codes and arrows are looked for after escapes are undone; an empty directive parts them.
    return re.sub(r"(\\[:@]|www(?=\\\.)|\\[-<>~](?=\\[-=>]))", r"\1:red[]", escaped)
