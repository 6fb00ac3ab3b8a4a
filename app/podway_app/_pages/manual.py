"""The manual, shown from its Markdown files, so that it needs no internet."""

import base64
import re
from importlib import resources
from pathlib import Path, PurePosixPath
from posixpath import normpath
from urllib.parse import urlencode

import streamlit as st

from podway_app._state.session import session

_FIRST = "index.md"
_LINK = re.compile(r"(!?)\[([^\]]*)\]\((?!https?:)([^)#]*)(#[^)]*)?\)")


def _folder() -> Path:
    """Return the checkout's own manual or, in an installed wheel, the copy that came with it."""
    own = Path(__file__).parents[3] / "docs"
    return own if (own / _FIRST).is_file() else Path(str(resources.files("podway_manual").joinpath(_FIRST))).parent


def show() -> None:
    folder = _folder()
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.suffix in (".md", ".png")}
    name = st.query_params.get("topic", _FIRST)
    if name not in files or not name.endswith(".md"):
        st.warning("The manual has no such page.")
        name = _FIRST

    def address(topic: str) -> str:
        return "manual?" + urlencode({"scenario": session().key, "topic": topic})

    def relinked(link: re.Match[str]) -> str:
        is_picture, text, target, anchor = link.groups("")
        target = normpath(PurePosixPath(name).parent / target) if target else name
        if target not in files:
            return text
        if is_picture:
            return f"![{text}](data:image/png;base64,{base64.b64encode(files[target].read_bytes()).decode()})"
        return f'<a href="{address(target)}{anchor}" target="_self">{text}</a>'

    with st.container(width=860):
        contents = "" if name == _FIRST else f'<a href="{address(_FIRST)}" target="_self">Contents</a>\n\n'
        st.markdown(contents + _LINK.sub(relinked, files[name].read_text(encoding="utf-8")), unsafe_allow_html=True)
