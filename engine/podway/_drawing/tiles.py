"""The background of maps, which the environment may name or switch off."""

import html
import os
import re

from podway._base import InputError

_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_CREDIT = "Background © OpenStreetMap contributors"
_PLACEHOLDER = re.compile(r"\{(?:[szxyr]|-y)\}")


def needs_referrer(url: str) -> bool:
    """Return whether a tile server refuses pages that have no web address, such as a saved file."""
    return re.match(r"https?://([^/]+\.)?tile\.(openstreetmap|osm)\.org/", url) is not None


def background(data_credit: str) -> dict[str, str] | None:
    """Return the tiles' address and, as HTML, their credit, unless the data's own credit says as much."""
    url = os.environ.get("PODWAY_TILE_URL", "").strip() or _URL
    if url.lower() in ("none", "off"):
        return None
    named = {each.strip("{-}") for each in _PLACEHOLDER.findall(url)}
    if not named >= set("zxy") or not re.fullmatch(r"(https?:/)?/[^\s{}<>\"]+", _PLACEHOLDER.sub("0", url)):
        raise InputError(f"PODWAY_TILE_URL must be 'none', or an address such as {_URL}.")
    credit = os.environ.get("PODWAY_TILE_CREDIT") or ("" if "OpenStreetMap" in data_credit else _CREDIT)
    # folium reads braces as Jinja, and writes text between backticks.
    return {"url": url, "credit": re.sub(r"[{}`$\\]", lambda found: f"&#{ord(found[0])};", html.escape(credit))}
