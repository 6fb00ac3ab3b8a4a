"""The map's script and styles, as text to put inline. Nothing is fetched from a CDN."""

import re
from functools import cache
from importlib import resources
from pathlib import Path

from xstatic.pkg import leaflet


def _joined(extension: str) -> str:
    library = (Path(leaflet.BASE_DIR) / f"leaflet.{extension}").read_text(encoding="utf-8")
    own = resources.files("podway._drawing").joinpath(f"map.{extension}").read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=\S+", "", library) + "\n" + own


@cache
def map_script() -> str:
    """Return Leaflet and ``drawMap(element, view, onClick)``."""
    return _joined("js")


@cache
def map_styles() -> str:
    return _joined("css")
