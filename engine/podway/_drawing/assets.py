"""The map's script and styles, as text to put inline. Nothing is fetched from a CDN."""

import base64
import json
import re
from functools import cache
from importlib import resources
from pathlib import Path

from xstatic.pkg import leaflet

_LEAFLET = Path(leaflet.BASE_DIR)
_SCRIPTS = ("map", "bands", "paint", "close_up", "legend", "names", "fit", "picture", "dragging", "editing", "playback")


@cache
def leaflet_script() -> str:
    return re.sub(r"//# sourceMappingURL=\S+", "", (_LEAFLET / "leaflet.js").read_text(encoding="utf-8")) + "\n"


def own_script() -> str:
    """Return the code that draws a view."""
    return "".join(_own(f"{name}.js") for name in _SCRIPTS)


@cache
def map_script() -> str:
    """Return Leaflet and ``drawMap(element, view, onClick)``."""
    return leaflet_script() + own_script()


@cache
def map_styles() -> str:
    library = (_LEAFLET / "leaflet.css").read_text(encoding="utf-8")
    return (
        re.sub(r"url\(images/([\w.-]+)\)", lambda found: f"url({_image(found[1])})", library) + "\n" + _own("map.css")
    )


def marker_script() -> str:
    """Return the code that gives Leaflet's markers their pictures, which it would look for beside its own file."""
    pictures = {"iconUrl": "marker-icon.png", "iconRetinaUrl": "marker-icon-2x.png", "shadowUrl": "marker-shadow.png"}
    options = json.dumps({option: _image(name) for option, name in pictures.items()})
    return f'L.Icon.Default.imagePath = ""; L.Icon.Default.mergeOptions({options});\n'


def _own(name: str) -> str:
    return resources.files("podway._drawing").joinpath("leaflet", name).read_text(encoding="utf-8")


def _image(name: str) -> str:
    return "data:image/png;base64," + base64.b64encode((_LEAFLET / "images" / name).read_bytes()).decode()
